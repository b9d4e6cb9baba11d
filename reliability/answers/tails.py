"""The answer with another family for the governing variable, of the same mean and spread."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from reliability.answers.assumptions import Choice
from reliability.errors import AnalysisError, InputError
from reliability.methods.auto import auto
from reliability.methods.design_points import descend
from reliability.methods.settings import Settings
from reliability.methods.space import Space, used_by
from reliability.methods.wide_sampling import wide_sampling
from reliability.models.case import Case
from reliability.probability.distributions.restate import restate
from reliability.probability.estimate import Estimate, worst_first
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.probability.variables import VariableTables

# Gamma lies between the normal and the lognormal in both tails, and so is never the worst.
_USUAL_FAMILIES = ("normal", "lognormal", "weibull", "gumbel")

# A rough index ranks the families. Those within this of the least are answered in full.
_CLOSE_IN_BETA = 0.01
# So many branches are searched one by one. Each is a way of failing if the whole fails at this
# multiple of its design point.
_MOST_BRANCHES, _JUST_BEYOND = 6, 1.01
# Where FORM cannot give that index, so many samples do.
_RANKING_SAMPLES = 30_000
# This row is never a warning, so it is sampled to this multiple of the study's precision.
_COARSER = 2


def worst_tail(
    case: Case, variable: str, answer: Estimate, settings: Settings
) -> tuple[Choice, Estimate]:
    """The usual family that gives the highest pf, which may be the variable's own."""
    tables, stated = case.variables, case.variables.variables[variable]
    cases = {stated.distribution: case} if stated.distribution in _USUAL_FAMILIES else {}
    for family in [each for each in _USUAL_FAMILIES if each not in cases]:
        with suppress(InputError):  # such as a lognormal variable with a negative mean
            changed = tables.variables | {variable: restate(stated, {"distribution": family})}
            variables = VariableTables(variables=changed, correlations=tables.correlations)
            cases[family] = replace(case, variables=variables)
    lives = (answer.design_life,) if answer.design_life else ()
    # A quick form of the load that suits one family suits the others, of the same moments.
    state = case.limit_states.at(lives).chief
    (state,) = state.stages()
    # No rough index knows of evidence, so under that every family is answered in full.
    betas = {
        f: 0.0 if state.observations else _first_order_beta(state, c.joint)
        for f, c in cases.items()
    }
    settings = replace(settings, precision=_COARSER * settings.precision, least_target=None)
    if any(map(math.isnan, betas.values())):
        few, guide = replace(settings, max_evaluations=_RANKING_SAMPLES), [answer.beta or 0.0]
        rough = {f: wide_sampling(state, c.joint, guide, few)[0] for f, c in cases.items()}
        betas = {f: math.inf if row.beta is None else row.beta for f, row in rough.items()}
    least = min(betas.values(), default=0.0)
    found = {family: answer for family, own in cases.items() if own is case}
    for family in [f for f in cases if f not in found and betas[f] <= least + _CLOSE_IN_BETA]:
        with suppress(AnalysisError):  # the margin may be undefined where this family reaches
            found[family] = auto(state, cases[family].joint, settings)[0]
    found = found or {stated.distribution: answer}
    worst = list(found)[worst_first(list(found.values()))[0]]
    line, where = f'distribution = "{worst}"', f"variables.{variable}"
    return Choice("tail-sensitive", "", line, where, {}), found[worst]


def _first_order_beta(state: LimitState, joint: Joint) -> float:
    """NaN where the search does not converge. A few ways of failing add up."""
    space = Space.of(state, used_by(state, joint))
    origin = np.full((space.dimension, 1), 0.01)  # off any saddle
    search = partial(descend, starts=origin, labels=state.thresholds, iterations=25, tolerance=1e-3)
    side = -1.0 if space.margin(origin, state.thresholds)[0] < 0 else 1.0
    if side > 0 and 0 < len(state.branches) <= _MOST_BRANCHES:
        spaces = [
            Space(replace(state, function=f), space.physical, len(origin)) for f in state.branches
        ]
        ends = [search(each.margin) for each in spaces]
        points = np.hstack([end.points for end in ends])
        is_series = (space.rank(_JUST_BEYOND * points) < state.thresholds).all()
        if is_series and all(end.converged[0] for end in ends):
            log_pf = special.logsumexp(special.log_ndtr(-np.linalg.norm(points, axis=0)))
            return -float(special.ndtri_exp(log_pf))
    found = search(space.margin)
    return side * float(np.linalg.norm(found.points)) if found.converged[0] else math.nan
