"""The figures and tables that a run has: their names, captions, data and drawing functions.

The workflow reads this to build its DAG, so it imports nothing heavy.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mcpmod.errors import InputError
from mcpmod.text import read_bytes

Provenance = Mapping[str, Any]

FORMAT = 1  # of provenance.json and the tidy tables
_BARS = "Bars, where they show, span two Monte Carlo standard errors either way."


@dataclass(frozen=True)
class Exhibit:
    """A figure or a table."""

    function: str  # in `figures` or `tables`; it takes the results and `options`
    caption: str
    needs: list[dict[str, Any]]  # the tags of the parts that it reads
    options: dict[str, Any] = field(default_factory=dict)
    study: str = ""  # the dose-finding study that it belongs to
    label: str = ""  # its number in the manuscript, if it is there

    @property
    def document(self) -> str:
        """The PDF that shows it, report or supplement; empty if neither does."""
        if not self.label:
            return ""
        return "report" if self.study else "supplement"

    @property
    def full_caption(self) -> str:
        """The caption with the number or the study before it."""
        if self.label:
            return f"{self.label}. {self.caption}"
        return f"Study {self.study}. {self.caption}" if self.study else self.caption


def read_provenance(path: str | Path) -> dict[str, Any]:
    """The content of a provenance.json."""
    provenance = json.loads(read_bytes(path, 10**7))
    if provenance["format"] > FORMAT:
        raise InputError(f"{path} was written by a later release of mcpmod. Please upgrade.")
    return provenance


def full_size(study: str | None) -> int:
    """The replicates per cell of the paper's main study, and of every other."""
    return 100_000 if study == "paper" else 10_000


def scenarios(provenance: Provenance, study: str, flat: bool | None = None) -> list[str]:
    """A study's scenarios: all, or those without an effect, or those with one."""
    curves = provenance["studies"][study]["curves"]
    return [c["name"] for c in curves if c["scenario"] and flat in (None, c["med"] is None)]


def figures(provenance: Provenance) -> dict[str, Exhibit]:
    """Every figure, by the name of its files under figures/."""
    config, found = provenance["config"], {}
    numbers = {"convergence": "1", "size": "2", "power": "3", "med": "4", "exact": "A"}
    for study in config["studies"]:
        for kind, exhibit in _study_figures(provenance, study):
            if study == "paper":
                found[f"figure{numbers[kind]}"] = replace(exhibit, label=f"Figure {numbers[kind]}")
            else:
                found[f"{study}/{kind}"] = exhibit
    if regression := config.get("regression"):
        method = regression["sigma_methods"][0]
        pairs = [(sigma, measure) for sigma in regression["sigma"] for measure in ("bias", "rmse")]
        for number, (sigma, measure) in enumerate(pairs, start=1):
            found[f"figureS{number}"] = Exhibit(
                "regression.coefficients",
                f"{'Bias' if measure == 'bias' else 'RMSE'} of each regression coefficient at "
                f"σ = {sigma:g} (σ in the fit: {method}). A line joins the sample sizes of one "
                f"coefficient, which grow from left to right. {_BARS}",
                [{"kind": "estimation", "sigma": sigma, "sigma_method": method}],
                {"sigma": sigma, "sigma_method": method, "measure": measure},
                label=f"Figure S{number}",
            )
    found["validation"] = Exhibit(
        "validation.overview",
        "What `mcpmod analyze` concludes from simulated trials. A dot is one cell of a study, with "
        "n subjects per dose. Shading marks the target, a dotted line the lower target for n under "
        "10, and a solid line the nominal level. Ratios and the median are those of the top dose. "
        f"{_BARS}",
        [{"table": "validation"}],
    )
    return found


def _study_figures(provenance: Provenance, study: str) -> Iterator[tuple[str, Exhibit]]:
    studies = provenance["config"]["studies"]

    def figure(kind: str, caption: str, **tags: bool) -> tuple[str, Exhibit]:
        needs = [{"study": study, "calibrated": False} | tags]
        return kind, Exhibit(f"dose.{kind}", f"{caption} {_BARS}", needs, {"study": study}, study)

    yield figure("convergence", "Convergence: the share of trials that a strategy could analyse.")
    if scenarios(provenance, study, flat=True):
        caption = "Type I error among analysed trials. The grey line is the nominal level."
        yield figure("size", caption, flat=True)
    if scenarios(provenance, study, flat=False):
        caption = (
            "A: power of the MCP step, among analysed trials; the grey line is the target. "
            "B: the share of trials with a signal in which the true shape is selected."
        )
        yield figure("power", caption, flat=False)
        caption = (
            "A: relative bias and B: RMSE of the estimated minimum effective dose (MED), among "
            "trials with a signal and an MED."
        )
        yield figure("med", caption, flat=False)
    permuted = study
    if study == "paper" and "permutation" in studies:
        permuted = "permutation"
    if not studies[permuted]["permutations"]:
        permuted = ""
    if studies[study]["calibrate"] or permuted:
        caption = (
            "Tests of exact size (our addition, not in the paper). Calibrated tests take their "
            "critical value from separate null trials, whose Monte Carlo error the bars include. "
            f"Grey lines mark the nominal level and the target power. {_BARS}"
        )
        needs: list[dict[str, Any]] = [{"study": study}]
        needs.append({"study": permuted, "calibrated": False})
        yield (
            "exact",
            Exhibit("dose.exact", caption, needs, {"study": study, "permuted": permuted}, study),
        )


def tables(provenance: Provenance) -> dict[str, Exhibit]:
    """Every table, by the name of its files under results/tables/."""
    studies, found = provenance["config"]["studies"], {}
    for study in studies:
        caption = (
            "The true curves and the candidates, computed from the statements in the config, on "
            "the scale of log λ. For Emax and logistic curves, a statement refers to the asymptote."
        )
        if study == "paper":
            both = {"paper": "as simulated"}
            if "table1" in studies:
                both["table1"] = "as printed"
            found["table1"] = Exhibit("curves", caption, [], {"studies": both}, study, "Table 1")
        else:
            found[f"{study}/curves"] = Exhibit(
                "curves", caption, [], {"studies": {study: study}}, study
            )
        if scenarios(provenance, study, flat=False):
            target = studies[study]["target_power"]
            found[f"{study}/sample_size"] = Exhibit(
                "sample_size",
                f"The smallest simulated n per dose with a power of {target:g} "
                "or more, where a trial that cannot be analysed counts as a miss. A star marks a "
                "power within two Monte Carlo standard errors of the target; a dash, that no "
                "simulated n reaches it.",
                [{"study": study, "flat": False, "calibrated": False}],
                {"study": study},
                study,
                "Table F" if study == "paper" else "",
            )
    if "regression" in provenance["config"]:
        found["tableS1"] = Exhibit(
            "covariance",
            "Distances from the empirical covariance of the estimates to their average K⁻¹ and "
            "Cov₂. No replicate is trimmed. A dagger marks a distance in which one replicate "
            "makes up an outsize share of either side, so that it is unstable.",
            [{"kind": "estimation"}],
            label="Table S1",
        )
        caption = (
            "Type I error of the Wald tests of the first q coefficients, among analysed replicates."
        )
        found["tableS2"] = Exhibit("size", caption, [{"kind": "estimation"}], label="Table S2")
        caption = (
            "Power of the Wald tests that the first q coefficients are zero, when each of them is "
            "ψ and the others are zero."
        )
        found["tableS3"] = Exhibit("power", caption, [{"kind": "power"}], label="Table S3")
    return found
