"""Commands as a user meets them: whole processes, timed by the clock."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from places import HERE, ROOT, rscript

MCPMOD = [sys.executable, "-m", "mcpmod"]
EXAMPLES = ROOT / "examples"
DESIGN = ["--design", EXAMPLES / "design.yaml"]

Command = list[str | Path]


def median_seconds(commands: dict[str, Command], runs: int) -> pd.DataFrame:
    """The commands take turns. A first round, which fills the caches, is not counted."""
    environment = dict(os.environ)
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    seconds: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(1 + runs):
        for name, command in commands.items():
            start = time.perf_counter()
            subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
            seconds[name].append(time.perf_counter() - start)
    return pd.DataFrame(seconds).iloc[1:].median().to_frame("seconds")


def _with_ratio(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(ratio=table.seconds / table.seconds.iloc[0])


def analyze() -> pd.DataFrame:
    """`mcpmod analyze` on 50 animals, with its resampling, and an R script with none."""
    trial = EXAMPLES / "simulated_trial.csv"
    commands: dict[str, Command] = {
        "survreg and DoseFinding": [rscript(), HERE / "analyze.R", trial],
        "mcpmod analyze": [*MCPMOD, "analyze", trial, *DESIGN],
    }
    return _with_ratio(median_seconds(commands, runs=5))


def covariates() -> pd.DataFrame:
    """`mcpmod analyze` on 100 animals, without and with two covariates."""
    rng = np.random.default_rng(0)
    dose = np.repeat([0, 5, 25, 50, 100], 20)
    male, weight = np.arange(100) % 2, rng.normal(25, 3, 100).round(1)
    log_scale = 1.57 + 1.04 * dose / (50 + dose) - 0.3 * male + 0.05 * (weight - 25)
    days = (np.exp(log_scale) * rng.exponential(size=100) ** 0.5).round(2)
    trial = pd.DataFrame({"dose": dose, "time": days.clip(max=9), "event": (days <= 9).astype(int)})
    trial = trial.assign(sex=np.where(male, "male", "female"), weight=weight)
    with tempfile.TemporaryDirectory() as folder:
        trial.to_csv(Path(folder, "trial.csv"), index=False)
        plain: Command = [*MCPMOD, "analyze", Path(folder, "trial.csv"), *DESIGN]
        commands = {"without": plain, "with": [*plain, "--covariates", "sex,weight"]}
        return _with_ratio(median_seconds(commands, runs=3))


def plan() -> pd.DataFrame:
    """`mcpmod plan` on the paper's design, and on the guide's study in cages."""
    files = "paper_plan.yaml", "mice.yaml"
    return median_seconds({file: [*MCPMOD, "plan", EXAMPLES / file] for file in files}, runs=1)
