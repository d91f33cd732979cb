"""The figures and tables of the default run, with their numbers and captions.

The workflow reads this to build its DAG, so it imports nothing heavy.
"""

import json
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from mcpmod.errors import InputError
from mcpmod.files import read_bytes

Provenance = Mapping[str, Any]

FORMAT = 1  # of provenance.json and the tidy tables
_CAPTIONS = yaml.safe_load(Path(__file__).with_name("captions.yaml").read_bytes())
_NUMBERS = {"convergence": "1", "size": "2", "power": "3", "med": "4", "exact": "A"}


class Listing(NamedTuple):
    """A figure or a table in the catalogue."""

    title: str
    caption: str
    study: str = ""  # the dose-finding study that it belongs to
    label: str = ""  # its number in the manuscript, if it is there

    @property
    def description(self) -> str:
        """One line for the list of targets."""
        return f"{self.label}: {self.title}." if self.label else f"Not in the paper: {self.title}."

    @property
    def document(self) -> str:
        """The PDF that shows it, report or supplement; empty if neither does."""
        if not self.label:
            return ""
        return "report" if self.study else "supplement"


def read_provenance(path: str | Path) -> dict[str, Any]:
    """The content of a provenance.json."""
    provenance = json.loads(read_bytes(path, 10**7))
    if provenance["format"] > FORMAT:
        raise InputError(f"{path} was written by a later release of mcpmod. Please upgrade.")
    return provenance


def full_size(study: str | None) -> int:
    """The replicates per cell of the paper's main study, and of every other."""
    return 100_000 if study == "paper" else 10_000


def values(settings: Mapping[str, Any], key: str) -> list[Any]:
    """The values that a key takes in a study: those of its sweep, or its only one."""
    return settings[key] if isinstance(settings[key], list) else [settings[key]]


def scenarios(provenance: Provenance, study: str, flat: bool | None = None) -> list[str]:
    """A study's scenarios: all, or those without an effect, or those with one."""
    curves = [curve for curve in provenance["studies"][study]["curves"] if curve["scenario"]]
    return [c["name"] for c in curves if flat in (None, c.get("flat", c["med"] is None))]


def permutation_study(provenance: Provenance, study: str) -> str:
    """The study whose permutation test is shown beside a study's calibrated tests, if any."""
    studies = provenance["config"]["studies"]
    if study == "paper" and "permutation" in studies:
        study = "permutation"
    return study if any(values(studies[study], "permutations")) else ""


def has_attribution(provenance: Provenance) -> bool:
    """Whether the run has our study of what controls the type I error rate, in a form like ours."""
    if "attribution" not in provenance["studies"] or "code" in provenance["studies"]["attribution"]:
        return False
    sweep = provenance["studies"]["attribution"].get("sweep", {})
    swept = {key for combination in sweep.values() for key in combination["swept"]}
    return swept == {"sigma_estimator"} and bool(scenarios(provenance, "attribution", flat=True))


def coefficient_figures(provenance: Provenance) -> dict[str, dict[str, Any]]:
    """What each figure of the regression study shows."""
    if not (study := provenance["config"].get("regression")):
        return {}
    method = study["sigma_methods"][0]
    return {
        f"figureS{number}": {"sigma": sigma, "sigma_method": method, "measure": measure}
        for number, (sigma, measure) in enumerate(product(study["sigma"], ["bias", "rmse"]), 1)
    }


def figures(provenance: Provenance) -> dict[str, Listing]:
    """Every figure, by the name of its files under figures/."""
    found = {}
    for study in provenance["config"]["studies"]:
        if study == "attribution" and has_attribution(provenance):
            found[study] = _listing(study, study, "Figure B")
            continue
        for kind in _figure_kinds(provenance, study):
            number = _NUMBERS[kind]
            if study == "paper":
                found[f"figure{number}"] = _listing(kind, study, f"Figure {number}")
            else:
                found[f"{study}/{kind}"] = _listing(kind, study)
    for name, shown in coefficient_figures(provenance).items():
        label, fit = name.replace("figure", "Figure "), _CAPTIONS["fits"][shown["sigma_method"]]
        found[name] = _listing(shown["measure"], label=label, sigma=shown["sigma"], fit=fit)
    return found | {name: _listing(name) for name in ("validation", "robustness")}


def _figure_kinds(provenance: Provenance, study: str) -> Iterator[str]:
    yield "convergence"
    if scenarios(provenance, study, flat=True):
        yield "size"
    if scenarios(provenance, study, flat=False):
        yield "power"
        if provenance["studies"][study].get("has_med", True):
            yield "med"
    calibrated = any(values(provenance["config"]["studies"][study], "calibrate"))
    if calibrated or permutation_study(provenance, study):
        yield "exact"


def tables(provenance: Provenance) -> dict[str, Listing]:
    """Every table, by the name of its files under results/tables/."""
    found = {}
    for study, settings in provenance["config"]["studies"].items():
        if study == "attribution" and has_attribution(provenance):
            continue
        if study == "paper":
            found["table1"] = _listing("curves", study, "Table 1")
        else:
            found[f"{study}/curves"] = _listing("curves", study)
        if scenarios(provenance, study, flat=False):
            label = "Table" if study == "paper" else ""
            target = " or ".join(f"{power:g}" for power in values(settings, "target_power"))
            found[f"{study}/sample_size"] = _listing("sample_size", study, label, target=target)
    if "regression" in provenance["config"]:
        for number in ("S1", "S2", "S3"):
            found[f"table{number}"] = _listing(f"table{number}", label=f"Table {number}")
    return found


def _listing(kind: str, study: str = "", label: str = "", **fields: Any) -> Listing:
    """With the texts of captions.yaml, whose `fields` are filled in."""
    title = _CAPTIONS["titles"][kind].format(**fields)
    return Listing(title, _CAPTIONS[kind].format(bars=_CAPTIONS["bars"], **fields), study, label)
