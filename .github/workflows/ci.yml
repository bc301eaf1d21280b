name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

  # The single-stage commands and the Python API. Experiments need Unix.
  platforms:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install -c envs/constraints.txt . pytest hypothesis
      - run: python -m pytest tests/platforms tests/core tests/kernels/test_containers.py tests/kernels/test_sorting.py

  # Both ends of the range in pyproject.toml, with the slow test that uses only Numba's public interface.
  numba:
    strategy:
      fail-fast: false
      matrix:
        numba: ["numba==0.64.0", "numba"]
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install . pytest hypothesis
      - run: python -m pip install "${{ matrix.numba }}"
      - run: python -m pytest -m "" tests/platforms tests/kernels tests/metrics/test_ter.py
