"""Chooses design lives for a study that names none."""

import math

import numpy as np

from reliability.arrays import Array
from reliability.methods.settings import stream
from reliability.methods.space import Space
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.study.analysis import log_spaced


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


def _finite(ln_lives: Array) -> Array:
    return ln_lives[np.abs(ln_lives) < 230]
