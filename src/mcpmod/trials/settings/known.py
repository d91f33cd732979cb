"""What the design of a plan says about the control, in whichever terms."""

from dataclasses import dataclass, field

from mcpmod.studies.settings.problems import Settings, is_problem, refuse, show
from mcpmod.studies.settings.schema import validate
from mcpmod.trials.settings.schema import schema_of

CONTROL_KEYS = "sigma", "control_median", "control_sd", "control_survival"

_SHAPING = "distribution", "lag", "survivors", "litter_sd"
_AS_SD = " If {0:g} is a standard deviation in units of time, write 'control_sd: {0:g}'."
_SURVIVAL = "one or two times with the proportion alive at each, such as {30: 0.5, 45: 0.1}"


@dataclass(frozen=True)
class Known:
    """docs/plan.md describes each key."""

    sigma: float | None = None
    control_median: float | None = None
    control_sd: float | None = None
    control_survival: dict[float, float] = field(default_factory=dict)
    distribution: str = "weibull"
    lag: float = 0.0
    survivors: float = 0.0
    litter_sd: float = 0.0

    def in_words(self) -> str:
        """The keys that fix the distribution, with their values."""
        values = {key: getattr(self, key) for key in CONTROL_KEYS}
        points = ", ".join(f"{time:g}: {alive:g}" for time, alive in self.control_survival.items())
        values["control_survival"] = points and f"{{{points}}}"
        return ", ".join(f"{key} {value}" for key, value in values.items() if value)


def read_known(raw: Settings) -> Known:
    """Check the keys on the control one by one, and that they can give its median."""
    written, problems = validate(
        {k: raw[k] for k in (*CONTROL_KEYS, *_SHAPING) if k in raw}, schema_of("known")
    )
    for index, problem in enumerate(problems):
        if is_problem(problem, "sigma", "maximum"):
            problems[index] += _AS_SD.format(written["sigma"])
    refuse(problems, "design")
    written["control_survival"] = _by_time(written.get("control_survival", {}))
    known = Known(**written)
    refuse(_check(known), "design")
    return known


def _by_time(written: Settings) -> dict[float, float]:
    try:
        points = sorted((float(time), alive) for time, alive in written.items())
    except ValueError:
        points = [(0.0, 0.0)]
    if not all(0 < time <= 1e12 for time, _ in points) or len(dict(points)) < len(points):
        refuse([f"control_survival is {show(written)}. Give {_SURVIVAL}."], "design")
    return dict(points)


def _check(known: Known) -> list[str]:
    problems, times, alive = [], list(known.control_survival), list(known.control_survival.values())
    if known.control_median is None and not times:
        problems.append(
            "control_median is missing. Give the control's median survival time, or its survival "
            "at some time as control_survival, or an earlier trial with --pilot."
        )
    if len(alive) == 2 and alive[0] <= alive[1]:
        problems.append("control_survival must be lower at the later time.")
    if alive and min(alive) <= known.survivors:
        problems.append(
            f"control_survival falls to {min(alive):g}, but survivors says that a proportion "
            f"of {known.survivors:g} never has the event. Correct one of the two."
        )
    for key, values in ("control_survival", times), ("control_median", [known.control_median]):
        if any(value is not None and value <= known.lag for value in values):
            problems.append(f"{key} has deaths by a time at which lag ({known.lag:g}) allows none.")
    return problems
