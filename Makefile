# Each target makes the virtual environment that it needs. PYTHON=python3.13 picks the interpreter.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The tests already run one process for each core.
ONE_THREAD := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1

# Packages are installed uncompiled, so each new process would compile SciPy and pandas again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo example test test-oldest test-install lint docs notebooks benchmarks benchmarks-quick clean

demo: .venv-demo/installed
	$(MAKE) --silent example | .venv-demo/bin/python -

# Prints the README's first example.
example:
	@awk '/^```/ && inside {exit} inside {print} /^```python/ {inside = 1}' README.md

test: $(VENV)/with-test
	$(ONE_THREAD) $(BIN)/pytest -q -n auto

test-oldest: .venv-oldest/installed
	$(ONE_THREAD) .venv-oldest/bin/pytest -q -n auto

test-install:
	PYTHON=$(PYTHON) bash .ci/check-install

lint: $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/with-docs
	$(BIN)/sphinx-build -q -W --keep-going -b html docs docs/_build/html

notebooks: $(VENV)/with-test
	$(BIN)/jupyter execute --inplace notebooks/*.ipynb

benchmarks: $(VENV)/with-benchmarks
	$(ONE_THREAD) $(BIN)/python -m benchmarks all --jobs -1

benchmarks-quick: $(VENV)/with-benchmarks
	$(ONE_THREAD) $(BIN)/python -m benchmarks all --quick

clean:
	rm -rf .venv .venv-* build dist docs/_build docs/_generated *.egg-info

$(VENV)/with-%: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable '.[$*]'
	touch $@

.venv-demo/installed: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --no-compile --editable .
	touch $@

# Pins each of the package's own dependencies at the lower bound in pyproject.toml.
.venv-oldest/installed: pyproject.toml
	$(PYTHON) -m venv $(@D)
	sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > $(@D)/oldest.txt
	$(@D)/bin/pip install --quiet --disable-pip-version-check --no-compile \
		--constraint $(@D)/oldest.txt --editable '.[test]'
	touch $@
