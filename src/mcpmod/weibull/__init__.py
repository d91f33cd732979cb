"""Censored Weibull regression with small-sample corrections. It knows nothing of doses.

log T = μ + σ·log E, with E standard exponential. Kernels work with the Weibull shape α = 1/σ
and the scaled predictor η = μ/σ, which removes every power of σ from the paper's formulas.
Equation numbers are those of the main text of Diniz, Gallardo and Magalhães (2023), and
docs/methods.md derives the fast forms.
"""
