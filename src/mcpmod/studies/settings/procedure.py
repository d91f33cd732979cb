"""The keys that say how a trial is analysed, in a study and in the design of a real trial."""

from collections.abc import Iterable, Sequence

from mcpmod.errors import suggest
from mcpmod.methods.curves.candidates import Candidate
from mcpmod.methods.procedure import Procedure
from mcpmod.methods.survival.first_stage import WeibullStage
from mcpmod.strategies import COMPARATORS, STRATEGIES
from mcpmod.studies.settings.problems import Settings, noting, show
from mcpmod.studies.settings.truth import read_effect


def check_procedure(path: str, written: Settings, others: Sequence[str] = ()) -> list[str]:
    """What is wrong with `strategies` and `delta`.

    Args:
        path: What stands before a key in a message, such as "studies.paper.".
        written: Settings that fit the schema.
        others: The strategies that may be named beside the Weibull ones.
    """
    problems, known = [], [*STRATEGIES, *others]
    for name in written["strategies"]:
        if name not in known:
            why = "That is only for the studies of the workflow. " if name in COMPARATORS else ""
            problems.append(f"{path}strategies has {show(name)}. {why}{suggest(name, known)}")
    if "delta" in written:
        with noting(problems, f"{path}delta", written["delta"]):
            read_effect(written["delta"], written["direction"])
    return problems


def read_procedure(written: Settings, candidates: Iterable[Candidate], delta: float) -> Procedure:
    """MCP-Mod by some checked settings, whose strategies are Weibull ones. Δ is on log time."""
    estimator = written["sigma_estimator"]
    sigma = written["sigma"] if estimator == "known" else estimator
    return Procedure(
        candidates=tuple(candidates),
        first_stage=WeibullStage(tuple(written["strategies"]), sigma),
        direction=written["direction"],
        alpha=written["alpha"],
        delta=delta,
        selection=written["selection"],
    )
