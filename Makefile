PYTHON ?= python3
CORES ?= all
TEST_CORES ?= 2
COMMIT ?= HEAD
CONDA ?= micromamba
BIN := .venv/bin
PYTEST := -m pytest --numprocesses $(TEST_CORES) --dist loadfile

.PHONY: all quick notebook test test-quick test-all test-lowest test-conda compare lint

all: .venv/ready
	$(BIN)/snakemake --cores $(CORES)

quick: .venv/ready
	$(BIN)/snakemake --cores $(CORES) --config replicates=200

# Opens the notebook of the last run in Jupyter, which is installed on first use.
notebook: results/one_trial.ipynb | .venv/ready
	$(BIN)/python -m pip install --quiet --constraint requirements.txt notebook==7.7.0
	$(BIN)/jupyter notebook results/one_trial.ipynb

results/one_trial.ipynb: | .venv/ready
	$(BIN)/snakemake --cores $(CORES) notebook

test: .venv/ready
	$(BIN)/python $(PYTEST) -m "not long"

test-quick: .venv/ready
	$(BIN)/python $(PYTEST) -m "not slow and not long"

test-all: .venv/ready
	$(BIN)/python $(PYTEST)

# The tests, with each dependency at the lowest version that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n 's/^    "\([a-z-]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .venv-lowest/lowest.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/lowest.txt --editable ".[test]"
	.venv-lowest/bin/python $(PYTEST)

# A quick run in the environment of environment.yml.
test-conda:
	rm -rf .venv-conda
	$(CONDA) env create --yes --quiet --file environment.yml --prefix "$(CURDIR)/.venv-conda"
	$(CONDA) run --prefix "$(CURDIR)/.venv-conda" snakemake --cores $(CORES) --directory .venv-conda/run --config replicates=200
	test -s .venv-conda/run/manuscript/report.pdf

# Whether the working tree gives the same bytes as COMMIT, after a change that should alter no result.
compare: .venv/ready
	$(BIN)/python tests/release/compare.py $(COMMIT)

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
