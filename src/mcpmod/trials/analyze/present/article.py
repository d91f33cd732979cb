"""The paragraphs for an article: the results, and the methods with the works that they cite."""

import math
from typing import Any, NamedTuple

import yaml

from mcpmod import __version__
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.prose import TEMPLATES
from mcpmod.trials.inference.comparisons import MOST_FOR_ALL_SETS
from mcpmod.trials.inference.conclusion import CLEARLY_BETTER
from mcpmod.trials.presentation.numbers import equals, number, percentage, rounded, with_unit


class Methods(NamedTuple):
    """What was done in this trial."""

    paragraph: str
    references: list[str]


def methods(account: Account) -> Methods:
    """For the recommended conclusion."""
    works, cited = yaml.safe_load((TEMPLATES / "references.yaml").read_bytes()), {}

    def cite(key: str) -> str:
        cited[key] = works[key]
        return key

    paragraph = account.say(
        "methods.paragraph",
        cite=cite,
        version=__version__,
        clearly_better=CLEARLY_BETTER,
        most_for_all_sets=MOST_FOR_ALL_SETS,
    )
    return Methods(paragraph, sorted(cited.values()))


class _Shown(NamedTuple):
    """An estimate and its confidence limits as text. None is one that does not exist."""

    value: str | None
    lower: str | None
    upper: str | None


def results(account: Account) -> str:
    """The subjects, the test, the effects, and the MED or the median dose."""
    arms = [_arm(account, arm) for arm in range(len(account.result.arms))]
    return account.say("results.paragraph", arms=arms, findings=dict(account.findings))


def _arm(account: Account, arm: int) -> dict[str, Any]:
    result, ratio = account.result, account.result.shown_ratio
    dose, unit = f"{result.trial.doses[arm]:g}", result.trial.subjects.dose_unit
    median = result.kaplan_meier["median"].iloc[arm]
    ratios = result.conclusion.estimates.iloc[arm][[ratio, f"{ratio}_lower", f"{ratio}_upper"]]
    survival = p = None
    if result.survival_at is not None and result.survival_at.arms.iloc[arm].notna().all():
        survival = _Shown(*map(percentage, result.survival_at.arms.iloc[arm]))
    if arm and (used := result.analysis.permutations):
        p = equals("p", account.shown_p(result.comparisons.p.iloc[arm - 1], used))
    return {
        "dose": with_unit(dose, unit) if unit else f"dose {dose}",
        "median": "not reached" if math.isnan(median) else number(median),
        "ratio": _Shown(*(rounded(each) if 0 < each < math.inf else None for each in ratios)),
        "survival": survival,
        "p": p,
    }
