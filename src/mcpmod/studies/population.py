"""All that the distribution of a simulated dose-finding trial depends on."""

import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from mcpmod.methods.survival.families import FAMILIES, WEIBULL, Family

ByArm = float | tuple[float, ...]  # one value for all arms, or one for each


@dataclass(frozen=True)
class CensoringRule:
    """An item of `censoring`. docs/config.md describes each key; None is a key left out."""

    quantile: float | None = None
    time: ByArm | None = None
    events: int | None = None
    event_share: float | None = None
    dropout: ByArm | None = None
    accrual: float | None = None

    def stated(self) -> dict[str, ByArm]:
        """The keys that were given, in alphabetical order."""
        return {key: value for key, value in sorted(asdict(self).items()) if value is not None}

    def stopping_event(self, subjects: int) -> int:
        """The number of events at which a trial of this size stops; 0 if none stops it."""
        if self.event_share is not None:
            return max(math.floor(self.event_share * subjects + 0.5), 1)
        return self.events or 0

    @property
    def by_arm(self) -> bool:
        """Whether the values are given by arm."""
        return isinstance(self.time, tuple) or isinstance(self.dropout, tuple)

    @property
    def label(self) -> str:
        """The name of the rule in the tables, such as 'events=20 time=8' or 'time=8/8/4'."""
        words = []
        for key, value in self.stated().items():
            values = value if isinstance(value, tuple) else (value,)
            words.append(f"{key}={'/'.join(f'{each:.10g}' for each in values)}")
        return " ".join(words)


@dataclass(frozen=True)
class Departures:
    """docs/config.md describes each key. None of them moves the median of those with an event."""

    lag: float | None = None
    survivors: tuple[float, ...] | None = None  # by arm: the proportion that never has the event
    sigma_by_arm: tuple[float, ...] | None = None

    def stated(self) -> dict[str, Any]:
        """Those that are present."""
        return {key: value for key, value in asdict(self).items() if value is not None}

    @property
    def survivors_differ(self) -> bool:
        """Whether dose also acts on the proportion of survivors, which no curve describes."""
        return len(set(self.survivors or ())) > 1


@dataclass(frozen=True)
class Population:
    """All that the distribution of a trial depends on."""

    sizes: tuple[int, ...]
    means: tuple[float, ...]  # log λ by arm
    sigma: float
    distribution: str
    censoring: CensoringRule
    departures: Departures = field(default_factory=Departures)

    def describe(self) -> dict[str, Any]:
        """What keys its random streams.

        A stored run replays its trials from this. So no key may ever change, and a new one may
        appear only where its feature is used.
        """
        return {
            "sizes": self.sizes,
            "means": self.means,
            "sigma": self.sigma,
            "distribution": self.distribution,
            "censoring": self.censoring.stated(),
        } | self.departures.stated()

    def without_effect(self) -> "Population":
        """Every arm with the control's median and survivors. Each keeps its σ."""
        arms, departures = len(self.sizes), self.departures
        if departures.survivors is not None:
            control = departures.survivors[0]
            departures = replace(departures, survivors=(control,) * arms if control else None)
        return replace(self, means=(self.means[0],) * arms, departures=departures)

    @property
    def family(self) -> Family:
        """That of its errors. Gompertz times are a function of the Weibull's."""
        return WEIBULL if self.distribution == "gompertz" else FAMILIES[self.distribution]

    @property
    def is_location_scale(self) -> bool:
        """Whether log time is log λ + σ·Z, with one distribution of Z in all arms."""
        return self.distribution in FAMILIES and not self.departures.stated()

    @property
    def is_weibull(self) -> bool:
        """Whether the times follow the paper's model."""
        return self.distribution == "weibull" and self.is_location_scale
