"""What a simulated trial may have beyond doses and times, for `validation` and `plan`."""

from dataclasses import asdict, dataclass

from mcpmod.trials.inspections import Gaps


@dataclass(frozen=True)
class Features:
    """validation.yaml describes each key. None is a feature that the trials lack."""

    covariate_effect: float | None = None
    litter_sd: float | None = None
    cage_size: int | None = None
    cage_correlation: float | None = None
    inspect_every: Gaps | None = None
    control_survivors: int | None = None
    strata: int | None = None  # their number, with the levels of all factors crossed

    @property
    def shifts_survival(self) -> bool:
        """Whether an arm's survival function is no longer that of its population."""
        return bool(self.covariate_effect or self.litter_sd or self.control_survivors)

    @property
    def unit(self) -> int:
        """The fewest subjects that make whole cages and equal strata."""
        return (self.cage_size or 1) * (self.strata or 1)

    def stated(self) -> dict[str, Gaps]:
        """Those that are present."""
        return {key: value for key, value in asdict(self).items() if value is not None}
