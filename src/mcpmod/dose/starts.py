"""Starting points for the nonlinear fits, the same in every trial.

A fit depends on a curve only through its direction at the doses, once centred. The starts are
therefore spread evenly over directions, not over parameters, and no curve within the bounds lies
farther than a known angle from one of them. That angle, the reach, bounds how much better than its
starts a shape can fit, so most shapes and most starts never need a search.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mcpmod.arrays import Floats, Ints
from mcpmod.dose.candidates import Candidate
from mcpmod.errors import InputError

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


def starting_points(candidate: Candidate) -> Starts:
    """The starts for a candidate's shape, doses and bounds; none if it needs no search."""
    return _starting_points(replace(candidate, name="", guess=()))


@lru_cache(maxsize=64)
def _starting_points(candidate: Candidate) -> Starts:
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
