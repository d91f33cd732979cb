"""Why a strategy cannot analyse a trial, in the words of the design and the file."""

from mcpmod.errors import list_some
from mcpmod.strategies import EXPLANATIONS, OBSERVED, SECOND_ORDER, STRATEGIES, Failure
from mcpmod.trial.data import Trial

_MOST_FOR_SECOND_ORDER = 100  # blocks; the work grows with their fourth power


def refusal(trial: Trial, strategy: str) -> str | None:
    """Why a strategy is not even tried."""
    sample, covariance = trial.sample, STRATEGIES[strategy].covariance
    if sample.log_last_seen is not None and covariance != OBSERVED:
        return (
            "its correction assumes exact times of death, but here they are known only between "
            "inspections; use the strategy MLE, which is the default for such a trial"
        )
    blocks = 0 if sample.block is None else sample.block.max() + 1
    if covariance == SECOND_ORDER and blocks > _MOST_FOR_SECOND_ORDER:
        return f"its covariance is limited to {_MOST_FOR_SECOND_ORDER} blocks; use Firth"
    return None


def explain(trial: Trial, failure: Failure) -> str:
    """Why a fit failed."""
    if failure == Failure.JACKKNIFE:
        return (
            "the jackknife estimate of sigma is not positive, or does not exist once one subject "
            "is left out, as happens when nearly all times in an arm are tied; if deaths were "
            "found at inspections, give --last-seen-column, or else put 'sigma_estimator: mle' "
            "into the file that you give with --design"
        )
    if failure == Failure.NO_SIGMA:
        why = EXPLANATIONS[failure]
        if trial.sample.log_last_seen is not None:
            why = "sigma cannot be estimated, because the inspections are too far apart to show it"
        return (
            f"{why}; if you know it from elsewhere, put 'sigma_estimator: known' "
            "and its value as 'sigma' into the file that you give with --design"
        )
    if failure != Failure.NO_FINITE_ESTIMATE:
        return EXPLANATIONS[failure]
    empty, places = trial.doses[trial.sample.events == 0], []
    if len(empty):
        places.append(f"at dose {list_some([f'{dose:g}' for dose in empty])}")
    if trial.levels_without_events:
        places.append(f"where {list_some(trial.levels_without_events)}")
    if not places:
        return (
            "no finite estimate exists, because the doses, covariates or blocks split the "
            "subjects into those who died and those who did not"
        )
    return f"{EXPLANATIONS[failure]} (no events {' or '.join(places)})"
