"""The design of a real trial: how it is to be analysed."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from mcpmod.errors import InputError
from mcpmod.methods.procedure import Procedure
from mcpmod.studies.settings.problems import Settings, refuse, show
from mcpmod.studies.settings.procedure import check_procedure, read_procedure
from mcpmod.studies.settings.schema import validate
from mcpmod.studies.settings.truth import read_effect
from mcpmod.trials.inference.conclusion import Analysis
from mcpmod.trials.reader.headings import named
from mcpmod.trials.settings.doses import suited_candidates
from mcpmod.trials.settings.recording import Strata, check_strata, read_strata
from mcpmod.trials.settings.schema import schema_of
from mcpmod.trials.settings.written import merge_design

_DEFAULT_DELTA = {"hazard_ratio": 2}
_PLANNING_KEYS = "power_over", "control_sd", "control_survival"  # that only a plan has


@dataclass(frozen=True)
class Design:
    """docs/analyze.md describes each setting. Candidates become numbers once doses are known."""

    doses: tuple[float, ...] | None
    candidates: tuple[Settings, ...] | None
    analysis: Analysis  # still without candidates, and its Δ on log time is left to each fit's σ
    covariates: tuple[str, ...]
    strata: Strata
    stated: frozenset[str]  # the keys that the user gave
    written: str  # the checked settings, as JSON

    def analysis_at(self, doses: Sequence[float]) -> Analysis:
        """The analysis of a trial with these doses, which gives it its candidates."""
        planned = sorted(self.doses or doses)
        if len(planned) != len(doses) or not np.allclose(planned, doses, rtol=1e-9, atol=0):
            raise InputError(f"The design has the doses {planned}, but the data have {doses}.")
        candidates = tuple(suited_candidates(self.candidates, doses))
        procedure = replace(self.analysis.procedure, candidates=candidates)
        return replace(self.analysis, procedure=procedure)

    @property
    def defaults(self) -> list[str]:
        """Which of the candidates and Δ we chose."""
        return [key for key in ("candidates", "delta") if key not in self.stated]

    def describe(self, analysis: Analysis) -> dict[str, Any]:
        """The design in the user's words, with our defaults and the candidates in numbers."""
        return json.loads(self.written) | {
            "candidates": [candidate.describe() for candidate in analysis.procedure.candidates],
            "delta": analysis.delta.stated(),
            "strategies": list(analysis.procedure.strategies),
            "permutations": analysis.permutations,
            "draws": analysis.draws,
        }


def load_design(source: str | Path | Settings | None, overrides: Settings) -> Design:
    """Read a file or a mapping. Keys that only a study or a plan needs are allowed, and unused."""
    raw = merge_design(source, overrides)
    refuse_code(raw)
    schema = schema_of("design")
    unused = {*schema_of("study")["properties"], *_PLANNING_KEYS} - schema["properties"].keys()
    written, problems = validate({k: v for k, v in raw.items() if k not in unused}, schema)
    refuse(problems, "design")
    if written["sigma_estimator"] == "known" and "sigma" not in written:
        problems.append("sigma is missing. Give its value, as sigma_estimator is 'known'.")
    strata = read_strata(written)
    problems += check_procedure("", written) + check_model("", written) + check_strata(strata)
    refuse(problems, "design")
    # The blocks already adjust for a covariate that is also a stratum.
    covariates = [name for name in written.get("covariates", ()) if not named(list(strata), name)]
    return Design(
        doses=tuple(written["doses"]) if "doses" in written else None,
        candidates=tuple(written["candidates"]) if "candidates" in written else None,
        analysis=read_analysis(written, read_procedure(written, (), np.nan)),
        covariates=tuple(map(str, covariates)),
        strata=strata,
        stated=frozenset(raw),
        written=json.dumps(written, default=lambda value: np.asarray(value).tolist()),
    )


def read_analysis(written: Settings, procedure: Procedure) -> Analysis:
    """The analysis of a design or of a validation study, around its procedure."""
    return Analysis(
        procedure=procedure,
        delta=read_effect(written.get("delta", _DEFAULT_DELTA), written["direction"]),
        test=written["test"],
        model=written["model"],
        permutations=written.get("permutations", 0),
        draws=written.get("draws", 0),
        at=written.get("at"),
    )


def check_model(path: str, written: Settings) -> list[str]:
    """Refuse a known σ beside a model that is not the Weibull."""
    if written["sigma_estimator"] != "known" or written["model"] in ("auto", "weibull"):
        return []
    return [
        f"{path}model is {show(written['model'])}, but a known sigma is that of the Weibull "
        "model. Remove one of the two settings."
    ]


def refuse_code(raw: Settings) -> None:
    """A design travels between colleagues, so opening one must never run anything."""
    if "custom_strategies" in raw:
        fix = "Remove it. Only the config of the workflow may name code."
        refuse([f"custom_strategies is not allowed in a design. {fix}"], "design")


def check_count(name: str, value: object, lowest: int, highest: int) -> None:
    """Refuse an argument that is not a whole number within bounds."""
    if not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise InputError(
            f"{name} is {value!r}, but must be a whole number from {lowest} to {highest:,}."
        )
