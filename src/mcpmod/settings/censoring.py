"""The rules by which follow-up ends in a simulated trial."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

from mcpmod.errors import InputError
from mcpmod.settings.problems import Settings

_COMBINATIONS = [{"time", "events"}, {"time", "event_share"}, {"time", "dropout"}]


@dataclass(frozen=True)
class CensoringRule:
    """An item of `censoring`. docs/config.md describes each key; None is a key left out."""

    quantile: float | None = None
    time: float | None = None
    events: int | None = None
    event_share: float | None = None
    dropout: float | None = None

    def stated(self) -> dict[str, float]:
        """The keys that were given, in alphabetical order."""
        return {key: value for key, value in sorted(asdict(self).items()) if value is not None}

    @property
    def label(self) -> str:
        """The name of the rule in the tables, such as 'events=20 time=8'."""
        return " ".join(f"{key}={value:.10g}" for key, value in self.stated().items())


def read_rule(item: float | Settings) -> CensoringRule:
    """A number is the censored share."""
    if not isinstance(item, Mapping):
        return CensoringRule(quantile=item)
    try:
        return CensoringRule(**item)
    except TypeError:
        raise InputError(f"{dict(item)} is no censoring rule.") from None


def check_rule(rule: CensoringRule, earlier: Sequence[CensoringRule], subjects: int) -> None:
    """Refuse a rule that cannot be applied to a trial of so many subjects."""
    keys = set(rule.stated())
    if len(keys) > 1 and keys not in _COMBINATIONS:
        raise InputError("Give one key, or time with one of events, event_share and dropout.")
    if rule in earlier:
        raise InputError("Give each rule once.")
    if rule.events is not None and rule.events > subjects:
        raise InputError(
            f"The smallest trial has {subjects} subjects. Lower it or use event_share."
        )
