"""Which column has the doses, which doses are one arm, and which labels are other treatments."""

import re

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.grouping import count_groups, distinct
from mcpmod.trials.reader.guesses.times import is_named_like_time
from mcpmod.trials.reader.headings import NOT_STATUS, has_word
from mcpmod.trials.reader.limits import MAX_DOSES
from mcpmod.trials.reader.parsing.doses import CONTROLS, is_control, treatment_name
from mcpmod.trials.reader.parsing.numbers import DIGITS, parse
from mcpmod.trials.reader.parsing.statuses import ANSWERS
from mcpmod.trials.reader.units import dose_unit_in, has_dose_unit

ROWS_PER_DOSE = 3  # at least, for a column to be filled down, or suggested as the doses
FEWEST_SUGGESTED_DOSES = 3  # a column with two values is rather a status or a sex
FLOATING_POINT_ERROR = 1e-6  # relative; a float32 has seven digits
FEWEST_ROUNDED_DIGITS = 3  # 3.16 is 3.1623 rounded, but 3.2 may be another dose
CLOSE = 0.015  # the relative difference under which two doses get a note; no design has such steps
MOST_FURTHER_GROUPS = 6  # beyond one for each dose, in a column that names treatments
ROWS_PER_GROUP = 2  # at least, or else the column names subjects
SHARED_WITH_CONTROL = 0.5  # a name that so many dosed subjects share with controls is a stratum
FEWEST_FLAGGED = 3  # subjects in a control group of its own; fewer are rather a remark
FLAGGED_AMONG_CONTROLS = 0.2  # the smallest proportion, with up to four groups of about one size

_DOSE_WORDS = {"dose", "dosage", "conc", "concentration", "amount", "exposure"}

_SUBSTANCES = {"compound", "drug", "chemical", "substance", "agent", "toxicant", "article"}
_TREATMENTS = _SUBSTANCES | {"treatment", "trt", "trta", "trtp", "group", "arm", "condition"}
_REFERENCES = {"positive", "pos", "reference", "ref", "comparator"}
_COMPARATORS = CONTROLS | {"positive", "reference", "comparator", "standard"}
_UNCHALLENGED = {"naive", "naïve", "sham", "mock", "uninfected", "unchallenged", "healthy", "blank"}
_FLAGS = {*ANSWERS, "", "x", "*", "+"}


def look_like_codes(doses: Floats) -> bool:
    """Whether the values count up by one from 0 or 1, as the numbers of groups do."""
    levels = np.unique(doses)
    return len(levels) > 1 and levels[0] in (0, 1) and bool((np.diff(levels) == 1).all())


def has_unit(column: Column) -> bool:
    """Whether its heading or its cells give a unit of amount."""
    units = {dose.unit for dose in column.dose_parts}
    return bool(dose_unit_in(column.heading)) or any(map(has_dose_unit, units))


def is_named_like_dose(column: Column) -> bool:
    """Whether its heading has a word such as 'concentration', or it has a unit of amount."""
    is_measurement = len(column.levels) > MAX_DOSES or is_named_like_time(column.heading)
    return has_word(column.heading, _DOSE_WORDS | {"rate"}) or (
        has_unit(column) and not is_measurement
    )


def may_be_doses(column: Column) -> bool:
    """Whether to suggest a column without such a sign: it has a few numbers, and no other use."""
    numbers, heading = column.numbers, column.heading
    has_other_use = (
        has_word(heading, NOT_STATUS)
        or is_named_like_time(heading)
        or bool(re.search(r"[^\W\d]_?\d+$", heading))
    )
    if has_other_use or np.isnan(column.doses).any() or len(column.levels) > MAX_DOSES:
        return False
    if column.letter == "A" or heading == "Unnamed: 0":  # the corner, as pandas calls it
        return True
    has_few = FEWEST_SUGGESTED_DOSES <= len(column.levels) <= len(column) / ROWS_PER_DOSE
    is_numbering = look_like_codes(numbers) and numbers.min() == 1
    return has_few and not np.isnan(numbers).any() and not is_numbering


def gives_amounts(other: Column, doses: Floats, *, are_codes: bool) -> bool:
    """Whether another column gives each group of these supposed doses an amount."""
    if not (has_word(other.heading, _DOSE_WORDS) or (are_codes and has_unit(other))):
        return False
    amounts = other.doses
    if np.isnan(amounts).any() or look_like_codes(amounts) or (amounts == doses).all():
        return False
    return 1 < distinct(amounts) <= MAX_DOSES and count_groups(doses, amounts) == distinct(doses)


def is_written_once(column: Column) -> bool:
    """Whether each dose stands only at the top of its group, above some empty cells."""
    is_written = column.codes != ""
    count = is_written.sum()
    is_sparse = (
        distinct(column.codes[is_written]) == count and 1 < count <= len(column) / ROWS_PER_DOSE
    )
    ends_a_group = np.append(is_written[1:], True)
    return bool(is_sparse and is_written[0] and not (is_written & ends_a_group).any())


def differ_by_rounding(one: float, other: float) -> bool:
    """Whether two doses differ by floating-point error, or one is the other rounded."""
    for short, long in (one, other), (other, one):
        whole, _, decimals = np.format_float_positional(short, trim="-").partition(".")
        digits = len((whole + decimals).lstrip("0"))
        if decimals and digits >= FEWEST_ROUNDED_DIGITS and round(long, len(decimals)) == short:
            return True
    return abs(one - other) <= FLOATING_POINT_ERROR * max(one, other)


