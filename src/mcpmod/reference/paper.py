"""Diniz, Gallardo and Magalhães (2023), one trial at a time and one function per equation.

Read it beside the paper, whose equation numbers it uses. `simulate_trial`, at the end, takes one
trial from its generation to its minimum effective dose (MED), and `simulate_regression` gives one
replicate of the supplement's study. The parts are:

    1. Generating a trial       4. The five strategies and the Wald test
    2. Maximum likelihood       5. The MCP step
    3. The corrections          6. The Mod step

The code is written to be read, and is slow. The workflow runs the compiled code in `kernels`, and
the target `crosscheck` compares the two on the workflow's trials. A comment marks each place where
the paper has a misprint or leaves a step unstated.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import inv
from numpy.typing import NDArray
from scipy import optimize, special, stats

Array = NDArray[Any]

STRATEGIES = "MLE", "MLE2", "BCE", "BCE2", "Firth"


class NotAnalysed(ArithmeticError):
    """A strategy has no estimate or no covariance. The trial is counted, and never redrawn."""


class Data(NamedTuple):
    """One censored sample."""

    x: Array  # the model matrix X; in a dose-finding trial, one indicator column per arm
    y: Array  # the log of each observed time
    event: Array  # δ
    log_limit: float | Array  # log L, the end of follow-up
    # Hybrid censoring also stops at the r-th event. The paper's simulations do not use it.
    q: float = 1.0  # the probability that L comes before that event; the paper has it reversed
    r: int = 0

    def subset(self, rows: Array) -> "Data":
        """Some of the subjects."""
        log_limit = np.broadcast_to(self.log_limit, len(rows))[rows]
        return Data(self.x[rows], self.y[rows], self.event[rows], log_limit, self.q, self.r)


class Model(NamedTuple):
    """A standardised dose-response model f⁰ of equation (7)."""

    shape: str
    guess: tuple[float, ...] = ()  # θ⁰, which gives the contrast
    bounds: tuple[tuple[float, float], ...] = ()  # of θ⁰ in the Mod step
    scale: float = np.nan  # of the beta model; it is not fitted


# 1. Generating a trial


def standardised_curve(model: Model, dose: Array, theta: Sequence[float | Array]) -> Array:
    """f⁰(dose, θ⁰), the five models below equation (7)."""
    match model.shape, theta:
        case "linear", ():
            return dose
        case "emax", (ed50,):
            return dose / (dose + ed50)
        case "exponential", (delta,):
            return np.exp(dose / delta) - 1
        case "logistic", (ed50, delta):
            return 1 / (1 + np.exp((ed50 - dose) / delta))
        case "beta", (a, b):
            # The factor makes the peak 1. The paper prints it as a beta function.
            factor = (a + b) ** (a + b) / (a**a * b**b)
            return factor * (dose / model.scale) ** a * (1 - dose / model.scale) ** b
    raise ValueError(f"The paper has no model {model.shape} with {len(theta)} parameters.")


def log_scale_at_median(median: float, sigma: float) -> float:
    """Equation (2) at ρ = 0.5, solved for log λ."""
    return np.log(median) - sigma * np.log(np.log(2))


def true_effects(model: Model, doses: Array, max_effect: float) -> Array:
    """Each dose's effect on log λ, scaled so that the largest within the dose range is given."""
    everywhere = standardised_curve(model, np.linspace(doses[0], doses[-1], 4001), model.guess)
    curve = standardised_curve(model, doses, model.guess)
    return max_effect * (curve - curve[0]) / (everywhere.max() - curve[0])


def generate(
    rng: np.random.Generator, x: Array, beta: Array, sigma: float, censored: float
) -> Data:
    """Weibull times, equations (1) and (3), of which the proportion `censored` is censored.

    The paper does not say how. In its authors' code, L is a quantile of the sample's pooled times,
    and the corrections then treat it as a fixed limit.
    """
    time = np.exp(x @ beta) * rng.standard_exponential(len(x)) ** sigma
    limit = np.quantile(time, 1 - censored) if censored else np.inf
    return Data(x, np.log(np.minimum(time, limit)), time <= limit, np.log(limit))


# 2. Maximum likelihood


