"""Speed, memory and accuracy of the simulations, per core, beside R in the same run."""

import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from places import HERE, ROOT, rscript

from mcpmod.methods.dose.mcp_step import adjusted_p, significant
from mcpmod.methods.dose.mod_step import select
from mcpmod.strategies import COMPARATORS
from mcpmod.studies.chunks import Chunk
from mcpmod.studies.grid import parts
from mcpmod.studies.parts import Entry
from mcpmod.studies.settings.config import load_config
from mcpmod.studies.streams import SEGMENT

CONFIG = ROOT / "config.yaml"
TRIALS = 4_000  # of each cell that we time


def entries(overrides: dict[str, Any] | None = None, **tags: Any) -> list[Entry]:
    """The cells of the default config that have these tags."""
    found = parts(load_config([CONFIG], overrides))
    return [entry for part in found if tags.items() <= part.tags.items() for entry in part.entries]


def main_grid(**settings: Any) -> list[Entry]:
    """The cells of the paper's study, with some settings changed."""
    return entries({"studies": {"paper": settings}}, study="paper", calibrated=False)


def our_seconds(entry: Entry, count: int = TRIALS) -> float:
    """Core-seconds per replicate, from the random numbers to the tally."""
    cell = entry.cells[0]
    cell.simulate(0, 2)
    start = time.process_time()
    cell.simulate(0, count)
    return (time.process_time() - start) / count


def peer_seconds(*arguments: object) -> tuple[str, float]:
    """The name of the peer, and its seconds per replicate."""
    command = [rscript(), str(HERE / "peer.R"), *map(str, arguments)]
    name, seconds = subprocess.check_output(command, text=True).split(",")
    return name, float(seconds)


