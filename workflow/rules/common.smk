"""The checked config, the plan that follows from it, and the lists of files that rules share.

Reading this writes nothing: Snakemake does so before it takes its lock, and on every dry run.
"""

import gc
import sys
from pathlib import Path

HOME = Path(workflow.snakefile).resolve().parents[2]
if (HOME / "src/mcpmod").is_dir():  # a checkout runs its own code, whatever is installed
    sys.path.insert(0, str(HOME / "src"))

from mcpmod.errors import McpModError
from mcpmod.pipeline import engine

MAIN = engine.is_main(workflow, HOME / "Snakefile")
if MAIN:
    gc.set_threshold(200_000)  # building the DAG makes many objects and little garbage

from mcpmod.pipeline import hooks
from mcpmod.pipeline.batches import Batches
from mcpmod.pipeline.configure import command_config, module_config
from mcpmod.pipeline.plan import Plan, sources
from mcpmod.pipeline.products import ON_REQUEST, products, requested_tables, table_files, tables_in
from mcpmod.pipeline.record import RECORD, holds, outdated
from mcpmod.pipeline.workers import run_step
from mcpmod.report.catalogue import figures, read_provenance, tables

try:
    PLAN = Plan(command_config(workflow, HOME) if MAIN else module_config(HOME, config))
except (McpModError, OSError) as error:
    sys.exit(str(error))  # Snakemake would put a traceback around any other exception
config = PLAN.config.describe()

BATCHES = Batches(workflow, PLAN)
PUBLISHED = HOME / "results/published"
PUBLISHED_RECORD = str(PUBLISHED / "provenance.json")


# `root` is empty for a fresh run. Under redraw/ the same rules read the published tables.
wildcard_constraints:
    root="(redraw/)?",


def provenance_file(wildcards):
    return PUBLISHED_RECORD if wildcards.root else RECORD


def provenance(wildcards):
    return read_provenance(PUBLISHED_RECORD) if wildcards.root else PLAN.provenance


def whole_tables(wildcards):
    """The tidy tables of the default run."""
    if wildcards.root:
        return [file for name, file in tables_in(PUBLISHED).items() if name not in ON_REQUEST]
    return table_files(PLAN.tables)


def made_tables(_wildcards):
    """Those, and each other table that this command asks for or that is there already."""
    record = Path(rules.provenance.output[0])
    asked = {Path(target).stem for target in engine.targets(workflow)}
    stale = outdated(record, PLAN.provenance_text)
    there = {name for name, file in tables_in(record.parent).items() if Path(file) not in stale}
    more = [name for name in PLAN.tables_on_request if name in asked | there]
    return table_files(PLAN.tables + more)


def exhibit(catalogue, wildcards):
    known = catalogue(provenance(wildcards))
    if wildcards.name not in known:
        raise WorkflowError(f"The config has no {wildcards.name}. It has: {', '.join(known)}.")
    return known[wildcards.name]


def exhibit_data(catalogue, wildcards):
    """Only the parts that an exhibit shows, so that asking for it simulates no more."""
    own = exhibit(catalogue, wildcards)
    requested = sorted(requested_tables(own))
    if wildcards.root:
        return whole_tables(wildcards) + [str(PUBLISHED / f"{name}.csv") for name in requested]
    for name in requested:
        if name not in PLAN.tables_on_request:
            raise WorkflowError(f"The config has no section {name}. See docs/config.md.")
    return PLAN.part_files(own.needs)


def force_changed_record(_wildcards):
    """No input. Everything is made from the record, so a change of it reaches everything."""
    record = rules.provenance.output[0]
    if not holds(record, PLAN.provenance_text):
        engine.force(workflow, record)
    return []


def tune_scheduler(_wildcards):
    """No input. The scheduler of a workflow that imports ours is left as it is."""
    if MAIN:
        engine.suit_short_jobs(workflow)
    return []


def cell_label(wildcards, output):
    """As it takes `output`, Snakemake does not track it: a new name simulates nothing."""
    return PLAN.jobs[wildcards.chunk].label
