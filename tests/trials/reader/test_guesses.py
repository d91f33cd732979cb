"""Each threshold of the reader, with a case on either side of it."""

import importlib
import pkgutil
from pathlib import Path

import numpy as np
import pytest

from mcpmod.trials.reader import guesses
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.guesses import (
    checks,
    columns,
    counts,
    deaths,
    doses,
    entry,
    percentages,
    regions,
    serials,
    statuses,
    sums,
    times,
)


def array(*parts):
    return np.concatenate([np.atleast_1d(part) for part in parts]).astype(float)


def upto(count, first=1):
    return np.arange(count, dtype=float) + first


def cycle(levels, length):
    return np.arange(length, dtype=float) % levels


def flags(true, length=100):
    return np.arange(length) < true


def column(*parts, heading="x"):
    return Column.of([cell for part in parts for cell in np.atleast_1d(part).tolist()], heading)


def labels(levels, length):
    return [f"level {i % levels}" for i in range(length)]


def checked(count):
    """Four subjects that are alive at a first check and at `count` later ones."""
    time = np.repeat(upto(count + 1), 4)
    return checks.follow_like_checks(0 * time, time, time < 0)


def seen_twice(subjects):
    time = np.repeat([1.0, 2.0], subjects)
    return checks.are_checked(np.tile(np.arange(subjects), 2), 0 * time, time, time < 0)


def lasting(count):
    """Of 100 labels, `count` are at two times."""
    cells = column(upto(100), upto(count))
    return columns.may_label_vessels(cells, [], array([1] * 100, [2] * count))


def last_seen(seen, found):
    return columns.may_be_last_seen(column(seen), array(found), np.ones(len(found), dtype=bool))


def correlated(noise):
    return last_seen([0, 2 * noise, 10, 10 + 2 * noise], [20, 20, 30, 30])


def counted(cells, *, totals=(), at_inspections=False):
    """Two doses that were inspected at the same times."""
    half = len(cells) // 2
    dose, time = np.repeat([0.0, 1.0], half), np.tile(upto(half), 2)
    totals = [np.full(len(cells), total) for total in totals]
    return counts.may_be_counts(column(*cells), dose, time, totals, at_inspections=at_inspections)


def all_different(count):
    """In three doses with seven times each, of which the first `count` rows are kept."""
    dose, time = np.repeat(upto(3), 7)[:count], np.tile(upto(7), 3)[:count]
    return counts.may_be_counts(column(upto(count)), dose, time, [], at_inspections=True)


def outcome_of(dead, size=None, censored=None):
    dead = np.array(dead)
    return deaths.new_or_cumulative(
        deaths.Deaths(
            series=[np.arange(len(dead))],
            dose=0.0 * dead,
            dead=dead,
            is_written=dead >= 0,
            size=size and np.full(len(dead), size),
            censored=censored and np.full(len(dead), censored),
            has_number_at_risk=False,
        )
    )


def flagged(marked, controls):
    dose = array([0] * controls, [5] * 10)
    return doses.flagged_group(column(1 * flags(marked, len(dose))), dose) is not None


def percent(*groups):
    return percentages.fit_small_groups([np.round(array(*group)) for group in groups])


def of_size(size, count):
    """The first percentages of a group of that size."""
    return 100 * upto(count) / size


