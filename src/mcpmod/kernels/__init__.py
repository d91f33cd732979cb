"""All compiled code. It makes the workflow fast, and is not needed to understand it.

The rest of the library calls only the functions that `kernels.weibull` and `kernels.dose` export.
Each computes for a batch of trials what a function of `reference.paper` computes for one, and says
which. The target `crosscheck` compares the two, and docs/methods.md derives the fast forms.
"""

from mcpmod.kernels.compiler import check_numba
from mcpmod.kernels.jit import on_first_compilation

__all__ = ["check_numba", "on_first_compilation"]
