# What jobs call besides smtflow, under `--sdm conda`. smtflow itself is always the installation that planned the run.
channels: [conda-forge, nodefaults]
dependencies: [bash, coreutils]
