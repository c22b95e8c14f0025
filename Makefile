# Every target makes its own .venv from the pins; Python 3.11 or newer and make are all that is needed.
PYTHON ?= python3
CORES ?= 2
OFFLINE ?= false
BIN := .venv/bin

.PHONY: setup smoke slices test lint installs format

setup: .venv/.installed

.venv/.installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	touch $@

smoke: setup
	$(BIN)/snakemake --cores $(CORES) --config preset=smoke

slices: setup
	$(BIN)/snakemake --cores $(CORES) --config preset=slices offline=$(OFFLINE)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow/rules
	$(BIN)/mypy

test: lint
	$(BIN)/pytest -n $(CORES) --dist worksteal

installs: setup
	bash tests/installs.sh

format: setup
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt Snakefile workflow/rules
