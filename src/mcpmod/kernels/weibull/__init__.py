"""The paper's five strategies, for one mean per arm and for any model matrix.

The kernels work with the Weibull shape α = 1/σ and the scaled predictor η = μ/σ, which removes
every power of σ from the paper's formulas. Equation numbers are those of its main text.
"""

from mcpmod.kernels.weibull.arms import ArmFits, Limits, fit_arms
from mcpmod.kernels.weibull.regression import RegressionFits, fit_regression, fit_regressions

__all__ = ["ArmFits", "Limits", "RegressionFits", "fit_arms", "fit_regression", "fit_regressions"]
