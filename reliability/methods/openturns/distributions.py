"""The user's variables as an OpenTURNS distribution."""

import math
from typing import Any

import openturns as ot

from reliability.probability import distributions as stated
from reliability.probability.joint import Joint

_BY_MOMENTS = {
    "lognormal": "LogNormalMuSigma",
    "weibull": "WeibullMinMuSigma",
    "gamma": "GammaMuSigma",
    "gumbel": "GumbelMuSigma",
}


def joint_distribution(joint: Joint) -> Any:
    marginals = [_truncated(spec, _parent(spec)) for spec in joint.distributions]
    if joint.cholesky is None:
        return ot.JointDistribution(marginals)
    correlation = ot.CorrelationMatrix(joint.dimension, joint.score_correlation.ravel().tolist())
    return ot.JointDistribution(marginals, ot.NormalCopula(correlation))


def _parent(spec: stated.Distribution) -> Any:
    match spec:
        case stated.Uniform(lower=lower, upper=upper):
            return ot.Uniform(lower, upper)
        case stated.Exponential(rate=rate, mean=mean):
            return ot.Exponential(1 / mean if mean else rate)
        case stated.Rayleigh(mean=mean, scale=scale):
            return ot.Rayleigh(mean / math.sqrt(math.pi / 2) if mean else scale)
        case stated.Weibull(shape=float(shape), scale=float(scale)):
            return ot.WeibullMin(scale, shape)
        case stated.Gamma(shape=float(shape), scale=float(scale)):
            return ot.Gamma(shape, 1 / scale)
        case stated.Gumbel(location=float(location), scale=float(scale)):
            return ot.Gumbel(scale, location)
        case stated.Lognormal(median=float(median), ln_std=ln_std, cov=cov):
            return ot.LogNormal(math.log(median), math.sqrt(math.log1p(cov**2)) if cov else ln_std)
        case stated.Lognormal(mean=float(mean), ln_std=float(ln_std)):
            return ot.LogNormal(math.log(mean) - ln_std**2 / 2, ln_std)
    given = spec.model_dump()
    moments = given["mean"], given["std"] or given["cov"] * abs(given["mean"])
    if spec.distribution == "normal":
        return ot.Normal(*moments)
    return getattr(ot, _BY_MOMENTS[spec.distribution])(*moments).getDistribution()


def _truncated(spec: stated.Distribution, parent: Any) -> Any:
    if spec.distribution == "uniform" or (spec.lower is None and spec.upper is None):
        return parent
    if spec.upper is None:
        return ot.TruncatedDistribution(parent, spec.lower, ot.TruncatedDistribution.LOWER)
    if spec.lower is None:
        return ot.TruncatedDistribution(parent, spec.upper, ot.TruncatedDistribution.UPPER)
    return ot.TruncatedDistribution(parent, ot.Interval(spec.lower, spec.upper))
