"""The headings of a randomisation list, which `analyze` reads once it is filled in."""

from mcpmod.studies.settings.problems import Settings
from mcpmod.trials.reader.headings import ABSENT
from mcpmod.trials.settings.design import Design

_USUAL = {"block": "litter", "cluster": "cage"}  # other columns are named for their roles


def list_headings(written: Settings) -> dict[str, str]:
    """By role, those that the analysis needs, under the names that the design gives them."""
    (rule,) = written["censoring"]
    rule = rule if isinstance(rule, dict) else {}
    is_present = {
        "block": "litter_sd" in written,
        "cluster": "cage_size" in written,
        "dose": True,
        "time": True,
        "event": True,
        "censor_time": rule.keys() == {"time"} and isinstance(rule["time"], list),
    }
    return {role: heading_of(role, written) for role in is_present if is_present[role]}


def heading_of(role: str, written: Settings) -> str:
    """The design's, or else the usual one."""
    given = str(written.get("columns", {}).get(role, ABSENT))
    return _USUAL.get(role, role) if given.lower() == ABSENT else given


def clashes(headings: dict[str, str], design: Design) -> list[str]:
    """A sentence for each heading that two columns would share, as a table is read."""
    wanted = [(heading, f"the {_USUAL.get(role, role)}") for role, heading in headings.items()]
    wanted += [(heading, "a stratum") for heading in design.strata]
    wanted += [(heading, "a covariate") for heading in design.covariates]
    problems = []
    for position, (heading, purpose) in enumerate(wanted):
        for earlier, first in wanted[:position]:
            if earlier.strip().casefold() == heading.strip().casefold():
                problems.append(
                    f"The column '{heading}' would hold both {first} and {purpose}. Rename or "
                    "remove one of them."
                )
    return problems
