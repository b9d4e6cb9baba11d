"""A stated distribution with some of its parameters changed."""

import math
from collections.abc import Mapping
from typing import Any

from reliability.errors import InputError
from reliability.probability.distributions import FAMILIES, Distribution, marginal_of
from reliability.probability.marginals import Marginal, TruncatedMarginal
from reliability.schema import choose, from_table

_SPREADS = {"std", "cov", "ln_std"}
_ONE_PARAMETER = ("exponential", "rayleigh")


def stated_moments(distribution: Distribution) -> dict[str, float]:
    """The mean and, if it is free, the standard deviation; both before any truncation."""
    marginal = marginal_of(distribution)
    if isinstance(marginal, TruncatedMarginal):
        marginal = marginal.parent
    mean, std = marginal.moments if isinstance(marginal, Marginal) else (marginal, 0.0)
    return (
        {"mean": mean}
        if distribution.distribution in _ONE_PARAMETER
        else {"mean": mean, "std": std}
    )


def restate(distribution: Distribution, changes: Mapping[str, Any]) -> Distribution:
    """Change parameters and hold the others as they were stated.

    A new spread replaces the old one. A change of family, or a mean or spread given to a variable
    stated in its native parameters, holds the rest of the mean and standard deviation.
    """
    family = choose(
        changes.get("distribution", distribution.distribution), FAMILIES, "distribution"
    )
    table = {
        key: value
        for key, value in vars(distribution).items()
        if value is not None and key[0] != "_"
    }
    by_moments = "mean" in table or ("median" in table and not {"mean", "std"} & {*changes})
    if family != distribution.distribution or (not by_moments and {"mean", *_SPREADS} & {*changes}):
        bounds = {key: table[key] for key in ("lower", "upper") if key in table}
        table = stated_moments(distribution) | (
            {} if distribution.distribution == "uniform" else bounds
        )
        table.setdefault(
            "std",
            table["mean"]
            * {"rayleigh": math.sqrt(4 / math.pi - 1)}.get(distribution.distribution, 1),
        )
        if family in _ONE_PARAMETER:
            del table["std"]
    if _SPREADS & {*changes}:
        table = {key: value for key, value in table.items() if key not in _SPREADS}
    table |= {**changes, "distribution": family}
    if family == "uniform" and "mean" in table:
        mean = table.pop("mean")
        std = table.pop("std") if "std" in table else table.pop("cov") * abs(mean)
        if std < 0:
            raise InputError(f"{std:g} is not allowed; it must be 0 or more.", "std")
        table |= {"lower": mean - math.sqrt(3) * std, "upper": mean + math.sqrt(3) * std}
    return from_table(FAMILIES[family], table)
