"""The work that the warm workers do: compiling, simulating and summarising."""

import os
import time
from typing import Any

import numpy as np

from mcpmod.errors import McpModError, TrialError
from mcpmod.files import write_text
from mcpmod.kernels import on_first_compilation
from mcpmod.kernels.dose import contrast_statistics
from mcpmod.kernels.weibull import fit_regression, fit_regressions
from mcpmod.methods.curves.specs import read_candidates
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.first_stage import WeibullStage
from mcpmod.studies.cell_files import load, save
from mcpmod.studies.dose.cell import DoseCell
from mcpmod.studies.dose.generator import draw_trials
from mcpmod.studies.parts import Part
from mcpmod.studies.population import CensoringRule, Population
from mcpmod.studies.tally import pool
from mcpmod.studies.tidy import tidy_csv
from mcpmod.workflow.outputs import RECORD
from mcpmod.workflow.plan import Job

KERNEL_GROUPS = "regressions", "regression", "dose", "arms"  # the slowest to compile comes first


def simulate(job: Job, code: str, output: str) -> None:
    """Simulate a job's chunk, and log its progress. `code` is the digest in the output's path."""
    if job.kind.code != code:  # this process started later than Snakemake, and read other code
        raise McpModError("The simulating code was edited during the run. Repeat the command.")
    chunk = job.chunk
    print(chunk.description)
    if slurm_job := os.getenv("SLURM_JOB_ID"):
        print(f"Slurm job {slurm_job} on {os.getenv('SLURMD_NODENAME')}")
    start, wall_start = time.process_time(), time.perf_counter()

    def progress(done: int) -> None:
        seconds = time.process_time() - start
        print(f"{done} of {chunk.stop - chunk.start} replicates in {seconds:.3f} s")

    try:
        tally = chunk.simulate(progress)
    except TrialError as error:
        assert isinstance(chunk.cell, DoseCell)
        raise McpModError(_name_trial(error, chunk.cell, job.labels)) from error
    save(output, tally, chunk.description)
    print(f"Saved after {time.perf_counter() - wall_start:.3f} s of wall time")


def _name_trial(error: TrialError, cell: DoseCell, labels: dict[str, Any]) -> str:
    """The error of a user's strategy, with the call that gives its trial again."""
    arguments = {key: labels[key] for key in ("study", "scenario", "n_per_dose")}
    arguments |= {"censoring": labels["censoring_rule"], "trial": int(error.trial)}
    if cell.calibration:
        arguments["calibration"] = True
    call = ", ".join([repr(RECORD), *(f"{key}={value!r}" for key, value in arguments.items())])
    return (
        f"In trial {error.trial}, the strategy {cell.procedure.strategies[0]} {error}.\n"
        f"To get its data: mcpmod.replay_trial({call})"
    )


def summarise(part: Part, layout: list[list[list[str]]], output: str) -> None:
    """Write one part of a tidy table from the files of its cells, by entry, cell and chunk."""
    tallies = ([pool(map(load, chunks)) for chunks in entry] for entry in layout)
    write_text(output, tidy_csv(part, tallies))


def compile_kernels(group: str) -> bool:
    """Load a group of kernels. Returns whether any had to be compiled."""
    compiled = []
    with on_first_compilation(lambda: compiled.append(group)):
        _warm_up(group)
    print("Compiled." if compiled else "Found in the cache.")
    return bool(compiled)


def _warm_up(group: str) -> None:
    """Run a group's kernels on a tiny problem. The groups can compile side by side."""
    line = tuple(read_candidates([{"shape": "linear"}], [0, 1]))
    procedure = Procedure(
        line, WeibullStage(("Firth",), "jackknife"), "increasing", 0.05, 1.0, "aic"
    )
    population = Population((5, 5), (0, 0), 1, "weibull", CensoringRule(quantile=0.1))
    (trial,) = draw_trials(population, 0, "", 0, 1)
    if group == "arms":
        procedure.first_stage.fit(trial)
    elif group == "dose":
        procedure.decide(contrast_statistics(np.zeros(2), np.eye(2), procedure.effects, 1.0))
    elif group == "regressions":
        batch = np.ones((1, 10, 1)), trial.log_time, trial.event, trial.limits.log_time
        fit_regressions(*batch, strategies=["Firth"], sigma=1.0, information="expected")
    else:
        one = np.ones((10, 1)), trial.log_time[0], trial.event[0], trial.limits.log_time[0]
        fit_regression(*one, strategies=["Firth"], sigma=1.0, information="expected")
