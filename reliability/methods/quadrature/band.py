"""The integral of a weight over the band between two boundaries that have been found before."""

import numpy as np

from reliability.arrays import Array, Indices
from reliability.methods.quadrature.adaptive import integrate
from reliability.methods.quadrature.lines import LineCutter
from reliability.methods.quadrature.planes import Weight
from reliability.methods.quadrature.regions import ROUNDING_ERROR, TOLERANCE, Masses
from reliability.probability.marginals import MAX_SCORE

# The plane is left out beyond the circle outside which at most this share of the integral lies.
_NEGLIGIBLE = 1e-12


def integrate_band(
    wide: Masses, narrow: Masses, weight: Weight, weights: tuple[float, float]
) -> tuple[float, float]:
    """Density times weight where the first limit state fails and the second does not; its error.

    Both are monotone in the same two variables, and fail towards larger values. ``weights`` are the
    least and the greatest in the band, which show what lies too far out to count.
    """
    plane = wide.cutter.plane
    probability = wide.values[0, 0] - narrow.values[0, 0]
    with np.errstate(divide="ignore"):
        squared_reach = -2 * np.log(_NEGLIGIBLE * probability * weights[0] / weights[1])

    def across(outer: Array, _: Indices) -> Array:
        order = np.argsort(outer)
        lower, upper = (_start_of_failure(each.cutter, outer[order]) for each in (wide, narrow))
        reach = np.sqrt(np.maximum(squared_reach - outer[order] ** 2, 0.0))
        found = np.empty((2, len(outer)))
        found[:, order] = plane.line_integrals(
            outer[order], lower.clip(-reach, reach), upper.clip(-reach, reach), weight, floor
        )
        return found

    floor = probability * weights[0]
    edges = plane.outer_edges
    panels = edges[:-1], edges[1:], np.zeros(len(edges) - 1, dtype=np.intp)
    totals, errors = integrate(across, *panels, 1, np.array([[TOLERANCE], [1e6]]))
    value = float(totals[0, 0])
    return value, float(errors[0, 0] + totals[1, 0]) + (ROUNDING_ERROR + _NEGLIGIBLE) * value


def _start_of_failure(cutter: LineCutter, outer: Array) -> Array:
    pieces, start = cutter.cut(outer, np.zeros(len(outer))), np.full(len(outer), MAX_SCORE)
    start[pieces.line[pieces.fails]] = pieces.lower[pieces.fails]
    return start
