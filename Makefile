PYTHON ?= python3
BIN := .venv/bin
NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
# Empty when .venv is missing, half made, or left by a Python that is too old or has since been removed.
USABLE := $(shell ($(BIN)/python $(NEW_ENOUGH) && $(BIN)/python -c 'import pip') >/dev/null 2>&1 && echo yes)

.PHONY: run test bench load screenshots new-venv

run: .venv/.run
	$(BIN)/python app.py

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadgroup

bench: .venv/.bench
	$(BIN)/python -m benchmarks.pricing_speed
	$(BIN)/python -m benchmarks.methods_speed
	$(BIN)/python -m benchmarks.dates_speed
	$(BIN)/python -m benchmarks.books_speed
	$(BIN)/python -m benchmarks.american_speed
	$(BIN)/python -m benchmarks.page_speed

load: .venv/.dev
	$(BIN)/python -m benchmarks.class_load

screenshots: .venv/.dev
	$(BIN)/python -m benchmarks.screenshots

new-venv:
	@$(PYTHON) $(NEW_ENOUGH) 2>/dev/null || { \
	  echo "Barrier Lab needs Python 3.11 or later, and $(PYTHON) is $$($(PYTHON) -V 2>/dev/null || echo not that)."; \
	  echo "Name a newer one: make $(or $(MAKECMDGOALS),run) PYTHON=python3.12"; exit 1; } >&2
	$(PYTHON) -m venv --clear .venv

.venv/.run: requirements.txt $(if $(USABLE),,new-venv)
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/.dev: .venv/.run pyproject.toml
	$(BIN)/python -m pip install --quiet -r requirements.txt -e ".[dev]"
	touch $@

.venv/.bench: .venv/.dev
	$(BIN)/python -m pip install --quiet -r requirements.txt -e ".[bench]"
	touch $@
