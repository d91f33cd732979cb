"""MCP-Mod from estimates and their precision. It knows nothing of where they come from.

Every step needs the precision W only through P = W − W11ᵀW/(1ᵀW1), which takes the intercept
out. For a curve f at the doses, the optimal contrast is Pf, its statistic is t = fᵀPy/√(fᵀPf),
and the GLS criterion of the best line in f is yᵀPy − t². The lowest dose is the control.
Equation numbers are those of the main text of Diniz, Gallardo and Magalhães (2023), and
docs/methods.md derives the fast forms.
"""
