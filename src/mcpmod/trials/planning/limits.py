"""What a trial cannot show at its sample size, whatever its data. limits.jinja has the words."""

import numpy as np

from mcpmod.trials.inference.ties import TOLERANCE
from mcpmod.trials.inspections import Inspections
from mcpmod.trials.notes import Note
from mcpmod.trials.planning.prose import Prose
from mcpmod.trials.settings.planning import Assumptions


def can_have_signal(assumed: Assumptions, n: int) -> bool:
    """Whether some data would make the test significant. `analyze` refuses one cage to a dose."""
    study = assumed.study
    has_single_cages = max(study.arm_sizes(n)) == study.features.cage_size
    return 1 / assumed.assignments(n) <= study.procedure.alpha and not has_single_cages


def why_no_signal(prose: Prose, n: int) -> str:
    """A clause, for a sample size that cannot have one."""
    return prose.say("limits.too_few", ways=prose.assumed.assignments(n))


def list_limits(prose: Prose, n: int, sufficient: int | None) -> list[Note]:
    """`sufficient` is the n that reaches the target power, where this one can have no signal."""
    assumed, limits = prose.assumed, []
    larger = [size for size in assumed.sizes if size > n]
    if not can_have_signal(assumed, n):
        fewest = next((size for size in larger if can_have_signal(assumed, size)), None)
        why = why_no_signal(prose, n)
        limits.append(prose.note("no_signal", why=why, fewest=fewest, sufficient=sufficient))
    elif smallest_p := hopeless_comparisons(assumed, n):
        fewest = next((size for size in larger if not hopeless_comparisons(assumed, size)), None)
        limits.append(prose.note("no_comparison", smallest_p=smallest_p, fewest=fewest))
    return limits + _time_of_survival(prose)


def hopeless_comparisons(assumed: Assumptions, n: int) -> dict[float, float]:
    """The doses that cannot differ significantly from the control, with their smallest p-values."""
    study = assumed.study
    smallest = {
        dose: 1 / assumed.assignments(n, [0, arm]) for arm, dose in enumerate(study.doses) if arm
    }
    return {dose: p for dose, p in smallest.items() if p > study.procedure.alpha}


def _time_of_survival(prose: Prose) -> list[Note]:
    """`analyze` refuses a time `at` that is after follow-up, or between two inspections."""
    study, ends = prose.assumed.study, prose.assumed.rule.time
    at, gaps = study.analysis.at, study.features.inspect_every
    if at is None or ends is None or at == np.max(ends):
        return []
    if at > np.max(ends):
        return [prose.note("at_after_end", end=np.max(ends))]
    if gaps is not None:
        inspections = Inspections(gaps)
        before, by = inspections.passed(at * np.array([1 - TOLERANCE, 1 + TOLERANCE]))
        if before == by:
            following = min(inspections.time_of(np.array([by + 1]))[0], np.max(ends))
            return [prose.note("at_between_inspections", following=following)]
    return []
