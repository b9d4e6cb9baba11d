PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench docs figures validation

demo: .venv/installed
	$(BIN)/reliability run studies/kolenda-1992-point-a.toml --full --out out/point-a
	$(BIN)/reliability run studies/kolenda-1992-point-b.toml --full --out out/point-b

test: .venv/installed-dev
	$(BIN)/python -m compileall -q reliability
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-dev
	$(BIN)/python docs/reference/generate.py
	$(BIN)/mkdocs build

bench: .venv/installed-bench
	for script in $(filter-out benchmarks/common.py,$(wildcard benchmarks/*.py)); do \
		$(BIN)/python $$script || exit 1; \
	done

figures: .venv/installed
	$(BIN)/python docs/figures/draw.py

validation: .venv/installed-dev
	$(BIN)/python -m tests.papers

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Python 3.11 or newer is needed. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ .venv/installed
