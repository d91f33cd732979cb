"""The law of a simulated trial."""

from dataclasses import dataclass
from typing import Any

from mcpmod.settings.censoring import CensoringRule
from mcpmod.settings.study import Scenario, Study


@dataclass(frozen=True)
class Population:
    """All that the law of a trial depends on."""

    sizes: tuple[int, ...]
    means: tuple[float, ...]  # log λ by arm
    sigma: float
    distribution: str
    censoring: CensoringRule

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
        }


def population_of(
    study: Study, scenario: Scenario, rule: CensoringRule, n_per_dose: int
) -> Population:
    """The population of one cell of a study."""
    sizes, means = study.arm_sizes(n_per_dose), scenario.truth.means(study.doses)
    return Population(sizes, means, study.survival.sigma, scenario.distribution, rule)


def cell_labels(
    study: Study, scenario: Scenario, rule: CensoringRule, n_per_dose: int
) -> dict[str, Any]:
    """What names that cell in a tidy table."""
    return {
        "study": study.name,
        "scenario": scenario.name,
        "censoring": rule.quantile,
        "n_per_dose": n_per_dose,
        "censoring_rule": rule.label,
    }
