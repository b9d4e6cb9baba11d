"""Explore, cover and sample, until the precision is reached or the budget is spent."""

import math
from dataclasses import dataclass

import numpy as np

from reliability.methods.rare.chains import Chains
from reliability.methods.rare.cover import Mixture, cover
from reliability.methods.rare.explore import Survey, explore
from reliability.methods.rare.run import STUDENT_T, Run, Sampler
from reliability.methods.rows import Rows, binomial_interval
from reliability.methods.settings import Settings, stream
from reliability.methods.space import Space
from reliability.probability.estimate import Estimate, Status
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState

TECHNIQUE = "adaptive importance sampling"

# A mixture is rebuilt if its variance per sample, over the probability squared, is above this.
_PATIENCE = (60.0, 200.0, 600.0, math.inf)


def default_budget(dimension: int) -> int:
    """The evaluations that `auto` may spend on one limit state."""
    return 400_000_000 // max(dimension, 10)


@dataclass(frozen=True)
class Sampled:
    """The final sample of a limit state."""

    run: Run
    survey: Survey
    blind: bool
    """Points are known whose weights are too heavy for a sample of this size to account for."""
    evaluations: int


def sample(limit_state: LimitState, joint: Joint, settings: Settings) -> Sampled:
    """Sample to the requested precision. An abandoned attempt only guides the next one."""
    space = Space.of(limit_state, joint)
    rng = stream(settings.seed, f"auto, {limit_state.name}")
    budget = settings.max_evaluations or default_budget(joint.dimension)
    survey = _survey(space, rng, budget)
    for attempt, patience in enumerate(_PATIENCE):
        mixture = cover(space, survey.rungs, rng, first=attempt == 0)
        run = Run(Sampler(limit_state, joint, mixture, settings.seed, attempt), survey.sides)
        left = (budget - space.evaluations) / (
            1 if settings.max_evaluations else _overhead(mixture)
        )
        most = max(int(left // run.sampler.chunk_size), 1)
        chunks = min(2 if limit_state.monotone else 4, most)
        while True:
            run.extend(chunks, settings)
            _refuse_undefined(space, run)
            blindness = _blindness(run, survey, settings.precision)
            shortfall = max(np.square(run.read()[1].max() / settings.precision), blindness)
            if shortfall <= 1 or chunks == most:
                return Sampled(run, survey, blindness > 1, space.evaluations + run.samples)
            wasteful = shortfall * run.samples * settings.precision**2 > patience
            if wasteful and shortfall > 4 and 4 * chunks < most:
                break
            # The error of a Sobol' sample falls faster than the square root, so step short.
            chunks = min(math.ceil(chunks * min(max(shortfall**0.8, 1.3), 8.0)), most)
        space.evaluations += run.samples
        _learn(space, survey, run, rng, 2 ** (attempt + 1))
    raise AssertionError("the last attempt has no limit to its patience")


def _overhead(mixture: Mixture) -> float:
    """By about what factor a large mixture slows sampling; the default budget shrinks by it."""
    cost = sum(1 if component.is_unit else 15 for component in mixture.components)
    return max(cost / (15 * max(len(mixture.components[0].mean), 10)), 1.0)


def _survey(space: Space, rng: np.random.Generator, budget: int) -> Survey:
    def affordable(sweep: int) -> int:
        return max(min(sweep, budget // 8, 40_000_000 // space.dimension), 256)

    # A margin can be anything, and is cheap. A life has at most jumps, and can be costly.
    thrift = 2 if space.limit_state.design_lives else 1
    if space.limit_state.monotone:
        survey = explore(space, rng, 1, affordable(2048))
    else:
        survey = explore(space, rng, 6 // thrift, affordable((1 << 17) // thrift**2))
    if survey.reached.all() or budget < 1_000_000:
        return survey
    return explore(space, rng, 12 // thrift, affordable((1 << 21) // thrift**2))


def _refuse_undefined(space: Space, run: Run) -> None:
    if run.undefined_at is not None:
        undefined = run.undefined_sum / run.samples
        least_pf = run.sums[:, 0].sum() / run.samples
        if undefined > max(1e-3 * least_pf, 1e-30):
            raise space.undefined_error(run.undefined_at, f"with probability about {undefined:.2g}")


def _blindness(run: Run, survey: Survey, precision: float) -> float:
    """By what factor the sample must grow before no known point could upset the estimate.

    The sample's own scatter cannot show a region that it never hit. The explorers' points can.
    """
    probabilities = run.read()[0]
    worst = 0.0
    for rung in survey.rungs:
        total = probabilities[rung.index] * run.samples
        if total == 0:
            return math.inf
        cloud = rung.cloud[:, :4000]
        with np.errstate(over="ignore"):
            shares = run.sampler.weights(np.hstack([cloud, rung.scouts])) / total
        typical = np.sort(shares[: cloud.shape[1]])[int(0.97 * cloud.shape[1])]
        worst = max(worst, typical / precision, shares.max() / max(0.25, precision))
    return worst


def _learn(space: Space, survey: Survey, run: Run, rng: np.random.Generator, growth: int) -> None:
    """Draw larger and better clouds from a weighted sample, and keep all that was known."""
    d = space.dimension
    chunks = max(min(2 * growth, 8_000_000 // (d * run.sampler.chunk_size)), 1)
    u = np.hstack([run.sampler.points(chunk) for chunk in range(chunks)])
    rank, weights = space.rank(u), run.sampler.weights(u)
    heavy_rank = space.rank(run.heavy)
    probabilities = run.read()[0]
    size = min(growth * max(1000, 40 * d), 4_000_000 // d)
    for rung in survey.rungs:
        heavy = run.heavy[:, rung.side * heavy_rank < rung.limit]
        heaviest = np.argsort(run.sampler.weights(heavy))[-8:]
        known = rung.cloud[:, rng.integers(rung.cloud.shape[1], size=64)]
        rung.scouts = np.hstack([rung.scouts, heavy[:, heaviest], known])
        chances = np.where(rung.side * rank < rung.limit, weights, 0.0)
        if chances.any():
            seeds = u[:, rng.choice(len(chances), size, p=chances / chances.sum())]
        else:
            seeds = rung.cloud[:, rng.integers(rung.cloud.shape[1], size=size)]
        rung.cloud = Chains(space, rng, rung.side).settle(seeds, rung.limit, 20)
        seen = probabilities[rung.index]
        rung.log_p = math.log(seen) if seen > 0 else rung.log_p - 5


def estimates_from(sampled: Sampled, precision: float) -> list[Estimate]:
    """The rows of a sample."""
    run, survey = sampled.run, sampled.survey
    rare, cov = run.read()
    rare = np.minimum(rare, 1.0)
    spread = np.exp(STUDENT_T * cov)
    unseen = binomial_interval(0, survey.crude_samples)[1]
    # Points were found, but the sample missed them: the count of plain samples bounds nothing.
    unseen_bound = np.where(survey.reached, 1.0, unseen)
    low, high = rare / spread, np.where(rare > 0, np.minimum(rare * spread, 1.0), unseen_bound)
    failing = survey.sides > 0
    pf = np.maximum.accumulate(np.where(failing, rare, 1 - rare))
    survival = np.minimum.accumulate(np.where(failing, 1 - rare, rare))
    pf_low, pf_high = np.where(failing, low, 1 - high), np.where(failing, high, 1 - low)
    # pf rises with the design life, so an unseen one is bounded by its neighbours.
    pf_high = np.where(rare > 0, pf_high, np.minimum.accumulate(pf_high[::-1])[::-1])
    pf_low = np.where(rare > 0, pf_low, np.maximum.accumulate(pf_low))

    rows = Rows(run.sampler.limit_state, "auto")
    estimates = []
    for i in range(len(rare)):
        status: Status = "ok"
        note = ""
        if rare[i] == 0 and not survey.reached[i]:
            status = "no-failures" if failing[i] else "ok"
            note = f"No search found a {'failure' if failing[i] else 'survival'}."
        elif sampled.blind or rare[i] == 0:
            status = "imprecise"
            note = "The budget ended before every known region was sampled; distrust the interval."
        elif cov[i] > precision:
            status = "imprecise"
            note = f"The budget ended at a c.o.v. of {cov[i]:.3g}, short of {precision:g}."
        estimates.append(
            rows.from_masses(
                i,
                status,
                (pf[i], survival[i]),
                (pf_low[i], pf_high[i]),
                evaluations=sampled.evaluations,
                technique=TECHNIQUE,
                note=note,
            )
        )
    return estimates
