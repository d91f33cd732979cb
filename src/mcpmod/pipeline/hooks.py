"""What happens before the first job of a run, and after the last."""

import csv
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from mcpmod.pipeline import engine
from mcpmod.pipeline.plan import Plan
from mcpmod.pipeline.workers import StepError, borrowed_worker

# The stage and the rough seconds of a job, by its rule. A chunk has seconds of its own.
_STAGES = {
    "simulate": ("cells", 0.02),
    "summarise": ("summaries", 0.3),
    "tidy_table": ("summaries", 0.1),
    "study_table": ("summaries", 0.1),
    "figure": ("exhibits", 1.5),
    "table": ("exhibits", 0.3),
    "claims": ("documents", 1.0),
    "manuscript": ("documents", 4.0),
    "notebook": ("documents", 8.0),
    "verify": ("checks", 2.0),
}


def say(text: str) -> None:
    """Tell the user, also past the progress display."""
    logger.info(text, extra={"shown": True})


def start(workflow: engine.Workflow, plan: Plan, log: list[str]) -> None:
    """Compile the kernels that the jobs need, and announce the work to the progress display."""
    pending = engine.pending_jobs(workflow)
    chunks = [plan.jobs[key] for _, _, key in pending if key in plan.jobs]
    say(f"{len(pending)} jobs to run. Details go to logs/ and {', '.join(map(_near, log))}")
    if groups := dict.fromkeys(group for chunk in chunks for group in chunk.kernels):
        say("Loading the numerical code. Compiling it takes about a minute, the first time only.")
        with ThreadPoolExecutor(engine.local_cores(workflow)) as pool:
            list(pool.map(_compile, groups))
    jobs = {}
    for rule, (stage, seconds) in _STAGES.items():
        for number, own_rule, key in pending:
            if own_rule == rule:
                work = plan.jobs[key].seconds if key in plan.jobs else 0.0
                jobs[number] = stage, seconds + work
    logger.info("Starting the jobs.", extra={"jobs": jobs})


def _near(path: str) -> str:
    if Path(path).is_relative_to(Path.cwd()):
        return str(Path(path).relative_to(Path.cwd()))
    return path


def _compile(group: str) -> None:
    """Fill the cache once, before the jobs that use it start side by side."""
    log = Path(f"logs/compile/{group}.log")
    log.parent.mkdir(parents=True, exist_ok=True)
    try:
        with borrowed_worker() as worker:
            if worker.run("compile_kernels", str(log), group):
                worker.stop()  # with it goes the compiler's memory
    except StepError as error:
        raise WorkflowError(f"The {group} kernels did not compile. {error}\nLog: {log}") from None


def finish(workflow: engine.Workflow) -> None:
    """Say what the audit found and where the report is, or else where the results are."""
    files = [Path(file) for file in engine.all_outputs(workflow)]
    for file in files:
        if file.name == "claims.csv":
            say(f"{_verdicts(file)}. See {file}")
    reports = [file for file in files if file.name == "report.pdf"]
    for report in reports:
        say(f"The report is {report.resolve()}")
    if not reports:
        folders = sorted({f"{file.parts[0]}/" for file in files})
        say(f"The results are under {' and '.join(folders)} in {Path.cwd()}")


def print_result(text: str) -> None:
    """Print for programs, on the standard output, without running into the progress bar."""
    if sys.stdout.isatty():
        text = "\r\033[K" + text
    print(text, flush=True)


def _verdicts(file: Path) -> str:
    with file.open(encoding="utf-8", newline="") as rows:
        counts = Counter(row["verdict"] for row in csv.DictReader(rows))
    found = ", ".join(f"{verdict} {count}" for verdict, count in counts.most_common())
    return f"The audit of the paper's {counts.total()} claims: {found}"
