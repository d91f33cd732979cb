"""The scan of a shape's starts, which decides where a search is worth making.

A curve's gain is yᵀPy·cos²φ, with φ its angle to y under P. Every curve within the bounds lies
within a known angle of a start, and angles obey the triangle inequality. So a start with too small
a gain has no curve near it that could matter.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcpmod.arrays import Floats, Ints
from mcpmod.kernels.dose.search import Problem, Searches, enqueue
from mcpmod.kernels.dose.starts import FLAT, GROUP
from mcpmod.kernels.jit import formula, kernel
from mcpmod.kernels.lanes import (
    LaneArray,
    Lanes,
    any_lane,
    broadcast,
    in_lane,
    where,
)


class Scan(NamedTuple):
    """The starts of one shape, as in `Starts`, and scratch space."""

    theta: Floats
    table: Floats
    neighbours: NDArray[np.uint32]
    coefficients: LaneArray  # (features,)
    gains: LaneArray  # (starts,)


@kernel
def gain_needed(gain: Lanes, variation: Lanes, distortion: Lanes, reach: float) -> Lanes:
    """The gain that a start needs if a curve within its reach is to attain `gain`; or −1.

    The reach is an angle under equal weights. Other weights stretch the tangent of half an angle
    by at most `distortion` (Wielandt's inequality), and tan(x/2) < 0.51·x for the small x here.
    """
    half = min(distortion * 0.51 * reach, 1.0)
    sine = 2.0 * half / (1.0 + half * half)
    rest = max(variation - gain, 0.0)
    root = np.sqrt(gain * (1.0 - sine * sine)) - np.sqrt(rest) * sine
    return where(root > 0.0, root * root, -1.0)


@kernel
def scan_gains(problem: Problem, scan: Scan) -> None:
    """Fill `scan.gains`. Both fᵀPy and fᵀPf are linear in the table."""
    active, coefficients, table = len(problem.score) - 1, scan.coefficients, scan.table
    column = active
    for i in range(1, active + 1):
        coefficients[i - 1] = problem.score[i]
        for j in range(1, i):
            coefficients[column] = 2.0 * problem.projection[i, j]
            column += 1
        coefficients[column] = (1.0 + FLAT) * problem.projection[i, i]
        column += 1
    for group in range(len(table)):
        along = _four_sums(table[group][:active], coefficients[:active])
        square = _four_sums(table[group][active:], coefficients[active:])
        for k in range(GROUP):
            scan.gains[GROUP * group + k] = along[k] * along[k] / (square[k] + 1e-280)


@formula
def _four_sums(table: Floats, coefficients: LaneArray) -> tuple[Lanes, ...]:
    """The products of the coefficients with four columns. One by one would idle the processor."""
    first = second = third = fourth = broadcast(0.0)
    for row in range(len(coefficients)):
        first += coefficients[row] * table[row, 0]
        second += coefficients[row] * table[row, 1]
        third += coefficients[row] * table[row, 2]
        fourth += coefficients[row] * table[row, 3]
    return first, second, third, fourth


@kernel
def best_starts(scan: Scan, box: Floats) -> tuple[Lanes, Lanes]:
    """The largest gains of the starts in the lower and the upper half of b's range."""
    middle = _middle(box)
    lower = upper = broadcast(-np.inf)
    for start in range(len(scan.theta)):
        if scan.theta[start, 1] > middle:
            upper = max(upper, scan.gains[start])
        else:
            lower = max(lower, scan.gains[start])
    return lower, upper


@formula
def _middle(box: Floats) -> float:
    return math.sqrt(box[1, 0] * box[1, 1])


@kernel
def propose(
    scan: Scan,
    box: Floats,
    best: tuple[Lanes, Lanes],
    floor: Lanes,
    rows: Ints,
    queue: Searches,
    count: int,
) -> int:
    """Add to a queue of `count` searches those that each row needs. Returns the new count.

    Of the starts that reach the floor, it takes every peak, and the best in each half of b's range:
    a valley can hold a second optimum, too shallow to show as a peak.
    """
    gains, middle, (lower, upper) = scan.gains, _middle(box), best
    for start in range(len(scan.theta)):
        gain = gains[start]
        if not any_lane(gain >= floor):
            continue
        nearby = gain
        for neighbour in range(scan.neighbours.shape[1]):
            nearby = max(nearby, gains[scan.neighbours[start, neighbour]])
        best_in_half = upper if scan.theta[start, 1] > middle else lower
        chosen = (gain >= floor) & (gain >= min(best_in_half, nearby))
        if any_lane(chosen):
            a, b = scan.theta[start, 0], scan.theta[start, 1]
            for lane in range(len(rows)):
                if in_lane(where(chosen, 1.0, 0.0), lane) > 0.0:
                    is_best_start = in_lane(gain - max(lower, upper), lane) == 0.0
                    enqueue(queue, count, rows[lane], a, b, is_best_start)
                    count += 1
    return count
