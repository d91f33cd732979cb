"""The headings that we know, by the role of their column."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from mcpmod.trials.reader.units import dose_unit_in, plain, time_unit_in, without_unit, words

_NAMEABLE = "dose time event censor_time count censored id block cluster last_seen"
OPTIONS = {role: f"--{role.replace('_', '-')}-column" for role in _NAMEABLE.split()}
ABSENT = "none"  # in place of a heading: the table has no such column
SOURCE_ROW = "source_row"  # the column that marks a tidy table
TIME_IN_HEADINGS = "time in the headings"  # the column of times that a wide table gets
COUNTED = "alive", "cumulative-deaths", "new-deaths", "percent-alive", "percent-dead"
OUTCOMES = "status", "checks", "times", *COUNTED  # what the cells of the outcome can mean
DATE_ORDERS = "dmy", "mdy", "ymd"

_UNITS = "days day weeks months years hours"
_SUBJECTS = "subject animal patient mouse rat fish fly worm individual participant"
_PLURALS = "subjects animals patients mice rats flies worms individuals"
_DEAD = "dead death deaths died events event failures failed"
_CENSORED = "censored censor cens censorings lost removed withdrawn escaped losttofollowup"
_ENDED = "aliveatend survivorsatend survivedtoend terminalsacrifice terminalkill"
_TOTALS = "total ntotal totaln groupsize exposed nexposed tested ntested"
_ALIVE = "alive surv survive survivors surviving survived live living remaining"


def _forms(patterns: str, names: str) -> str:
    return " ".join(form.format(name) for form in patterns.split() for name in names.split())


def _counts(names: str) -> str:
    return _forms("n{} no{} noof{} nr{} num{} number{} numberof{} {}count {}n", names)


# For each role, tiers of headings without spaces or signs. An earlier tier wins over a later one.
_TIERS = {
    "dose": ("dose", "dosage concentration dosemg dosemgkg", "conc doses nominalconcentration"),
    "time": (
        "time",
        f"survivaltime timetoevent {_UNITS} {_forms('time{}', _UNITS)}",
        "aval week month hour minutes longevity lifespan lifetime survtime futime followup "
        "followuptime duration timetodeath timeofdeath dayofdeath deathday daystodeath "
        "dayselapsed elapsedtime dayssurvived survivaldays studyday daysonstudy",
    ),
    "event": (
        "event",
        "status dead death died",
        "cnsr",
        "censored censor cens censoring iscensored alive survived",
        "fate outcome vitalstatus survivalstatus eventstatus isdead deceased failed failure",
    ),
    "censor_time": ("censortime", "censoringtime plannedend"),
    "count": (f"count counts freq frequency {_counts(_PLURALS)}", f"n number num {_PLURALS}"),
    "id": (
        "usubjid",
        f"subjid {_forms('{}id {}no {}nr {}number', _SUBJECTS)}",
        "id",
        f"{_SUBJECTS} eartag",
    ),
    # The roles below have no option. They tell the layout, or give units.
    "deaths": (
        f"{_counts(_DEAD)} deaths events failures newdeaths",
        "dead death died failed founddead",
    ),
    "toll": (_forms("cum{} cumulative{} total{} {}cum {}cumulative {}total", "dead deaths"),),
    "censored": (f"{_counts(_CENSORED)} {_CENSORED} {_ENDED}",),
    "alive": (f"{_counts(_ALIVE)} {_ALIVE}",),
    "at_risk": ("atrisk nrisk natrisk numberatrisk",),
    "start": (f"n n0 ninitial initial initialnumber nstart {_TOTALS} {_counts(_PLURALS)}",),
    "dose_unit": ("doseunit doseunits doseu dosu exdosu concunit concentrationunit",),
    "time_unit": ("timeunit timeunits avalu",),
    "unit": ("unit units",),
    "endpoint": ("paramcd", "param endpoint"),
    "group": ("dosegroup doselevel", "group treatment treatmentgroup arm trt"),
}
_NAMES = {role: [set(tier.split()) for tier in tiers] for role, tiers in _TIERS.items()}
# Such as 'Days post-infection'. They name the time only if the table has it in no other form.
LAST_RESORT = 4
_ANY_UNIT = "(time|(minute|hour|hr|day|week|month|year)s?)"
_PHRASE_FOR_TIME = re.compile(
    rf"{_ANY_UNIT}((post|after|since)[a-z]+|(to|until|till|of|at)(death|event|endpoint)|alive|lived)"
    rf"|(surv|survival|death|event|os){_ANY_UNIT}|age(at|of)(death|exit|event)|(death|exit)age"
    r"|[dhw]p[ict]|overallsurvival"
)
_HOUSING = "cage tank vial pen beaker vessel jar aquarium plate dish well chamber replicate rep"
_BATCHES = "litter dam block batch site siteid centre center cohort experiment clutch"
HOUSING, BATCHES = set(_HOUSING.split()), set(_BATCHES.split())
NOT_STATUS = HOUSING | BATCHES | {"sex", "gender", "male", "female", "strain", "genotype"}


def name_words(heading: object) -> list[str]:
    """The words of a heading, without what it has in brackets."""
    return words(re.sub(r"[(\[].*?[)\]]", " ", plain(str(heading)[:200])))


def key(heading: object) -> str:
    """A heading without case, spaces, signs and brackets."""
    return "".join(name_words(heading))


def named(headings: Sequence[object], given: str) -> list[int]:
    """The positions of the headings that the user may mean."""
    if exact := [i for i, heading in enumerate(headings) if str(heading).strip() == str(given)]:
        return exact
    for form in (words, name_words, key):
        wanted = form(given)
        if wanted and (found := [i for i, text in enumerate(headings) if form(text) == wanted]):
            return found
    return []


@lru_cache(maxsize=10_000)
def rank(heading: str, role: str) -> int | None:
    """How well a heading fits a role: 0 is best, and None is not at all."""
    tiers, name = _NAMES.get(role, []), name_words(heading)
    for position, tier in enumerate(tiers):
        if "".join(name) in tier:
            return position
    if role in ("dose", "time", "censor_time"):
        return _rank_without_unit(heading, role)
    has_legend = "=" in heading or (len(name) > 2 and not {"0", "1"}.isdisjoint(name))
    if role == "event" and name and has_legend and any(name[0] in tier for tier in tiers):
        return len(tiers)
    return None


def _rank_without_unit(heading: str, role: str) -> int | None:
    """For a heading such as 'Dose mg/kg', or one that is little more than its unit."""
    stem = "".join(without_unit(name_words(heading)))
    if any(stem in tier for tier in _NAMES[role]):
        return 2
    if role == "dose" and stem in ("", "amount") and "/" in dose_unit_in(heading):
        return 3
    if role == "time" and stem == "survival" and time_unit_in(heading):
        return 3
    if role == "time" and _PHRASE_FOR_TIME.fullmatch(stem or key(heading)):
        return LAST_RESORT
    return None


def matches(headings: Sequence[object], role: str, given: str | None = None) -> list[int]:
    """The positions of the headings that fit a role best."""
    if given is not None:
        return named(headings, given)
    ranks = [rank(str(heading), role) for heading in headings]
    best = min((tier for tier in ranks if tier is not None), default=None)
    return [i for i, tier in enumerate(ranks) if tier is not None and tier == best]


def has_known_role(heading: str) -> bool:
    """Whether a heading is that of a time, a status or a count."""
    return any(rank(heading, role) is not None for role in _TIERS if role not in ("group", "id"))


def is_tidy(headings: Iterable[object]) -> bool:
    """Whether a table is one that `mcpmod read` wrote."""
    return {SOURCE_ROW, "time", "event"} <= set(headings)


def has_word(heading: object, among: set[str]) -> bool:
    """Whether a heading has one of some words, as 'Cage no.' and 'CageID' have 'cage'."""
    name = [re.sub(r"(id|no|nr|number|s)$", "", word) for word in words(heading)]
    return not among.isdisjoint([*name, *words(heading)])


def letters(position: int) -> str:
    """A spreadsheet's name for a column, counted from 0."""
    return (letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)


def position_of(name: str) -> int:
    """The reverse of `letters`."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(name[::-1])) - 1
