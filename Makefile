# Every target makes its own environment from the pins; Python 3.11 to 3.14 and make are all that is needed.
PYTHON ?= python3
CORES ?= 2
OFFLINE ?= false
BIN := .venv/bin
# One worker more than there are cores, as many tests wait for a process.
PYTEST := $(BIN)/pytest -n $$(($(CORES) + 1)) --dist worksteal

# The workflow and the tests start hundreds of Python processes. Without bytecode, each compiles its modules again.
unexport PYTHONDONTWRITEBYTECODE

VERSION := $(shell $(PYTHON) -c 'import platform; print(platform.python_version())' 2> /dev/null)
ifeq ($(filter 3.11.% 3.12.% 3.13.% 3.14.%,$(VERSION)),)
$(error CAP installs on Python 3.11 to 3.14, but $(PYTHON) is $(or $(VERSION),not found); name another, as in make PYTHON=python3.12)
endif

# A .venv works only with the Python that made it, and where it was made. A copy would run the old folder's code.
BASE_PYTHON := $(shell $(PYTHON) -c 'import os, sys; print(os.path.realpath(sys._base_executable))')
MADE_AS := $(shell grep -scF -e "version = $(VERSION)" -e "executable = $(BASE_PYTHON)" -e " $$(pwd -P)/.venv" .venv/pyvenv.cfg)
ifneq ($(MADE_AS),3)
.PHONY: .venv/.installed
RENEW := --clear
endif

.PHONY: setup smoke slices test test-all lint installs format

setup: .venv/.installed

.venv/.installed: requirements.txt pyproject.toml
	"$(BASE_PYTHON)" -m venv $(RENEW) .venv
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
	$(BIN)/python -P tests/compile_kernels.py
	$(PYTEST) -m "not slow and not real_data"

test-all: test
	$(PYTEST) -m "slow or real_data"

installs:
	PYTHON=$(PYTHON) bash tests/installs.sh

format: setup
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt Snakefile workflow/rules
