"""Small-sample censored Weibull regression and MCP-Mod dose finding.

The names in `__all__` are the public interface; the submodules are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mcpmod.errors import EstimationError, InputError, McpModError

if TYPE_CHECKING:
    from mcpmod.methods.dose.analysis import mcp_mod
    from mcpmod.methods.survival.fit import fit_weibull
    from mcpmod.trials.analyze.entry import analyze_trial, read_trial
    from mcpmod.trials.planning.plan import plan_trial
    from mcpmod.workflow.replay import replay_trial

__version__ = "0.4.0"
__all__ = [
    "EstimationError",
    "InputError",
    "McpModError",
    "analyze_trial",
    "fit_weibull",
    "mcp_mod",
    "plan_trial",
    "read_trial",
    "replay_trial",
]

_HOMES = {
    "analyze_trial": "trials.analyze.entry",
    "fit_weibull": "methods.survival.fit",
    "mcp_mod": "methods.dose.analysis",
    "plan_trial": "trials.planning.plan",
    "read_trial": "trials.analyze.entry",
    "replay_trial": "workflow.replay",
}


def __getattr__(name: str) -> Any:
    """Import a function on first use, so that drawing a figure does not wait for Numba."""
    if name not in _HOMES:
        raise AttributeError(f"module 'mcpmod' has no attribute {name!r}")
    return getattr(import_module(f"mcpmod.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
