"""`plan_trial`: the sample size of a trial, or the power at a given sample size."""

import os
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, replace
from numbers import Integral
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from mcpmod.errors import InputError
from mcpmod.progress import progress_bar
from mcpmod.trials.analyze.as_planned import read_with_groups
from mcpmod.trials.flags import names_arguments
from mcpmod.trials.planning.allocation import allocation_list
from mcpmod.trials.planning.control import Control, find_control
from mcpmod.trials.planning.correlation import MOST_CORRELATION
from mcpmod.trials.planning.limits import can_have_signal, list_limits
from mcpmod.trials.planning.pilot import Pilot, fit_pilot, take_from_pilot
from mcpmod.trials.planning.planner import ROUGH, Planner
from mcpmod.trials.planning.power import Power, Simulator
from mcpmod.trials.planning.prose import Prose
from mcpmod.trials.planning.protocol import protocol_paragraph
from mcpmod.trials.planning.result import Change, PlanResult, SampleSize
from mcpmod.trials.planning.text import list_notes, sections
from mcpmod.trials.presentation.document import render
from mcpmod.trials.presentation.notebook import as_html
from mcpmod.trials.presentation.numbers import finite, map_values
from mcpmod.trials.presentation.paths import check_name
from mcpmod.trials.reader.reading import load
from mcpmod.trials.reader.subjects import Subjects
from mcpmod.trials.settings.design import check_count, refuse_code
from mcpmod.trials.settings.known import read_known
from mcpmod.trials.settings.planning import Assumptions, read_assumptions
from mcpmod.trials.settings.written import merge_design

_MOST_THREADS = 8  # each holds a batch of trials
_PLOTTED = 0.3, 0.5, 0.75, 1.3, 1.7  # multiples of the planned sample size
_FORMAT = 1


