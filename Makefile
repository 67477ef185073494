PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test test-slow check soak bench picture

install: .venv/runs

demo: .venv/runs
	$(BIN)/pubhub-bot demo $(ARGS)

test: .venv/tests
	$(BIN)/pytest -n auto --maxprocesses 4 -m "not slow" $(ARGS)

test-slow: .venv/tests
	$(BIN)/pytest -n auto --maxprocesses 4 -m slow $(ARGS)

check: .venv/tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

soak: .venv/tests
	$(BIN)/python -m benchmarks.soak $(ARGS)

bench: .venv/tests
	$(BIN)/python -m benchmarks.bench $(ARGS)

picture: .venv/tests
	$(BIN)/python -m scripts.picture

.venv/runs: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt --editable .
	@touch $@

.venv/tests: .venv/runs requirements-dev.txt
	$(BIN)/pip install --quiet --requirement requirements-dev.txt
	@touch $@