def log_likelihood(data: Data, beta: Array, sigma: float) -> float:
    """ℓ, below equation (4). The paper prints −n·log σ for −log σ."""
    z = (data.y - data.x @ beta) / sigma
    return np.sum(data.event * (z - np.log(sigma)) - np.exp(z))


def score(data: Data, beta: Array, sigma: float) -> Array:
    """U, the derivative of ℓ in β."""
    z = (data.y - data.x @ beta) / sigma
    return data.x.T @ (np.exp(z) - data.event) / sigma


def maximum_likelihood(
    data: Data, sigma: float | None = None, start: tuple[Array, float] | None = None
) -> tuple[Array, float]:
    """β̂ and σ̂, or β̂ alone if σ is given. The search begins at `start`, or at least squares.

    ℓ is concave in θ = (β/σ, 1/σ), so Newton's method with step halving finds its maximum. If β̂ is
    infinite (see `has_finite_mle`), ℓ levels off, and σ̂ is still the limit.
    """
    if not (sigma or data.event.any()):
        raise NotAnalysed("There are no events, so σ has no estimate.")
    columns = np.column_stack([-data.x, data.y])  # so that z = columns·θ
    free = slice(None, -1) if sigma else slice(None)
    if start is None:
        beta = np.linalg.lstsq(data.x, data.y)[0]
        start = beta, sigma or np.abs(data.y - data.x @ beta).max()
    theta = np.append(start[0], 1) / start[1]

    def value(theta: Array) -> float:
        with np.errstate(all="ignore"):  # a step that is too long gives NaN or −inf
            return log_likelihood(data, theta[:-1] / theta[-1], 1 / theta[-1])

    for _ in range(500):
        hazard = np.exp(columns @ theta)
        gradient = columns.T @ (data.event - hazard)
        gradient[-1] += data.event.sum() / theta[-1]
        information = columns.T @ (hazard[:, None] * columns)
        information[-1, -1] += data.event.sum() / theta[-1] ** 2
        step = np.zeros(len(theta))
        step[free] = np.linalg.lstsq(information[free, free], gradient[free])[0]
        if step @ gradient < 1e-12:
            theta += step
            return theta[:-1] / theta[-1], 1 / theta[-1]
        while not value(theta + step) > value(theta) - 1e-10:
            step /= 2
        theta += step
        if theta[-1] > 1e5:
            break
    raise NotAnalysed("The events are fitted exactly, so σ has no estimate.")


def has_finite_mle(data: Data) -> bool:
    """False if β can lengthen the censored times without end, and leave every event's mean as is.

    In a dose-finding trial, that means an arm without events.
    """
    events, censored = data.x[data.event], data.x[~data.event]
    if np.linalg.matrix_rank(events) == data.x.shape[1]:
        return True
    zeros = np.zeros(len(data.x))
    constraints = -censored, zeros[~data.event], events, zeros[data.event]
    return optimize.linprog(-censored.sum(axis=0), *constraints, bounds=(-1, 1)).fun > -1e-9


def observed_covariance(data: Data, beta: Array, sigma: float, sigma_is_known: bool) -> Array:
    """The β block of the inverse observed information of (β, log σ), as R's survreg gives it."""
    z = (data.y - data.x @ beta) / sigma
    columns = data.x / sigma if sigma_is_known else np.column_stack([data.x / sigma, z])
    information = columns.T @ (np.exp(z)[:, None] * columns)
    if not sigma_is_known:
        information[-1, -1] += data.event.sum()
    return inv(information)[: len(beta), : len(beta)]


def jackknife_sigma(data: Data) -> float:
    """σ_J = Nσ̂ − (N − 1)·mean(σ̂₍₋ᵢ₎), which the corrections take as the known σ.

    The paper asks only for a consistent estimate. This is the one in its authors' code.
    """
    n, whole = len(data.y), maximum_likelihood(data)
    without = [maximum_likelihood(data.subset(np.arange(n) != i), start=whole)[1] for i in range(n)]
    sigma = n * whole[1] - (n - 1) * float(np.mean(without))
    if sigma <= 0:
        raise NotAnalysed("The jackknife estimate of σ is not positive.")
    return sigma


