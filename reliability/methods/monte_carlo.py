"""Crude Monte Carlo: one pass for all design lives, on all cores, in constant memory."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from reliability.arrays import Array, Indices, Real, Values
from reliability.methods.crude_sample import CrudeSample
from reliability.methods.fused.drawing import BinnedCounter
from reliability.methods.method import SAMPLING_DISAGREES, Marking, Method
from reliability.methods.rows import EstimateBuilder
from reliability.methods.settings import Settings
from reliability.methods.space import Space
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState

# So many are compared with each outcome sooner than the outcomes are binned.
_FEW_THRESHOLDS = 8


def monte_carlo(limit_state: LimitState, joint: Joint, settings: Settings) -> list[Estimate]:
    """Count the failures among exactly ``settings.samples`` independent samples."""
    return on_one_sample([limit_state], joint, settings)[0]


def on_one_sample(
    states: Sequence[LimitState], joint: Joint, settings: Settings
) -> list[list[Estimate]]:
    """The rows of each limit state. The sample is that which the last would have by itself."""
    outcomes = [partial(_outcome, state) for state in states]
    sample = CrudeSample.of(outcomes, joint, settings, f"Monte Carlo, {states[-1].name}")
    name = f"Monte Carlo, {' and '.join(state.name for state in states)}"
    totals = np.zeros(sum(len(state.thresholds) for state in states), dtype=np.int64)
    for counts in sample.run(name, partial(_count_failures, states, sample), settings):
        totals += counts
    failures = iter(totals.tolist())
    return [
        [
            EstimateBuilder(state, "monte-carlo").from_count(
                index, next(failures), settings.samples, technique="crude Monte Carlo"
            )
            for index in range(len(state.thresholds))
        ]
        for state in states
    ]


def _outcome(limit_state: LimitState, values: Values) -> Real:
    return limit_state.function(values).outcome()


def _count_failures(states: Sequence[LimitState], sample: CrudeSample, chunk: int) -> list[int]:
    counters = [
        BinnedCounter(state.thresholds)
        if sample.is_compiled and len(state.thresholds) > _FEW_THRESHOLDS
        else partial(count_below, thresholds=state.thresholds)
        for state in states
    ]
    failures = [np.zeros(len(state.thresholds), dtype=np.intp) for state in states]
    for u, outcomes in sample.blocks(chunk):
        for state, outcome, count, total in zip(states, outcomes, counters, failures, strict=True):
            if math.isnan(outcome.min()):
                example = u[:, np.isnan(outcome).argmax()]
                raise Space.of(state, sample.joint).undefined_error(example, "in some samples")
            total += count(outcome)
    return [int(count) for count in np.concatenate(failures)]


def count_below(outcome: Array, thresholds: Array) -> Indices:
    """How many outcomes lie below each of the ascending thresholds."""
    if len(thresholds) <= _FEW_THRESHOLDS:
        return np.array([np.count_nonzero(outcome < threshold) for threshold in thresholds])
    # A vectorised sort beats a search for each sample, and single precision halves its time.
    # Rounding keeps the order, so only ties with a threshold need the doubles again.
    with np.errstate(over="ignore"):
        rounded, limits = outcome.astype(np.float32), thresholds.astype(np.float32)
    rounded.sort()
    counts = rounded.searchsorted(limits)
    for tied in np.flatnonzero(rounded.searchsorted(limits, side="right") != counts):
        counts[tied] = np.count_nonzero(outcome < thresholds[tied])
    return counts


def sample_mean(
    function: Callable[[Values], Real], joint: Joint, settings: Settings, purpose: str
) -> tuple[float, float]:
    """The mean of a function over ``settings.samples`` samples, and its standard error."""
    sample = CrudeSample.of([function], joint, settings, purpose)
    sums = np.sum(list(sample.run(purpose, partial(_power_sums, sample), settings)), axis=0)
    mean, mean_square = sums / settings.samples
    return float(mean), math.sqrt(max(mean_square - mean**2, 0.0) / settings.samples)


def _power_sums(sample: CrudeSample, chunk: int) -> list[float]:
    sums = np.zeros(2)
    with np.errstate(all="ignore"):
        for _, (y,) in sample.blocks(chunk):
            sums += y.sum(), np.square(y).sum()
    return [float(total) for total in sums]


MONTE_CARLO = Method(
    name="monte-carlo",
    label="Monte Carlo",
    run=monte_carlo,
    run_together=on_one_sample,
    marking=Marking("#0072B2", "o", 5),
    disagreement=SAMPLING_DISAGREES,
    updating="augmented",
)
