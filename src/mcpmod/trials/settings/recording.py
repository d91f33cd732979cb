"""The keys that a plan and the reading of its trial share: the inspections and the strata."""

from mcpmod.studies.settings.problems import Settings, names_alike, refuse, show
from mcpmod.studies.settings.schema import validate
from mcpmod.trials.inspections import Gaps
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.selection import has_value
from mcpmod.trials.settings.schema import schema_of

Strata = dict[str, tuple[str, ...]]  # the levels, by heading


def read_gaps(written: Settings) -> Gaps | None:
    """A list of equal gaps is the same schedule as one gap."""
    gaps = written.get("inspect_every")
    if isinstance(gaps, list):
        return tuple(gaps) if len(set(gaps)) > 1 else gaps[0]
    return gaps


def read_strata(written: Settings) -> Strata:
    """Their levels are text, also where they look like numbers."""
    return {
        heading.strip(): tuple(str(level).strip() for level in levels)
        for heading, levels in written.get("strata", {}).items()
    }


def read_schedule_and_strata(design: Settings) -> tuple[Gaps | None, Strata]:
    """What a design says about the reading of its trial. Its other keys may be unfinished."""
    raw = {key: design[key] for key in ("inspect_every", "strata") if key in design}
    written, problems = validate(raw, schema_of("as_run_alone"))
    refuse(problems or check_strata(read_strata(written)), "design")
    return read_gaps(written), read_strata(written)


def check_strata(strata: Strata) -> list[str]:
    """Headings and levels must be distinct as a table is read, where case does not count."""
    problems = names_alike("strata", list(strata))
    for heading, levels in strata.items():
        if heading.casefold() in ("dose", "time", "event"):
            problems.append(f"strata has '{heading}', which every trial records. Rename it.")
        labels = Column.of(levels)
        if labels.missing.any() or any(has_value(labels, level).sum() > 1 for level in levels):
            problems.append(
                f"strata.{heading} is {show(levels)}. Give levels that differ by more than case, "
                "and none that stands for a missing value."
            )
    return problems