# 3. The corrections


def weights(data: Data, beta: Array, sigma: float) -> tuple[Array, Array, Array]:
    """w, above equation (5), and its derivatives in μ: w′ below (11), and w″ below (13)."""
    # h = (L/λ)^(1/σ) is the cumulative hazard at L. The cap changes no digit, and allows L = ∞.
    h = np.exp(np.minimum((data.log_limit - data.x @ beta) / sigma, 6.5))
    w = data.q * -np.expm1(-h) + (1 - data.q) * data.r / len(h)
    w1 = -data.q * h * np.exp(-h) / sigma
    w2 = w1 * (h - 1) / sigma  # the main text has the opposite sign, and the supplement this one
    return w, w1, w2


def fisher_information(data: Data, beta: Array, sigma: float) -> Array:
    """K = XᵀWX/σ², whose inverse is the covariance in equation (5)."""
    w, _, _ = weights(data, beta, sigma)
    return data.x.T @ (w[:, None] * data.x) / sigma**2


def cox_snell_bias(data: Data, beta: Array, sigma: float) -> Array:
    """B = −P·Z_d·(W + 2σW′)·1/(2σ³), equation (11)."""
    w, w1, _ = weights(data, beta, sigma)
    p = inv(fisher_information(data, beta, sigma)) @ data.x.T
    z_d = np.sum(data.x * p.T, axis=1)  # the diagonal of Z = X·P
    return -p @ (z_d * (w + 2 * sigma * w1)) / (2 * sigma**3)


def firth_score(data: Data, beta: Array, sigma: float) -> Array:
    """U* = U − K·B, equation (12)."""
    information = fisher_information(data, beta, sigma)
    return score(data, beta, sigma) - information @ cox_snell_bias(data, beta, sigma)


def firth_estimate(data: Data, sigma: float) -> Array:
    """A root of U*. An arm without events has one too."""
    # Adding a fraction of an event to every subject gives a finite place to start.
    n, p = data.x.shape
    beta, _ = maximum_likelihood(data._replace(event=data.event + p / (2 * n)), sigma)
    for _ in range(20):  # short steps of Fisher scoring bring it near the root
        step = inv(fisher_information(data, beta, sigma)) @ firth_score(data, beta, sigma)
        beta = beta + 0.5 * step / max(1, np.abs(data.x @ step).max() / sigma)
    beta = optimize.root(lambda beta: firth_score(data, beta, sigma), beta, tol=1e-12).x
    if not np.abs(firth_score(data, beta, sigma)).max() < 1e-7:
        raise NotAnalysed("No root of Firth's equation was found.")
    return beta


def second_order_covariance(data: Data, beta: Array, sigma: float, tau: tuple[int, int]) -> Array:
    """Cov₂, equation (13). τ is (1, 1) for the MLE, and (0, −1) for the BCE."""
    x, (tau1, tau2) = data.x, tau
    w, w1, w2 = weights(data, beta, sigma)
    k_inverse = inv(fisher_information(data, beta, sigma))
    z = x @ k_inverse @ x.T
    z_d = np.diag(z)
    w_star = w * (w - 2) - 2 * sigma * w1 + sigma * tau1 * (w1 + 2 * sigma * w2)
    w_star_star = z @ ((w + 2 * sigma * w1) * z_d)
    # For diagonal A and B, A·Z⁽²⁾·B is the elementwise product of Z⁽²⁾ with the outer product abᵀ.
    pairs = np.outer(w, w) - 2 * sigma * np.outer(w, w1) - 6 * sigma**2 * np.outer(w1, w1)
    delta1 = x.T @ np.diag(w_star * z_d) @ x / sigma**4
    delta2 = -x.T @ (z**2 * pairs) @ x / sigma**6
    delta3 = x.T @ np.diag(w1 * w_star_star) @ x / sigma**5
    delta = -0.5 * delta1 + 0.25 * delta2 + 0.5 * tau2 * delta3
    return k_inverse + k_inverse @ (delta + delta.T) @ k_inverse


# 4. The five strategies and the Wald test


