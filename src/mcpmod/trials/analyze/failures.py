"""Why a strategy cannot analyse a trial. The words are in templates/notes.jinja."""

from mcpmod.methods.survival.explanations import EXPLANATIONS
from mcpmod.strategies import OBSERVED, SECOND_ORDER, STRATEGIES, Failure
from mcpmod.trials.analyze.data import Trial
from mcpmod.trials.analyze.prose import say

_MOST_FOR_SECOND_ORDER = 100  # blocks; the work grows with their fourth power


def refusal(trial: Trial, strategy: str) -> str | None:
    """Why a strategy is not even tried."""
    sample, covariance = trial.sample, STRATEGIES[strategy].covariance
    if sample.log_last_seen is not None and covariance != OBSERVED:
        return say("notes.needs_exact_times")
    blocks = 0 if sample.block is None else sample.block.max() + 1
    if covariance == SECOND_ORDER and blocks > _MOST_FOR_SECOND_ORDER:
        return say("notes.too_many_blocks", most=_MOST_FOR_SECOND_ORDER)
    return None


def explain(trial: Trial, failure: Failure, *, with_remedy: bool) -> str:
    """Why a fit failed."""
    block = "notes.cause_and_remedy" if with_remedy else "notes.cause"
    return say(block, trial=trial, failure=failure, explanations=EXPLANATIONS)


def list_failures(failures: dict[str, str]) -> list[str]:
    """One sentence for all the strategies that fail for the same reason."""
    names: dict[str, list[str]] = {}
    for name, why in failures.items():
        names.setdefault(why, []).append(name)
    return [say("notes.cannot_analyse", strategies=names[why], why=why) for why in names]
