"""All compiled code. It makes the workflow fast, and is not needed to understand it.

The rest of the library calls only what this package, `kernels.weibull` and `kernels.dose` export.
Each function of those two computes for a batch of trials what one of `reference.paper` computes for
one, and says which. The target `crosscheck` compares them; README.md follows one trial by hand.
"""

from mcpmod.kernels.compiler import check_numba
from mcpmod.kernels.jit import on_first_compilation
from mcpmod.kernels.ranks import count_at_most

__all__ = ["check_numba", "count_at_most", "on_first_compilation"]
