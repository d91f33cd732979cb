"""One cell of the regression study, and the loop that simulates it."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from scipy.special import chdtri

from mcpmod.arrays import Flags, Floats, Ints, batch_sizes
from mcpmod.kernels.weibull import RegressionFits, fit_regressions
from mcpmod.methods.survival.families import WEIBULL
from mcpmod.methods.survival.wald import wald_statistic
from mcpmod.strategies import PAPER_STRATEGIES, Failure
from mcpmod.studies.pooled_limit import pooled_limit
from mcpmod.studies.streams import stream
from mcpmod.studies.tally import Tally, count_codes, count_pairs, count_statistics, power_sums

BATCHES = 20  # replicate i is in batch i mod 20; their variability gives the error of a distance
FAILED, ACCEPTED, REJECTED = range(3)  # the outcome of a test


class DataSets(NamedTuple):
    """A batch of data sets."""

    x: Floats  # (sets, n, p)
    log_time: Floats
    event: Flags
    log_limit: Floats  # (sets, 1)


@dataclass(frozen=True)
class RegressionCell:
    """Data sets from one model. Each test is that the first len(null) coefficients equal null."""

    kind: ClassVar[str] = "regression"

    seed: int
    replicates: int
    n: int
    beta: tuple[float, ...]
    sigma: float
    censoring: float
    censoring_rule: str
    covariates: str
    sigma_method: Literal["known", "jackknife", "mle"]
    alpha: float
    nulls: tuple[tuple[float, ...], ...]
    with_moments: bool  # whether the estimates and their covariances are tallied too
    intercept: float | None = None  # its true value, if the model has one

    @property
    def coefficients(self) -> tuple[float, ...]:
        """The true values of all that are fitted. An intercept is last, and so is never tested."""
        return self.beta if self.intercept is None else (*self.beta, self.intercept)

    def describe(self) -> dict[str, Any]:
        """All that the result of a replicate depends on."""
        stated = {key: value for key, value in asdict(self).items() if value is not None}
        return stated | {"seed": str(self.seed), "replicates": None}

    def stream(self, segment: int, use: str) -> np.random.Generator:
        """Cells that differ only in their analysis get the same data."""
        model = self.n, self.beta, self.sigma, self.censoring, self.censoring_rule, self.covariates
        return stream(self.seed, segment, model, use)

    def samples(self, segment: int, count: int) -> Iterator[DataSets]:
        """The first `count` data sets of a segment, in batches."""
        covariates, errors = self.stream(segment, "x"), self.stream(segment, "times")
        shape = self.n, len(self.beta)
        design = stream(self.seed, 0, shape, "design").standard_normal(shape)  # if it is fixed
        limit = self._population_limit(design) if self.censoring_rule == "fixed" else None
        for rows in batch_sizes(count, self.n * len(self.beta)):
            if self.covariates == "fixed":
                x = np.broadcast_to(design, (rows, *shape))
            else:
                x = covariates.standard_normal((rows, *shape))
            if self.intercept is not None:
                x = np.concatenate([x, np.ones((rows, self.n, 1))], axis=2)
            mean = np.einsum("snp,p->sn", x, self.coefficients)
            log_time = mean + self.sigma * WEIBULL.draw(errors, (rows, self.n))
            end = pooled_limit(log_time, self.censoring) if limit is None else np.full(rows, limit)
            end = end[:, None]
            yield DataSets(x, np.minimum(log_time, end), log_time <= end, end)

    def fit(self, samples: DataSets) -> RegressionFits:
        """Every strategy's estimates. As in the paper's supplement, MLE takes K⁻¹."""
        sigma = self.sigma if self.sigma_method == "known" else self.sigma_method
        return fit_regressions(
            *samples, strategies=list(PAPER_STRATEGIES), sigma=sigma, information="expected"
        )

    def simulate(self, segment: int, count: int) -> Tally:
        """Generate, fit and tally the first `count` data sets of a segment."""
        failures, statistics, errors, done = [], [], [], 0
        moments: list[Floats] = []
        for samples in self.samples(segment, count):
            fits = self.fit(samples)
            failures.append(fits.failure)
            statistics.append(self.wald_statistics(fits))
            if self.with_moments:
                errors.append(fits.coef - self.coefficients)
                moments = _add_batches(moments, errors[-1], fits.cov, done)
            done += len(fits.failure)
        tally = self._tally_tests(np.concatenate(failures), np.concatenate(statistics, axis=1))
        if self.with_moments:
            error = np.concatenate(errors)
            tally["errors"] = power_sums(error, np.isfinite(error))
            tally |= {name: array[None] for name, array in zip(MOMENTS, moments, strict=True)}
        return tally

    def wald_statistics(self, fits: RegressionFits) -> Floats:
        """The Wald statistics, as (tests, sets, strategies); 0 where a strategy failed."""
        analysed = fits.failure == Failure.NONE
        statistics = np.zeros((len(self.nulls), *analysed.shape))
        for test, null in enumerate(self.nulls):
            q = len(null)
            with np.errstate(all="ignore"):  # where a strategy failed
                statistics[test] = wald_statistic(fits.coef[..., :q] - null, fits.cov[..., :q, :q])
        return np.where(analysed, statistics, 0.0)

    def rejects(self, statistics: Floats) -> Flags:
        """Whether each of those exceeds its χ² critical value."""
        critical = chdtri([len(null) for null in self.nulls], self.alpha)
        return statistics > critical[:, None, None]

    def _tally_tests(self, failure: Ints, statistics: Floats) -> Tally:
        """The rejections by test and strategy. A cell of tests alone keeps more for the audit."""
        analysed = failure == Failure.NONE
        rejected = self.rejects(statistics)
        tally = {"causes": count_codes(failure, len(Failure)), "rejections": rejected.sum(axis=1)}
        if not self.with_moments:
            codes = np.select([rejected, analysed], [REJECTED, ACCEPTED], FAILED)
            roots = np.sqrt(np.fmax(statistics, 0))  # on the scale of t, which the bins suit
            tally["pairs"] = np.array([count_pairs(test, REJECTED + 1) for test in codes])
            tally["histogram"] = np.array([count_statistics(test, analysed) for test in roots])
        return tally

    def _population_limit(self, design: Floats) -> float:
        """The log time that the censored proportion of the population outlives."""
        from scipy.optimize import brentq

        if self.censoring == 0:
            return np.inf
        means, weights = design @ self.beta, np.ones(self.n)
        if self.covariates == "redrawn":  # xᵀβ is then normal, and is integrated on a grid
            nodes = np.linspace(-8, 8, 20_001)
            means, weights = nodes * np.linalg.norm(self.beta), np.exp(-(nodes**2) / 2)

        def excess(limit: float) -> float:
            survival = np.exp(-np.exp(np.minimum((limit - means) / self.sigma, 50)))
            return float(np.average(survival, weights=weights)) - self.censoring

        limit = brentq(excess, means.min() - 50 * self.sigma, means.max() + 50 * self.sigma)
        return float(limit) + (self.intercept or 0.0)


# By batch and strategy: the count, Σe, Σeeᵀ and ΣV of the errors e and estimated covariances V,
# and the largest single eᵀe and |trace V|.
MOMENTS = "count", "sum", "products", "covariance", "largest"


def _add_batches(moments: list[Floats], error: Floats, cov: Floats, first: int) -> list[Floats]:
    """Add replicates, of which the first has the number `first`, to the `MOMENTS` so far.

    A covariance that is not positive definite counts too.
    """
    used = np.isfinite(error[..., 0])
    before = first % BATCHES
    rounds = math.ceil((before + len(used)) / BATCHES)

    def by_batch(values: Floats) -> Floats:
        """As (rounds, batches, ...), with zeros where no replicate is used."""
        padded = np.zeros((rounds * BATCHES, *values.shape[1:]))
        replicates = padded[before : before + len(used)]
        replicates[:] = values
        replicates[~used] = 0.0
        return padded.reshape(rounds, BATCHES, *values.shape[1:])

    e, v = by_batch(error), by_batch(cov)  # the axes are round, batch, strategy and coefficient
    count = by_batch(used.astype(float)).sum(axis=0)
    sums = [count, e.sum(axis=0), np.einsum("rbsi,rbsj->bsij", e, e), v.sum(axis=0)]
    squared_error, trace = np.einsum("rbsi,rbsi->rbs", e, e), np.einsum("rbsii->rbs", v)
    largest = np.stack([squared_error, np.abs(trace)], axis=-1).max(axis=0)
    if not moments:
        return [*sums, largest]
    return [*map(np.add, moments, sums), np.maximum(moments[-1], largest)]
