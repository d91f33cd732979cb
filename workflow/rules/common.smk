"""The checked config, the plan that follows from it, and the lists of files that rules share."""

import gc
import os
import sys
from pathlib import Path

gc.set_threshold(200_000)  # building the DAG makes many objects and little garbage

HOME = Path(workflow.main_snakefile).parent
if (HOME / "src/mcpmod").is_dir():  # a checkout runs its own code, whatever is installed
    sys.path.insert(0, str(HOME / "src"))

from mcpmod.errors import McpModError
from mcpmod.pipeline.plan import PUBLISHED, Plan, products, sources
from mcpmod.pipeline.workers import run_step
from mcpmod.report.catalogue import figures, read_provenance, tables
from mcpmod.settings.config import load_config

try:
    # Snakemake's own reader accepts duplicate keys and cannot drop one in an override.
    given = workflow.config_settings
    own = Path("config.yaml").resolve()  # in the working directory, it replaces the project's
    replaces = own.exists() and own not in [Path(file).resolve() for file in given.configfiles]
    base = own if replaces else HOME / "config.yaml"
    PLAN = Plan(load_config([base, *given.configfiles], given.config))
    STAMP = PLAN.stamp()
except (McpModError, OSError) as error:
    print(error, file=sys.stderr, flush=True)
    os._exit(1)  # Snakemake would wrap an exception in a traceback
config = PLAN.config.describe()


# `root` is empty for a fresh run. Under redraw/ the same rules read the published tables.
wildcard_constraints:
    root="(redraw/)?",


def published(*names):
    return [str(HOME / PUBLISHED / name) for name in names]


def provenance_file(wildcards):
    return published("provenance.json")[0] if wildcards.root else "results/provenance.json"


def provenance(wildcards):
    return read_provenance(provenance_file(wildcards)) if wildcards.root else PLAN.provenance


def whole_tables(wildcards):
    return published("mcpmod.csv", "regression.csv") if wildcards.root else PLAN.tables


def exhibit(catalogue, wildcards):
    known = catalogue(provenance(wildcards))
    if wildcards.name not in known:
        raise WorkflowError(f"The config has no {wildcards.name}. It has: {', '.join(known)}.")
    return known[wildcards.name]


def exhibit_data(catalogue, wildcards):
    """Only the parts that an exhibit shows, so that asking for it simulates no more."""
    needs = exhibit(catalogue, wildcards).needs
    return whole_tables(wildcards) if wildcards.root else PLAN.part_files(needs)
