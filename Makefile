PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup run test quick lint benchmark

setup: .venv/.installed

.venv/.installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

run: setup
	$(BIN)/streamlit run app.py

test: setup
	$(BIN)/python -m pytest -n auto --dist worksteal

quick: setup
	$(BIN)/python -m pytest -n auto --dist worksteal -m "not slow"

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmark: setup
	$(BIN)/python benchmarks/fit_speed.py
