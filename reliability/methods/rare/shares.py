"""How a sample is shared among a mixture's components."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from reliability.arrays import Array
from reliability.methods.rare.explore import RareRegion
from reliability.methods.rare.mixture import LEAST_LOG_RATIO, Component, log_ratios

# Typical points of each region on which the variance is judged; more only cost time.
_JUDGED_POINTS = 2000
# The outliers together stand for this share of a region's probability.
_OUTLIER_MASS = 0.1
# A few points that nothing covers must not take every sample.
_GREATEST_LOG_WEIGHT = 9.0
# The fixed-point iteration is close to its limit after so many steps.
_ITERATIONS = 8
# No component falls below this part of an equal share, as the known points are only a guide.
_LEAST_PART = 0.05
# About the error of a region's own log-probability, and so the most that FORM may change it.
_LOG_NOISE = 1.0


def allocate_shares(
    components: Sequence[Component], regions: Sequence[RareRegion], indices: Array | None = None
) -> Array:
    """Shares that lower the largest variance among the regions, judged on their known points.

    ``indices`` are FORM's. Its probabilities err alike in all regions, which suits a comparison.
    """
    shares = np.full(len(components), 1 / len(components))
    if not regions:
        return shares
    parts = [(region.typical[:, :_JUDGED_POINTS], region.outliers) for region in regions]
    sizes = [typical.shape[1] + outliers.shape[1] for typical, outliers in parts]
    owner = np.repeat(np.arange(len(regions)), sizes)
    mass = np.concatenate(
        [
            np.full(points.shape[1], total / max(points.shape[1], 1))
            for part in parts
            for points, total in zip(part, (1.0, _OUTLIER_MASS), strict=True)
        ]
    )
    ratios = log_ratios(components, np.hstack([points for part in parts for points in part]))
    top = ratios.max(axis=0)
    ratios = np.exp(np.maximum(ratios - top, LEAST_LOG_RATIO))
    log_p = np.array([region.log_p for region in regions])
    if indices is not None:
        log_p = special.log_ndtr(-indices).clip(log_p - _LOG_NOISE, log_p + _LOG_NOISE)
    weight = np.exp(np.clip(-top - log_p[owner], LEAST_LOG_RATIO, _GREATEST_LOG_WEIGHT))
    for _ in range(_ITERATIONS):
        density = shares @ ratios
        terms = mass * weight / density
        variances = np.bincount(owner, terms)
        urgency = np.square(variances / variances.max())
        shares = shares * np.sqrt(ratios @ (urgency[owner] * terms / density))
        shares = np.maximum(shares / shares.sum(), _LEAST_PART / len(shares))
    return np.asarray(shares / shares.sum())
