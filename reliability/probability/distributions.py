"""Distributions as a user states them, and their conversion to marginals."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import SerializeAsAny, model_validator

from reliability.arrays import Array, Mask, Real
from reliability.errors import InputError
from reliability.probability.gamma import GammaMarginal
from reliability.probability.marginals import (
    GumbelMarginal,
    LognormalMarginal,
    Marginal,
    NormalMarginal,
    TruncatedMarginal,
    UniformMarginal,
    WeibullMarginal,
    weibull_cov,
)
from reliability.schema import NonNegative, Number, Positive, Spec, tagged

# Bounds that keep less of a distribution than this are a slip, not a model.
_LEAST_KEPT = 1e-100


class Distribution(Spec):
    """Base of the distributions. ``lower`` and ``upper`` truncate the one described."""

    distribution: str
    lower: Number | None = None
    upper: Number | None = None

    # The sets of parameters that describe the distribution; exactly one must be given.
    _forms: ClassVar[tuple[tuple[str, ...], ...]]

    @abstractmethod
    def _parent(self) -> Marginal | float:
        """The distribution before truncation, or the value of a constant."""

    @cached_property
    def _marginal(self) -> Marginal | float:
        parent = self._parent()
        lower = -math.inf if self.lower is None else self.lower
        upper = math.inf if self.upper is None else self.upper
        if not isinstance(parent, Marginal):
            if not lower <= parent <= upper:
                raise InputError(f"the constant {parent:g} lies outside 'lower' and 'upper'.")
            return parent
        if not lower < upper:
            raise InputError(f"{lower:g} must be less than upper = {upper:g}.", "lower")
        if self.lower is None and self.upper is None:
            return parent
        if np.isinf(parent.to_normal(np.array([lower, upper]))).all() and (
            lower <= parent.moments[0] <= upper
        ):
            return parent
        truncated = TruncatedMarginal(parent, lower, upper)
        if truncated.kept < _LEAST_KEPT:
            raise InputError(
                f"lower = {lower:g} and upper = {upper:g} leave no probability. "
                f"Move them towards the mean, {parent.moments[0]:g}."
            )
        return truncated

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = dict.fromkeys(name for form in self._forms for name in form)
        given = [name for name in names if getattr(self, name) is not None]
        if set(given) not in [set(form) for form in self._forms]:
            found = ", ".join(f"{name} = {getattr(self, name):g}" for name in given) or "nothing"
            wanted = ", or ".join(" with ".join(form) for form in self._forms)
            raise InputError(f"a {self.distribution} variable takes {wanted}; found {found}.")
        try:
            marginal = self._marginal
            if isinstance(marginal, Marginal) and not 0 < marginal.moments[1] < 1e150:
                raise OverflowError
        except (OverflowError, ZeroDivisionError):
            raise InputError(
                "these parameters give a spread that cannot be computed with. Check their units."
            ) from None
        return self


def marginal_of(distribution: Distribution) -> Marginal | float:
    """The distribution's numerical form, or its value if it has no spread."""
    return distribution._marginal


def marginals_by_moments(
    distribution: Distribution, columns: Mapping[str, Array]
) -> tuple[Marginal, Real, Mask] | None:
    """One marginal with arrays for parameters, its means, and where it is sound.

    ``columns`` replace ``mean``, ``std`` or ``cov``. None if that takes more than arithmetic.
    """
    plain = isinstance(distribution, Normal | Lognormal | Gumbel)
    given: dict[str, Real] = distribution.model_dump(exclude_none=True, exclude={"distribution"})
    given = {
        key: value for key, value in given.items() if key == "mean" or {*columns} <= {"mean"}
    } | {**columns}
    if not plain or distribution.lower is not None or distribution.upper is not None:
        return None
    if not isinstance(distribution, _ByMoments) or {*given} not in (
        {"mean", "std"},
        {"mean", "cov"},
    ):
        return None
    mean: Real = given["mean"]
    with np.errstate(all="ignore"):
        std = given["std"] if "std" in given else given["cov"] * np.abs(mean)
        sound = (
            (std > 1e-100)
            & (std < 1e100)
            & ((mean > 1e-6 * std) | (not isinstance(distribution, Lognormal)))
        )
        return distribution._with_moments(mean, std), mean, sound


class _ByMoments(Distribution):
    mean: Number | None = None
    std: NonNegative | None = None
    cov: NonNegative | None = None

    _forms: ClassVar[tuple[tuple[str, ...], ...]] = (("mean", "std"), ("mean", "cov"))

    @abstractmethod
    def _with_moments(self, mean: float, std: float) -> Marginal: ...

    def _parent(self) -> Marginal | float:
        assert self.mean is not None
        if self.cov and self.mean == 0:
            raise InputError(f"{self.cov:g} has no meaning with mean = 0. Give std.", "cov")
        std = abs(self.mean) * self.cov if self.cov else self.std
        return self._with_moments(self.mean, std) if std else self.mean


