"""Made-up trials for the tests of the text, the plot and the report."""

import numpy as np
import pandas as pd

from mcpmod import analyze_trial
from mcpmod.trials.analyze.data import check_trial
from mcpmod.trials.analyze.fitting import fit_trial
from mcpmod.trials.reader.subjects import ReadingOptions, read_subjects
from mcpmod.trials.settings.design import load_design


def analyse(frame, design=None, permutations=199, **options):
    return analyze_trial(frame, design, permutations=permutations, draws=100, **options)


def result_of(frame, design=None, permutations=199, **columns):
    """The `TrialResult` that `analyse` would show."""
    settings = load_design(design, {})
    subjects = read_subjects(frame, ReadingOptions(columns=columns, covariates=settings.covariates))
    return fit_trial(check_trial(subjects, None, None), settings, permutations, 100, 1)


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
