"""How the cost of `fit_weibull`, with its jackknife, grows with the number of subjects."""

import time

import numpy as np
import pandas as pd

from mcpmod import fit_weibull

SIZES = [100, 1_000, 10_000, 100_000]
MODELS = ["3 columns", "7 columns", "outliers", "high leverage", "rare levels", "20 columns"]


def sample(model: str, n: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The model matrix, times and events, with σ = 0.7 and 30% censoring."""
    rng = np.random.default_rng(0)
    p = {"7 columns": 7, "20 columns": 20}.get(model, 3)
    x = np.column_stack([np.ones(n), rng.normal(size=(n, p - 1))])
    y = x @ rng.normal(scale=0.3, size=p) + 0.7 * np.log(rng.exponential(size=n))
    if model == "outliers":
        y[:3] -= 30, 12, 8
    if model == "high leverage":
        x = np.column_stack([x, rng.standard_cauchy(n)])
    if model == "rare levels":
        level = np.pad(np.repeat([1, 2, 3, 4], [2, 3, 4, 6]), (0, n - 15))
        x = np.column_stack([x, np.eye(5)[level, 1:]])
    limit = np.quantile(y, 0.7)
    return x, np.exp(np.minimum(y, limit)), y <= limit


def milliseconds(model: str, n: int) -> float:
    """The shortest CPU time of a few fits."""
    data, times = sample(model, n), []
    for _ in range(2 if n == SIZES[-1] else 5):
        start = time.process_time()
        fit_weibull(*data)
        times.append(time.process_time() - start)
    return 1e3 * min(times)


def jackknife() -> pd.DataFrame:
    """Milliseconds for Firth's fit with the jackknife, and the largest ratio between two sizes."""
    cost = pd.DataFrame({n: [milliseconds(model, n) for model in MODELS] for n in SIZES}, MODELS)
    return cost.assign(ratio=(cost / cost.shift(axis=1)).max(axis=1))
