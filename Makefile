# `make` sets up .venv from pinned versions and rebuilds every result.
# The pins have wheels for these Pythons. The first one found is used, unless you name one: make PYTHON=...
FITS := import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11; do \
	$$name -c '$(FITS)' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
UV := $(BIN)/python -m uv
READY := .venv/.ready

.PHONY: all env test lint small test-install test-lowest test-cluster bench report docs lock clean

all: $(READY)
	$(BIN)/python -m snakemake --cores 8

env: $(READY)

$(READY): pyproject.toml requirements.lock
	@case "$$(uname -sm)" in Linux\ x86_64|Linux\ aarch64|Darwin\ arm64) ;; \
	Linux*|Darwin*) echo "paidreg: the pins have no wheels for $$(uname -sm): use pip install -e . and snakemake --cores 8" >&2; exit 1;; \
	*) echo "paidreg: make needs Linux or macOS: on Windows, run it inside WSL" >&2; exit 1;; esac
	@$(or $(PYTHON),false) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	{ echo "paidreg: install Python 3.11 to 3.13, or name one: make PYTHON=/path/to/python3.12" >&2; exit 1; }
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
	$(BIN)/snakefmt --check Snakefile workflow/Snakefile workflow/rules
	$(BIN)/python -m snakemake --lint --quiet all

small: $(READY)
	$(BIN)/python -m snakemake --cores 8 --configfile config/ci.yaml

test-install: $(READY)
	$(BIN)/python -m pytest -n 0 tests/system/test_install.py -k 'not lowest'

test-lowest: $(READY)
	$(BIN)/python -m pytest -n 0 tests/system/test_install.py -k lowest

test-cluster: $(READY)
	$(BIN)/python -m pytest -n 0 tests/system/test_cluster.py tests/system/test_submissions.py

bench: $(READY)
	$(UV) pip install --quiet --python $(BIN)/python --constraint requirements.lock --editable '.[bench]'
	$(BIN)/python benchmarks/engines.py
	$(BIN)/python benchmarks/brackets.py
	$(BIN)/python benchmarks/descent.py
	$(BIN)/python benchmarks/grids.py
	$(BIN)/python benchmarks/per_feature.py
	$(BIN)/python benchmarks/advise.py
	$(BIN)/python benchmarks/advise_history.py

report: all
	$(BIN)/python -m snakemake --report results/report.html

docs: $(READY)
	$(BIN)/python -m paidreg.pipeline.generated
	$(BIN)/python -m paidreg.validity.release_samples
	$(BIN)/python -m paidreg.publish.markdown

lock: $(READY)
	$(UV) pip compile --quiet --universal --python-version 3.11 --extra dev --no-header --no-annotate pyproject.toml -o requirements.lock

clean:
	rm -rf out .snakemake results/jobs results/work results/logs results/benchmarks results/*.html
