PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test bench load screenshots

run: .venv/.run
	$(BIN)/python app.py

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest

bench: .venv/.dev
	$(BIN)/python -m benchmarks.pricing_speed
	$(BIN)/python -m benchmarks.page_speed

load: .venv/.dev
	$(BIN)/python -m benchmarks.class_load

screenshots: .venv/.dev
	$(BIN)/python -m benchmarks.screenshots

.venv/.run: requirements.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/.dev: .venv/.run pyproject.toml
	$(BIN)/python -m pip install --quiet -r requirements.txt -e ".[dev]"
	touch $@
