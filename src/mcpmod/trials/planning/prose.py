"""The templates of a plan, and the facts of a design that every block may use."""

import math
from functools import partial
from pathlib import Path
from typing import Any

from mcpmod import __version__
from mcpmod.methods.curves.candidates import SIGNS
from mcpmod.methods.survival.families import FAMILIES
from mcpmod.studies.population import ByArm
from mcpmod.studies.settings.study import Scenario
from mcpmod.trials.inference.conclusion import CLEARLY_BETTER
from mcpmod.trials.inspections import Inspections
from mcpmod.trials.notes import Note
from mcpmod.trials.planning.signals import PERMUTATIONS
from mcpmod.trials.presentation.numbers import listed
from mcpmod.trials.presentation.templates import Templates
from mcpmod.trials.reader.units import TIME_UNITS, plain
from mcpmod.trials.settings.planning import Assumptions

TEMPLATES = Path(__file__).with_name("templates")

_TEMPLATES = Templates(TEMPLATES)
_TITLES = {name: family.title for name, family in FAMILIES.items()} | {"gompertz": "Gompertz"}


class Prose:
    """Says the blocks of the templates for one design. `further` facts serve all blocks too."""

    def __init__(self, assumed: Assumptions, **further: Any) -> None:
        self.assumed, study, written = assumed, assumed.study, assumed.describe()
        time_unit = plain(written.get("time_unit", ""))
        self.time_unit = TIME_UNITS.get(time_unit.casefold(), time_unit)
        self.dose_unit = plain(written.get("dose_unit", ""))
        gaps = study.features.inspect_every
        self._facts = further | {
            "assumed": assumed,
            "written": written,
            "study": study,
            "procedure": study.procedure,
            "analysis": study.analysis,
            "survival": study.survival,
            "features": study.features,
            "rule": assumed.rule,
            "strata": assumed.design.strata,
            "gaps": None if gaps is None else Inspections(gaps).gaps,
            "delta": assumed.design.analysis.delta,
            "permutations": PERMUTATIONS,
            "clearly_better": CLEARLY_BETTER,
            "titles": _TITLES,
            "version": __version__,
            "dose_unit": self.dose_unit,
            # Functions.
            "say": self.say,
            "dose": self.dose,
            "duration": self.duration,
            "when": self.when,
            "time_ratio": partial(self._ratio, 1.0),
            "hazard_ratio": partial(self._ratio, -study.survival.sigma),
            "largest_effect": _largest_effect,
        }

    def say(self, block: str, /, **facts: Any) -> str:
        """The block "FILE.BLOCK", with the common facts and these further ones."""
        return _TEMPLATES.say(block, **self._facts | facts)

    def note(self, code: str, **facts: Any) -> Note:
        """The block of that name in limits.jinja."""
        return Note(code, self.say(f"limits.{code}", **facts))

    def dose(self, value: ByArm | str) -> str:
        """Such as "0, 10 and 30 mg/kg"."""
        return f"{_numbers(value)} {self.dose_unit}".strip()

    def duration(self, value: ByArm | str) -> str:
        """Such as "3 and 4 days"."""
        shown, unit = _numbers(value), self.time_unit
        if shown == "1" and unit in TIME_UNITS.values():
            unit = unit.removesuffix("s")
        return f"{shown} {unit}".strip()

    def when(self, value: ByArm | str) -> str:
        """Such as "60 days", or without a unit "time 60"."""
        return self.duration(value) if self.time_unit else f"time {_numbers(value)}"

    def _ratio(self, scale: float, log_time: float) -> float:
        """That to the control, of an effect of this size in the direction of the test."""
        return math.exp(SIGNS[self.assumed.study.survival.direction] * log_time / scale)


def _numbers(value: ByArm | str) -> str:
    return listed(value if isinstance(value, tuple | list) else [value])


def _largest_effect(scenario: Scenario) -> float:
    """On log time, anywhere in the dose range."""
    curve = scenario.truth.curve
    assert curve is not None
    low, high = curve.doses[0], curve.doses[-1]
    grid = [*curve.doses, *(low + (high - low) * step / 1000 for step in range(1000))]
    return abs(scenario.truth.slope) * float(curve.effect(grid).max())
