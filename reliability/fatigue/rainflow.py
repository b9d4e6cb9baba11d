"""Rainflow counting by ASTM E1049, without binning."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reliability.arrays import Array
from reliability.compiled import compiled_if_worth_it
from reliability.errors import InputError

__all__ = ["Cycles", "count_cycles", "periodic_turning_points", "turning_points"]

# Over fewer samples, of all signals together, the loops are done before the compiler has loaded.
_WORTH_COMPILING = 300_000

# For many nodes: the classes of amplitude below each one's largest, in all and for a factor of two.
CLASSES, PER_OCTAVE = 96, 16


class Cycles(NamedTuple):
    """Each cycle's range and mean in MPa, and its count: 1, or 0.5 for a half cycle."""

    stress_range: Array
    mean: Array
    counts: Array


def turning_points(signal: ArrayLike) -> Array:
    """The peaks and valleys, with both ends. A plateau counts once. NaN is refused.

    Parameters
    ----------
    signal
        The stresses in their order, in MPa.

    Examples
    --------
    >>> turning_points([0, 4, 4, -2, 1, 1, 3]).tolist()
    [0.0, 4.0, -2.0, 3.0]
    """
    x = np.ascontiguousarray(signal, dtype=float)
    if x.ndim != 1:
        raise InputError(f"a signal has one dimension, not the shape {x.shape}.")
    if not (finite := np.isfinite(x)).all():
        raise InputError(f"sample {finite.argmin() + 1} of the signal is {x[finite.argmin()]}.")
    points = np.empty(len(x))
    return points[: _loop(find_turns, len(x))(x, points)] if len(x) else points


def periodic_turning_points(signal: ArrayLike) -> Array:
    """The turning points of one repeat of an endless signal, in order.

    An end that is no reversal once the repeats are joined is left out.

    Parameters
    ----------
    signal
        The stresses in their order, in MPa.

    Examples
    --------
    >>> periodic_turning_points([0, 5, -5, 0]).tolist()
    [5.0, -5.0]
    """
    points = turning_points(signal)
    if len(points) > 1 and points[-1] == points[0]:
        points = points[1:]
    if len(points) < 2:
        return points[:0]
    return np.asarray(points[(points > np.roll(points, 1)) == (points > np.roll(points, -1))])


def count_cycles(signal: ArrayLike, *, residue: Literal["half", "repeat"] = "half") -> Cycles:
    """Count a stress signal in MPa. Time is linear in its length.

    What stays unclosed counts as half cycles. With ``residue="repeat"`` the signal is one repeat
    of an endless one, and every cycle closes.

    Parameters
    ----------
    signal
        The stresses in their order, in MPa.
    residue
        "half" counts the open cycles as half ones; "repeat" closes them.

    Examples
    --------
    >>> cycles = count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    >>> cycles.stress_range.tolist(), cycles.counts.tolist()
    ([3.0, 4.0, 4.0, 8.0, 9.0, 8.0, 6.0], [0.5, 0.5, 1.0, 0.5, 0.5, 0.5, 0.5])
    """
    if residue not in ("half", "repeat"):
        raise InputError(f"{residue!r} is not known. Choose 'half' or 'repeat'.", "residue")
    points = turning_points(signal) if residue == "half" else periodic_turning_points(signal)
    if residue == "repeat" and len(points):
        top = int(points.argmax())
        points = np.concatenate([points[top:], points[: top + 1]])
    ranges, means, counts = (np.empty(len(points)) for _ in range(3))
    found = _loop(pair_turns, len(points))(points, ranges, means, counts)
    return Cycles(ranges[:found], means[:found], counts[:found])


def _loop(function: Callable[..., int], length: int) -> Callable[..., int]:
    loop: Callable[..., int] = compiled_if_worth_it(function, length, _WORTH_COMPILING)
    return loop


def find_turns(x: Array, points: Array) -> int:
    last, direction = 0, 0
    points[0] = previous = x[0]
    for value in x:
        step = int(value > previous) - int(value < previous)
        # Without a branch on the direction, which noise would make the processor mispredict.
        if step:
            last += step != direction
            points[last] = previous = value
            direction = step
    return last + 1


def pair_turns(points: Array, ranges: Array, means: Array, counts: Array) -> int:
    """The three-point rule. The stack overwrites the points already read."""
    found, bottom, top = 0, 0, 0
    for index in range(len(points)):
        newest = points[index]
        while top - bottom >= 2:
            a, b = points[top - 2], points[top - 1]
            if abs(newest - b) < abs(b - a):
                break
            ranges[found], means[found] = abs(b - a), (a + b) / 2
            if top - bottom == 2:  # the range holds the starting point
                counts[found] = 0.5
                bottom += 1
            else:
                counts[found] = 1.0
                top -= 2
            found += 1
        points[top] = newest
        top += 1
    for index in range(bottom, top - 1):
        a, b = points[index], points[index + 1]
        ranges[found], means[found], counts[found] = abs(b - a), (a + b) / 2, 0.5
        found += 1
    return found