def trials() -> pd.DataFrame:
    """Trials per core-second. We run all 15 cells of a size; R runs 5, one per scenario."""
    rows, grid = {}, main_grid()
    for n in sorted({entry.labels["n_per_dose"] for entry in grid}):
        cells = [entry for entry in grid if entry.labels["n_per_dose"] == n]
        sampled = [cells[3 * scenario + scenario % 3].labels for scenario in range(5)]
        names = [f"{labels['scenario']}:{labels['censoring']}" for labels in sampled]
        before = [our_seconds(entry, SEGMENT) for entry in cells]  # the machine's speed drifts
        peer, seconds = peer_seconds("trial", n, max(3, 100 // n), *names)
        after = [our_seconds(entry, SEGMENT) for entry in cells]
        rows[n] = {"mcpmod": np.mean(before + after), peer: seconds}
    return _rates(pd.DataFrame(rows).T.rename_axis("n per dose"))


def regression() -> pd.DataFrame:
    """Data sets per core-second with the jackknife, at σ = 1 and 25% censoring; R gets ours."""
    rows = {}
    for entry in entries(kind="estimation", sigma_method="jackknife", sigma=1):
        if entry.labels["censoring"] == 0.25:
            sets, n, p = (samples := next(entry.cells[0].samples(0, 10))).x.shape
            data = (
                pd.DataFrame(samples.x.reshape(-1, p))
                .add_prefix("x")
                .assign(
                    set=np.repeat(range(sets), n),
                    time=np.exp(samples.log_time).ravel(),
                    event=samples.event.ravel().astype(int),
                    limit=np.repeat(np.exp(samples.log_limit), n),
                )
            )
            with tempfile.TemporaryDirectory() as folder:
                data.to_csv(Path(folder, "data.csv"), index=False)
                name, seconds = peer_seconds("regression", Path(folder, "data.csv"))
            rows[f"p = {p}, n = {n}"] = {"mcpmod": our_seconds(entry), name: seconds}
    return _rates(pd.DataFrame(rows).T)


def comparators() -> pd.DataFrame:
    """Trials per core-second of each comparator over the main grid. R gets one trial a cell."""
    grid = main_grid(strategies=list(COMPARATORS))
    ours = pd.DataFrame(
        [(entry.cells[0].procedure.strategies[0], our_seconds(entry, 1_000)) for entry in grid],
        columns=["strategy", "mcpmod"],
    )
    frames = []
    for number, entry in enumerate(main_grid()):
        trial, doses = next(entry.cells[0].trials(0, 1)), entry.cells[0].procedure.models.doses
        columns = {"dose": np.repeat(doses, trial.sizes), "time": np.exp(trial.log_time[0])}
        frames.append(pd.DataFrame(columns | {"event": trial.event[0] * 1, "trial": number}))
    with tempfile.TemporaryDirectory() as folder:
        pd.concat(frames).to_csv(Path(folder, "trials.csv"), index=False)
        command = [rscript(), str(HERE / "comparators.R"), str(Path(folder, "trials.csv"))]
        lines = subprocess.check_output(command, text=True).split()
    theirs = pd.Series(dict(line.split(",") for line in lines)).astype(float)
    return _rates(ours.groupby("strategy", sort=False).mean().assign(R=theirs)).drop("all")


def _rates(seconds: pd.DataFrame) -> pd.DataFrame:
    seconds.loc["all"] = seconds.mean()
    return (1 / seconds).assign(ratio=seconds.iloc[:, 1] / seconds.mcpmod)


def stages() -> pd.DataFrame:
    """Microseconds per trial over the main grid, by stage, and the floor."""
    spent: Counter[str] = Counter()

    @contextmanager
    def timing(stage: str) -> Iterator[None]:
        start = time.process_time()
        yield
        spent[stage] += time.process_time() - start

    grid = main_grid()
    for entry in grid:
        cell, procedure = entry.cells[0], entry.cells[0].procedure
        cell.simulate(0, 2)
        batches = cell.trials(0, TRIALS)
        while True:
            with timing("generate and censor"):
                batch = next(batches, None)
            if batch is None:
                break
            with timing("Weibull fits and jackknife"):
                fits = procedure.first_stage.fit(batch)
            with timing("contrasts"):
                contrasts = procedure.contrast(fits)
            with timing("max-t decisions"):
                flags = significant(contrasts, procedure.effects, procedure.alpha)
            with timing("GLS fits and MED"):
                select(procedure.models, contrasts, flags, procedure.delta, procedure.selection)
            rng = np.random.default_rng(0)
            with timing("floor: the random numbers alone"):
                rng.standard_exponential(batch.log_time.shape)
    cost = pd.Series(spent) / (len(grid) * TRIALS) * 1e6
    return pd.DataFrame({"microseconds": cost, "percent": 100 * cost / cost.iloc[:-1].sum()})


def scaling() -> pd.DataFrame:
    """Microseconds per trial as n grows, for the logistic curve at 25% censoring."""
    grid = main_grid(n_per_dose=[10, 30, 100, 300, 1000], censoring=[0.25])
    cost = pd.Series(
        {
            e.labels["n_per_dose"]: our_seconds(e) * 1e6
            for e in grid
            if e.labels["scenario"] == "logistic"
        }
    )
    return pd.DataFrame({"microseconds": cost, "per subject": cost / (5 * cost.index)})


def _peak_megabytes(replicates: int) -> float:
    cell = replace(main_grid()[-1].cells[0], replicates=replicates)
    Chunk(cell, 0, replicates).simulate()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def memory() -> pd.DataFrame:
    """Peak memory of a process that simulates the largest cell."""
    with ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as pool:
        peaks = {n: pool.submit(_peak_megabytes, n).result() for n in (100_000, 1_000_000)}
    return pd.Series(peaks, name="MB").rename_axis("replicates").to_frame()


def accuracy() -> pd.DataFrame:
    """Trials in which any fast decision differs from that of the fully integrated p-value."""
    counts: Counter[str] = Counter()
    for entry in main_grid(n_per_dose=[5, 10]):
        cell, procedure = entry.cells[0], entry.cells[0].procedure
        for batch in cell.trials(0, 1_000):
            contrasts = procedure.contrast(procedure.first_stage.fit(batch))
            differs = np.zeros(len(contrasts.t), dtype=bool)
            fast = significant(contrasts, procedure.effects, procedure.alpha)
            near = (
                np.abs(contrasts.t - 2.07) < 0.1
            )  # farther from the critical value, none is close
            for row in np.flatnonzero(near.any(axis=1)):
                exact = adjusted_p(
                    contrasts.projection[row], procedure.effects, contrasts.t[row, near[row]]
                )
                differs[row] = np.any((exact < procedure.alpha) != fast[row, near[row]])
            counts.update(
                trials=len(batch.event),
                differ=differs.reshape(len(batch.event), -1).any(axis=1).sum(),
            )
    return pd.DataFrame([counts])
