# `make` sets up .venv from pinned versions and rebuilds every result. It needs only Python 3.11+.

PYTHON ?= python3
BIN := .venv/bin
UV := $(BIN)/python -m uv
READY := .venv/.ready

.PHONY: all env test lint small test-install test-cluster bench report docs lock clean

all: $(READY)
	$(BIN)/python -m snakemake --cores 8

env: $(READY)

$(READY): pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "paidreg needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv==0.13.15
	$(UV) pip install --quiet --python $(BIN)/python --requirement requirements.lock --editable .
	touch $@

test: $(READY)
	$(BIN)/python -m pytest

lint: $(READY)
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check --quiet .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/python -m snakemake --lint --quiet all

small: $(READY)
	$(BIN)/python -m snakemake --cores 8 --configfile config/ci.yaml

test-install: $(READY)
	$(BIN)/python -m pytest -n 0 tests/system/test_install.py

test-cluster: $(READY)
	$(BIN)/python -m pytest -n 0 tests/system/test_cluster.py

bench: $(READY)
	$(UV) pip install --quiet --python $(BIN)/python --constraint requirements.lock --editable '.[bench]'
	$(BIN)/python benchmarks/engines.py
	$(BIN)/python benchmarks/advise.py

report: all
	$(BIN)/python -m snakemake --report results/report.html

docs: $(READY)
	$(BIN)/python -m paidreg.publish.markdown

lock: $(READY)
	$(UV) pip compile --quiet --universal --python-version 3.11 --extra dev --no-header --no-annotate pyproject.toml -o requirements.lock

clean:
	rm -rf out .snakemake results/jobs results/work results/logs results/benchmarks results/*.html
