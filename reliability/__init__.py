"""Fatigue reliability against design life, with the evidence for every probability.

The names in ``__all__`` here and in the modules of `reliability.fatigue` are the public interface.
They are imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reliability.errors import AnalysisError, InputError, ReliabilityError
    from reliability.models.base import Caution
    from reliability.models.combined.model import Combined, StressComponent
    from reliability.models.curve import Curve
    from reliability.models.expression import Margin
    from reliability.probability.density import JointDensity
    from reliability.probability.distributions import (
        Exponential,
        Gamma,
        Gumbel,
        Lognormal,
        Normal,
        Rayleigh,
        Uniform,
        Weibull,
    )
    from reliability.probability.estimate import DesignPoint, Estimate
    from reliability.probability.variables import Correlation, Variables
    from reliability.study.analysis import Analysis
    from reliability.study.direct import Regions, combined_regions, failure_probability
    from reliability.study.load import load_study
    from reliability.study.result import Result
    from reliability.study.run import run
    from reliability.study.study import Study

_HOMES = {
    "errors": ("AnalysisError", "InputError", "ReliabilityError"),
    "models.base": ("Caution",),
    "models.combined.model": ("Combined", "StressComponent"),
    "models.curve": ("Curve",),
    "models.expression": ("Margin",),
    "probability.density": ("JointDensity",),
    "probability.distributions": (
        "Exponential",
        "Gamma",
        "Gumbel",
        "Lognormal",
        "Normal",
        "Rayleigh",
        "Uniform",
        "Weibull",
    ),
    "probability.estimate": ("DesignPoint", "Estimate"),
    "probability.variables": ("Correlation", "Variables"),
    "study.analysis": ("Analysis",),
    "study.direct": ("Regions", "combined_regions", "failure_probability"),
    "study.load": ("load_study",),
    "study.result": ("Result",),
    "study.run": ("run",),
    "study.study": ("Study",),
}

__all__ = [
    "Analysis",
    "AnalysisError",
    "Caution",
    "Combined",
    "Correlation",
    "Curve",
    "DesignPoint",
    "Estimate",
    "Exponential",
    "Gamma",
    "Gumbel",
    "InputError",
    "JointDensity",
    "Lognormal",
    "Margin",
    "Normal",
    "Rayleigh",
    "Regions",
    "ReliabilityError",
    "Result",
    "StressComponent",
    "Study",
    "Uniform",
    "Variables",
    "Weibull",
    "combined_regions",
    "failure_probability",
    "load_study",
    "run",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"reliability.{module}"), name)
    raise AttributeError(f"module 'reliability' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted(__all__)
