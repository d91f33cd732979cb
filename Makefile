PYTHON ?= python3
CORES ?= all
TEST_CORES ?= 2
BIN := .venv/bin

.PHONY: all quick test test-quick lint

all: .venv/ready
	$(BIN)/snakemake --cores $(CORES)

quick: .venv/ready
	$(BIN)/snakemake --cores $(CORES) --config replicates=200

test: .venv/ready
	$(BIN)/python -m pytest --numprocesses $(TEST_CORES) --dist loadfile

test-quick: .venv/ready
	$(BIN)/python -m pytest --numprocesses $(TEST_CORES) --dist loadfile -m "not slow"

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

.venv/ready: requirements.txt pyproject.toml
ifneq ($(CHECK),no)
	@$(PYTHON) workflow/scripts/check_platform.py
endif
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
