"""Coordinates in which a joint density is about one unit wide in every direction.

The first (outer) coordinate moves the first variable. The second (inner) moves the second variable
alone, so a limit state that is monotone in it crosses each inner line once, however strong the
correlation.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from reliability.arrays import Array, Indices, Real, Values
from reliability.errors import InputError
from reliability.methods.quadrature.adaptive import integrate
from reliability.probability.density import JointDensity, evaluate_density
from reliability.probability.joint import Joint
from reliability.probability.limit_state import Boundary
from reliability.probability.marginals import MAX_SCORE, normal_mass, normal_pdf

Weight = Callable[[Values], Real]

_OUTER_HALF = np.array([0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 19, 24, 30, MAX_SCORE])
_INNER_HALF = np.array([0, 1.5, 3, 5, 8, 13, 22, MAX_SCORE])


def subdivide(edges: Array, parts: int) -> Array:
    """Cut every interval between the edges into equal parts."""
    count = len(edges)
    return np.interp(np.arange((count - 1) * parts + 1) / parts, np.arange(count), edges)


def _mirrored(half: Array, reach: float = MAX_SCORE) -> Array:
    doublings = max(math.ceil(math.log2(reach / MAX_SCORE)), 0)
    half = np.concatenate([half, MAX_SCORE * 2.0 ** np.arange(1, doublings + 1)])
    return np.concatenate([-half[:0:-1], half])


class Plane(ABC):
    """A density over points (outer, inner)."""

    outer_edges: Array
    """The starting panels of the outer integral."""
    scan_edges: Array = _mirrored(_OUTER_HALF)
    """Subdivided, these are the nodes at which an inner line is searched for crossings."""
    inner_edges: Array = _mirrored(_INNER_HALF)

    @abstractmethod
    def physical(self, u: Array) -> Values:
        """The variables' values at the columns of ``u``."""

    @abstractmethod
    def density(self, u: Array) -> Array:
        """The density at the columns of ``u``."""

    def limits(self, outer: Array) -> tuple[Array, Array]:
        """The ends of each inner line."""
        return np.full(len(outer), -MAX_SCORE), np.full(len(outer), MAX_SCORE)

    def line_integrals(
        self,
        outer: Array,
        lower: Array,
        upper: Array,
        weight: Weight | None = None,
        beside: float = 0.0,
    ) -> Array:
        """Integrals of density times weight along pieces of inner lines, and their errors.

        A piece needs no more digits than its sum with ``beside`` does.
        """

        def integrand(inner: Array, piece: Indices) -> Array:
            u = np.array([outer[piece], inner])
            height = self.density(u)
            if weight is not None:
                with np.errstate(all="ignore"):
                    height = np.where(height > 0, height * weight(self.physical(u)), 0.0)
            return height[None]

        edges = np.clip(self.inner_edges, lower[:, None], upper[:, None])
        piece, panel = np.nonzero(np.diff(edges) > 0)
        panels = edges[piece, panel], edges[piece, panel + 1], piece
        return np.concatenate(integrate(integrand, *panels, len(outer), 1e-9, known=beside))


class NormalPlane(Plane):
    """The standard normal space of a Nataf model. A single variable is the inner one."""

    def __init__(self, joint: Joint) -> None:
        self.joint = joint
        self.inner = joint.names[-1] if joint.names else None
        self.rho = rho = joint.score_correlation[0, -1] if joint.dimension == 2 else 0.0
        # Strong correlation narrows the outer integrand's features in this proportion.
        parts = min(math.ceil(0.1 / math.sqrt(1 - rho**2)), 40)
        self.outer_edges = subdivide(_mirrored(_OUTER_HALF), parts)

    def physical(self, u: Array) -> Values:
        return self.joint.physical(u[-self.joint.dimension :])

    @property
    def crossing_error(self) -> float:
        """A piece's end is known to the solver's tolerance, and to the rounding of the variable."""
        mean, std = self.joint.marginals[-1].moments
        return 2e-12 + 4e-16 * abs(mean) / std

    def crossings(self, boundary: Boundary, outer: Array, thresholds: Array) -> Array:
        """Where the inner lines meet a boundary of the `inner` variable; 0 where that is NaN."""
        with np.errstate(all="ignore"):
            values = self.physical(np.array([outer, np.zeros(len(outer))]))
            score = self.joint.marginals[-1].to_normal(boundary.function(values, thresholds))
            inner = (score - self.rho * outer) / math.sqrt(1 - self.rho**2)
        return np.where(np.isnan(inner), 0.0, np.clip(inner, -MAX_SCORE, MAX_SCORE))

    def density(self, u: Array) -> Array:
        return np.asarray(np.exp(-0.5 * (u[0] * u[0] + u[1] * u[1])) / (2 * math.pi))

    def line_integrals(
        self,
        outer: Array,
        lower: Array,
        upper: Array,
        weight: Weight | None = None,
        beside: float = 0.0,
    ) -> Array:
        if weight is not None:
            return super().line_integrals(outer, lower, upper, weight, beside)
        error = (normal_pdf(lower) + normal_pdf(upper)) * self.crossing_error
        return np.asarray(normal_pdf(outer) * np.array([normal_mass(lower, upper), error]))


class DensityPlane(Plane):
    """A user's density, sheared and scaled by its own mean and covariance."""

    def __init__(self, density: JointDensity) -> None:
        self.source = density
        self.box = np.array(list(density.bounds.values()), dtype=float)
        self.centre = self.box.mean(axis=1)
        self.factor = np.diag(np.diff(self.box).ravel() / 24)
        if not (self._fit_moments(256) or self._fit_moments(2048)):
            raise InputError(
                "the density is zero wherever it was tried. Draw the bounds closer around it."
            )
        for _ in range(7):
            self._fit_moments(256)
        corners = np.array(np.meshgrid(*self.box)).reshape(2, -1) - self.centre[:, None]
        outer, inner = np.linalg.solve(self.factor, corners)
        edges = _mirrored(_OUTER_HALF, np.abs(outer).max())
        self.outer_edges = np.unique(edges.clip(outer.min(), outer.max()))
        self.scan_edges = _mirrored(_OUTER_HALF, np.abs(inner).max())
        self.inner_edges = _mirrored(_INNER_HALF, np.abs(inner).max())

    def _fit_moments(self, cells: int) -> bool:
        """Move the coordinates to the moments seen on a grid within 12 units of the origin."""
        step = 24 / cells
        axis = (np.arange(cells) + 0.5) * step - 12
        u = np.array(np.meshgrid(axis, axis)).reshape(2, -1)
        height = self.density(u)
        if not height.any():
            return False
        height /= height.max()
        height /= height.sum()
        mean = u @ height
        u -= mean[:, None]
        covariance = (u * height) @ u.T + np.eye(2) * step**2 / 4
        self.centre = self.centre + self.factor @ mean
        self.factor = self.factor @ np.linalg.cholesky(covariance)
        return True

    def physical(self, u: Array) -> Values:
        return dict(zip(self.source.bounds, self.centre[:, None] + self.factor @ u, strict=True))

    def density(self, u: Array) -> Array:
        jacobian = self.factor[0, 0] * self.factor[1, 1]
        return np.asarray(
            jacobian * evaluate_density(self.source, *(self.centre[:, None] + self.factor @ u))
        )

    def limits(self, outer: Array) -> tuple[Array, Array]:
        origin = self.centre[1] + self.factor[1, 0] * outer
        lower, upper = (self.box[1][:, None] - origin) / self.factor[1, 1]
        return lower, upper
