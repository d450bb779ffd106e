PYTHON ?= python3
BIN := .venv/bin

.PHONY: report quick test

report: .venv/installed
	$(BIN)/sabench run pamina

# The tests start many processes. Modules are compiled on first use and kept, even where a container turns that off.
quick test: export PYTHONDONTWRITEBYTECODE :=
# There is a test process on every core already, so threads of BLAS would only wait for each other.
quick test: export OPENBLAS_NUM_THREADS := 1
quick: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/pytest -q -n auto --dist loadgroup -m "not slow"

test: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto --dist loadgroup
	$(BIN)/sabench check ci --baseline results/ci-baseline.json

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sabench needs Python 3.11 or later: set PYTHON to one, as in make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	@touch $@ .venv/installed
