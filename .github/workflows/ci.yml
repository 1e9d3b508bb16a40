name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    name: ${{ matrix.versions }} versions
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - versions: oldest
            python: "3.11"
            targets: test-oldest
          - versions: newest
            python: "3.13"
            targets: lint docs benchmarks-quick test-install test
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - name: Install LaTeX, with which the tests compile the summaries
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq --no-install-recommends texlive-latex-recommended
      - run: make PYTHON=python${{ matrix.python }} ${{ matrix.targets }}
