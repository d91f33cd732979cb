"""Starting points for the nonlinear fits, the same in every trial.

A fit depends on a curve only through its direction at the doses, once centred. The starts are
therefore spread evenly over directions, not over parameters, and no curve within the bounds lies
farther than a known angle from one of them. That angle, the reach, bounds how much better than its
starts a shape can fit, so most shapes and most starts never need a search.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcpmod.arrays import Floats, Ints
from mcpmod.errors import InputError
from mcpmod.kernels.cache import stored
from mcpmod.methods.curves.candidates import Candidate
from mcpmod.methods.curves.shapes import SHAPES

_SPACING = {1: 0.02, 2: 0.06}  # radians, by the number of parameters searched
_MARGIN = 1.25  # for the curves that lie between the points of the fine grid
_NEIGHBOURHOOD = 1.8  # in spacings
GROUP = 4  # starts that are scanned together
FLAT = 1e-8  # a curve that varies less, relative to its level, is lost in rounding error


class Starts(NamedTuple):
    """The starts of one shape."""

    theta: Floats  # (starts, 2)
    table: Floats  # (groups, features, GROUP): the effects fᵢ, then the products fᵢfⱼ for j ≤ i
    neighbours: Ints  # (starts, most), padded with the start itself
    reach: float


class ModelSet(NamedTuple):
    """The candidates as arrays. Candidate m has the starts from first[m] to first[m + 1]."""

    doses: Floats
    code: Ints
    penalty: Floats  # twice the number of parameters
    constant: Floats
    origin: Floats  # a shape is a function of the dose less this
    terms: Floats  # (candidates, 2, doses)
    box: Floats  # (candidates, 2, 2)
    twin: Ints  # the first candidate that has the same fit
    reach: Floats
    first: Ints
    theta: Floats  # (starts, 2)
    first_group: Ints  # likewise for the groups of the table
    table: Floats  # (groups, features, GROUP)
    neighbours: NDArray[np.uint32]  # (starts, most); an unsigned index is faster


def model_set(candidates: Sequence[Candidate]) -> ModelSet:
    """Lay the candidates and their starts out for the kernels."""
    doses = np.array(candidates[0].doses)
    starts = [_starting_points(replace(candidate, name="", guess=())) for candidate in candidates]
    first = np.cumsum([0] + [len(each.theta) for each in starts])
    neighbours = np.empty((first[-1], max(each.neighbours.shape[1] for each in starts)), np.uint32)
    for each, rows in zip(starts, np.split(neighbours, first[1:-1]), strict=True):
        rows[:] = np.arange(len(rows))[:, None]
        rows[:, : each.neighbours.shape[1]] = each.neighbours
    models = [(c.shape, c.constant, c.origin, c.bounds) for c in candidates]
    return ModelSet(
        doses=doses,
        code=np.array([SHAPES.index(c.shape) for c in candidates]),
        penalty=np.array([2.0 * c.n_parameters for c in candidates]),
        constant=np.array([c.constant for c in candidates]),
        origin=np.array([c.origin for c in candidates]),
        terms=np.array([c.terms(doses) for c in candidates]),
        box=np.array([[*c.bounds, (1.0, 1.0), (1.0, 1.0)][:2] for c in candidates]),
        twin=np.array([models.index(model) for model in models]),
        reach=np.array([each.reach for each in starts]),
        first=first,
        theta=np.vstack([each.theta for each in starts]),
        first_group=np.cumsum([0] + [len(each.table) for each in starts]),
        table=np.vstack([each.table for each in starts]),
        neighbours=neighbours,
    )


@lru_cache(maxsize=64)
def _starting_points(candidate: Candidate) -> Starts:
    return stored(_make_starts, candidate)


def _make_starts(candidate: Candidate) -> Starts:
    """The starts for a shape, its doses and its bounds; none if it needs no search."""
    rows, columns = np.tril_indices(len(candidate.doses) - 1)
    if not candidate.bounds:
        table = np.empty((0, len(candidate.doses) - 1 + len(rows), GROUP))
        return Starts(np.empty((0, 2)), table, np.empty((0, 0), dtype=np.int64), 0.0)
    theta, effects = _fine_grid(candidate)
    directions = effects - effects.mean(axis=0)
    directions /= np.linalg.norm(directions, axis=0)
    spacing = _SPACING[len(candidate.bounds)]
    chosen = _thin(directions, spacing)
    active = effects[1:, chosen]
    table = np.vstack([active, active[rows] * active[columns]])
    table = np.pad(table, ((0, 0), (0, -len(chosen) % GROUP)))
    groups = np.stack(np.hsplit(table, table.shape[1] // GROUP))
    neighbours = _neighbours(directions[:, chosen], _NEIGHBOURHOOD * spacing)
    return Starts(theta[chosen], np.ascontiguousarray(groups), neighbours, _MARGIN * spacing)


def _fine_grid(candidate: Candidate) -> tuple[Floats, Floats]:
    """Parameters and their effects, (doses, points), from the middle of the bounds outwards.

    The order matters. Of the curves that look alike at the doses, the most central is kept, since
    at an extreme one the derivatives vanish and a search could not leave it.
    """
    first, *rest = candidate.bounds
    a = np.union1d(np.linspace(*first, 200), np.geomspace(*first, 100))
    b = np.geomspace(*rest[0], 80) if rest else np.ones(1)
    theta = np.stack(np.meshgrid(a, b), axis=-1).reshape(-1, 2)
    ranks = np.meshgrid(np.linspace(-0.5, 0.5, len(a)), np.linspace(-1, 1, len(b)))
    theta = theta[np.argsort(np.hypot(*ranks).ravel(), kind="stable")]
    with np.errstate(all="ignore"):
        values = candidate.standard(np.array(candidate.doses)[:, None], *theta.T)
        effects = values - values[0]
        size = np.abs(effects).max(axis=0)
    usable = (size > FLAT * np.abs(values[0])) & (size > 1e-100) & (size < 1e100)
    if not usable.any():
        raise InputError(
            f"The shape {candidate.shape.name} is flat or overflows everywhere within its bounds, "
            f"{candidate.bounds}. Give bounds in the unit of the doses."
        )
    return theta[usable], effects[:, usable] / size[usable]


def _thin(directions: Floats, spacing: float) -> list[int]:
    """Keep each direction, in order, that is farther than `spacing` from all those kept."""
    chosen, left = [], np.arange(directions.shape[1])
    while len(left):
        chosen.append(int(left[0]))
        far = np.einsum("i,ij", directions[:, 0], directions) < np.cos(spacing)
        left, directions = left[far], directions.compress(far, axis=1)
    return chosen


def _neighbours(directions: Floats, radius: float) -> Ints:
    near = np.einsum("ki,kj", directions, directions) > np.cos(radius)
    order = np.argsort(~near, axis=1, kind="stable")[:, : near.sum(axis=1).max()]
    itself = np.arange(len(near))[:, None]
    return np.where(np.take_along_axis(near, order, axis=1), order, itself)
