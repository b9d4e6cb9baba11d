"""The numbers behind the paper's Fig. 1: the curves, the regions and the amplitudes' density."""

from typing import Any

import numpy as np

from reliability.arrays import Array, rounded
from reliability.models.combined.plane import AmplitudePlane
from reliability.models.combined.stress import CombinedStress
from reliability.parameters.parameter import names_in
from reliability.probability.joint import Joint
from reliability.probability.marginals import normal_pdf
from reliability.probability.streams import stream
from reliability.resistance.base import curve_pictures

_ENCLOSED = (0.5, 0.9, 0.99, 0.9999)


def plane_pictures(stress: CombinedStress, joint: Joint) -> dict[str, Any]:
    """Contours where the amplitudes have a density; otherwise a synthetic sample."""
    means = joint.means
    plane = AmplitudePlane(stress, means)
    joint = joint.over(names_in(plane.parameters, joint))
    parts = {"bending": stress.bending, "tension": stress.tension}
    with np.errstate(all="ignore"):
        contours = _contours(plane, joint) if joint.dimension == 2 else []
        cloud = np.empty((2, 0))
        if joint.dimension and not contours:
            cloud = _amplitudes(
                plane, joint, stream(0, "picture").normal(size=(joint.dimension, 300))
            )
    return {
        **curve_pictures({name: part.curve for name, part in parts.items()}, means),
        "regions": {
            "fatigue_limits": [float(part.curve.fatigue_limit(means)) for part in parts.values()],
            "max_stresses": [float(part.curve.max_stress(means)) for part in parts.values()],
            "mean": [float(amplitude) for amplitude in plane.amplitudes(means)],
            "contours": contours,
            "sample": rounded(cloud),
        },
    }


def _amplitudes(plane: AmplitudePlane, joint: Joint, u: Array) -> Array:
    return np.array([np.broadcast_to(a, u.shape[1]) for a in plane.amplitudes(joint.physical(u))])


def _contours(plane: AmplitudePlane, joint: Joint) -> list[dict[str, Any]]:
    """Lines of equal density, each with the probability that it encloses."""
    from contourpy import contour_generator

    axis = np.linspace(-5.5, 5.5, 89)
    u = np.array(np.meshgrid(axis, axis))
    x, y = _amplitudes(plane, joint, u.reshape(2, -1)).reshape(u.shape)
    (x0, x1), (y0, y1) = np.gradient(x), np.gradient(y)
    jacobian = x1 * y0 - x0 * y1
    # Amplitudes that were clipped at zero have no density.
    clipped = (x <= 0) | (y <= 0)
    seen = jacobian[~clipped] / (np.abs(x1 * y0) + np.abs(x0 * y1))[~clipped]
    if not seen.size or not ((seen > 1e-6).all() or (seen < -1e-6).all()):
        return []
    mass = np.outer(normal_pdf(axis), normal_pdf(axis))
    log_density = np.log(mass / np.abs(jacobian))
    if np.ptp(log_density[1:-1, 1:-1][~clipped[1:-1, 1:-1]]) < 3:  # nearly flat
        return []
    order = np.argsort(-log_density, axis=None)
    enclosed = np.cumsum(mass.ravel()[order]) / mass.sum()
    levels = log_density.ravel()[order][np.searchsorted(enclosed, _ENCLOSED)]
    generator = contour_generator(x, y, np.where(clipped, np.nan, log_density))
    return [
        {
            "encloses": share,
            "lines": [rounded(np.asarray(line).T) for line in generator.lines(level)],
        }
        for share, level in zip(_ENCLOSED, levels, strict=True)
        if np.isfinite(level)
    ]
