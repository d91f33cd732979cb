"""What happens before the first job of a run, and after the last."""

import csv
import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from mcpmod.workflow import engine
from mcpmod.workflow.plan import RunPlan
from mcpmod.workflow.steps import KERNEL_GROUPS, compile_kernels
from mcpmod.workflow.workers import StepError, borrowed_worker

# The stage and the rough seconds of a job, by the first word of its rule. A chunk adds its seconds.
_STAGES = {
    "simulate": ("cells", 0.02),
    "summarise": ("summaries", 0.3),
    "tidy": ("summaries", 0.3),
    "regression": ("summaries", 0.3),
    "study": ("summaries", 0.3),
    "plot": ("figures", 2.5),
    "tabulate": ("tables", 1.0),
    "claims": ("documents", 2.0),
    "typeset": ("documents", 4.0),
    "notebook": ("documents", 8.0),
    "crosscheck": ("checks", 110.0),
    "verify": ("checks", 2.0),
}


def say(text: str) -> None:
    """Tell the user, also past the progress display."""
    logger.info(text, extra={"shown": True})


def start(pending: list[engine.PendingJob], plan: RunPlan, cores: int, log: list[str]) -> None:
    """Compile the kernels that the jobs need, and announce the work to the progress display."""
    logs = ", ".join(map(os.path.relpath, log))
    say(f"{len(pending)} jobs to run. Details go to logs/ and {logs}")
    chunks = {job.number: plan.jobs[job.chunk] for job in pending if job.chunk in plan.jobs}
    needed = {group for chunk in chunks.values() for group in chunk.kind.kernels}
    if groups := [group for group in KERNEL_GROUPS if group in needed]:
        say("Loading the numerical code. Compiling it takes about a minute, the first time only.")
        with ThreadPoolExecutor(cores) as pool:
            list(pool.map(_compile, groups))
    jobs = {}
    for word, (stage, seconds) in _STAGES.items():  # the display keeps this order
        for job in pending:
            # A rule without an output only names a target, except `verify`.
            if job.rule.partition("_")[0] == word and (job.output or job.rule == "verify"):
                simulating = chunks[job.number].seconds if job.number in chunks else 0
                jobs[job.number] = stage, seconds + simulating
    logger.info("Starting the jobs.", extra={"jobs": jobs})


def _compile(group: str) -> None:
    """Fill the cache once, before the jobs that use it start side by side."""
    log = Path(f"logs/compile/{group}.log")
    log.parent.mkdir(parents=True, exist_ok=True)
    try:
        with borrowed_worker() as worker:
            if worker.run(compile_kernels, str(log), group):
                worker.stop()  # with it goes the compiler's memory
    except StepError as error:
        raise WorkflowError(f"The {group} kernels did not compile. {error}\nLog: {log}") from None


def finish(done: list[engine.PendingJob]) -> None:
    """Say what the audit found and where the report is, or else where the results are."""
    files = [Path(file) for job in done for file in job.output]
    for file in files:
        if file.name == "claims.csv":
            say(f"{_verdicts(file)}. See {file}")
    reports = [file for file in files if file.name == "report.pdf"]
    for report in reports:
        say(f"The report is {report.resolve()}")
    if files and not reports:
        folders = sorted({f"{file.parts[0]}/" for file in files})
        say(f"The results are under {' and '.join(folders)} in {Path.cwd()}")


def _verdicts(file: Path) -> str:
    with file.open(encoding="utf-8", newline="") as rows:
        counts = Counter(row["verdict"] for row in csv.DictReader(rows))
    found = ", ".join(f"{verdict} {count}" for verdict, count in counts.most_common())
    return f"Verdicts on the paper's {counts.total()} claims: {found}"
