"""The example of Kolenda 1992, and small helpers."""

import tomllib

import pytest

import reliability as rl

BENDING = {"m": 11, "fatigue_limit": 240, "knee_cycles": 1.2e6, "max_stress": 370}
TENSION = {"m": 10, "fatigue_limit": 180, "knee_cycles": 1.1e6, "max_stress": 300}

POINT_B_TOML = """
title = "Point B"
[variables]
bending = { distribution = "normal", mean = 150, std = 15 }
tension = { distribution = "normal", mean = 150, std = 15 }
[model]
kind = "combined"
[model.bending]
amplitude = "bending"
curve = { basis = "amplitude", m = 11, fatigue_limit = 240, knee_cycles = 1.2e6, max_stress = 370 }
[model.tension]
amplitude = "tension"
curve = { basis = "amplitude", m = 10, fatigue_limit = 180, knee_cycles = 1.1e6, max_stress = 300 }
[analysis]
design_life = [1e5, 1e6]
methods = ["fosm"]
"""


def near(expected, rel):
    """Relative only: pytest's default absolute tolerance would pass any small probability."""
    return pytest.approx(expected, rel=rel, abs=0)


def combined(bending=None, tension=None, amplitudes=("bending", "tension"), **options):
    curves = BENDING | (bending or {}), TENSION | (tension or {})
    parts = [
        rl.StressComponent(amplitude=amplitude, curve=rl.Curve(**{"basis": "amplitude"} | curve))
        for amplitude, curve in zip(amplitudes, curves, strict=True)
    ]
    return rl.Combined(bending=parts[0], tension=parts[1], **options)


def amplitudes(bending, tension, more=None, **correlation):
    """Variables from two distributions, or from two (mean, std) pairs of normal ones."""
    bending, tension = (
        rl.Normal(mean=given[0], std=given[1]) if isinstance(given, tuple) else given
        for given in (bending, tension)
    )
    pairs = [rl.Correlation(between=("bending", "tension"), **correlation)] if correlation else []
    return rl.Variables({"bending": bending, "tension": tension} | (more or {}), pairs)


POINT_A = amplitudes((100, 12), (80, 10))
POINT_B = amplitudes((150, 15), (150, 15))


def study_of(text, *replacements, **analysis):
    """A study from TOML, after (old, new) replacements and with these analysis keys."""
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new, 1)
    table = tomllib.loads(text)
    return rl.Study(**table | {"analysis": table.get("analysis", {}) | analysis})


def codes(result):
    return {warning.code for warning in result.warnings}


def message(result, code):
    return next(warning.message for warning in result.warnings if warning.code == code)
