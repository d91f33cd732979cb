"""All that we use of Snakemake's `workflow` object beyond what its manual gives a Snakefile.

tests/workflow/test_engine.py checks every name, so a change in Snakemake fails there by name.
"""

import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.jobs import GroupJob
from snakemake.logging import logger

Workflow = Any


class PendingJob(NamedTuple):
    """A job of Snakemake's DAG."""

    number: int
    rule: str
    chunk: str  # the key of the chunk that it simulates, if any
    output: list[str]


def is_main(workflow: Workflow, snakefile: Path) -> bool:
    """Whether Snakemake was started on this file, and not on one that imports it."""
    return Path(workflow.main_snakefile).resolve() == snakefile.resolve()


def given_config(workflow: Workflow) -> tuple[list[Path], Mapping[str, Any]]:
    """The files of --configfile and the values of --config, before Snakemake merges them.

    Its reader accepts duplicate keys, and cannot drop a key in an override.
    """
    given = workflow.config_settings
    return [Path(file) for file in given.configfiles], given.config


def only_reports() -> bool:
    """Whether the command asks for a report of a finished run. A Snakefile is not told."""
    options = {word.partition("=")[0] for word in sys.argv}
    return bool(options & {"--report", "--reporter"}) and "--report-after-run" not in options


def targets(workflow: Workflow) -> set[str]:
    """The rules and files that the command names. For input functions."""
    return {str(target) for target in workflow.dag_settings.targets}


def describe(workflow: Workflow, rule: str, text: str) -> None:
    """Give a rule its docstring, which in a Snakefile can only be a literal."""
    workflow.get_rule(rule).docstring = text


def is_forced(workflow: Workflow, rule: str) -> bool:
    """Whether --forcerun names a rule, or --force applies to it. For input functions."""
    settings = workflow.dag_settings
    return rule in settings.forcerun or (settings.forcetargets and rule in targets(workflow))


def force(workflow: Workflow, file: str) -> None:
    """Make a file again, as --forcerun does. Call it while the DAG is built.

    Unlike a changed param, this still works after the folder .snakemake has been lost.
    """
    workflow.dag.forcefiles.add(file)


def pending_jobs(workflow: Workflow) -> list[PendingJob]:
    """The jobs that have to run."""
    return [
        PendingJob(job.jobid, job.rule.name, job.wildcards_dict.get("chunk", ""), job.output)
        for job in workflow.dag.needrun_jobs()
    ]


def submits_jobs(workflow: Workflow) -> bool:
    """Whether jobs go to a cluster. In a dry run they do not."""
    return not workflow.local_exec


def on_node(workflow: Workflow) -> bool:
    """Whether this Snakemake runs inside a job of a cluster."""
    return workflow.remote_exec


def join_groups(workflow: Workflow, sizes: Mapping[str, int]) -> None:
    """Run this many unconnected jobs of each group together, as --group-components does."""
    settings = workflow.group_settings
    settings.group_components = {**settings.group_components, **sizes}


def take_group_size(workflow: Workflow, rule: str) -> int | None:
    """The jobs per group that --groups and --group-components ask for; None if they do not.

    The rule then keeps its `group`, which must do as they ask.
    """
    settings = workflow.group_settings
    if settings is None or rule not in settings.overwrite_groups:
        return None
    groups = dict(settings.overwrite_groups)
    name, settings.overwrite_groups = groups.pop(rule), groups
    return settings.group_components.get(name, 1)


@cache
def log_why_groups_fail() -> None:
    """Snakemake 9.27 drops the executor's message about a group, such as why Slurm refused it."""
    log_error = GroupJob.log_error

    def with_reason(job: GroupJob, msg: str | None = None, *arguments: Any, **options: Any) -> None:
        if msg:
            logger.error(msg)
        log_error(job, None, *arguments, **options)

    GroupJob.log_error = with_reason


def suit_short_jobs(workflow: Workflow) -> None:
    """Settings that no profile can make. Call it while the DAG is built, before the scheduler.

    No option turns off the limit on the rate of local jobs. While it holds, Snakemake 9.27 re-arms
    a one-second timer for every job that it has ever started, which comes to cost half a core.
    And a batch on a node does not get the settings of profiles/default.
    """
    if workflow.scheduling_settings is None or submits_jobs(workflow):  # None if no job is to run
        return
    workflow.scheduling_settings.max_jobs_per_timespan = None
    if on_node(workflow):
        workflow.execution_settings.use_threads = True
        workflow.scheduling_settings.subsample = 1