def numbered_in(rows, labelled):
    """Numbers that restart, in 60 shuffled or else orderly rows that are all alike."""
    order = np.random.default_rng(1).permutation(60) if labelled else np.arange(60)
    numbers, same = cycle(rows, 60)[order] + 1, np.zeros(60)
    others = [column((np.arange(60) // rows)[order])] if labelled else []
    return serials.numbers_subjects(numbers, (same, same, same > 0), others, is_vague=True)


def differ(sizes, duplicates=0, *, is_vague=True):
    numbers = upto(sum(sizes))
    groups = np.split(np.arange(len(numbers)), np.cumsum(sizes)[:-1])
    for rows in groups[:duplicates]:
        numbers[rows[1]] = numbers[rows[0]]
    return serials.differ_within(numbers, groups, is_vague=is_vague)


def dense(largest, *, is_vague):
    numbers = array(upto(5), largest)[::-1]
    groups = [np.arange(6)]
    return serials.are_unlike_counts(numbers, upto(6), groups, is_vague=is_vague, is_tally=False)


def status(earlier, last):
    time = array(upto(len(earlier)), [99] * len(last))
    return statuses.may_be_status(column(earlier, last), 0 * time, time)


def survivors_code(earlier):
    """All 10 at the last time have a 1, and so have `earlier` of the 100 before."""
    cells = column(1 * flags(earlier), [1] * 10)
    return statuses.code_of_survivors(cells, ~flags(100, 110)) == "1"


def tally(groups, rows, levels):
    """Groups of rows without ties, which share out some times."""
    return [np.repeat(upto(groups), rows)], cycle(levels, groups * rows)


def piled(*subjects, last=None):
    time = array(upto(len(subjects) - 1), last or len(subjects))
    return times.ends_with_survivors(0 * time, time, np.array(subjects))


def dates(heading, *numbers):
    return times.are_date_numbers(heading, array(*numbers), may_be_close=False)


# For each threshold: a rule as a function of one quantity, a value for which it holds, and the
# nearest for which it does not.
CASES = {
    "checks.ROWS_PER_CHECK": (lambda rows: checks.may_be_checks(cycle(10, rows)), 30, 29),
    "checks.CHECKS_PER_SUBJECT": (lambda rows: checks.are_seen_repeatedly(100, rows), 150, 149),
    "checks.REGULAR": (lambda count: checks.mostly_fit(flags(count)), 80, 79),
    "checks.FEWEST_SEEN_AGAIN": (seen_twice, 5, 4),
    "checks.FEWEST_LATER_CHECKS": (checked, 3, 2),
    "columns.MOST_STRATA": (lambda count: columns.is_stratum(column(labels(count, 40))), 10, 11),
    "columns.ROWS_PER_LEVEL": (lambda n: columns.may_be_experiments("run", cycle(5, n)), 10, 9),
    "columns.LASTING": (lasting, 81, 80),
    "columns.MOST_BATCHES": (lambda n: columns.may_be_experiments("run", cycle(n, 500)), 100, 101),
    "columns.NUMBERS_AMONG_COVARIATE": (lambda n: columns.is_numeric_covariate(flags(n)), 50, 49),
    "columns.FEWEST_EARLIER_CHECKS": (lambda n: last_seen(upto(n), upto(n) + 1), 3, 2),
    "columns.FOLLOWS_TIME": (correlated, 2.4, 2.5),
    "counts.WORDS_AMONG_COUNTS": (
        lambda words: counts.is_mostly_numbers(column(["a"] * words, [1] * (100 - words))),
        50,
        51,
    ),
    "counts.NUMBERS_AMONG_COUNTS": (
        lambda n: counted([*cycle(7, n), *["a"] * (100 - n)], at_inspections=True),
        80,
        79,
    ),
    "counts.MOST_DISTINCT_COUNTS": (all_different, 20, 21),
    "counts.FEWEST_STEPS": (lambda rises: counts.runs_with_time(rises, 0), 4, 3),
    "counts.STEPS_PER_REVERSAL": (lambda falls: counts.runs_with_time(1, falls), 8, 7),
    "counts.STEPS_PER_REVERSAL_OFFERED": (lambda steps: counts.may_run(steps, 1), 3, 2),
    "counts.FEWEST_SIGNS": (lambda totals: counted([1, 5, 2, 4, 0, 3], totals=totals), [5], []),
    "counts.MOST_STATUS_CODES": (
        lambda n: counts.is_running_count(
            np.tile(upto(n), 2), np.repeat([0, 1], n), cycle(n, 2 * n)
        ),
        5,
        4,
    ),
    "counts.ZEROS_AMONG_SPARSE": (
        lambda zeros: counts.is_sparse_count(column(2 * ~flags(zeros)), np.zeros(100)),
        25,
        24,
    ),
    "counts.ZEROS_AMONG_INSPECTIONS": (
        lambda zeros: counts.has_zeros_throughout(1.0 * ~flags(zeros, 101), upto(101)),
        50,
        49,
    ),
    "counts.LARGEST_OVER_SMALLEST_GROUP": (
        lambda size: counts.is_group_size(array(20, size), np.ones(2), upto(2)),
        30,
        31,
    ),
    "counts.SIZES_BEYOND_DOSES": (
        lambda sizes: counts.is_group_size(cycle(sizes, 8) + 20, np.ones(8), cycle(2, 8)),
        4,
        5,
    ),
    "counts.SMALLEST_LIKELY_COUNT": (
        lambda n: counts.may_weight_tally(array(n, 9, 9), np.zeros(3), is_likely_tally=False),
        3,
        4,
    ),
    "deaths.RISES_PER_FALL": (lambda n: outcome_of([*range(n + 1), 1], 500) == deaths.NEW, 7, 8),
    "deaths.FEWEST_RISES": (lambda n: outcome_of(range(n + 1), censored=1) == deaths.NEW, 3, 4),
    "doses.ROWS_PER_DOSE": (lambda rows: doses.may_be_doses(column(5 * cycle(4, rows))), 12, 11),
    "doses.FEWEST_SUGGESTED_DOSES": (lambda n: doses.may_be_doses(column(5 * cycle(n, 30))), 3, 2),
    "doses.FLOATING_POINT_ERROR": (
        lambda by: doses.differ_by_rounding(1.0, 1 + by),
        0.95e-6,
        1.05e-6,
    ),
    "doses.FEWEST_ROUNDED_DIGITS": (lambda dose: doses.differ_by_rounding(dose, 3.1623), 3.16, 3.2),
    "doses.CLOSE": (lambda low: doses.are_close(low, 1000), 986, 984),
    "doses.MOST_FURTHER_GROUPS": (
        lambda levels: doses.may_name_groups(column(labels(levels, 40)), cycle(2, 40)),
        8,
        9,
    ),
    "doses.ROWS_PER_GROUP": (
        lambda rows: doses.may_name_groups(column(labels(4, rows)), cycle(4, rows)),
        8,
        7,
    ),
    "doses.SHARED_WITH_CONTROL": (lambda count: doses.is_shared_with_control(flags(count)), 50, 49),
    "doses.FEWEST_FLAGGED": (lambda marked: flagged(marked, 6), 3, 2),
    "doses.FLAGGED_AMONG_CONTROLS": (lambda marked: flagged(marked, 100), 20, 19),
    "entry.BETWEEN_ARMS": (
        lambda gap: entry.goes_with_dose(array(0, 2, gap, gap + 2), array(0, 0, 1, 1)),
        2,
        1.9,
    ),
    "percentages.LARGEST_GROUP": (percent, of_size(60, 59) // 1, of_size(61, 60)),
    "percentages.LARGEST_PLAIN_GROUP": (lambda size: percent(of_size(size, 1)), 10, 11),
    # The chances are 0.35⁶ = 0.0018 and 0.36⁶ = 0.0022.
    "percentages.CHANCE_OF_ONE_SIZE": (
        lambda size: percent(of_size(size, size - 1)[1::3][:6]),
        35,
        36,
    ),
    "percentages.CHANCE_OF_SEVERAL_SIZES": (
        lambda size: percent(of_size(10, 3), of_size(size, 4)),
        27,
        28,
    ),
    "regions.FEWEST_TIMES_IN_HEADER": (lambda n: regions.has_times_as_headings(["24 h"] * n), 3, 2),
    "regions.FEWEST_ROW_NAMES": (lambda n: regions.are_row_names(list("1234")[:n]), 4, 3),
    "regions.LONGEST_SUMMARY_LABEL": (
        lambda words: regions.is_remark([" ".join(["mean", *"abcde"][:words]), 12]),
        5,
        6,
    ),
    "regions.STRAY_ROWS": (lambda filled: regions.is_short(filled, 100), 49, 50),
    "serials.WHOLE_AMONG_WEIGHTS": (
        lambda whole: serials.is_mostly_whole(column(np.where(flags(whole), 1, 0.5))),
        51,
        50,
    ),
    "serials.FEWEST_SERIALS": (lambda count: serials.numbers_rows(upto(count)), 8, 7),
    "serials.ROWS_PER_LABEL": (lambda rows: numbered_in(rows, labelled=True), 3, 2),
    "serials.ROWS_PER_RUN": (lambda rows: numbered_in(rows, labelled=False), 4, 3),
    "serials.PAIRS_AS_EVIDENCE": (lambda pairs: differ([2] * pairs), 8, 7),
    "serials.PAIRS_AS_STRONG_EVIDENCE": (lambda pairs: differ([2] * pairs, is_vague=False), 30, 29),
    "serials.PAIRS_PER_DUPLICATE": (lambda pairs: differ([2] * pairs, duplicates=1), 60, 59),
    "serials.ROWS_PER_DUPLICATE": (lambda rows: differ([rows], duplicates=1), 20, 19),
    "serials.DENSE": (lambda largest: dense(largest, is_vague=False), 7.5, 7.6),
    "serials.HALF_DENSE": (lambda largest: dense(largest, is_vague=True), 12, 13),
    "serials.IN_ORDER": (
        lambda rises: serials.is_sorted(
            array(upto(rises + 1), -upto(100 - rises)), [np.arange(101)]
        ),
        91,
        90,
    ),
    "serials.MOSTLY_REPEATED": (lambda count: serials.repeat_by_design(flags(count)), 50, 49),
    "statuses.MOST_FATES": (
        lambda count: statuses.is_named_like_status(column("dead", labels(count - 1, 40))),
        20,
        21,
    ),
    "statuses.MOST_CODES": (lambda count: status(labels(count - 1, 8), ["z", "z"]), 5, 6),
    "statuses.SURVIVORS_AT_END": (lambda lost: status(["a", "b", *"z" * lost], ["z"] * 20), 20, 21),
    "statuses.EXCESS_AT_END": (survivors_code, 39, 41),
    "statuses.LOST_WITHOUT_TIME": (lambda n: statuses.seem_lost(~flags(n), ~flags(n)), 19, 20),
    "statuses.LARGEST_STATUS": (statuses.exceeds_statuses, 3, 2),
    "statuses.LARGEST_CAUSE": (
        lambda n: statuses.counts_deaths(n, has_zero=True, has_ids=True),
        4,
        3,
    ),
    "statuses.LARGEST_OFFERED_CODE": (statuses.may_be_codes, 9, 10),
    "statuses.ROWS_WITH_SEVERAL_CENSORED": (
        lambda n: statuses.counts_censored(2 * flags(n)),
        50,
        51,
    ),
    "statuses.FILLED_BEYOND_STATUSES": (
        lambda filled: statuses.is_filled_like_counts(flags(filled).reshape(50, 2)),
        76,
        75,
    ),
    "sums.FEWEST_AGREEING": (lambda count: sums.mostly_agree(flags(count, count)), 3, 2),
    "sums.AGREEING": (lambda count: sums.mostly_agree(flags(count)), 60, 59),
    "times.ROWS_PER_SHARED_TIME": (lambda rows: times.are_shared(cycle(10, rows)), 20, 19),
    "times.TIMES_PER_ROW_OF_TALLY": (lambda n: times.may_be_tally(*tally(2, 50, n)), 69, 71),
    "times.TIES_OF_POSSIBLE_TALLY": (lambda n: times.may_be_tally(*tally(n, 2, 2)), 6, 5),
    "times.TIES_OF_LIKELY_TALLY": (lambda n: times.is_likely_tally(*tally(n, 2, 2)), 12, 11),
    "times.FEWEST_INSPECTIONS": (lambda count: times.are_several(upto(count)), 3, 2),
    "times.FEWEST_PILED": (lambda tied: piled(1, 1, 1, tied), 3, 2),
    "times.FEWEST_ABOVE_AVERAGE": (lambda tied: piled(1, 1, 4, tied), 4, 3),
    "times.FEWEST_UNTIED_TIMES": (lambda count: piled(*[1] * (count - 1), 2), 20, 19),
    "times.CODE_BEYOND_TIMES": (lambda before: times.ends_in_code(array(before, 99)), 65, 66),
    "times.WIDEST_DATES": (lambda latest: dates("time", 40_000, latest), 43_900, 44_100),
    "times.SMALLEST_NAMED_DATE": (lambda earliest: dates("date", earliest, 20_000), 10_001, 10_000),
}


def is_on_either_side(name):
    rule, holds, fails = CASES[name]
    return bool(rule(holds)) and not rule(fails)


@pytest.mark.parametrize("name", CASES)
def test_a_rule_turns_at_its_threshold(name):
    assert is_on_either_side(name)


@pytest.mark.parametrize("direction", [-1, 1])
@pytest.mark.parametrize("name", CASES)
def test_a_changed_threshold_is_noticed(name, direction, monkeypatch):
    module, constant = name.split(".")
    value = getattr(getattr(guesses, module), constant)
    step = 1 if isinstance(value, int) else value / 5
    monkeypatch.setattr(getattr(guesses, module), constant, value + direction * step)
    assert not is_on_either_side(name)


def test_every_threshold_has_its_cases():
    found = set()
    for module in pkgutil.iter_modules(guesses.__path__):
        names = vars(importlib.import_module(f"{guesses.__name__}.{module.name}"))
        source = "\n" + Path(names["__file__"]).read_text("utf-8")
        for name, value in names.items():
            if isinstance(value, int | float) and name[0].isupper() and f"\n{name} = " in source:
                found.add(f"{module.name}.{name}")
    assert found == set(CASES)