def fit_strategy(strategy: str, data: Data, mle: Array, sigma: float) -> tuple[Array, Array]:
    """A strategy's estimate and covariance, given β̂ and the σ that is taken as known.

    MLE1 is our name for β̂ with K⁻¹. That is the MLE of the paper's text and of its supplement,
    but not of its dose-finding study (see `fit_arms`).
    """
    if strategy == "Firth":
        beta = firth_estimate(data, sigma)
    elif not has_finite_mle(data):
        raise NotAnalysed("The maximum likelihood estimate is infinite.")
    elif strategy in ("BCE", "BCE2"):
        beta = mle - cox_snell_bias(data, mle, sigma)
    else:
        beta = mle

    if strategy == "MLE2":
        cov = second_order_covariance(data, beta, sigma, tau=(1, 1))
    elif strategy == "BCE2":
        cov = second_order_covariance(data, beta, sigma, tau=(0, -1))
    else:
        cov = inv(fisher_information(data, beta, sigma))
    if np.linalg.eigvalsh(cov).min() <= 0:
        raise NotAnalysed("The covariance is not positive definite.")
    return beta, cov


def wald_test(beta: Array, cov: Array, c: Array, null: Array) -> tuple[float, float]:
    """W for the hypothesis Cβ = Cβ⁽⁰⁾, equations (6) and (14) to (17), and its p-value.

    The paper prints Cov₂⁻¹ for Cov₂ in (14) and (16), and p degrees of freedom for the rank of C.
    """
    departure = c @ (beta - null)
    statistic = departure @ inv(c @ cov @ c.T) @ departure
    return float(statistic), stats.chi2.sf(statistic, len(c))


def fit_arms(
    strategy: str, data: Data, sigma: float, sigma_is_known: bool = False
) -> tuple[Array, Array, Array]:
    """The first stage of a dose-finding trial: the arms that are used, their μ̂, and its S.

    Here the strategy MLE is survreg's fit, and uses neither σ_J nor K. It leaves out an arm without
    events, which is the limit of what survreg does. In the supplement it is `fit_strategy`'s.
    """
    known = sigma if sigma_is_known else None
    if strategy != "MLE":
        mle, _ = maximum_likelihood(data, known)
        return np.ones(len(mle), dtype=bool), *fit_strategy(strategy, data, mle, sigma)
    used = data.x[data.event].sum(axis=0) > 0
    if used.sum() < 2:
        raise NotAnalysed("Fewer than two arms have events.")
    data = data._replace(x=data.x[:, used]).subset(data.x @ used > 0)
    mle, sigma = maximum_likelihood(data, known)
    return used, mle, observed_covariance(data, mle, sigma, sigma_is_known)


# 5. The MCP step


def optimal_contrast(curve: Array, cov: Array) -> Array:
    """Equation (8), for a model's guessed values at the doses."""
    precision, ones = inv(cov), np.ones(len(curve))
    return precision @ (curve - (curve @ precision @ ones) / (ones @ precision @ ones))


def contrast_statistics(contrasts: Array, mu: Array, cov: Array) -> tuple[Array, Array]:
    """t for each row of `contrasts`, and the correlation of the t's under a flat curve.

    Equation (9) is t². The test is one-sided, so it needs the sign.
    """
    joint = contrasts @ cov @ contrasts.T
    se = np.sqrt(np.diag(joint))
    return contrasts @ mu / se, joint / np.outer(se, se)


def max_t_p_value(t: float, correlation: Array) -> float:
    """The adjusted p-value, below equation (9): P(the largest statistic > t) under a flat curve.

    Write the statistics as R·A·u, with AAᵀ their correlation, u uniform on a sphere and R² a χ²
    variable. Given u, the probability is that of R. The mean over evenly spread u has an error
    under 10⁻³, and under 10⁻⁴ near p = 0.05. The correlation may be singular, as it is for five
    contrasts of five doses.
    """
    variances, axes = np.linalg.eigh(correlation)
    a = axes[:, variances > 1e-10] * np.sqrt(variances[variances > 1e-10])
    rank = a.shape[1]
    largest = (a @ _sphere(rank).T).max(axis=0)
    beyond = special.chdtrc(rank, np.maximum(t / largest, 0) ** 2)  # P(R > t/largest)
    return float(np.where(largest > 0, beyond, 1 - beyond).mean())


