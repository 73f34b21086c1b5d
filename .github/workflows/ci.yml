name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    name: make ${{ matrix.target }}
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        target:
          - lint
          - conform
          - test-python
          - test-chips SIM=verilator
          - test-chips SIM=icarus SHARD=1/2
          - test-chips SIM=icarus SHARD=2/2
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: make ${{ matrix.target }}
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: results-${{ strategy.job-index }}
          path: |
            build/results/
            build/sim/**/sim.log
          if-no-files-found: ignore

  conda-forge:
    name: make test, on conda-forge's simulators
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: mamba-org/setup-micromamba@v3
        with:
          environment-file: environment.yml
          cache-environment: true
      - run: make test
        shell: bash -el {0}
