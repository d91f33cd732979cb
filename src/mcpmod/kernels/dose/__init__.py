"""Both steps of MCP-Mod, for batches of estimates y with their precision W.

Every step needs W only through P = W − W11ᵀW/(1ᵀW1), which takes the intercept out. For a curve f
at the doses, the optimal contrast is Pf, its statistic is t = fᵀPy/√(fᵀPf), and the GLS criterion
of the best line in f is yᵀPy − t². Equation numbers are those of the paper's main text.
"""

from mcpmod.kernels.dose.contrasts import Contrasts, contrast_statistics
from mcpmod.kernels.dose.fitting import ModelFits, fit_models
from mcpmod.kernels.dose.maxt import max_t_decisions, max_t_tail
from mcpmod.kernels.dose.selection import Choice, choose_model
from mcpmod.kernels.dose.starts import ModelSet, model_set

__all__ = [
    "Choice",
    "Contrasts",
    "ModelFits",
    "ModelSet",
    "choose_model",
    "contrast_statistics",
    "fit_models",
    "max_t_decisions",
    "max_t_tail",
    "model_set",
]
