"""The rules by which follow-up ends in a simulated trial."""

from collections.abc import Mapping, Sequence

import numpy as np

from mcpmod.errors import InputError
from mcpmod.studies.population import CensoringRule
from mcpmod.studies.settings.problems import Settings

_COMBINATIONS = [
    {"time", "events"},
    {"time", "event_share"},
    {"time", "dropout"},
    {"time", "accrual"},
    {"time", "accrual", "dropout"},
]


def read_rule(item: float | Settings) -> CensoringRule:
    """A number is the censored proportion."""
    if not isinstance(item, Mapping):
        return CensoringRule(quantile=item)
    try:
        lists = {key: tuple(value) for key, value in item.items() if isinstance(value, list)}
        return CensoringRule(**{**item, **lists})
    except TypeError:
        raise InputError(f"{dict(item)} is not a censoring rule.") from None


def check_rule(rule: CensoringRule, earlier: Sequence[CensoringRule], sizes: Sequence[int]) -> None:
    """Refuse a rule that cannot be applied to a trial with arms of these sizes."""
    keys, subjects = set(rule.stated()), sum(sizes)
    if len(keys) > 1 and keys not in _COMBINATIONS:
        raise InputError(
            "Give one key, or time with one of events, event_share, dropout and accrual."
        )
    if any(
        isinstance(each, tuple) and len(each) != len(sizes) for each in (rule.time, rule.dropout)
    ):
        raise InputError(f"A list needs one value for each of the {len(sizes)} doses.")
    if rule.by_arm and keys & {"events", "event_share"}:
        raise InputError("A trial that stops at an event needs one time for all arms.")
    if rule.accrual is not None and rule.accrual >= np.min(rule.time or 0):
        raise InputError("Give time, the end of all follow-up, as a value later than accrual.")
    if rule in earlier:
        raise InputError("Give each rule once.")
    if rule.events is not None and rule.events > subjects:
        raise InputError(
            f"The smallest trial has {subjects} subjects. Give fewer events, or use event_share."
        )
