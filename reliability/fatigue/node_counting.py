"""From unit-load stress tensors and their histories to each node's classes of cycles.

One node's signal exists at a time. Importing this module loads the compiler.
"""

import math

import numpy as np

from reliability.arrays import Array, Indices
from reliability.compiled import compiled
from reliability.fatigue.rainflow import CLASSES, PER_OCTAVE, find_turns, pair_turns

__all__: list[str] = []

PRINCIPAL, VON_MISES, ON_PLANE = range(3)
_find_turns, _pair_turns = compiled(find_turns), compiled(pair_turns)
# 2 cos(2/3 acos(w)) on [0, 1], to 1e-10: the largest root of a deviator's cubic, without
# trigonometry.
_ROOT = tuple(
    np.polynomial.Chebyshev.interpolate(lambda w: 2 * np.cos(2 / 3 * np.arccos(w)), 11, (0, 1))
    .convert(kind=np.polynomial.Polynomial)
    .coef[::-1]
)
_BLOCK = 256


@compiled
def _equivalent(tensor: Array, out: Array, is_principal: bool) -> None:
    """The rows of ``tensor`` are xx, yy, zz, xy, yz and zx, for some time steps."""
    for t in range(len(out)):
        xx, yy, zz = tensor[0, t], tensor[1, t], tensor[2, t]
        xy, yz, zx = tensor[3, t], tensor[4, t], tensor[5, t]
        shear = xy * xy + yz * yz + zx * zx
        i1, i2 = xx + yy + zz, xx * yy + yy * zz + zz * xx - shear
        i3 = xx * yy * zz + 2 * xy * yz * zx - xx * yz * yz - yy * zx * zx - zz * xy * xy
        square = ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * shear
        # The sign is that of s1 + s3, the middle one of the three sums of two principal stresses.
        # Their product is q, and Routh's test says whether all three have one sign.
        q, is_definite = i1 * i2 - i3, (i1 * i1 + i2 > 0)
        is_tensile = ((q > 0) & is_definite & (i1 > 0)) | ((q < 0) & ~(is_definite & (i1 < 0)))
        is_tensile |= (q == 0) & (i1 > 0)
        # In pure shear the two tie. The sign must still reverse with the load, or the range halves.
        is_tie = (i1 * i1 <= 1e-20 * square) & (q * q <= 1e-20 * square * square * square)
        odd = xx + 0.31 * yy + 0.11 * zz + 0.97 * xy + 0.53 * yz + 0.23 * zx
        sign = 1.0 if (is_tie & (odd >= 0)) | (~is_tie & is_tensile) else -1.0
        size = math.sqrt(square)
        if is_principal:
            j3 = i3 - i1 * i2 / 3 + 2 * i1 * i1 * i1 / 27
            w = math.sqrt(min(max(0.5 + 6.75 * sign * j3 / (square * size + 1e-300), 0.0), 1.0))
            root = 0.0
            for coefficient in _ROOT:
                root = root * w + coefficient
            size = (sign * i1 + size * root) / 3
        out[t] = sign * size


@compiled
def superpose(weights: Array, loads: Array, start: int, out: Array) -> None:
    """A weighted sum of the loads, from the time step ``start`` on."""
    out[:] = 0.0
    for k in range(len(loads)):
        weight, load = weights[k], loads[k, start : start + len(out)]
        for t in range(len(out)):
            out[t] += weight * load[t]


@compiled
def count_signal_in(work: Array, repeats: bool) -> int:
    """Count row 0, less its last cell. The ranges, means and counts go to rows 2 to 4."""
    points: int = _find_turns(work[0, :-1], work[1])
    if repeats:  # start and end at the highest point, so that every cycle closes
        top = np.argmax(work[1, :points])
        work[0, : points - top] = work[1, top:points]
        work[0, points - top : points + 1] = work[1, : top + 1]
        points = _find_turns(work[0, : points + 1], work[1])
    found: int = _pair_turns(work[1, :points], work[2], work[3], work[4])
    return found


@compiled
def _classify(ranges: Array, means: Array, counts: Array, sums: Array, ends: Array) -> None:
    """For each class: its count, and the mean and variance of the amplitude and of the mean stress.

    All are relative to the largest amplitude. ``ends`` gets that, and the extreme means.
    """
    sums[:] = 0.0
    if len(ranges) == 0:
        return
    largest = ranges.max()
    ends[0], ends[1], ends[2] = largest / 2, means.min(), means.max()
    for i in range(len(ranges)):
        share, mean = ranges[i] / largest, 2 * means[i] / largest
        place = int(min(-PER_OCTAVE * math.log2(share + 1e-300), CLASSES - 1))
        sums[place, 0] += counts[i]
        sums[place, 1] += counts[i] * share
        sums[place, 2] += counts[i] * share * share
        sums[place, 3] += counts[i] * mean
        sums[place, 4] += counts[i] * mean * mean
    for place in range(CLASSES):
        if sums[place, 0] > 0:
            for column in (1, 3):
                centre = sums[place, column] / sums[place, 0]
                sums[place, column] = centre
                sums[place, column + 1] = max(
                    sums[place, column + 1] / sums[place, 0] - centre**2, 0.0
                )


@compiled
def count_nodes(
    nodes: Indices,
    units: Array,
    loads: Array,
    kind: int,
    repeats: bool,
    classes: Array,
    ends: Array,
) -> None:
    """``units`` is nodes by components by loads. On a plane, the one component is the normal."""
    steps = loads.shape[1]
    work, tensor, sums = np.empty((5, steps + 1)), np.empty((6, _BLOCK)), np.empty((CLASSES, 5))
    for node in nodes:
        if kind == ON_PLANE:
            superpose(units[node, 0], loads, 0, work[0, :steps])
        else:
            for start in range(0, steps, _BLOCK):
                size = min(_BLOCK, steps - start)
                for component in range(6):
                    superpose(units[node, component], loads, start, tensor[component, :size])
                _equivalent(tensor, work[0, start : start + size], kind == PRINCIPAL)
        found = count_signal_in(work, repeats)
        _classify(work[2, :found], work[3, :found], work[4, :found], sums, ends[node])
        classes[node] = sums[:, : classes.shape[2]]
