"""`auto` for many cases at once, where the outcome goes one way with each variable."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from reliability.methods.columns import EstimateColumns
from reliability.methods.parallel import in_order
from reliability.methods.quadrature.batch import integrate_batch
from reliability.methods.quadrature.contour import Integrals, integrate_along
from reliability.methods.quadrature.method import MOST_INTEGRATED, integrated_columns
from reliability.methods.quadrature.regions import PROMISED_ERROR
from reliability.methods.quadrature.shared_boundary import SharedPlane, shared_plane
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
    return integrate_batch(limit_state, batch, _tolerance(settings)) if batch.dimension else None


def _tolerance(settings: Settings) -> float:
    return SCREENING_ERROR if settings.is_screening else PROMISED_ERROR


def along_shared_boundaries(
    states: Sequence[LimitState], batch: JointBatch, settings: Settings
) -> list[EstimateColumns] | None:
    """`auto_batch` for each limit state, in far less time; None unless the cases allow that."""
    batches, tolerance = {state: batch.over(state.uses) for state in states}, _tolerance(settings)
    planes = {
        state: shared_plane(state, own) for state, own in batches.items() if own.dimension != 1
    }
    if not (planes and all(planes.values())) or any(
        state.observations or not state.monotone for state in states
    ):
        return None

    def integrals(job: tuple[SharedPlane, float]) -> Integrals | None:
        with np.errstate(all="ignore"):
            return integrate_along(*job, tolerance)

    jobs = [(plane, at) for state, plane in planes.items() if plane for at in state.thresholds]
    found = list(filter(None, in_order(integrals, jobs, replace(settings, executor=None))))
    if len(found) < len(jobs):
        return None
    answers, rest = [], iter(found)
    for state in states:
        if state not in planes:
            answers.append(integrate_batch(state, batches[state], tolerance))
            continue
        parts = zip(*islice(rest, len(state.thresholds)), strict=True)
        values, errors, nodes = (np.stack(part, axis=-1) for part in parts)
        with np.errstate(all="ignore"):
            answers.append(
                integrated_columns(
                    state,
                    values.reshape(2, -1),
                    errors.reshape(2, -1),
                    nodes.ravel(),
                    tolerance=tolerance,
                )
            )
    return answers
