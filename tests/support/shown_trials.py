"""Made-up trials for the tests of the text, the plot and the report."""

import re

import numpy as np
import pandas as pd
from helpers import ROOT

from mcpmod import analyze_trial


def analyse(frame, design=None, permutations=199, **options):
    return analyze_trial(frame, design, permutations=permutations, draws=100, **options)


def result_of(frame, design=None, permutations=199, **columns):
    return analyse(frame, design, permutations, columns=columns)


def case(name):
    return pd.read_csv(ROOT / "tests/data/cases" / f"{name}.csv")


def codes(analysis):
    return [warning.code for warning in analysis.warnings]


def shown_codes(analysis):
    """Those of the first screen."""
    return re.findall(r"^Warning \[(\w+)\]", str(analysis), re.MULTILINE)


def weibull_trial(effects, n=10, sigma=0.3, end=np.inf, seed=0, doses=(0, 10, 30, 100)):
    """Weibull times with a control scale of 24, and these effects on log time."""
    noise = np.random.default_rng(seed).exponential(size=n * len(doses)) ** sigma
    life = 24 * np.exp(np.repeat(effects, n)) * noise
    columns = {"dose": np.repeat(doses, n), "time": np.minimum(life, end), "event": life <= end}
    return pd.DataFrame(columns)


def simulated(doses=(0, 1, 3, 10), n=12):
    """Log time rises with the rank of the dose. Nobody is censored."""
    dose, rank = np.repeat(doses, n), np.repeat(np.linspace(0, 1, len(doses)), n)
    noise = np.random.default_rng(1).exponential(size=len(dose)) ** 0.5
    return pd.DataFrame({"dose": dose, "time": np.exp(3 + 1.2 * rank**2) * noise, "event": True})


def protected():
    time = [3.5, 4, 4, 4.5, 5, 5.2] + [21] * 18
    return pd.DataFrame(
        {"dose": np.repeat([0, 1, 3, 10], 6), "time": time, "event": np.arange(24) < 6}
    )


def litters():
    rng, trial = np.random.default_rng(2), simulated()
    litter, sex = np.arange(48) % 12, rng.choice(["F", "M"], 48)
    time = trial.time * np.exp(rng.normal(0, 1, 12)[litter] + (sex == "M"))
    return trial.assign(time=time, litter=litter, sex=sex, weight=rng.normal(20, 2, 48))


def cages():
    trial, cage = simulated(), np.arange(48) // 3
    time = trial.time * np.random.default_rng(3).lognormal(0, 0.4, 16)[cage]
    return trial.assign(time=time, cage=cage)


def inspected(unequal_days=False):
    trial = simulated()
    gap = np.tile([7, 10], 24) if unequal_days else 7
    found = np.ceil(trial.time / gap) * gap
    return trial.assign(time=found, seen=found - gap)
