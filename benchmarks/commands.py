"""Commands as a user meets them: whole processes, timed by the clock."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from places import HERE, ROOT, rscript

MCPMOD = [sys.executable, "-m", "mcpmod"]
EXAMPLES = ROOT / "examples"
DESIGN = ["--design", EXAMPLES / "design.yaml"]

Command = list[str | Path]


def environment() -> dict[str, str]:
    """An installed package has its bytecode."""
    return {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def median_seconds(commands: dict[str, Command], runs: int, warm_up: bool = True) -> pd.DataFrame:
    """The commands take turns. A round to `warm_up` the caches is not counted."""
    seconds: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(warm_up + runs):
        for name, command in commands.items():
            start = time.perf_counter()
            subprocess.run(command, env=environment(), capture_output=True, check=True)
            seconds[name].append(time.perf_counter() - start)
    return pd.DataFrame(seconds).tail(runs).median().to_frame("seconds")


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
    """`mcpmod plan` on examples/plan.yaml, with dropout or covariates, and on other designs."""
    plain = yaml.safe_load((EXAMPLES / "plan.yaml").read_text(encoding="utf-8"))
    mice = yaml.safe_load((EXAMPLES / "mice.yaml").read_text(encoding="utf-8"))
    cages = mice | {"strata": None, "inspect_every": None}
    dropout = {"censoring": {"time": 60, "dropout": 0.15}}
    designs = {
        "plain": plain,
        "dropout": plain | dropout,
        "covariates": plain | {"covariates": ["sex", "weight"]},
        "mice.yaml": mice,
        "cages alone": cages,
        "cages and dropout": cages | dropout,
        "paper_plan.yaml": yaml.safe_load((EXAMPLES / "paper_plan.yaml").read_text("utf-8")),
    }
    with tempfile.TemporaryDirectory() as folder:
        commands: dict[str, Command] = {}
        for name, design in designs.items():
            Path(folder, name).write_text(yaml.safe_dump(design), encoding="utf-8")
            commands[name] = [*MCPMOD, "plan", Path(folder, name)]
        subprocess.run([*commands["covariates"], "--n-per-dose", "3"], capture_output=True)
        return _with_ratio(median_seconds(commands, runs=3, warm_up=False))
