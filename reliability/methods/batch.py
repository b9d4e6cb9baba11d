"""`auto` for many cases at once, where the outcome goes one way with each variable."""

from collections.abc import Collection

from reliability.methods.columns import EstimateColumns
from reliability.methods.quadrature.batch import integrate_batch
from reliability.methods.quadrature.method import MOST_INTEGRATED
from reliability.methods.quadrature.regions import PROMISED_ERROR
from reliability.methods.rare.batch import MOST_BATCH_LIVES, MOST_BATCH_VARIABLES, sample_batch
from reliability.methods.settings import SCREENING_ERROR, Settings
from reliability.probability.batch import JointBatch
from reliability.probability.limit_state import LimitState


def suits_a_batch(limit_state: LimitState, random: Collection[str]) -> bool:
    """``random`` are the names of the variables that have a spread."""
    dimension = len({*limit_state.uses} & {*random})
    few_lives = len(limit_state.thresholds) <= MOST_BATCH_LIVES
    most = MOST_BATCH_VARIABLES if few_lives else MOST_INTEGRATED
    is_ordered = limit_state.monotone or (limit_state.worst_at_corner and few_lives)
    return is_ordered and dimension <= most and not limit_state.observations


def auto_batch(
    limit_state: LimitState, batch: JointBatch, settings: Settings
) -> EstimateColumns | None:
    """A row for each case and design life; None if nothing is random.

    A case with an imprecise row needs a run of its own.
    """
    batch = batch.over(limit_state.uses)
    if batch.dimension > (MOST_INTEGRATED if limit_state.monotone else 0):
        return sample_batch(limit_state, batch, settings)
    tolerance = SCREENING_ERROR if settings.is_screening else PROMISED_ERROR
    return integrate_batch(limit_state, batch, tolerance) if batch.dimension else None