def are_close(low: float, high: float) -> bool:
    """Whether two doses that stay apart may yet be one."""
    return high - low < CLOSE * high


def may_name_groups(column: Column, dose: Floats) -> bool:
    """Whether a column has about one value for each arm."""
    most = min(distinct(dose) + MOST_FURTHER_GROUPS, len(column) / ROWS_PER_GROUP)
    return 2 <= len(column.levels) <= most


def is_outside_series(label: str) -> bool:
    """Whether a label names a group that is usually no part of a dose series."""
    return has_word(label, _REFERENCES | _UNCHALLENGED)


def is_name(label: str) -> bool:
    """Whether a label is such as 'Cisplatin', and not such as 'High' or a mistyped number."""
    return bool(treatment_name(label)) and not re.search(r"\d", label)


def restates_dose(column: Column, dose: Floats) -> bool:
    """Whether each dose has one label, and those of the active doses differ only in a number."""
    if count_groups(dose, column.groups) != distinct(dose):
        return False
    labels = set(column.labels[dose > 0])
    has_dose = (
        any(
            np.isclose(parse(number, mark), amount)
            for number in re.findall(DIGITS, label)
            for mark in ".,"
        )
        for label, amount in set(zip(column.labels[dose > 0], dose[dose > 0], strict=True))
    )
    return len({re.sub(DIGITS, "", label) for label in labels}) == 1 and all(has_dose)


def flagged_group(column: Column, dose: Floats) -> Flags | None:
    """The rows that a column such as 0/1 sets apart from the others at their dose.

    They lie at dose 0, or at any one dose if the heading speaks of a reference.
    """
    if len(column.levels) != 2 or not column.levels <= _FLAGS:
        return None
    for code in sorted(column.levels):
        rows = column.codes == code
        at_dose = dose == dose[rows][0]
        is_possible = dose[rows][0] == 0 or has_word(column.heading, _REFERENCES)
        if is_possible and at_dose[rows].all() and FEWEST_FLAGGED <= rows.sum() < at_dose.sum():
            return rows if rows[at_dose].mean() >= FLAGGED_AMONG_CONTROLS else None
    return None


class GroupLabels:
    """A column of labels beside the doses, which may show a treatment outside the dose series."""

    def __init__(self, column: Column, dose: Floats) -> None:
        self._labels, self._dose, self._heading = column.labels, dose, column.heading
        self._is_repeated = bool(column.heading and column.letter)
        as_text = column.with_cells(column.labels)
        self._names = as_text.map(treatment_name)
        self._is_worded = bool(np.isnan(as_text.numbers).any() and all(self._labels[dose > 0]))
        self._doses_by_name = pd.Series(dose[dose > 0]).groupby(self._names[dose > 0]).nunique()
        self._labels_by_dose = pd.Series(as_text.map(str.casefold)).groupby(dose).nunique()

    @property
    def _names_treatments(self) -> bool:
        return has_word(self._heading, _TREATMENTS) and not has_word(self._heading, NOT_STATUS)

    @property
    def _has_comparator(self) -> bool:
        return self._is_worded and any(has_word(each, _COMPARATORS) for each in set(self._labels))

    @property
    def _has_series(self) -> bool:
        """Whether some named treatment has several doses."""
        return self._is_worded and self._doses_by_name.drop("", errors="ignore").max() > 1

    def beside_control(self) -> list[str]:
        """The groups that share dose 0 with the control, where every other dose is one group."""
        by_dose, dose = self._labels_by_dose, self._dose
        if by_dose.drop(0, errors="ignore").max() != 1 or by_dose.get(0, 0) <= 1:
            return []
        at_zero, active = set(self._labels[dose == 0]), set(self._labels[dose > 0])
        has_own_series = self._has_series and active.isdisjoint(at_zero)
        # Of two columns 'Group', one with mere numbers is as likely to name cages.
        are_codes = self._is_repeated and not any(map(str.isalpha, "".join(at_zero)))
        if are_codes or not (self._names_treatments or self._has_comparator or has_own_series):
            return []
        return sorted(label for label in at_zero - active if not _is_usual_control(label))

    def of_several_treatments(self) -> list[str]:
        """All active groups if they have several names, those with the fewest doses first."""
        if not self._has_series or len(self._doses_by_name.drop("", errors="ignore")) <= 1:
            return []
        active, controls = self._names[self._dose > 0], self._names[self._dose == 0]
        is_stratum = is_shared_with_control(pd.Series(active).isin(controls).to_numpy())
        are_treatments = not is_stratum and (self._names_treatments or self._has_comparator)
        if not (are_treatments or has_word(self._heading, _SUBSTANCES)):
            return []
        labels = sorted(set(self._labels[self._dose > 0]))
        return sorted(labels, key=lambda label: self._doses_by_name[treatment_name(label)])

    def pooled(self) -> list[str]:
        """The treatments that share a dose with another."""
        if not (self._names_treatments or self._has_comparator):
            return []
        shares_dose = (self._labels_by_dose > 1)[self._dose].to_numpy()
        return sorted(set(self._labels[shares_dose]))


def is_shared_with_control(has_controls_name: Flags) -> bool:
    """Whether the dosed subjects mostly have labels that controls have too, as a sex would be."""
    return bool(has_controls_name.mean() >= SHARED_WITH_CONTROL)


def _is_usual_control(label: str) -> bool:
    """Sham animals are spared the disease too, so they are not like the other controls."""
    name = treatment_name(label)
    return is_control(name) and "sham" not in name.lower()