@cache
def _sphere(dimensions: int) -> Array:
    points = stats.qmc.MultivariateNormalQMC(np.zeros(dimensions), rng=0).random(2**15)
    return points / np.linalg.norm(points, axis=1, keepdims=True)


# 6. The Mod step


class Fit(NamedTuple):
    """A fitted model θ₀ + θ₁·f⁰(dose, θ⁰), equation (7)."""

    model: Model
    intercept: float
    slope: float
    theta: tuple[float, ...]

    def at(self, dose: Array) -> Array:
        """The fitted μ."""
        return self.intercept + self.slope * standardised_curve(self.model, dose, self.theta)


def gls_criterion(residual: Array, cov: Array) -> Array:
    """Ψ, equation (10), for each row of residuals μ̂ − f(x, θ)."""
    return np.sum(residual @ inv(cov) * residual, axis=-1)


def gls_fit(model: Model, doses: Array, mu: Array, cov: Array) -> Fit:
    """The θ that minimises Ψ. As in the R package DoseFinding, θ⁰ is kept within bounds."""
    average = inv(cov).sum(axis=0) / inv(cov).sum()  # the weights of the GLS mean

    def profile(theta: Sequence[Array]) -> tuple[Array, Array, Array]:
        """Given θ⁰, the rest is a weighted regression. Each row of θ⁰ gets its Ψ, θ₀ and θ₁."""
        curve = standardised_curve(model, doses, [each[..., None] for each in theta])
        f, y = curve - (curve @ average)[..., None], mu - mu @ average
        slope = f @ inv(cov) @ y / np.maximum(gls_criterion(f, cov), 1e-300)
        intercept = mu @ average - slope * (curve @ average)
        return gls_criterion(y - slope[..., None] * f, cov), intercept, slope

    theta = _minimise(lambda theta: profile(theta)[0], model.bounds) if model.bounds else []
    _, intercept, slope = profile(theta)
    return Fit(model, float(intercept), float(slope), tuple(map(float, theta)))


def _minimise(
    function: Callable[[Sequence[Array]], Array], bounds: Sequence[tuple[float, float]]
) -> list[Array]:
    """The best point of a grid, refined by a local search. That can miss a narrow minimum."""
    grid = np.meshgrid(*(np.linspace(low, high, 80) for low, high in np.log(bounds)))
    best = np.argmin(function([np.exp(axis.ravel()) for axis in grid]))
    start = [axis.flat[best] for axis in grid]
    found = optimize.minimize(
        lambda logs: function(list(np.exp(logs))), start, bounds=np.log(bounds), tol=1e-12
    )
    return list(np.exp(found.x))


def gaic(fit: Fit, doses: Array, mu: Array, cov: Array) -> float:
    """Ψ plus twice the number of parameters."""
    return float(gls_criterion(mu - fit.at(doses), cov)) + 2 * (2 + len(fit.theta))


def select_model(fits: Sequence[Fit], doses: Array, mu: Array, cov: Array) -> Fit:
    """The fit with the lowest gAIC, which the paper calls AIC."""
    return min(fits, key=lambda fit: gaic(fit, doses, mu, cov))


def minimum_effective_dose(fit: Fit, delta: float, control: float, highest: float) -> float:
    """The MED, below equation (10): the lowest dose whose effect over the control reaches Δ.

    One beyond the highest dose counts as that dose. NaN means that the curve never reaches Δ.
    """

    def excess(dose: Array) -> Array:
        with np.errstate(all="ignore"):  # far out, a curve may overflow or not exist
            return fit.at(dose) - fit.at(np.array(control)) - delta

    doses = np.append(np.linspace(control, 2 * highest, 4001), highest * np.geomspace(2, 1e12))
    reached = np.flatnonzero(excess(doses) >= 0)
    if len(reached) == 0:
        return np.nan
    below, above = doses[reached[0] - 1], doses[reached[0]]
    return highest if below >= highest else min(optimize.brentq(excess, below, above), highest)


# Both steps, and the whole of one trial


