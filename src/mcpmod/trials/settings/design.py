"""The design of a real trial: how it is to be analysed."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from mcpmod.errors import InputError, suggest
from mcpmod.methods.dose.mod_step import Selection
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.effect import Effect
from mcpmod.methods.survival.first_stage import WeibullStage
from mcpmod.strategies import COMPARATORS, STRATEGIES, Sigma
from mcpmod.studies.settings.problems import Settings, noting, refuse, show
from mcpmod.studies.settings.reading import merge, read_yaml
from mcpmod.studies.settings.schema import definition, validate
from mcpmod.studies.settings.truth import read_effect
from mcpmod.trials.inference.p_values import TestName
from mcpmod.trials.settings.doses import suited_candidates
from mcpmod.trials.settings.features import Features, read_features

_DEFAULT_DELTA = {"hazard_ratio": 2}
_PLANNING_KEYS = "power_over", "control_sd", "control_survival"  # that only a plan has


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
    test: TestName
    model: str
    covariates: tuple[str, ...]
    features: Features  # how a plan has the subjects grouped and inspected
    stated: frozenset[str]  # the keys that the user gave
    written: str  # the checked settings, as JSON

    def procedure(self, doses: Sequence[float]) -> Procedure:
        """The procedure for a trial with these doses. Its Δ is left to each strategy's σ."""
        planned = sorted(self.doses or doses)
        if len(planned) != len(doses) or not np.allclose(planned, doses, rtol=1e-9, atol=0):
            raise InputError(f"The design has the doses {planned}, but the data have {doses}.")
        return Procedure(
            candidates=tuple(suited_candidates(self.candidates, doses)),
            first_stage=WeibullStage(self.strategies, self.sigma),
            direction=self.direction,
            alpha=self.alpha,
            delta=np.nan,
            selection=self.selection,
        )

    @property
    def defaults(self) -> list[str]:
        """Which of the candidates and Δ we chose."""
        return [key for key in ("candidates", "delta") if key not in self.stated]

    def describe(self, procedure: Procedure) -> dict[str, Any]:
        """The design in the user's words, with our defaults and the candidates in numbers."""
        candidates = [candidate.describe() for candidate in procedure.candidates]
        used = {"candidates": candidates, "delta": self.delta.stated()}
        return json.loads(self.written) | used | {"strategies": list(self.strategies)}


def merge_design(source: str | Path | Settings | None, overrides: Settings) -> dict[str, Any]:
    """The settings in a file or a mapping, with some keys replaced."""
    written = read_yaml(source) if isinstance(source, str | Path) else source
    return merge({}, written or {}) | dict(overrides)


def load_design(source: str | Path | Settings | None, overrides: Settings) -> Design:
    """Read a file or a mapping. Keys that only a study or a plan needs are allowed, and unused."""
    raw = merge_design(source, overrides)
    refuse_code(raw)
    planning = {*definition("study")["properties"], *_PLANNING_KEYS}
    unused = planning - definition("design")["properties"].keys()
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
        test=written["test"],
        model=written["model"],
        covariates=tuple(map(str, written.get("covariates", ()))),
        features=read_features(written),
        stated=frozenset(raw),
        written=json.dumps(written, default=lambda value: np.asarray(value).tolist()),
    )


def refuse_code(raw: Settings) -> None:
    """A design travels between colleagues, so opening one must never run anything."""
    if "custom_strategies" in raw:
        fix = "Remove it. Only the config of the workflow may name code."
        refuse([f"custom_strategies is not allowed in a design. {fix}"], "design")


def check_analysis(path: str, written: Settings, others: Sequence[str] = ()) -> list[str]:
    """What is wrong with the keys that a study and a design share.

    `others` are the strategies that it may name beside the paper's.
    """
    problems, known = [], [*STRATEGIES, *others]
    for name in written["strategies"]:
        if name not in known:
            why = "That is only for the studies of the workflow. " if name in COMPARATORS else ""
            problems.append(f"{path}strategies has {show(name)}. {why}{suggest(name, known)}")
    if written["sigma_estimator"] == "known" and written.get("model") not in (
        None,
        "auto",
        "weibull",
    ):
        problems.append(
            f"{path}model is {show(written['model'])}, but a known sigma is that of the Weibull "
            "model. Remove one of the two settings."
        )
    if "delta" in written:
        with noting(problems, f"{path}delta", written["delta"]):
            read_effect(written["delta"], written["direction"])
    return problems


def sigma_of_corrections(written: Settings) -> Sigma:
    """The estimator of σ, or its known value."""
    estimator = written["sigma_estimator"]
    return written["sigma"] if estimator == "known" else estimator


@dataclass(frozen=True)
class Resampling:
    """The numbers of permutations and of bootstrap draws, and the seed of both."""

    permutations: int
    draws: int
    seed: int

    def __post_init__(self) -> None:
        check_count("permutations", self.permutations, 0, 10**7)
        check_count("draws", self.draws, 100, 10**5)
        check_count("seed", self.seed, 0, 2**63)


def check_count(name: str, value: object, lowest: int, highest: int) -> None:
    """Refuse an argument that is not a whole number within bounds."""
    if not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise InputError(
            f"{name} is {value!r}, but must be a whole number from {lowest} to {highest:,}."
        )
