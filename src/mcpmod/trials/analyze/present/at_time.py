"""Survival at one time and the median dose, in words and as a table."""

import math

from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.columns import dose_column
from mcpmod.trials.presentation.document import TextTable
from mcpmod.trials.presentation.numbers import SPACE, percentage


def median_dose(account: Account) -> list[str]:
    """The LD50 or ED50 and its definition, or why there is none."""
    blocks = ["median_dose"] if account.median_dose is None else ["median_dose", "definition"]
    has_downturn = any(finding.code == "downturn" for finding in account.findings)
    return [account.say(f"at_time.{block}", has_downturn=has_downturn) for block in blocks]


def survival_column(account: Account) -> dict[str, list[str]]:
    """Each arm's survival with its confidence limits, under its title."""
    assert account.result.survival_at is not None
    cells = [
        account.say("at_time.not_followed")
        if math.isnan(survival)
        else f"{percentage(survival)} [{percentage(lower)},{SPACE}{percentage(upper)}]"
        for survival, lower, upper in account.result.survival_at.arms.to_numpy()
    ]
    return {f"survival at {account.when}": cells}


def survival_table(account: Account) -> list[str | TextTable]:
    """That column by itself, with its legend."""
    columns = dose_column(account.result.trial) | survival_column(account)
    return [TextTable.of_columns(columns), account.say("at_time.legend")]
