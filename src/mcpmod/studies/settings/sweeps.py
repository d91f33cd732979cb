"""Sweeps: a list in place of one value makes a study run every combination."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from mcpmod.studies.settings.problems import Settings

# Every key of a study that takes one value. Labels name them in this order, and so must keep it.
SWEPT_KEYS = (
    *("max_effect", "sigma", "control_median", "survivors", "distribution", "lag", "delta"),
    *("alpha", "sigma_estimator", "selection", "direction"),
    *("permutations", "replicates", "calibrate", "target_power"),
)
_EFFECTS = {"max_effect": "", "delta": "delta_"}  # and what precedes their scale in a label


def spell_out(study: Any) -> Any:
    """Turn `max_effect: {time_ratio: [2, 3]}` into a list of effects, before it is checked."""
    for key in _EFFECTS if isinstance(study, Mapping) else ():
        if isinstance(effect := study.get(key), Mapping) and len(effect) == 1:
            ((scale, values),) = effect.items()
            if isinstance(values, list):
                study = {**study, key: [{scale: value} for value in values]}
    return study


def values_of(study: Settings, key: str) -> list[Any]:
    """The values that a key takes in a study: those of its sweep, or its only one."""
    return study[key] if isinstance(study[key], list) else [study[key]]


def combinations(study: Settings) -> Iterator[dict[str, Any]]:
    """The values of the swept keys in each. A study without a sweep has one, which is empty."""
    lists = _lists(study)
    for values in product(*lists.values()):
        yield dict(zip(lists, values, strict=True))


def count_combinations(study: Settings) -> int:
    """How many there are, without making them."""
    return math.prod(map(len, _lists(study).values()))


def sweep_label(name: str, swept: Settings) -> str:
    """What the column `study` says, such as "mine hazard_ratio=2 sigma=0.3"."""
    words = [name]
    for key, value in swept.items():
        if key in _EFFECTS:
            ((scale, number),) = value.items()
            words.append(f"{_EFFECTS[key]}{scale}={number}")
        else:
            words.append(f"{key}={value}")
    return " ".join(words)


def _lists(study: Settings) -> dict[str, list[Any]]:
    return {key: study[key] for key in SWEPT_KEYS if isinstance(study.get(key), list)}
