PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SMOKE_TESTS ?= tests/tables tests/analysis/test_series.py tests/evaluation/test_function.py tests/study/test_released.py

.PHONY: report quick test smoke docs

report: $(VENV)/installed
	$(BIN)/sabench run pamina

# The tests start many processes. Modules are compiled on first use and kept, even where a container turns that off.
quick test smoke: export PYTHONDONTWRITEBYTECODE :=
# There is a test process on every core already, so threads of BLAS would only wait for each other.
quick test smoke: export OPENBLAS_NUM_THREADS := 1

quick: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/pytest -q -n auto --dist loadgroup -m "not slow"

docs: $(VENV)/installed-dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . site
	cp site/README.html site/index.html

test: $(VENV)/installed-dev docs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto --dist loadgroup
	$(BIN)/sabench check ci --baseline results/ci-baseline.json

# For another environment: another VENV, with another PYTHON or with LOWEST=yes for the oldest libraries allowed.
# It runs the tests that lean most on the libraries, and keeps its own compiled code, so several may run at once.
smoke: export NUMBA_CACHE_DIR := $(abspath $(VENV))/numba
smoke: $(BIN)/python
	$(if $(LOWEST),$(BIN)/python .ci/lowest.py,true) > $(VENV)/constraints.txt
	$(BIN)/python -m pip install --quiet --no-compile --constraint $(VENV)/constraints.txt --editable . pytest
	$(BIN)/pytest -q -m "not slow" -p no:cacheprovider $(SMOKE_TESTS)
	$(BIN)/sabench run quick --case ishigami --method easi --jobs 1 --results $(VENV)/results --reports $(VENV)/reports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sabench needs Python 3.11 or later: set PYTHON to one, as in make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	@touch $@ $(VENV)/installed
