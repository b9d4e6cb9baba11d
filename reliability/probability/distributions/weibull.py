"""The two-parameter Weibull distribution."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from types import ModuleType
from typing import Annotated, Any, Literal

import numpy as np
from scipy import special

from reliability.arrays import Array, Real
from reliability.probability.distributions.base import (
    MOMENT_FORMS,
    ByMoments,
    SampleFit,
    fit_family,
)
from reliability.probability.distributions.gumbel import Gumbel
from reliability.probability.marginals import Marginal, limited
from reliability.schema import About, Positive

# Of the search for a shape, in its logarithm.
_STEPS = 2**53


def weibull_cov(shape: float) -> float:
    """Coefficient of variation of a Weibull variable."""
    t = 1 / shape
    if abs(t) > 0.01:
        ln_ratio = math.lgamma(1 + 2 * t) - 2 * math.lgamma(1 + t)
    else:  # The difference above cancels; this is its Taylor series.
        k = np.arange(2.0, 12.0)
        ln_ratio = float(np.sum(special.zeta(k) * (2**k - 2) / k * (-t) ** k))
    return math.sqrt(math.expm1(ln_ratio))


@dataclass(frozen=True)
class WeibullMarginal(Marginal):
    """Also the exponential (shape 1) and the Rayleigh distribution (shape 2)."""

    shape: float
    scale: float

    def from_normal(self, z: Real) -> Real:
        return self.scale * (-special.log_ndtr(-limited(z))) ** (1 / self.shape)

    def to_normal(self, x: Real) -> Real:
        with np.errstate(over="ignore"):
            return -special.ndtri_exp(-((np.maximum(x, 0.0) / self.scale) ** self.shape))

    def log_pdf(self, x: Real) -> Real:
        t = np.log(np.maximum(x / self.scale, 1e-300))
        return math.log(self.shape / self.scale) + (self.shape - 1) * t - np.exp(self.shape * t)

    @property
    def moments(self) -> tuple[float, float]:
        mean = self.scale * math.gamma(1 + 1 / self.shape)
        return mean, mean * weibull_cov(self.shape)


class Weibull(ByMoments):
    """Two-parameter Weibull: ``mean`` with ``std`` or ``cov``, or ``shape`` with ``scale``."""

    distribution: Literal["weibull"] = "weibull"
    mean: Annotated[
        Positive | None, About("The mean of the variable itself, before any truncation.")
    ] = None
    shape: Annotated[Positive | None, About("The shape parameter.")] = None
    scale: Annotated[Positive | None, About("The scale parameter.")] = None

    _forms = (*MOMENT_FORMS, ("shape", "scale"))
    _is_positive = True
    _has_score_function = True

    def _parent(self) -> Marginal | float:
        if self.shape and self.scale:
            return WeibullMarginal(self.shape, self.scale)
        return super()._parent()

    def _with_moments(self, mean: float, std: float) -> Marginal:
        if not 1e-30 < std / mean < 1e10:
            raise OverflowError

        def shape_at(step: int) -> float:
            return math.exp(-4.0 + 84.0 * step / _STEPS)

        # Every study's table of assumptions comes here, and scipy.optimize is slow to import.
        step = bisect_left(range(_STEPS), -std / mean, key=lambda i: -weibull_cov(shape_at(i)))
        return WeibullMarginal(shape_at(step), mean / math.gamma(1 + 1 / shape_at(step)))

    def _in_openturns(self, ot: ModuleType) -> Any:
        if self.shape and self.scale:
            return ot.WeibullMin(self.scale, self.shape)
        return ot.WeibullMinMuSigma(*self._moments).getDistribution()

    @classmethod
    def _fit(cls, samples: Array) -> SampleFit:
        """Minus the logarithm of a Weibull variable has a Gumbel distribution."""
        gumbel = fit_family(Gumbel, -np.log(samples))
        location, scale = gumbel.parameters["location"], gumbel.parameters["scale"]
        return gumbel._replace(parameters={"shape": 1 / scale, "scale": math.exp(-location)})
