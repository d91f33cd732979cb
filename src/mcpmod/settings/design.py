"""The design of a real trial: how it is to be analysed."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mcpmod.dose.candidates import read_candidates
from mcpmod.dose.models import Selection
from mcpmod.errors import InputError, suggest
from mcpmod.procedure.procedure import Procedure
from mcpmod.settings.effect import Effect, read_effect
from mcpmod.settings.problems import Settings, noting, refuse, show
from mcpmod.settings.reading import merge, read_yaml
from mcpmod.settings.validation import definition, validate
from mcpmod.weibull.strategies import STRATEGIES, Sigma

_DEFAULT_DELTA = {"hazard_ratio": 2}


@dataclass(frozen=True)
class Design:
    """docs/analyze.md describes each setting. Candidates become numbers once doses are known."""

    doses: tuple[float, ...] | None
    candidates: tuple[Settings, ...] | None
    delta: Effect
    direction: str
    alpha: float
    selection: Selection
    strategies: tuple[str, ...]
    sigma: Sigma
    defaults: tuple[str, ...]  # the keys that we chose
    written: str  # the checked settings, as JSON

    def procedure(self, doses: Sequence[float]) -> Procedure:
        """The procedure for a trial with these doses. Its Δ is left to each strategy's σ."""
        planned = sorted(self.doses or doses)
        if len(planned) != len(doses) or not np.allclose(planned, doses, rtol=1e-9, atol=0):
            raise InputError(f"The design has the doses {planned}, but the data have {doses}.")
        specs = self.candidates or _default_candidates(doses)
        return Procedure(
            candidates=tuple(read_candidates(specs, doses)),
            strategies=self.strategies,
            sigma=self.sigma,
            direction=self.direction,
            alpha=self.alpha,
            delta=np.nan,
            selection=self.selection,
        )

    def describe(self, procedure: Procedure) -> dict[str, Any]:
        """The design in the user's words, with our defaults and the candidates in numbers."""
        candidates = [candidate.describe() for candidate in procedure.candidates]
        return json.loads(self.written) | {"candidates": candidates, "delta": self.delta.stated()}


def load_design(source: str | Path | Settings | None, overrides: Settings) -> Design:
    """Read a file or a mapping. Keys that only a simulation needs are allowed, and unused."""
    raw = merge({}, read_yaml(source) if isinstance(source, str | Path) else source or {})
    raw |= overrides
    unused = definition("study")["properties"].keys() - definition("design")["properties"].keys()
    written, problems = validate({k: v for k, v in raw.items() if k not in unused}, "design")
    refuse(problems, "design")
    if written["sigma_estimator"] == "known" and "sigma" not in written:
        problems.append("sigma is missing. Give its value, as sigma_estimator is 'known'.")
    refuse(problems + check_analysis("", written), "design")
    return Design(
        doses=tuple(written["doses"]) if "doses" in written else None,
        candidates=tuple(written["candidates"]) if "candidates" in written else None,
        delta=read_effect(written.get("delta", _DEFAULT_DELTA), written["direction"]),
        direction=written["direction"],
        alpha=written["alpha"],
        selection=written["selection"],
        strategies=tuple(written["strategies"]),
        sigma=sigma_of_corrections(written),
        defaults=tuple(key for key in ("candidates", "delta") if key not in written),
        written=json.dumps(written, default=lambda value: np.asarray(value).tolist()),
    )


def check_analysis(path: str, written: Settings) -> list[str]:
    """What is wrong with the keys that a study and a design share."""
    problems = [
        f"{path}strategies has {show(name)}. {suggest(name, STRATEGIES)}"
        for name in written["strategies"]
        if name not in STRATEGIES
    ]
    for key in ("max_effect", "delta"):
        if key in written:
            with noting(problems, path + key, written[key]):
                read_effect(written[key], written["direction"])
    return problems


def sigma_of_corrections(written: Settings) -> Sigma:
    """The estimator of σ, or its known value."""
    estimator = written["sigma_estimator"]
    return written["sigma"] if estimator == "known" else estimator


def _default_candidates(doses: Sequence[float]) -> list[Settings]:
    """Straight, concave, convex and S-shaped curves, as far as the doses can fit them."""
    top = float(doses[-1])
    candidates: list[Settings] = [{"shape": "linear"}]
    if len(doses) >= 3:
        candidates.append({"shape": "emax", "ed50": top / 5})
        candidates.append({"shape": "exponential", "delta": top / 3})
    if len(doses) >= 4:
        candidates.append({"shape": "sigmoid_emax", "ed50": top / 2.5, "hill": 4})
    return candidates
