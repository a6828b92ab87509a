# Each target makes its own environment on first use. PYTHON=... picks the interpreter.
NEW_ENOUGH := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11 python3.14 python; do \
	$$p -c '$(NEW_ENOUGH)' 2>/dev/null && echo $$p && break; done)
BIN := .venv/bin

.PHONY: run test lint bench pictures tables clean

run: .venv/.run
	@if $(BIN)/python -c 'from viewer.app.window.display import has_display; exit(not has_display())'; \
	then $(BIN)/phongview $(ARGS); \
	else $(BIN)/phongview render $(ARGS) -o demo.png && echo "No display, so the picture is in $$PWD/demo.png"; fi

test: .venv/.dev
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.run build/peers/.made
	$(BIN)/python -m benchmarks $(ARGS)

pictures: .venv/.run
	$(BIN)/python -m docs.make_pictures $(ARGS)

tables: .venv/.dev
	$(BIN)/python docs/make_tables.py
	$(BIN)/python docs/make_stub.py
	$(BIN)/python -m docs.make_reference

clean:
	rm -rf .venv build dist demo.png

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "phongview needs Python 3.11 or newer." >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ .venv/.run

build/peers/.made: benchmarks/peers.txt
	$(PYTHON) -m venv build/peers
	build/peers/bin/python -m pip install --quiet --requirement $<
	@touch $@
