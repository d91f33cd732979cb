"""What a column of counts means: proved by the table, or else asked of the user."""

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.trials.reader.grouping import has_repeats, is_balanced, place, split
from mcpmod.trials.reader.guesses.deaths import CUMULATIVE, NEW, Deaths, new_or_cumulative
from mcpmod.trials.reader.guesses.percentages import fit_small_groups, says_percent
from mcpmod.trials.reader.guesses.statuses import may_be_codes
from mcpmod.trials.reader.headings import has_word
from mcpmod.trials.reader.layouts.counts.tally import Tally
from mcpmod.trials.reader.layouts.offers import MEANINGS, as_counts
from mcpmod.trials.reader.layouts.series import count_columns, series_keys, sparse_counts
from mcpmod.trials.reader.parsing.numbers import is_whole
from mcpmod.trials.reader.refusal import SIZE, Offer, Refusal, Unknown
from mcpmod.trials.reader.table import SourceTable
from mcpmod.trials.reader.units import words

_SO_FAR = {"cum", "cumulative", "cumul", "cumdead", "cumdeaths"}


def stated_meaning(table: SourceTable, tally: Tally, by_heading: str | None) -> str | None:
    """The outcome that the user or the heading gives, with percentages told from counts."""
    if table.options.outcome is None and by_heading == "alive":
        return _alive_or_percent(table, tally)
    if by_heading is None and says_percent(tally.column.heading):
        return "percent-dead"
    return by_heading


def _alive_or_percent(table: SourceTable, tally: Tally) -> str:
    """Numbers that start at 100 in every group are percentages if they fit smaller groups."""
    heading, numbers = tally.column.heading, tally.column.numbers
    at_start = numbers[tally.time == 0]
    starts_at_100 = np.nanmax(numbers, initial=0) == 100 and (at_start == 100).all()
    is_stated = says_percent(heading) or (starts_at_100 and says_percent(table.raw.title))
    if tally.size is not None:
        return (
            "percent-alive" if is_stated or (starts_at_100 and tally.size.max() < 100) else "alive"
        )
    are_whole = is_whole(numbers[np.isfinite(numbers)]).all()
    are_fractions = not are_whole and (starts_at_100 or (at_start == 1).all())
    if not (is_stated or are_fractions or (starts_at_100 and _are_coarse(table, tally))):
        return "alive"
    condition = "they are, and each group had SIZE subjects (or give LABEL=SIZE for each)"
    offers = [Offer(condition, {"outcome": "percent-alive", "group_size": SIZE})]
    if are_whole and not is_stated:
        offers.append(Offer("each group had 100 subjects", {"outcome": "alive"}))
    raise Refusal(
        f"The values in '{heading}' seem to be percentages or proportions, which do not give the "
        "number of subjects.",
        offers=offers,
    )


def _are_coarse(table: SourceTable, tally: Tally) -> bool:
    """A heading such as 'Nsurv' says that they are counts."""
    if not table.raw.is_stacked and words(tally.column.heading)[0].startswith("n"):
        return False
    series = split(series_keys(table, tally.dose), tally.time)
    return fit_small_groups([tally.column.numbers[rows] for rows in series])


def meaning_of_deaths(table: SourceTable, tally: Tally) -> str:
    """Whether they are new or cumulative: by the heading, or by the numbers."""
    name = set(words(tally.column.heading))
    if "new" in name or name & _SO_FAR:
        return NEW if "new" in name else CUMULATIVE
    if table.is_declared_absent("id") and tally.size is not None and tally.censored is None:
        return CUMULATIVE  # each group was inspected once
    keys = series_keys(table, tally.dose)
    if has_repeats(*keys, tally.time) and is_balanced(keys, tally.time):
        keys.append(place(keys, tally.time, tally.values))
    deaths = Deaths(
        series=split(keys, tally.time),
        dose=tally.dose,
        dead=tally.values,
        is_written=~tally.column.blank | (tally.censored is not None),
        size=tally.size,
        censored=tally.censored,
        has_number_at_risk=bool(count_columns(table, "at_risk")),
    )
    if outcome := new_or_cumulative(deaths):
        return outcome
    problem = f"Column '{tally.column.name}' seems to count deaths"
    if deaths.rises and not deaths.falls:
        problem += ". It never decreases, so it may be cumulative"
    elif tally.size is None:
        problem += ", but the table does not count the survivors"
    raise Refusal(f"{problem}.", offers=_offers_for_deaths(table, tally))


def _offers_for_deaths(table: SourceTable, tally: Tally) -> list[Offer]:
    if tally.censored is not None:  # these make up the groups
        return [
            Offer(f"it gives {MEANINGS[each]}", {"outcome": each}) for each in (CUMULATIVE, NEW)
        ]
    offers = as_counts(table, tally.column, tally.dose, tally.time)
    offers = [offer for offer in offers if "alive" not in offer.changes["outcome"]]
    if tally.size is None and not table.raw.is_stacked and may_be_codes(tally.values.max()):
        offers.append(Offer("it is the status of one subject", {"event_value": Unknown("VALUE")}))
    return offers


def check_other_outcomes(table: SourceTable, dose: Floats, outcome: str) -> None:
    """A column such as 'moribund' beside the deaths must not be passed over."""
    for name in (column.name for column in sparse_counts(table, dose)):
        if has_word(name, {"cum", "cumulative", "total"}):
            continue
        problem = f"Column '{name}' seems to count subjects with another outcome."
        if table.options.outcome is None:
            offers = [
                Offer("they are censored", {"censored_column": name}),
                Offer("it does not count subjects", {"outcome": outcome}),
            ]
            raise Refusal(problem, "If these are events, add them to the deaths.", offers)
        table.assume(f"{problem} It was not used.")
