"""The lognormal distribution."""

import math
from dataclasses import dataclass
from types import ModuleType
from typing import Annotated, Any, Literal

import numpy as np

from reliability.arrays import Array, Real
from reliability.probability.distributions.base import MOMENT_FORMS, ByMoments, SampleFit
from reliability.probability.marginals import Marginal, NormalMarginal
from reliability.schema import About, NonNegative, Positive


@dataclass(frozen=True)
class LognormalMarginal(Marginal):
    ln_mean: float
    ln_std: float

    has_linear_scores = True

    def from_normal(self, z: Real) -> Real:
        return np.exp(self.ln_mean + self.ln_std * z)

    def to_normal(self, x: Real) -> Real:
        with np.errstate(divide="ignore"):
            return (np.log(np.maximum(x, 0.0)) - self.ln_mean) / self.ln_std

    def log_pdf(self, x: Real) -> Real:
        ln_x = np.log(x)
        return NormalMarginal(self.ln_mean, self.ln_std).log_pdf(ln_x) - ln_x

    @property
    def moments(self) -> tuple[float, float]:
        mean = math.exp(self.ln_mean + self.ln_std**2 / 2)
        return mean, mean * math.sqrt(math.expm1(self.ln_std**2))


class Lognormal(ByMoments):
    """Lognormal: ``mean`` with ``std`` or ``cov``, or ``median`` with ``ln_std``."""

    distribution: Literal["lognormal"] = "lognormal"
    mean: Annotated[
        Positive | None, About("The mean of the variable itself, before any truncation.")
    ] = None
    median: Annotated[Positive | None, About("The value that half of all parts lie below.")] = None
    ln_std: Annotated[
        NonNegative | None, About("The standard deviation of the natural logarithm.")
    ] = None

    _forms = (*MOMENT_FORMS, ("median", "ln_std"), ("median", "cov"), ("mean", "ln_std"))
    _is_positive = True
    _has_score_function = True
    _takes_columns = True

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

    def _in_openturns(self, ot: ModuleType) -> Any:
        if self.median is not None:
            ln_std = math.sqrt(math.log1p(self.cov**2)) if self.cov else self.ln_std
            return ot.LogNormal(math.log(self.median), ln_std)
        if self.mean is not None and self.ln_std:
            return ot.LogNormal(math.log(self.mean) - self.ln_std**2 / 2, self.ln_std)
        return ot.LogNormalMuSigma(*self._moments).getDistribution()

    @classmethod
    def _fit(cls, samples: Array) -> SampleFit:
        logs = np.log(samples)
        return SampleFit({"median": np.exp(logs.mean()), "ln_std": logs.std(ddof=1)}, "norm", logs)
