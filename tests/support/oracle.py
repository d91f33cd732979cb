"""The formulas of the method with dense matrices and general solvers, to check the fast code by."""

import numpy as np
from scipy.optimize import brentq, fsolve


def weights(mu, sigma, limit, q=1.0, share=0.0):
    """w, w′ and w″. `q` is the chance that the limit comes before the r-th event, share is r/n."""
    h = np.exp(np.minimum((np.log(limit) - mu) / sigma, 6.5))
    first = -h * np.exp(-h) / sigma
    return q * -np.expm1(-h) + (1 - q) * share, q * first, q * first * (h - 1) / sigma


class Dense:
    """K, B and Cov₂ for a function from μ to the three weights."""

    def __init__(self, x, sigma, weigh):
        self.x, self.sigma, self.weigh = x, sigma, weigh

    def parts(self, beta):
        w, w1, w2 = map(np.diag, self.weigh(self.x @ beta))
        inverse = np.linalg.inv(self.x.T @ w @ self.x / self.sigma**2)
        z = self.x @ inverse @ self.x.T
        return w, w1, w2, inverse, z, np.diag(np.diag(z))

    def bias(self, beta):
        w, w1, _, inverse, _, zd = self.parts(beta)
        return -(inverse @ self.x.T @ zd @ (w + 2 * self.sigma * w1)).sum(1) / (2 * self.sigma**3)

    def cov2(self, beta, tau1, tau2):
        (w, w1, w2, inverse, z, zd), x, s = self.parts(beta), self.x, self.sigma
        star = w @ w - 2 * w - 2 * s * w1 + s * tau1 * (w1 + 2 * s * w2)
        pairs = w @ z**2 @ w - 2 * s * w @ z**2 @ w1 - 6 * s**2 * w1 @ z**2 @ w1
        star2 = np.diag((z @ (w + 2 * s * w1) @ zd).sum(1))
        inner = -0.5 * star @ zd / s**4 - 0.25 * pairs / s**6 + 0.5 * tau2 * w1 @ star2 / s**5
        delta = x.T @ inner @ x
        return inverse + inverse @ (delta + delta.T) @ inverse

    def strategy(self, name, mle, time, event):
        def firth(beta):
            score = self.x.T @ (np.exp((np.log(time) - self.x @ beta) / self.sigma) - event)
            return self.parts(beta)[3] @ score / self.sigma - self.bias(beta)

        beta = mle - self.bias(mle) if name.startswith("BCE") else mle
        beta = fsolve(firth, mle, xtol=1e-11) if name == "Firth" else beta
        tau = {"MLE2": (1, 1), "BCE2": (0, -1)}.get(name)
        return beta, self.cov2(beta, *tau) if tau else self.parts(beta)[3]


def arm_sigma(arm, time, event):
    """The root of the profile score, with one mean per arm."""
    y = np.log(time)

    def score(alpha):
        total = event.sum() / alpha + y[event].sum()
        for own in (arm == j for j in np.unique(arm)):
            tilt = np.exp(alpha * (y[own] - y[own].max()))
            total -= event[own].sum() * np.average(y[own], weights=tilt)
        return total

    return 1 / brentq(score, 1e-3, 1e4, xtol=1e-14)


def jackknife(estimate, *columns):
    n = len(columns[0])
    others = [estimate(*(np.delete(c, i, axis=0) for c in columns)) for i in range(n)]
    return n * estimate(*columns) - (n - 1) * np.mean(others)


def regression_sigma(x, time, event):
    """σ̂ for any model matrix, by Newton's method in (β/σ, 1/σ) with a general solver."""
    y = np.log(time)
    columns = np.column_stack([x, x @ np.linalg.lstsq(x, y)[0] - y])
    theta, events = np.append(np.zeros(x.shape[1]), 1 / np.abs(columns[:, -1]).max()), event.sum()

    def likelihood(theta):
        z = -columns @ theta
        with np.errstate(all="ignore"):
            return events * np.log(theta[-1]) + z[event].sum() - np.exp(z).sum()

    for _ in range(200):
        hazard = np.exp(-columns @ theta)
        score, information = columns.T @ (hazard - event), columns.T @ (hazard[:, None] * columns)
        score[-1] += events / theta[-1]
        information[-1, -1] += events / theta[-1] ** 2
        step = np.linalg.lstsq(information, score)[0]
        while not likelihood(theta + step) > likelihood(theta) - 1e-9:
            step /= 2
        theta += step
        if step @ score < 1e-11:
            return 1 / theta[-1]
    raise AssertionError("The oracle did not converge.")
