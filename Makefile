PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: claims test lint wheel-check lowest generated benchmark

claims: $(VENV)/installed
	$(BIN)/pytest claims/ -n logical $(ARGS)

test: $(VENV)/installed-dev
	$(BIN)/pytest -n logical --dist worksteal $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-check: $(VENV)/installed-dev
	bash .ci/check-wheel $(BIN)/python

lowest: $(VENV)/installed-dev
	bash .ci/check-lowest $(BIN)/python $(ARGS)

generated: $(VENV)/installed-dev
	$(BIN)/python -m tests.generated.batch $(ARGS)

benchmark: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks.engines $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("qspcheck needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $(VENV)/installed $@