class Normal(_ByMoments):
    """Normal: ``mean`` with ``std`` or ``cov``."""

    distribution: Literal["normal"] = "normal"

    def _with_moments(self, mean: float, std: float) -> Marginal:
        return NormalMarginal(mean, std)


class Lognormal(_ByMoments):
    """Lognormal: ``mean`` with ``std`` or ``cov``, or ``median`` with ``ln_std``."""

    distribution: Literal["lognormal"] = "lognormal"
    mean: Positive | None = None
    median: Positive | None = None
    ln_std: NonNegative | None = None

    _forms = (*_ByMoments._forms, ("median", "ln_std"), ("median", "cov"), ("mean", "ln_std"))

    def _with_moments(self, mean: float, std: float) -> Marginal:
        ln_variance = np.log1p((std / mean) ** 2)
        return LognormalMarginal(np.log(mean) - ln_variance / 2, np.sqrt(ln_variance))

    def _parent(self) -> Marginal | float:
        if self.median is not None:
            ln_std = math.sqrt(math.log1p(self.cov**2)) if self.cov else self.ln_std
            return LognormalMarginal(math.log(self.median), ln_std) if ln_std else self.median
        if self.mean is not None and self.ln_std:
            return LognormalMarginal(math.log(self.mean) - self.ln_std**2 / 2, self.ln_std)
        return super()._parent()


class _ByShape(_ByMoments):
    mean: Positive | None = None
    shape: Positive | None = None
    scale: Positive | None = None

    _forms = (*_ByMoments._forms, ("shape", "scale"))
    _family: ClassVar[type[WeibullMarginal] | type[GammaMarginal]]

    def _parent(self) -> Marginal | float:
        if self.shape and self.scale:
            return self._family(self.shape, self.scale)
        return super()._parent()


class Weibull(_ByShape):
    """Two-parameter Weibull: ``mean`` with ``std`` or ``cov``, or ``shape`` with ``scale``."""

    distribution: Literal["weibull"] = "weibull"

    _family = WeibullMarginal

    def _with_moments(self, mean: float, std: float) -> Marginal:
        from scipy.optimize import brentq

        def excess(ln_shape: float) -> float:
            return math.log(weibull_cov(math.exp(ln_shape)) * mean / std)

        if not 1e-30 < std / mean < 1e10:
            raise OverflowError
        shape = math.exp(brentq(excess, -4.0, 80.0, xtol=1e-14))
        return WeibullMarginal(shape, mean / math.gamma(1 + 1 / shape))


class Gamma(_ByShape):
    """Gamma: ``mean`` with ``std`` or ``cov``, or ``shape`` with ``scale``."""

    distribution: Literal["gamma"] = "gamma"

    _family = GammaMarginal

    def _with_moments(self, mean: float, std: float) -> Marginal:
        return GammaMarginal((mean / std) ** 2, std**2 / mean)


class Gumbel(_ByMoments):
    """Gumbel for maxima: ``mean`` with ``std`` or ``cov``, or ``location`` with ``scale``."""

    distribution: Literal["gumbel"] = "gumbel"
    location: Number | None = None
    scale: Positive | None = None

    _forms = (*_ByMoments._forms, ("location", "scale"))

    def _with_moments(self, mean: float, std: float) -> Marginal:
        scale = std * math.sqrt(6) / math.pi
        return GumbelMarginal(mean - np.euler_gamma * scale, scale)

    def _parent(self) -> Marginal | float:
        if self.location is not None and self.scale:
            return GumbelMarginal(self.location, self.scale)
        return super()._parent()


class Uniform(Distribution):
    """Uniform between ``lower`` and ``upper``."""

    distribution: Literal["uniform"] = "uniform"

    _forms = (("lower", "upper"),)

    def _parent(self) -> Marginal | float:
        assert self.lower is not None and self.upper is not None
        return self.lower if self.lower == self.upper else UniformMarginal(self.lower, self.upper)


class Exponential(Distribution):
    """Exponential: ``rate`` or ``mean``."""

    distribution: Literal["exponential"] = "exponential"
    rate: Positive | None = None
    mean: Positive | None = None

    _forms = (("rate",), ("mean",))

    def _parent(self) -> Marginal | float:
        scale = 1 / self.rate if self.rate else self.mean
        assert scale is not None
        return WeibullMarginal(1.0, scale)


class Rayleigh(Distribution):
    """Rayleigh: ``mean``, or ``scale`` (the mode)."""

    distribution: Literal["rayleigh"] = "rayleigh"
    mean: Positive | None = None
    scale: Positive | None = None

    _forms = (("mean",), ("scale",))

    def _parent(self) -> Marginal | float:
        mode = self.mean * math.sqrt(2 / math.pi) if self.mean else self.scale
        assert mode is not None
        return WeibullMarginal(2.0, mode * math.sqrt(2))


FAMILIES: dict[str, type[Distribution]] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "weibull": Weibull,
    "gumbel": Gumbel,
    "gamma": Gamma,
    "uniform": Uniform,
    "exponential": Exponential,
    "rayleigh": Rayleigh,
}

AnyDistribution = Annotated[SerializeAsAny[Distribution], tagged("distribution", FAMILIES)]
