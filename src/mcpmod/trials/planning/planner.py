"""From assumptions to a sample size: search, confirm on new trials, then vary the assumptions."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from statistics import NormalDist

from mcpmod.errors import InputError
from mcpmod.methods.survival.families import LOG_MEDIAN
from mcpmod.studies.population import Population
from mcpmod.studies.settings.study import Scenario
from mcpmod.trials.planning.power import MedPrecision, Power, Simulator, med_precision
from mcpmod.trials.planning.result import Change, SampleSize, Variation
from mcpmod.trials.settings.planning import Assumptions

_MOST_FACTOR = 4  # of one step
# Monte Carlo standard errors.
CONFIRMED = 0.005
_OF_TYPE_I_ERROR = 0.003
ROUGH = 0.01  # of the search, the variations and the plot

_FIRST_GUESS = 10  # per dose
_CONTENDS = 0.1  # a scenario whose power is this near the worst could become the worst
_AS_ASSUMED = Change("assumed")


@dataclass(frozen=True)
class Search:
    """A search among `sizes` for the power `target`, of a test at the level `alpha`."""

    sizes: range
    target: float
    alpha: float

    def smallest(
        self, power_at: Callable[[int], float], start: int, close: float = 0.0
    ) -> int | None:
        """An n that reaches the target while n - 1 does not; None if the largest fails.

        A power that is `close` to the target ends the search early, at the n that it implies.
        """
        fails, passes = self.sizes[0] - 1, self.sizes[-1] + 1
        n, reached, run, widths = start, None, 0, []
        while passes - fails > 1:
            n = min(max(n, fails + 1), passes - 1)
            power = power_at(n)
            run = run + 1 if reached == (power >= self.target) else 0
            reached = power >= self.target
            if reached:
                passes = n
            else:
                fails = n
            if abs(power - self.target) < close:
                implied = min(max(self.implied(n, power), fails + 1), passes)
                return min(implied, self.sizes[-1])
            # Where the power is flatter than it should be, the steps double.
            step = self.implied(n, power) - n or -1
            n += step * 2 ** max(run - 1, 0)
            if fails in self.sizes and passes in self.sizes:
                widths.append(passes - fails)
            if len(widths) > 2 and 2 * widths[-1] > widths[-3]:  # two looks did not halve it
                n = (fails + passes) // 2
        return passes if passes in self.sizes else None

    def implied(self, n: int, power: float) -> int:
        """The n that reaches the target if the statistic is normal, with a mean like √n."""
        quantile = NormalDist().inv_cdf
        critical = -quantile(self.alpha)
        mean = max(critical + quantile(min(max(power, 1e-4), 0.999)), 1e-3)
        factor = ((critical + quantile(self.target)) / mean) ** 2
        size = math.ceil(n * min(max(factor, 1 / _MOST_FACTOR), _MOST_FACTOR) - 1e-9)
        return size if power >= self.target else max(size, n + 1)


class Planner:
    """The steps of a plan."""

    def __init__(self, assumed: Assumptions, simulator: Simulator) -> None:
        self.assumed, self.simulator, study = assumed, simulator, assumed.study
        units = range(assumed.sizes[0] // study.unit, assumed.sizes[-1] // study.unit + 1)
        self._search = Search(units, study.target_power, study.procedure.alpha)

    def smallest_sample_size(self) -> tuple[SampleSize, SampleSize | None]:
        """The smallest n that reaches the target, and the one below it, both confirmed."""
        confirm = cache(self._confirm_if_needed)
        n = self._smallest(lambda n: confirm(n).power, self._guess())
        if n is None:
            raise self._out_of_reach(confirm(self.assumed.sizes[-1]))
        below = n - self.assumed.study.unit
        return confirm(n), confirm(below) if below in self.assumed.sizes else None

    def sufficient_size(self) -> int | None:
        """That n alone; None if there is none."""
        try:
            return self.smallest_sample_size()[0].n_per_dose
        except InputError:
            return None

    def confirm(self, n: int) -> SampleSize:
        """The power at n, from trials that took no part in the guess."""
        return self.measure(n, self.assumed.rising, "confirm", CONFIRMED)

    def _confirm_if_needed(self, n: int) -> SampleSize:
        """A whole cage less is mostly far from enough, which a rough estimate shows."""
        if self.assumed.study.features.cage_size is not None:
            rough = self.measure(n, self.assumed.rising, "confirm", 2 * ROUGH)
            if rough.power < self.assumed.study.target_power - 4 * rough.error:
                return rough
        return self.confirm(n)

    def measure(
        self,
        n: int,
        scenarios: Sequence[Scenario],
        purpose: str,
        error: float,
        change: Change = _AS_ASSUMED,
    ) -> SampleSize:
        """The power at n in some scenarios."""
        populations = [self._population(scenario, n, change) for scenario in scenarios]
        simulator = self.simulator
        if change.correlation is not None:
            features = replace(simulator.features, cage_correlation=change.correlation)
            simulator = replace(simulator, features=features)
        powers = simulator.powers(populations, purpose, error)
        names = [scenario.name for scenario in scenarios]
        return SampleSize(n, dict(zip(names, powers, strict=True)), self.assumed.power_over)

    def type_i_errors(self, n: int) -> dict[str, Power]:
        """The rejection rate in each flat scenario."""
        return self.measure(n, self.assumed.flat, "confirm", _OF_TYPE_I_ERROR).powers

    def meds(self, n: int) -> dict[str, MedPrecision | None]:
        """How precise the MED will be in each scenario."""
        if not self.assumed.has_med:
            return {}
        scenarios = [each for each in self.assumed.rising if each.truth.med is not None]
        meds = {}
        populations = [self._population(scenario, n) for scenario in scenarios]
        precision = partial(
            med_precision,
            self.assumed,
            seed=self.simulator.seed,
            checkpoint=self.simulator.checkpoint,
        )
        results = self.simulator.threads.map(precision, populations)
        for scenario, result in zip(scenarios, results, strict=True):
            meds[scenario.name] = result
            self.simulator.tick()
        return meds

    def vary(self, planned: SampleSize, change: Change, searched: bool) -> Variation:
        """The power at the planned n under other assumptions, and the n that they would need."""
        scenarios, error = self.assumed.rising, ROUGH
        if self.assumed.power_over == "worst":
            bar = planned.power + _CONTENDS
            scenarios = [each for each in scenarios if planned.powers[each.name].value < bar]
        else:
            error *= math.sqrt(len(scenarios))

        @cache
        def power_at(n: int) -> float:
            return self.measure(n, scenarios, "vary", error, change).power

        n, needed = planned.n_per_dose, None
        if searched:
            start = round(n * (change.sigma / change.effect) ** 2 * self._inflation(change))
            if self.assumed.rule.events is not None:
                start = n
            needed = self._smallest(power_at, start, close=2 * ROUGH)
        return Variation(change, power_at(n), needed)

    def _smallest(
        self, power_at: Callable[[int], float], start: int, close: float = 0.0
    ) -> int | None:
        """The search, in steps that keep cages whole and strata equal."""
        unit = self.assumed.study.unit
        units = self._search.smallest(
            lambda count: power_at(count * unit), round(start / unit), close
        )
        return None if units is None else units * unit

    def _inflation(self, change: Change) -> float:
        """By how much another correlation multiplies the design effect."""
        if change.correlation is None:
            return 1.0
        features = self.simulator.features
        mates, assumed = (features.cage_size or 1) - 1, features.cage_correlation or 0
        return (1 + mates * change.correlation) / (1 + mates * assumed)

    def _guess(self) -> int:
        """Near the answer: by the normal approximation first, and then by the test itself."""
        assumed, scenarios = self.assumed, self.assumed.rising

        @cache
        def nominal(n: int) -> list[float]:
            return self.simulator.nominal_powers([self._population(each, n) for each in scenarios])

        def overall(n: int) -> float:
            if assumed.power_over == "worst":
                return min(nominal(n))
            return sum(nominal(n)) / len(scenarios)

        # With a fixed number of events, more subjects can lower the power. So begin with few.
        start = assumed.sizes[0]
        if assumed.rule.events is None:
            start = self._smallest(overall, _FIRST_GUESS, close=ROUGH) or assumed.sizes[-1]
        leading, error = scenarios, ROUGH * math.sqrt(len(scenarios))
        if assumed.power_over == "worst":
            leading = [scenarios[nominal(start).index(min(nominal(start)))]]
            error = ROUGH
        tried: list[SampleSize] = []

        def power_at(n: int) -> float:
            at_limit = n == assumed.sizes[-1]  # where trials are slow, and mostly far from enough
            tried.append(self.measure(n, leading, "search", 2 * error if at_limit else error))
            return tried[-1].power

        guess = self._smallest(power_at, start, close=2 * ROUGH)
        if guess is None:
            raise self._out_of_reach(max(tried, key=lambda size: size.power))
        return guess

    def _population(self, scenario: Scenario, n: int, change: Change = _AS_ASSUMED) -> Population:
        population = self.assumed.study.population(scenario, self.assumed.rule, n)
        sigma, control = population.sigma * change.sigma, population.means[0]
        moved = control + (population.sigma - sigma) * LOG_MEDIAN  # which keeps the median
        means = tuple(moved + change.effect * (mean - control) for mean in population.means)
        departures = population.departures
        if departures.sigma_by_arm is not None:
            by_arm = tuple(change.sigma * each for each in departures.sigma_by_arm)
            departures = replace(departures, sigma_by_arm=by_arm)
        return replace(population, means=means, sigma=sigma, departures=departures)

    def _out_of_reach(self, best: SampleSize) -> InputError:
        assumed, weakest = self.assumed, best.powers[best.weakest]
        largest, target = assumed.sizes[-1], assumed.study.target_power
        subjects = sum(assumed.study.arm_sizes(best.n_per_dose))
        fixes = ["assume a larger max_effect", "lower target_power"]
        if assumed.power_over == "worst" and len(assumed.rising) > 1:
            fixes.append("leave that scenario out or set 'power_over: mean'")
        if assumed.rule.events is not None:
            fixes.insert(0, "stop after more events, since they determine the power")
        elif sum(weakest.events) < subjects / 2:
            fixes.insert(0, "follow the subjects for longer, in the unit of control_median")
        text = (
            f"No sample size up to the limit of {largest:,} per dose "
            f"({sum(assumed.study.arm_sizes(largest)):,} subjects) reaches a power of {target:g}. "
            f"At {best.n_per_dose:,} per dose the power is about {best.power:.2f}. The least "
            f"favourable scenario is {best.weakest}, with {sum(weakest.events):.0f} events."
        )
        if weakest.not_analysed > 0.05:
            text += f" There, {weakest.not_analysed:.0%} of the trials get no fit."
        return InputError(f"{text} To reach the target, {'; or '.join(fixes)}.")
