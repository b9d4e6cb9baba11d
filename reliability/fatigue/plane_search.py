"""The plane of each node whose normal stress does the most damage.

That stress is a weighted sum of the loads, so its damage is one function of the weights for all
nodes. An ellipsoid is fitted to that function once, and its errors are measured. A plane is counted
only if the ellipsoid, with its greatest error, could put it above the best so far.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliability.arrays import TINY, Array
from reliability.compiled import compiled
from reliability.fatigue.node_counting import count_signal_in, superpose

__all__: list[str] = []

# Planes about 8 degrees apart, which come within 3 % of any node's largest stress.
_PLANES, _GRID_LOSS = 320, 0.97
# The climb starts from the best few planes that are over 25 degrees apart, and ends at this angle.
_MOST_STARTS, _APART = 3, math.cos(math.radians(25))
_FIRST_ANGLE, _LAST_ANGLE = math.radians(4), math.radians(0.7)
_DIRECTIONS_PER_TERM, _MOST_DIRECTIONS = 60, 6000


class DamageRule(NamedTuple):
    """What a cycle does at the variables' means, in a form for compiled loops."""

    table: Array
    """The damage against the fourth root of the equivalent amplitude, at even steps from zero."""
    step: float
    slope: float
    linear: float
    """The load factor over a linear rule's strength; and below, over Gerber's."""
    parabolic: float
    gamma: float
    """Walker's, or 1."""
    least_mean: float


def _even_normals() -> Array:
    z, turn = (np.arange(_PLANES) + 0.5) / _PLANES, np.arange(_PLANES) * np.pi * (3 - math.sqrt(5))
    radius = np.sqrt(1 - z * z)
    return np.column_stack([radius * np.cos(turn), radius * np.sin(turn), z])


NORMALS = _even_normals()


@compiled
def _project(unit: Array, n: Array, weights: Array) -> None:
    for k in range(len(weights)):
        normal = unit[0, k] * n[0] * n[0] + unit[1, k] * n[1] * n[1] + unit[2, k] * n[2] * n[2]
        weights[k] = normal + 2 * (
            unit[3, k] * n[0] * n[1] + unit[4, k] * n[1] * n[2] + unit[5, k] * n[2] * n[0]
        )


@compiled
def _counted(weights: Array, loads: Array, repeats: bool, rule: DamageRule, work: Array) -> float:
    superpose(weights, loads, 0, work[0, :-1])
    total, last = 0.0, len(rule.table) - 2
    for i in range(count_signal_in(work, repeats)):
        amplitude, mean = work[2, i] / 2, max(work[3, i], rule.least_mean)
        if rule.gamma < 1:
            amplitude = max(amplitude + mean, 0.0) ** (1 - rule.gamma) * amplitude**rule.gamma
        amplitude /= max(1 - rule.linear * mean - (rule.parabolic * mean) ** 2, 1e-3)
        place = math.sqrt(math.sqrt(amplitude)) / rule.step
        row = int(min(place, last))
        total += work[4, i] * (
            rule.table[row] + (place - row) * (rule.table[row + 1] - rule.table[row])
        )
    return total


@compiled
def _size(weights: Array, form: Array) -> float:
    total = 0.0
    for i in range(len(weights)):
        for j in range(len(weights)):
            total += weights[i] * form[i, j] * weights[j]
    return math.sqrt(max(total, 0.0))


@compiled
def _climb(
    unit: Array,
    start: Array,
    best: float,
    loads: Array,
    repeats: bool,
    rule: DamageRule,
    work: Array,
) -> tuple[Array, float]:
    """Parabolas through turns about two axes, by ever smaller angles."""
    n, weights, angle = start.copy(), np.empty(len(loads)), _FIRST_ANGLE
    while angle > _LAST_ANGLE:
        across = np.eye(3)[np.argmin(np.abs(n))]
        for _ in range(2):
            across = np.cross(n, across)
            across /= math.sqrt((across * across).sum())
            found, turns = np.zeros(3), np.array([-angle, angle, 0.0])
            for trial in range(3):
                if trial == 2:
                    bend = found[0] + found[1] - 2 * best
                    peak = (
                        (found[0] - found[1]) / (2 * bend)
                        if bend < 0
                        else 2.0 * np.sign(found[1] - found[0])
                    )
                    turns[2] = angle * min(max(peak, -3.0), 3.0)
                _project(
                    unit, n * math.cos(turns[trial]) + across * math.sin(turns[trial]), weights
                )
                found[trial] = _counted(weights, loads, repeats, rule, work)
            if found.max() > best:
                turn, best = turns[np.argmax(found)], found.max()
                n = n * math.cos(turn) + across * math.sin(turn)
        angle /= 4
    return n, best


@compiled
def search_planes(
    units: Array,
    loads: Array,
    repeats: bool,
    rule: DamageRule,
    form: Array,
    doubt: float,
    normals: Array,
    out: Array,
) -> None:
    """``out`` gets the normal stress of each unit load on each node's critical plane."""
    work, weights = np.empty((5, loads.shape[1] + 1)), np.empty(len(loads))
    sizes, damages = np.empty(len(normals)), np.empty(len(normals))
    for node in range(len(units)):
        unit = units[node]
        for plane in range(len(normals)):
            _project(unit, normals[plane], weights)
            sizes[plane] = _size(weights, form)
        damages[:], largest = -1.0, sizes.max()
        for plane in range(len(normals)):
            if sizes[plane] >= doubt * largest:
                _project(unit, normals[plane], weights)
                damages[plane] = _counted(weights, loads, repeats, rule, work)
        least, best, normal = damages.max() * _GRID_LOSS**rule.slope, -1.0, normals[0]
        for _ in range(_MOST_STARTS):
            plane = int(np.argmax(damages))
            if damages[plane] < least:
                break
            top, damage = _climb(unit, normals[plane], damages[plane], loads, repeats, rule, work)
            if damage > best:
                best, normal = damage, top
            damages[np.abs((normals * normals[plane]).sum(axis=1)) > _APART] = -1.0
        _project(unit, normal, out[node])


def fitted_ellipsoid(
    loads: Array, slopes: Sequence[float], *, repeats: bool
) -> tuple[Array, float]:
    """Its quadratic form; and the share of the best plane's size below which none can beat it."""
    count = len(loads)
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(loads)))
    to_weights = axes / np.sqrt(np.maximum(variances, 1e-12 * variances.max() + TINY))
    pairs = np.triu_indices(count)
    directions = np.random.default_rng(0).standard_normal(
        (min(_DIRECTIONS_PER_TERM * len(pairs[0]), _MOST_DIRECTIONS), count)
    )
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    work, sizes = np.empty((5, loads.shape[1] + 1)), np.zeros((len(slopes), len(directions)))
    for index, weights in enumerate(directions @ to_weights.T):
        work[0, :-1] = weights @ loads
        found = count_signal_in(work, repeats)
        sizes[:, index] = [(work[4, :found] @ work[2, :found] ** m) ** (1 / m) for m in slopes]
    terms = directions[:, pairs[0]] * directions[:, pairs[1]]
    solution, form = np.linalg.lstsq(terms, np.square(sizes[0]))[0], np.zeros((count, count))
    form[pairs] = solution
    with np.errstate(all="ignore"):
        ratios = sizes / np.sqrt(terms @ solution)
        doubt = float(np.nan_to_num(ratios.min(axis=1) / ratios.max(axis=1)).min())
    inverse = np.linalg.inv(to_weights)
    return np.ascontiguousarray(inverse.T @ form @ inverse), doubt * _GRID_LOSS
