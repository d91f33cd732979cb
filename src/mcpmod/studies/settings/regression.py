"""The regression study of the paper's supplement."""

import math
from dataclasses import dataclass
from typing import Literal

from mcpmod.studies.settings.problems import Settings, show

SigmaMethod = Literal["known", "jackknife", "mle"]


@dataclass(frozen=True)
class RegressionStudy:
    """config.yaml comments on each setting."""

    replicates: int
    beta: tuple[float, ...]
    p: tuple[int, ...]
    sigma: tuple[float, ...]
    censoring: tuple[float, ...]
    psi: tuple[float, ...]
    n: tuple[int, ...]
    covariates: str
    censoring_rule: str
    sigma_methods: tuple[SigmaMethod, ...]
    alpha: float
    q: tuple[int | str, ...]
    size_null: str
    power_n: tuple[int, ...]
    power_sigma_methods: tuple[SigmaMethod, ...]
    covariance_average: str
    other_n: tuple[int, ...]

    def tested_counts(self, p: int) -> list[int]:
        """The values of q in a model with p coefficients."""
        counts = set()
        for q in self.q:
            if isinstance(q, int):
                counts.add(q)
            else:
                counts.add(p - int(q.partition("-")[2] or 0))  # from "p" or "p-1"
        return sorted(q for q in counts if 1 <= q <= p)

    @property
    def cells(self) -> int:
        """How many cells it has."""
        models = len(self.p) * len(self.sigma) * len(self.censoring)
        estimation = len(self.n) * len(self.sigma_methods)
        power = len(self.power_n) * len(self.power_sigma_methods) * len(self.q) * len(self.psi)
        others = len(self.p) * len(self.other_n) * (1 + len(self.q) * len(self.psi))
        return models * (estimation + power) + others


def read_regression(written: Settings, problems: list[str]) -> RegressionStudy:
    """The study. What is wrong with it is added to `problems`."""
    lists = {key: tuple(value) for key, value in written.items() if isinstance(value, list)}
    study = RegressionStudy(**{**written, **lists})
    p = max(study.p)
    if p > len(study.beta):
        problems.append(f"regression.p has {p}. Give beta at least that many values.")
    if not all(study.tested_counts(size) for size in study.p):
        problems.append(f"regression.q is {show(study.q)}. Give one from 1 to p for every p.")
    fewest = math.ceil((p + 2) / (1 - max(study.censoring)) - 1e-9)
    for key, sizes in ("n", study.n), ("power_n", study.power_n):
        if min(sizes) < fewest:
            problems.append(
                f"regression.{key} has {min(sizes)}, which leaves too few events for {p} "
                f"coefficients. Give at least {fewest}."
            )
    # A config that was written before this setting inherits it, so it asks for less.
    if study.other_n and min(study.other_n) < p + 2:
        problems.append(
            f"regression.other_n has {min(study.other_n)}, which is too few for {p} "
            f"coefficients. Give at least {p + 2}, or [] to leave this experiment out."
        )
    return study