class Outcome(NamedTuple):
    """What MCP-Mod concludes from one strategy's estimates."""

    t: Array  # by model
    p: Array  # by model, adjusted
    fits: list[Fit]  # of the significant models
    selected: Fit | None  # None without a signal
    med: float  # NaN without a signal, or if the selected curve never reaches Δ


def mcp_mod(
    models: Sequence[Model],
    doses: Array,
    used: Array,
    mu: Array,
    cov: Array,
    alpha: float,
    delta: float,
) -> Outcome:
    """Test the models, fit the significant ones, select one and find its MED."""
    curves = [standardised_curve(model, doses[used], model.guess) for model in models]
    contrasts = np.array([optimal_contrast(curve, cov) for curve in curves])
    t, correlation = contrast_statistics(contrasts, mu, cov)
    p = np.array([max_t_p_value(statistic, correlation) for statistic in t])
    fits = [gls_fit(model, doses[used], mu, cov) for model in compress(models, p < alpha)]
    if not fits:
        return Outcome(t, p, fits, None, np.nan)
    selected = select_model(fits, doses[used], mu, cov)
    return Outcome(t, p, fits, selected, minimum_effective_dose(selected, delta, *doses[[0, -1]]))


# The design of the paper's main study. The guesses solve the statements of its Table 1, and the
# bounds are DoseFinding's. Table 1 prints effects twice as large as those behind its figures.
DOSES = np.array([0.0, 5, 25, 50, 100])
SIGMA, CONTROL_MEDIAN, ALPHA = 0.5, 4.0, 0.05
MAX_EFFECT, DELTA = SIGMA * np.log(4), SIGMA * np.log(2)  # hazard ratios of 4 and 2
MODELS = {
    "linear": Model("linear"),
    "emax": Model("emax", (50,), ((0.1, 150),)),
    "exponential": Model("exponential", (22.756,), ((10, 200),)),
    "logistic": Model("logistic", (40.32868, 6.976383), ((0.1, 150), (1, 50))),
    "beta": Model("beta", (0.748938, 1.048513), ((0.05, 4), (0.05, 4)), scale=120),
}


def simulate_trial(
    rng: np.random.Generator, scenario: str, n_per_dose: int, censored: float, strategy: str
) -> Outcome:
    """One trial of the main study. `scenario` is "constant" or one of `MODELS`.

    Raises:
        NotAnalysed: The strategy cannot analyse this trial. That lowers its convergence rate.
    """
    log_scales = np.full(len(DOSES), log_scale_at_median(CONTROL_MEDIAN, SIGMA))
    if scenario != "constant":
        log_scales += true_effects(MODELS[scenario], DOSES, MAX_EFFECT)
    x = np.repeat(np.eye(len(DOSES)), n_per_dose, axis=0)
    data = generate(rng, x, log_scales, SIGMA, censored)
    sigma = np.nan if strategy == "MLE" else jackknife_sigma(data)
    used, mu, cov = fit_arms(strategy, data, sigma)
    return mcp_mod(list(MODELS.values()), DOSES, used, mu, cov, ALPHA, DELTA)


# The coefficients of the supplement's study. A model with p covariates takes the first p.
BETA = np.array([-2, 1.5, -1, 2.5, -1.3, 1.8, -0.5])


def simulate_regression(
    rng: np.random.Generator,
    n: int,
    p: int,
    sigma: float,
    censored: float,
    strategy: str,
    q: int = 1,
    jackknife: bool = False,
) -> tuple[Array, Array, float]:
    """One replicate of the supplement's study: the estimate, its covariance and a p-value.

    The Wald test is that the first q coefficients have their true values. The paper does not say
    whether σ is known, or whether the covariates are drawn anew, as they are here.

    Raises:
        NotAnalysed: The strategy cannot analyse this replicate.
    """
    beta = BETA[:p]
    data = generate(rng, rng.standard_normal((n, p)), beta, sigma, censored)
    mle, _ = maximum_likelihood(data, None if jackknife else sigma)
    estimate, cov = fit_strategy(strategy, data, mle, jackknife_sigma(data) if jackknife else sigma)
    _, p_value = wald_test(estimate, cov, np.eye(p)[:q], beta)
    return estimate, cov, p_value
