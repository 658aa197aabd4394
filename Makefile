# Each target creates the virtual environment and installs what it needs.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: run test lint lowest installs thorough bench docs

run: .venv/run-installed
	$(BIN)/cfbsim run cases/zhundong_100.toml

test: .venv/dev-installed
	$(BIN)/python -m pytest

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lowest: .venv/run-installed .venv-lowest/installed
	$(BIN)/python scripts/check_lowest.py .venv-lowest/bin/python

installs:
	$(PYTHON) scripts/check_installs.py

thorough: .venv/dev-installed
	CFBSIM_THOROUGH=1 $(BIN)/python -m pytest

bench: .venv/dev-installed
	$(BIN)/python -m benchmarks

docs: .venv/dev-installed
	$(BIN)/python scripts/reference_pages.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run-installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/dev-installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[dev]"
	touch $@ .venv/run-installed

# Exactly the lower bounds. What they need in turn comes at its newest, as it would for a user.
.venv-lowest/installed: pyproject.toml scripts/check_lowest.py
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) scripts/check_lowest.py pins > .venv-lowest/pins.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/pins.txt --editable ".[dask]"
	touch $@