class TrialPlan:
    """The plan of a trial. Printing it gives the output of `mcpmod plan`.

    Attributes:
        n_per_dose: The sample size. An arm has this many subjects times its `allocation`.
        subjects: The total sample size.
        cages: Their total number, or None if the design has no `cage_size`.
        power: The power in each scenario that is not flat.
        size: The type I error rate: the proportion of trials with a signal under a flat curve.
        protocol: A paragraph for a protocol or an ethics application.
        notes: What the reader should know about the plan.
    """

    def __init__(self, plan: PlanResult, cores: int) -> None:
        self.n_per_dose = plan.planned.n_per_dose
        self.subjects = sum(plan.arm_sizes)
        self.cages = None if plan.cages is None else sum(plan.cages)
        self.power = {name: power.value for name, power in plan.planned.powers.items()}
        self.size = plan.type_i_error.value
        self.protocol = protocol_paragraph(plan)
        self.notes = [*plan.warnings, *plan.notes]
        self._plan, self._cores = plan, cores

    def __str__(self) -> str:
        return render(sections(self._plan))

    def _repr_html_(self) -> str:
        return as_html(sections(self._plan))

    def __repr__(self) -> str:
        return f"<TrialPlan of {self.n_per_dose} per dose, {self.subjects} subjects>"

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain values that JSON can hold."""
        return _as_plain(self._plan)

    def allocation_list(self, seed: int | None = None) -> pd.DataFrame:
        """The randomisation list, with a row for each subject.

        Its columns are `id`, any strata, any `cage` or `litter`, and `dose`; then empty ones for
        `time`, `event` and the covariates; and the `seed`. Without a seed, each call draws a fresh
        one.
        """
        return allocation_list(self._plan, seed)

    def plot(self, path: str | Path) -> None:
        """Save the power curves as PNG, PDF or SVG. This simulates five more sample sizes."""
        from mcpmod.trials.planning.plot import save_plot  # Matplotlib is slow to load

        check_name("plot", path)
        plan, assumed, n = self._plan, self._plan.assumed, self.n_per_dose
        unit = assumed.study.unit
        others = {unit * round(n / unit * multiple) for multiple in _PLOTTED} - {n}
        wanted = sorted(size for size in others if size in assumed.sizes)
        batches = 2 * len(wanted) * len(assumed.rising)
        with _planner("Plot", batches, assumed, plan.seed, self._cores) as planner:
            sizes = [planner.measure(size, assumed.rising, "plot", ROUGH) for size in wanted]
        save_plot(plan, sorted([*sizes, plan.planned], key=lambda size: size.n_per_dose), path)


@names_arguments
def plan_trial(
    design: Mapping[str, Any] | str | Path,
    *,
    n_per_dose: int | None = None,
    pilot: pd.DataFrame | None = None,
    columns: Mapping[str, str] | None = None,
    event_value: object | None = None,
    decimal: Literal[".", ","] | None = None,
    seed: int = 1,
    cores: int | None = None,
) -> TrialPlan:
    """Find the smallest n per dose at which the test of `analyze_trial` has the target power.

    Args:
        design: A YAML file or a mapping with doses, censoring, max_effect, what is known of the
            control, and any other key of docs/plan.md. The same design serves `analyze_trial`.
        n_per_dose: A fixed sample size, at which the power is computed without a search.
        pilot: An earlier trial, or historical controls. Its σ, control median and any
            correlation within cages replace those of the design.
        columns: How to read the pilot, as in `analyze_trial`.
        event_value: As in `analyze_trial`, for the pilot.
        decimal: As in `analyze_trial`, for the pilot.
        seed: The random seed of the simulations.
        cores: The threads to use; by default one per core. The answer does not depend on it.

    Raises:
        InputError: The design or the pilot is wrong, or no sample size is large enough.
        EstimationError: The pilot has too few events to estimate σ.
    """
    check_count("seed", seed, 0, 2**63)
    cores = _default_cores() if cores is None else cores
    check_count("cores", cores, 1, 1024)
    if not isinstance(design, Mapping | str | Path):
        raise InputError(f"The design must be a file or a mapping, not {type(design).__name__}.")
    raw, earlier, notes = merge_design(design, {}), None, []
    refuse_code(raw)
    states_sigma = "sigma" in raw and pilot is None
    if pilot is not None:
        given = {"columns": columns, "event_value": event_value, "decimal": decimal}
        subjects = _read_pilot(pilot, raw, given)
        earlier = fit_pilot(subjects, within_blocks="litter_sd" in raw)
        notes = take_from_pilot(raw, earlier, has_blocks=subjects.block is not None)
    control = find_control(read_known(raw))
    if control.known.sigma is None:
        raw["sigma"] = control.sigma
    if control.known.control_median is None:
        raw["control_median"] = control.median
    try:
        plan = _plan(read_assumptions(raw), control, n_per_dose, earlier, int(seed), cores)
    except InputError as error:
        raise InputError(f"{control.question()}\n{error}".lstrip()) from None
    if not states_sigma and not isinstance(plan.assumed.study.procedure.sigma, str):
        notes.append(Prose(plan.assumed).note("known_sigma"))
    return TrialPlan(replace(plan, notes=[*notes, *plan.notes]), cores)


def _read_pilot(
    pilot: pd.DataFrame | Subjects, design: Mapping[str, Any], given: Mapping[str, Any]
) -> Subjects:
    if isinstance(pilot, Subjects):  # the command has read it, with its flags
        return pilot
    table, reading = load(pilot, design, given)
    return read_with_groups(table, replace(reading, fewest_doses=1, is_for_analysis=True), design)


def _plan(
    assumed: Assumptions,
    control: Control,
    n_per_dose: int | None,
    pilot: Pilot | None,
    seed: int,
    cores: int,
) -> PlanResult:
    if n_per_dose is not None:
        _check_sample_size(n_per_dose, assumed)
    searched, changes = n_per_dose is None, _changes(assumed, pilot)
    batches = len(assumed.rising) * (1 + len(changes)) * (25 if searched else 10)  # a typical count
    with _planner("Planning", batches, assumed, seed, cores) as planner:
        if n_per_dose is None:
            planned, below = planner.smallest_sample_size()
        else:
            planned, below = planner.confirm(int(n_per_dose)), None
        flat, meds = planner.type_i_errors(planned.n_per_dose), planner.meds(planned.n_per_dose)
        variations = [planner.vary(planned, change, searched) for change in changes]
        n = planned.n_per_dose
        sufficient = None if can_have_signal(assumed, n) else planner.sufficient_size()
    return PlanResult(
        assumed=assumed,
        control=control,
        searched=searched,
        planned=planned,
        below=below,
        flat=flat,
        meds=meds,
        variations=variations,
        pilot=pilot,
        warnings=[*filter(None, [control.question()]), *list_limits(Prose(assumed), n, sufficient)],
        notes=list_notes(assumed, planned, flat),
        seed=seed,
    )


def _check_sample_size(n_per_dose: int, assumed: Assumptions) -> None:
    unit, features = assumed.study.unit, assumed.study.features
    if unit > 1 and isinstance(n_per_dose, Integral) and n_per_dose > 0 and n_per_dose % unit:
        above = n_per_dose + unit - n_per_dose % unit
        wanted = [f"whole cages of {features.cage_size}"] if features.cage_size else []
        wanted += [f"{features.strata} equal strata"] if features.strata else []
        raise InputError(
            f"n_per_dose is {n_per_dose}, which does not make {' in '.join(wanted)}. Give a "
            f"multiple of {unit}, such as {above}."
        )
    check_count("n_per_dose", n_per_dose, assumed.sizes[0], assumed.sizes[-1])


def _default_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), _MOST_THREADS)
    return min(os.cpu_count() or 1, _MOST_THREADS)


def _changes(assumed: Assumptions, pilot: Pilot | None) -> list[Change]:
    changes = [Change("sigma_larger", sigma=1.2), Change("effect_smaller", effect=0.8)]
    correlation = assumed.study.features.cage_correlation
    if correlation is not None and correlation < MOST_CORRELATION:
        larger = min(round(correlation + 0.2, 10), MOST_CORRELATION)
        changes.append(Change("correlation_larger", correlation=larger))
    if pilot is not None:
        lower, upper = pilot.sigma_interval
        changes.append(Change("pilot_sigma_lower", sigma=lower / pilot.sigma))
        changes.append(Change("pilot_sigma_upper", sigma=upper / pilot.sigma))
        if correlation is not None and (limits := pilot.cage_correlation_interval):
            changes.append(Change("pilot_correlation_upper", correlation=limits[1]))
    return changes


@contextmanager
def _planner(
    title: str, batches: int, assumed: Assumptions, seed: int, cores: int
) -> Iterator[Planner]:
    """A planner with its threads and a bar. The bar slows if more than `batches` are needed."""
    done, left, abandoned = 0, 1.0, False

    def checkpoint(_amount: float) -> None:
        if abandoned:
            raise CancelledError

    with ThreadPoolExecutor(cores) as threads, progress_bar(title, 1.0) as progress:

        def tick() -> None:
            nonlocal done, left
            step = left / max(batches - done, done / 4, 2)
            done, left = done + 1, left - step
            progress(step)

        study = assumed.study
        trial = study.procedure, study.analysis.test, len(assumed.covariates), study.features
        try:
            yield Planner(assumed, Simulator(*trial, seed, threads, tick, checkpoint))
        finally:  # after Ctrl-C, the threads must not finish their batches first
            abandoned = True


def _as_plain(plan: PlanResult) -> dict[str, Any]:
    """docs/plan.md describes the keys. None stands for what does not exist or is infinite."""
    study = plan.assumed.study
    scenarios = {
        name: _scenario(power) for name, power in (plan.planned.powers | plan.flat).items()
    }
    for scenario in plan.assumed.rising:
        if scenario.name in plan.meds:
            med = scenario.truth.med, *(plan.meds[scenario.name] or (None, None, None))
            keys = "true", "interval", "bounded", "trials"
            scenarios[scenario.name]["med"] = dict(zip(keys, med, strict=True))
    variations = {
        variation.change.code: {
            "sigma": study.survival.sigma * variation.change.sigma,
            "effect_factor": variation.change.effect,
            "cage_correlation": variation.change.correlation or study.features.cage_correlation,
            "power": variation.power,
            "n_per_dose": variation.n_per_dose,
        }
        for variation in plan.variations
    }
    arms = zip(study.doses, plan.arm_sizes, strict=True)
    values = {
        "format": _FORMAT,
        **_sample_size(plan, plan.planned),
        "arms": [{"dose": dose, "subjects": subjects} for dose, subjects in arms],
        "cages": None if plan.cages is None else sum(plan.cages),
        "control": _control(plan.control),
        "searched": plan.searched,
        "target_power": study.target_power,
        "power_over": plan.assumed.power_over,
        "below": None if plan.below is None else _sample_size(plan, plan.below),
        "size": plan.type_i_error.value,
        "size_error": plan.type_i_error.error,
        "scenarios": scenarios,
        "variations": variations,
        "pilot": None if plan.pilot is None else asdict(plan.pilot),
        "design": plan.assumed.describe(),
        "seed": plan.seed,
        "notes": [*plan.warnings, *plan.notes],
        "protocol": protocol_paragraph(plan),
    }
    return map_values(finite, values)


def _control(control: Control) -> dict[str, Any]:
    survival = [{"time": t, "survival": control.survival(t)} for t in control.usual_times()]
    return {
        "sigma": control.sigma,
        "median": control.median,
        "sd": control.sd,
        "survival": survival,
    }


def _sample_size(plan: PlanResult, size: SampleSize) -> dict[str, Any]:
    return {
        "n_per_dose": size.n_per_dose,
        "subjects": sum(plan.assumed.study.arm_sizes(size.n_per_dose)),
        "power": {name: power.value for name, power in size.powers.items()},
        "power_error": {name: power.error for name, power in size.powers.items()},
        "overall_power": size.power,
        "overall_power_error": size.error,
    }


def _scenario(power: Power) -> dict[str, Any]:
    return {
        "signal": power.value,
        "signal_error": power.error,
        "events": sum(power.events),
        "events_by_arm": power.events,
        "arm_without_events": power.arm_without_events,
        "not_analysed": power.not_analysed,
        "trials": power.trials,
        "tested": power.tested,
        "med": None,
    }
