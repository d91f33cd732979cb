"""The checked config, and the plan of the run that follows from it.

Reading this writes nothing: Snakemake does so before it takes its lock, and on every dry run.
"""

import gc
import json
import os
import shlex
import sys
from pathlib import Path


def prepend(variable, folder):
    os.environ[variable] = os.pathsep.join(filter(None, [str(folder), os.getenv(variable)]))


HOME = Path(workflow.snakefile).resolve().parents[2]
if (HOME / "src/mcpmod").is_dir():  # a checkout runs its code, whatever is installed
    sys.path.insert(0, str(HOME / "src"))
    prepend("PYTHONPATH", HOME / "src")  # for the scripts and the workers

from mcpmod.errors import McpModError
from mcpmod.workflow import engine

MAIN = engine.is_main(workflow, HOME / "Snakefile")
if MAIN:
    gc.set_threshold(200_000)  # building the DAG makes many objects and little garbage

try:
    import mcpmod.kernels  # which checks Numba
except McpModError as error:
    sys.exit(str(error))  # Snakemake would put a traceback around any other exception

from mcpmod.files import write_text
from mcpmod.sources import PACKAGE, files_behind
from mcpmod.workflow import hooks, steps
from mcpmod.workflow.batches import Batches
from mcpmod.workflow.outputs import ON_REQUEST, RECORD, outputs, table_files, tables_in
from mcpmod.workflow.plan import RunPlan
from mcpmod.workflow.record import holds, outdated, stored_record, write_record
from mcpmod.workflow.workers import run_in_worker
from mcpmod.workflow.report import catalogue
from mcpmod.studies.settings.config import load_config, read_config

if shlex.quote(sys.executable) != sys.executable:  # Snakemake starts a script without quoting it
    prepend("PATH", Path(sys.executable).parent)
    sys.executable = Path(sys.executable).name

# Another package may add studies of its own kind. The paper needs none.
EXTENSIONS = []
for file in sorted(PACKAGE.glob("*/extension.smk")):

    include: str(file)


def checked_config():
    """config.yaml, then --configfile, then --config; or the `config` of a `module` statement."""
    added = [extension.section for extension in EXTENSIONS]
    if not MAIN:
        return load_config([HOME / "config.yaml"], dict(config), added)
    files, overrides = engine.given_config(workflow)
    base = Path("config.yaml").resolve()
    if not base.exists() or base in [file.resolve() for file in files]:
        base = HOME / "config.yaml"
    checked = load_config([base, *files], overrides, added)
    if engine.only_reports() and (record := stored_record(RECORD)):  # report on the run as it was
        settings = record["config"] | {"chunk_size": checked.chunk_size, "figures": checked.figures}
        return read_config(settings, [base, *files], added)
    return checked


try:
    PLAN = RunPlan(checked_config(), EXTENSIONS)
except (McpModError, OSError) as error:
    sys.exit(str(error))
config = PLAN.config.describe()

TARGETS = PLAN.targets()
BATCHES = Batches(workflow, PLAN)
STYLE = "{root}figures/style.json"
MORE_FORMATS = [suffix for suffix in PLAN.config.figures.get("formats", []) if suffix not in ("pdf", "png")]
PUBLISHED = HOME / "results/published"
PUBLISHED_RECORD = str(PUBLISHED / "provenance.json")
