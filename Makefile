PYTHON ?= python3
BIN := .venv/bin
# The source files with a branch for another system.
BY_PLATFORM = $(shell grep -lw 'sys\.platform' $(filter-out tests/%,$(wildcard */*.py */*/*.py)))

.PHONY: install demo test lint docs bench

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/metsgraph demo

test: install
	$(BIN)/python -m pytest -q -n auto --dist worksteal

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/basedpyright
	$(BIN)/basedpyright --pythonplatform Windows $(BY_PLATFORM)
	$(BIN)/basedpyright --pythonplatform Darwin $(BY_PLATFORM)

docs: install
	$(BIN)/python docs/generate.py

bench: install
	$(BIN)/python benchmarks/package.py
	$(BIN)/python benchmarks/production.py
	$(BIN)/python benchmarks/collection.py
	$(BIN)/python benchmarks/queries.py
	$(BIN)/python benchmarks/corrections.py
	$(BIN)/python benchmarks/service.py
	$(BIN)/python benchmarks/harvest.py
	$(BIN)/python benchmarks/search.py
	$(BIN)/python benchmarks/tiles.py
	$(BIN)/python benchmarks/vocabulary.py
