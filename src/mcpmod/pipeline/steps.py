"""The work that the warm workers do: compiling, simulating and summarising."""

import os
import time

import numpy as np

from mcpmod.curves.candidates import read_candidates
from mcpmod.files import write_text
from mcpmod.kernels import on_first_compilation
from mcpmod.kernels.dose import contrast_statistics
from mcpmod.kernels.weibull import fit_regressions
from mcpmod.procedure.procedure import Procedure
from mcpmod.settings.censoring import CensoringRule
from mcpmod.study.chunks import Chunk
from mcpmod.study.parts import Part
from mcpmod.study.tally import load, pool, save
from mcpmod.study.tidy import tidy_csv
from mcpmod.study.trials import Population, draw_trials
from mcpmod.survival.first_stage import WeibullStage


def simulate(chunk: Chunk, output: str) -> None:
    """Simulate one chunk, and log its progress."""
    print(chunk.description)
    if job := os.getenv("SLURM_JOB_ID"):
        print(f"Slurm job {job} on {os.getenv('SLURMD_NODENAME')}")
    start, wall_start = time.process_time(), time.perf_counter()

    def progress(done: int) -> None:
        seconds = time.process_time() - start
        print(f"{done} of {chunk.stop - chunk.start} replicates in {seconds:.3f} s")

    save(output, chunk.simulate(progress), chunk.description)
    print(f"Saved after {time.perf_counter() - wall_start:.3f} s of wall time")


def summarise(part: Part, layout: list[list[list[str]]], output: str) -> None:
    """Write one part of a tidy table."""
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
    else:
        data = np.ones((1, 10, 1)), trial.log_time, trial.event, trial.limits.log_time
        fit_regressions(*data, strategies=["Firth"], sigma=1.0, information="expected")
