# The environment that Snakemake itself runs in; its jobs use the same Python.
#   conda env create -f envs/environment.yaml
name: smtflow
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable ..
