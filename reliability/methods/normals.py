"""Standard normal numbers, at over twice the speed of numpy's scalar ziggurat."""

import numpy as np
from numpy.typing import NDArray

from reliability.arrays import Array


def fill_normal(rng: np.random.Generator, out: Array) -> Array:
    """Fill a contiguous array of even size by the Box-Muller transform.

    The radius, which decides the tails, has double precision and reaches 8.57 (1e-16). The angle
    has single precision, for which numpy's sine and cosine are vectorised; its step of 4e-7 rad
    is far below what any sample can resolve.
    """
    first, radius = out.reshape(2, -1)
    rng.random(out=radius)
    np.subtract(1.0, radius, out=radius)
    bits = rng.bit_generator.random_raw((radius.size + 1) // 2).view(np.int32)[: radius.size]
    box_muller(radius, np.multiply(bits, np.float32(np.pi / 2**31), dtype=np.float32), first)
    return out


def box_muller(uniform: NDArray[np.floating], angle: NDArray[np.float32], other: Array) -> None:
    """Turn ``uniform``, in (0, 1], into normal numbers, and write as many to ``other``."""
    np.log(uniform, out=uniform)
    uniform *= -2.0
    np.sqrt(uniform, out=uniform)
    other[:] = np.cos(angle)
    other *= uniform
    uniform *= np.sin(angle, out=angle)


def normal_points(rng: np.random.Generator, dimension: int, count: int) -> Array:
    """``count`` standard normal points, as columns."""
    size = dimension * count
    return fill_normal(rng, np.empty(size + size % 2))[:size].reshape(dimension, count)
