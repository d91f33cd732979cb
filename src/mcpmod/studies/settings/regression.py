"""The regression study of the paper's supplement, and any others like it."""

import math
from dataclasses import dataclass
from typing import Any, Literal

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
    intercept: float | None = None  # its true value, if the models have one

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


def fill_from(supplement: Settings, own: Settings) -> dict[str, Any]:
    """A user's study, with the supplement's settings where its own say or imply nothing."""
    implied = {f"power_{key}": own[key] for key in ("n", "sigma_methods") if key in own}
    if isinstance(own.get("beta"), list):
        implied["p"] = [len(own["beta"])]
    usual = {key: value for key, value in supplement.items() if key != "other_n"}
    return {**usual, **implied, **own}


def read_regression(
    written: Settings, problems: list[str], key: str = "regression"
) -> RegressionStudy:
    """The study under this `key` of the config. What is wrong with it is added to `problems`."""
    settings: dict[str, Any] = {
        k: tuple(value) if isinstance(value, list) else value for k, value in written.items()
    }
    if isinstance(wanted := settings.get("intercept"), bool):
        settings["intercept"] = 0.0 if wanted else None
    study = RegressionStudy(**settings)
    if max(study.p) > len(study.beta):
        problems.append(f"{key}.p has {max(study.p)}. Give beta at least that many values.")
    if not all(study.tested_counts(size) for size in study.p):
        problems.append(f"{key}.q is {show(study.q)}. Give one from 1 to p for every p.")
    fitted = max(study.p) if study.intercept is None else max(study.p) + 1
    fewest = math.ceil((fitted + 2) / (1 - max(study.censoring)) - 1e-9)
    for name, sizes in ("n", study.n), ("power_n", study.power_n):
        if min(sizes) < fewest:
            problems.append(
                f"{key}.{name} has {min(sizes)}, which leaves too few events for {fitted} "
                f"coefficients. Give at least {fewest}."
            )
    if study.other_n and key != "regression":
        problems.append(f"{key}.other_n is only for the audit of the supplement. Add them to n.")
    # A config that was written before this setting inherits it, so it asks for less.
    elif study.other_n and min(study.other_n) < fitted + 2:
        problems.append(
            f"{key}.other_n has {min(study.other_n)}, which is too few for {fitted} "
            f"coefficients. Give at least {fitted + 2}, or [] to leave this experiment out."
        )
    return study
