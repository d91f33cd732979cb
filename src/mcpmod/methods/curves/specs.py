"""From the user's description of a curve to a checked `Candidate`."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mcpmod.errors import InputError, suggest
from mcpmod.methods.curves.candidates import Candidate
from mcpmod.methods.curves.shapes import SHAPES, Beta, Interpolation, Points, Quadratic, Shape

_BY_NAME = {shape.name: shape for shape in SHAPES}

_BY_ALIAS = {shape.alias: shape for shape in SHAPES if shape.alias}

_NUMBER = r"(\d[\d_]*\.?\d*(?:e[+-]?\d+)?|\.\d+)"

_POINT = re.compile(rf"{_NUMBER} ?% (?:of (?:the |its )?[a-z ]+ )?at (?:dose )?{_NUMBER}")

_PEAK = re.compile(rf"peaks? at (?:dose )?{_NUMBER}")


def read_candidates(specs: Sequence[Mapping[str, Any]], doses: Sequence[float]) -> list[Candidate]:
    """Check a candidate set. Unnamed candidates of one shape become emax1, emax2 and so on."""
    if isinstance(specs, str | Mapping) or not isinstance(specs, Sequence) or not specs:
        raise InputError("candidates must be a list like [{'shape': 'emax', 'ed50': 50}].")
    shapes = [str(spec.get("shape")) if isinstance(spec, Mapping) else "" for spec in specs]
    candidates: list[Candidate] = []
    for index, (spec, shape) in enumerate(zip(specs, shapes, strict=True)):
        number = shapes[: index + 1].count(shape) if shapes.count(shape) > 1 else ""
        try:
            candidate = read_curve(spec, doses, f"{shape}{number}")
            if candidate.n_parameters > len(doses):
                raise InputError(
                    f"The shape has {candidate.n_parameters} parameters, but there are only "
                    f"{len(doses)} doses. Remove the candidate or add doses."
                )
            if any(candidate.name == other.name for other in candidates):
                raise InputError(f"The name {candidate.name!r} is taken. Choose another.")
        except InputError as error:
            raise InputError(f"Candidate {index + 1}, {spec}: {error}") from None
        candidates.append(candidate)
    return candidates


def read_curve(spec: Mapping[str, Any], doses: Sequence[float], name: str) -> Candidate:
    """Check one curve, given by its parameters or by statements."""
    if not isinstance(spec, Mapping) or "shape" not in spec:
        raise InputError("A curve needs the key 'shape', as in {'shape': 'linear'}.")
    shape = (_BY_NAME | _BY_ALIAS).get(str(spec["shape"]))
    if shape is None:
        raise InputError(f"Unknown shape {spec['shape']!r}. {suggest(spec['shape'], _BY_NAME)}")
    origin = _number(spec.get("origin", 0), "origin", positive=False)
    if not 0 <= origin <= doses[0]:
        raise InputError(f"origin is {origin:g}, but must be from 0 to the lowest dose.")
    if origin and "statements" in spec:
        raise InputError("With an origin, give the parameters in place of statements.")
    highest = float(doses[-1]) - origin
    _check_keys(spec, shape, highest)
    constant = shape.constant_default * highest
    if shape.constant in spec:
        constant = _number(spec[shape.constant], shape.constant)
    if shape is Beta and constant <= highest:
        raise InputError(f"scale is {constant:g}, but must be above the highest dose, {highest:g}.")
    candidate = Candidate(
        name=str(spec.get("name", name)),
        shape=shape,
        doses=tuple(map(float, doses)),
        guess=_guess(shape, spec, constant, doses),
        constant=constant,
        bounds=_bounds(shape, spec.get("bounds", {}), highest),
        origin=origin,
    )
    with np.errstate(all="ignore"):
        size = np.abs(candidate.effect(candidate.doses)).max()
    if not 1e-150 < size < 1e150:
        raise InputError("The curve is flat or overflows at these doses. Check its dose unit.")
    return candidate


def _check_keys(spec: Mapping[str, Any], shape: type[Shape], highest: float) -> None:
    """Refuse a key that the shape does not take."""
    keys = ["name", "shape", *shape.guesses]
    keys += [shape.constant] if shape.constant else []
    keys += ["statements"] if shape.guesses else []
    keys += ["bounds"] if shape.bounds(highest) else []
    keys += ["values"] if shape is Interpolation else ["origin"]
    for key in spec:
        if key not in keys:
            raise InputError(f"The shape {shape.name} has no key {key!r}. {suggest(key, keys)}")


def _number(value: Any, name: str, *, positive: bool = True) -> float:
    try:
        number = np.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        number = np.nan
    if not np.isfinite(number) or (positive and number <= 0):
        wanted = "a positive number" if positive else "a number"
        raise InputError(f"{name} is {value!r}, but must be {wanted}.")
    return number


def _guess(
    shape: type[Shape], spec: Mapping[str, Any], constant: float, doses: Sequence[float]
) -> tuple[float, ...]:
    """The parameters of the guessed curve: as given, or solved from its statements."""
    if shape is Interpolation:
        values = spec.get("values")
        if not isinstance(values, list | tuple | np.ndarray) or len(values) != len(doses) - 1:
            raise InputError(f"values must list the effect at the {len(doses) - 1} active doses.")
        return tuple(_number(value, "values", positive=False) for value in values)
    given = {key: spec[key] for key in shape.guesses if key in spec}
    if "statements" in spec:
        if given:
            raise InputError(f"Give statements or {' and '.join(shape.guesses)}, not both.")
        points, peak = _read_statements(shape, spec["statements"])
        solved = shape.solve(points, peak, constant, float(doses[-1]))
        given = dict(zip(shape.guesses, solved, strict=True))
    if len(given) < len(shape.guesses):
        raise InputError(f"Give {' and '.join(shape.guesses)}, or statements.")
    return tuple(_number(given[key], key, positive=shape is not Quadratic) for key in shape.guesses)


def _read_statements(shape: type[Shape], statements: Any) -> tuple[Points, float]:
    """The (dose, fraction of the effect) of each statement, and the dose of any peak."""
    points, peaks = [], []
    for statement in statements if isinstance(statements, list | tuple) else [statements]:
        text = " ".join(str(statement).lower().split())
        if (point := _POINT.fullmatch(text)) and 0 < float(point[1]) < 100:
            points.append((_number(point[2], "The dose"), float(point[1]) / 100))
        elif peak := _PEAK.fullmatch(text):
            peaks.append(_number(peak[1], "The dose"))
        else:
            raise InputError(
                f"Cannot read the statement {statement!r}. Write '50% of the effect at dose 25', "
                "with a percentage between 0 and 100, or 'peak at dose 50'."
            )
    if len(points) != shape.points or len(peaks) != int(shape.has_peak):
        wanted = ["'P% of the effect at dose D'"] * shape.points
        if shape.has_peak:
            wanted.append("'peak at dose D'")
        raise InputError(f"The shape {shape.name} takes the statements {' and '.join(wanted)}.")
    return points, peaks[0] if peaks else np.nan


def _bounds(shape: type[Shape], given: Any, highest: float) -> tuple[tuple[float, float], ...]:
    """The limits of each fitted parameter: those `given`, or else the default."""
    bounds = dict(zip(shape.guesses, shape.bounds(highest), strict=False))
    if not isinstance(given, Mapping):
        raise InputError(f"bounds must look like {{'{shape.guesses[0]}': [low, high]}}.")
    for key, pair in given.items():
        if key not in bounds:
            raise InputError(f"bounds has no parameter {key!r}. {suggest(key, bounds)}")
        ends = [_number(end, "A bound") for end in pair] if isinstance(pair, list | tuple) else []
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise InputError(f"The bounds of {key} are {pair!r}, but must be [low, high].")
        bounds[key] = ends[0], ends[1]
    return tuple(bounds.values())
