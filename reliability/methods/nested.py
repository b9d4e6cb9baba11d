"""One explored sample for the trials of a search, such as that for an allowable load.

A lower load or a shorter life fails only outcomes that the higher one fails too. A mixture that
covers the larger region then covers the smaller, so that needs no exploration of its own.
"""

from dataclasses import dataclass

from reliability.methods.auto import Answer, answer
from reliability.methods.evidence import SampleEvidence
from reliability.methods.quadrature.method import MOST_INTEGRATED
from reliability.methods.rare.estimates import sampled_estimates
from reliability.methods.rare.method import SamplingOutcome, sample_inner_region
from reliability.methods.settings import Settings
from reliability.methods.space import used_by
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState


@dataclass
class NestedAnswers:
    """Gives `answer` for one limit state, at one design life and load factor after another."""

    _explored: SamplingOutcome | None = None
    _factor: float = 1.0

    def answer(self, factor: float, state: LimitState, joint: Joint, settings: Settings) -> Answer:
        """``joint`` has the load ``factor`` among its constants."""
        if inner := self._inside_explored(factor, state, joint, settings):
            rows = sampled_estimates(inner, settings.precision)
            return Answer(rows, SampleEvidence(inner.sample, settings), inner)
        found = answer(state, joint, settings)
        self._explored, self._factor = found.sampling, factor
        return found

    def _inside_explored(
        self, factor: float, state: LimitState, joint: Joint, settings: Settings
    ) -> SamplingOutcome | None:
        if not (explored := self._explored) or factor > self._factor or state.observations:
            return None
        sampler, joint = explored.sample.sampler, used_by(state, joint)
        if (
            joint.dimension <= MOST_INTEGRATED
            or joint.names != sampler.joint.names
            or (state.thresholds > sampler.limit_state.thresholds).any()
        ):
            return None
        return sample_inner_region(explored, state, joint, settings)
