"""The density's integral on either side of a limit state's boundary."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reliability.arrays import Array, Indices, Values
from reliability.errors import InputError
from reliability.methods.quadrature.adaptive import Trace, integrate, sum_by
from reliability.methods.quadrature.lines import LineCutter
from reliability.methods.quadrature.planes import DensityPlane, NormalPlane, Plane, Weight
from reliability.methods.space import Space, undefined_matters
from reliability.probability.density import JointDensity
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState, Response

PROMISED_ERROR = 1e-6
TOLERANCE = 2e-8
ROUNDING_ERROR = 1e-10


@dataclass(frozen=True)
class Masses:
    """Integrals over the failing (row 0) and surviving side (row 1), a column a threshold."""

    values: Array
    errors: Array
    evaluations: int
    cutter: LineCutter
    trace: Trace
    """Of the first order of integration; empty for a single variable."""
    undefined: float = 0.0
    """The probability that the limit state is NaN. It is part of the failing side."""


def integrate_sides(
    limit_state: LimitState, source: Joint | JointDensity, weight: Weight | None = None
) -> Masses:
    """Integrate the density, or with ``weight`` its product with that over the failing side.

    Unless the limit state is monotone, both orders of integration are run. One sees across what
    the other sees along, and their difference counts as error.
    """
    planes = _planes(source, both=not limit_state.monotone)
    results = [_integrate_plane(limit_state, plane, weight) for plane in planes]
    first, last = results[0], results[-1]
    better = first.errors <= last.errors
    gap = np.abs(first.values - last.values)
    values = np.where(better, first.values, last.values)
    errors = np.maximum(np.minimum(first.errors, last.errors), gap) + ROUNDING_ERROR * np.abs(
        values
    )
    if isinstance(source, JointDensity) and weight is None:
        _check_total(values.sum(axis=0))
    evaluations = sum(result.evaluations for result in results)
    return Masses(
        values, errors, evaluations, first.cutter, first.trace, max(first.undefined, last.undefined)
    )


def _planes(source: Joint | JointDensity, *, both: bool) -> list[Plane]:
    if isinstance(source, JointDensity):
        swapped = JointDensity(
            lambda second, first: source.function(first, second),
            dict(reversed(list(source.bounds.items()))),
        )
        return [DensityPlane(density) for density in (source, swapped)[: 1 + both]]
    orders = (source, source.over(source.names[::-1]))
    return [NormalPlane(joint) for joint in orders[: 1 + (both and source.dimension == 2)]]


def _check_total(totals: Array) -> None:
    total = totals[np.abs(totals - 1).argmax()]
    if not abs(total - 1) <= PROMISED_ERROR:
        raise InputError(
            f"the density integrates to {total:.8g} inside its bounds, not to 1. Normalise it, "
            "or widen the bounds; if it has narrow peaks, draw the bounds closer around them."
        )


def _integrate_plane(limit_state: LimitState, plane: Plane, weight: Weight | None) -> Masses:
    space = Space(limit_state, plane.physical, 2)
    single = isinstance(plane, NormalPlane) and plane.joint.dimension == 1
    cutter = LineCutter(space, plane, 1 if limit_state.monotone else 512 if single else 8)
    thresholds = limit_state.thresholds
    count = len(thresholds)
    batch = max(2_000_000 // max(len(cutter.nodes), 250), 1)

    def across(outer: Array, owner: Indices) -> Array:
        """Rows: the failing and the surviving part of each line, then the errors of both."""
        pieces = cutter.cut(outer, thresholds[owner])
        wanted = pieces.fails | (weight is None)
        line, fails = pieces.line[wanted], pieces.fails[wanted]
        integrals = plane.line_integrals(
            outer[line], pieces.lower[wanted], pieces.upper[wanted], weight
        )
        return sum_by(line + len(outer) * ~fails, integrals, 2 * len(outer)).reshape(4, -1)

    def in_batches(outer: Array, owner: Indices) -> Array:
        result = np.empty((4, len(outer)))
        for part in np.split(np.argsort(outer), range(batch, len(outer), batch)):
            result[:, part] = across(outer[part], owner[part])
        return result

    trace = Trace()
    if single:
        centre = np.zeros((2, 1))
        lines = in_batches(np.zeros(count), np.arange(count)) / np.sqrt(plane.density(centre))
        values, errors = lines[:2], lines[2:]
    else:
        edges = plane.outer_edges
        owner = np.repeat(np.arange(count), len(edges) - 1)
        panels = np.tile(edges[:-1], count), np.tile(edges[1:], count), owner
        tolerance = np.array([[TOLERANCE], [TOLERANCE], [1e6], [1e6]])
        totals, outer_errors = integrate(in_batches, *panels, count, tolerance, trace)
        values, errors = totals[:2], outer_errors[:2] + totals[2:]
    masses = Masses(values, errors, space.evaluations, cutter, trace)
    if cutter.undefined_at is None:
        return masses
    return _with_undefined(masses, space, plane, cutter.undefined_at)


def _with_undefined(masses: Masses, space: Space, plane: Plane, example: Array) -> Masses:
    """Measure the region of NaN, and refuse an answer that it would move."""
    limit_state = space.limit_state
    region = LimitState("undefined", partial(_undefined, limit_state), limit_state.uses)
    undefined = float(_integrate_plane(region, plane, None).values[0, 0])
    if undefined_matters(undefined, masses.values[0].min()):
        raise space.undefined_error(example, f"with probability {undefined:.3g}")
    errors = masses.errors + np.minimum(undefined, masses.values[0]) * np.array([[1.0], [0.0]])
    return replace(masses, errors=errors, undefined=undefined)


def _undefined(limit_state: LimitState, values: Values) -> Response:
    return Response(np.where(np.isnan(limit_state.function(values).outcome()), -1.0, 1.0))
