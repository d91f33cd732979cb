"""How the time of `analyze_trial` grows with the number of subjects."""

import time

import numpy as np
import pandas as pd

from mcpmod import analyze_trial

PERMUTATIONS = 100, 1_000  # at the limit, where the time of the default 10,000 is extrapolated
KINDS = {  # the largest number of subjects, and the arguments
    "plain": (100_000, {}),
    "dropout": (100_000, {}),
    "covariates": (100_000, {"design": {"covariates": ["weight"]}}),
    "500 blocks": (39_000, {"columns": {"block": "litter"}}),
}


def trial(kind: str, n: int) -> pd.DataFrame:
    """Four arms, followed until time 30."""
    rng, dose = np.random.default_rng(0), np.array([0, 10, 30, 100])[np.arange(n) % 4]
    survival = np.exp(3 + 0.1 * dose / (20 + dose)) * rng.exponential(size=n) ** 0.4
    end = np.minimum(30, rng.exponential(100, n) if kind == "dropout" else np.inf)
    columns = {"dose": dose, "time": np.minimum(survival, end), "event": (survival <= end) * 1}
    if kind == "covariates":
        columns["weight"] = rng.normal(25, 3, n)
    if kind == "500 blocks":
        columns["litter"] = np.arange(n) // 4 % 500
    return pd.DataFrame(columns)


def seconds(kind: str, n: int, permutations: int) -> float:
    """By the clock."""
    data, start = trial(kind, n), time.perf_counter()
    analyze_trial(data, permutations=permutations, **KINDS[kind][1])
    return time.perf_counter() - start


def large_trials() -> pd.DataFrame:
    """Seconds at the limit of subjects and at a tenth of it: the fits, and 10,000 permutations."""
    rows = {}
    for kind, (largest, _) in KINDS.items():
        seconds(kind, 2_000, 10)  # loads the kernels
        for n in largest // 10, largest:
            few, many = (count * largest // n for count in PERMUTATIONS)
            short, long = seconds(kind, n, few), seconds(kind, n, many)
            each = (long - short) / (many - few)
            rows[kind, n] = {"fits": short - few * each, "permutations": 10_000 * each}
    return pd.DataFrame(rows).T
