"""The spread of the life: design lives for a study that names none, and a histogram."""

import math
from typing import Any

import numpy as np

from reliability.arrays import Array, log_spaced, rounded
from reliability.methods.rare.mixture import reflection_towards
from reliability.methods.rare.sample import sobol_normals
from reliability.methods.space import Space
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.probability.streams import stream

# The first draws the classes to about 1.5 % of the highest. The second is for lives of which some
# are infinite: fewer are left for the classes, and the figure states their share.
_HISTOGRAM_SAMPLES = 1 << 12, 1 << 15


def default_lives(life: LimitState, joint: Joint) -> tuple[float, ...]:
    """Whole decades, from a pf of about 1e-5 or less to where the curve levels off."""
    joint = joint.over(life.uses)
    d = joint.dimension
    u = stream(0, "default lives").standard_normal((d, 20_000))
    space = Space.of(life, joint)
    for spread in (1.0, 2.0, 4.0, 8.0):
        typical, wide = (_finite(space.outcome(u * spread * more)) for more in (1.0, 1.4))
        if len(typical) >= 20:
            first = math.floor(np.quantile(np.append(wide, typical[0]), 0.001) / math.log(10))
            last = max(math.ceil(np.quantile(typical, 0.99) / math.log(10)), first + 1)
            decades = min(last - first, 24)
            return log_spaced(
                10.0**first, 10.0 ** (first + decades), 1 + decades * max(16 // decades, 1)
            )
    return log_spaced(1.0, 1e9, 10)


def life_histogram(life: LimitState, joint: Joint) -> dict[str, Any] | None:
    """The distribution of log10(life) in a Sobol' sample, for a figure."""
    joint = joint.over(life.uses)
    d, space = joint.dimension, Space.of(life, joint)
    if not d:
        return None
    mirror = reflection_towards(_slope(life, joint))
    for wanted in _HISTOGRAM_SAMPLES:
        count = min(wanted, 3_000_000 // d)
        u = sobol_normals(d, np.array([count]), 0, 0, 0, replicates=1)
        # The most evenly spread coordinate then runs across the histogram's classes.
        u -= mirror[:, None] * (mirror @ u)
        outcome = space.outcome(u)
        if len(_finite(outcome)) == count:
            break
    decades = np.sort(_finite(outcome)) / math.log(10)
    if len(decades) < 100:
        return None
    first, last = decades[[len(decades) // 5000, -1 - len(decades) // 500]]
    if last - first < 1e-9:
        return None
    edges = np.linspace(first, last, 51)
    counts = np.diff(decades.searchsorted(edges))
    return {
        "samples": count,
        "log10_edges": edges.tolist(),
        "density": rounded(counts / count / np.diff(edges)),
        "infinite": float(np.mean(outcome >= 230)),
    }


def _slope(life: LimitState, joint: Joint) -> Array:
    """The change of ln(life) across the origin along each coordinate; zero where it has none."""
    d = joint.dimension
    with np.errstate(all="ignore"):
        value = life.function(joint.physical(np.hstack([np.eye(d), -np.eye(d)]))).value
        change = np.subtract(*np.broadcast_to(value, 2 * d).reshape(2, d))
    return np.where(np.isfinite(change), change, 0.0)


def _finite(ln_lives: Array) -> Array:
    return ln_lives[np.abs(ln_lives) < 230]
