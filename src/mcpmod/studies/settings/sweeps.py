"""Sweeps: a list in place of one value makes a study run every combination."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from mcpmod.studies.settings.problems import Settings

SWEPT_KEYS = "max_effect", "sigma", "control_median", "survivors", "distribution"


def spell_out(study: Any) -> Any:
    """Turn `max_effect: {time_ratio: [2, 3]}` into a list of effects, before it is checked."""
    effect = study.get("max_effect") if isinstance(study, Mapping) else None
    if not isinstance(effect, Mapping) or len(effect) != 1:
        return study
    ((scale, values),) = effect.items()
    if not isinstance(values, list):
        return study
    return {**study, "max_effect": [{scale: value} for value in values]}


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
        ((key, value),) = value.items() if key == "max_effect" else [(key, value)]
        words.append(f"{key}={value}")
    return " ".join(words)


def _lists(study: Settings) -> dict[str, list[Any]]:
    return {key: study[key] for key in SWEPT_KEYS if isinstance(study.get(key), list)}
