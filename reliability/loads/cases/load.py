"""The load cases of a year, over the variables."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple, Self

from reliability.arrays import Name, Values, scalar
from reliability.loads.base import CycleSource, Load, SamplingForm, only_material
from reliability.loads.cases.joined_sums import JoinedSums
from reliability.loads.cases.schedule import Schedule
from reliability.loads.mixed import MixedSpectrum
from reliability.loads.service import service_findings
from reliability.parameters.alternative import Alternative
from reliability.parameters.constraint import Constraint
from reliability.parameters.findings import Findings
from reliability.parameters.keys import KeyPath, path_text
from reliability.parameters.parameter import Parameter
from reliability.parameters.plausibility import Doubt
from reliability.probability.joint import Joint
from reliability.resistance.material import Materials
from reliability.resistance.spectrum import CycleTraits, Spectrum
from reliability.results.caution import Caution

# These are about a limit state that a case does not have.
_OF_ENDURANCE = ("endurance-is-not-life", "no-endurance-check")


class BoundCase(NamedTuple):
    name: str
    load: Load
    place: KeyPath
    """Of the table that has its choices."""
    members: Mapping[str, CycleSource] = {}
    """Where it pools several signals, the rough cycles of each, to split its damage by."""


@dataclass(frozen=True, eq=False)
class _Mix(CycleSource):
    sources: Sequence[CycleSource]
    schedule: Schedule

    def rows(self, values: Values) -> int:
        return 1 + sum(source.rows(values) - 1 for source in self.sources)

    def spectra(self, values: Values) -> Sequence[Spectrum]:
        spectra = (source.spectra(values)[0] for source in self.sources)
        return [MixedSpectrum(list(zip(self.schedule.repeats(values), spectra, strict=True)))]


@dataclass(frozen=True, kw_only=True, eq=False)
class CasesLoad(Load):
    cases: Sequence[BoundCase]
    schedule: Schedule
    order: Sequence[str]
    """The names, as the study lists them."""

    @property
    def _loads(self) -> list[Load]:
        return [case.load for case in self.cases]

    @property
    def has_peak(self) -> bool:
        return all(load.has_peak for load in self._loads)

    @property
    def has_discrete_cycles(self) -> bool:
        return any(load.has_discrete_cycles for load in self._loads)

    def serves_batches(self, materials: Materials, varied: Collection[Name]) -> bool:
        return all(load.serves_batches(materials, varied) for load in self._loads)

    @property
    def is_regular(self) -> bool:
        return all(load.is_regular for load in self._loads)

    @property
    def every_cycle(self) -> Self:
        return replace(self, cases=[c._replace(load=c.load.every_cycle) for c in self.cases])

    def rows(self, values: Values) -> int:
        return _Mix(self._loads, self.schedule).rows(values)

    def spectra(self, values: Values) -> Sequence[Spectrum]:
        return _Mix(self._loads, self.schedule).spectra(values)

    def for_sampling(self, materials: Materials, joint: Joint) -> SamplingForm:
        lives, cycles, found = zip(
            *(x.for_sampling(materials, joint) for x in self._loads), strict=True
        )
        roughest = max(found, key=lambda each: each.quantities.get("compression_error", 0.0))
        life = JoinedSums.of(lives, self.schedule) or _Mix(lives, self.schedule)
        return SamplingForm(life, _Mix(cycles, self.schedule), roughest)

    def traits(self, joint: Joint) -> list[CycleTraits]:
        own = [load.traits(joint)[0] for load in self._loads]
        (whole,) = super().traits(joint)
        return [CycleTraits(*map(any, zip(whole, *own, strict=True)))]

    def alternatives(self) -> Iterator[Alternative]:
        for case in self.cases:
            for each in case.load.alternatives():
                if each.keys != {"memory": "carry"}:  # no case can have that
                    yield replace(each, place=(*case.place, *each.place))

    def doubts(self, means: Values) -> Iterator[Doubt]:
        return chain(*(load.doubts(means) for load in self._loads))

    def constraints(self, materials: Materials, means: Values) -> Iterator[Constraint]:
        yield self.schedule.within_the_year(means)
        for load in self._loads:
            yield from load.constraints(materials, means)

    def key_of_mean(self, component: int, row: int) -> str:
        return path_text(self.cases[row // 2].place)

    def idle_parameters(self) -> Collection[Parameter]:
        return [parameter for load in self._loads for parameter in load.idle_parameters()]

    def describe(self, materials: Materials, joint: Joint) -> Findings:
        means, damages, warnings = joint.means, dict[str, float](), []
        for case, repeats in zip(self.cases, self.schedule.repeats(means), strict=True):
            whole = scalar(repeats * case.load.damage(materials, means).actual)
            damages |= _split(whole, case, materials, means)
            warnings += [
                replace(each, message=f"Case '{case.name}': {each.message}")
                for each in case.load.describe(materials, joint).warnings
                if each.code not in _OF_ENDURANCE
            ]
        ordered = {name: damages[name] for name in self.order}
        findings = service_findings(
            self.spectra(means)[0], only_material(materials), means, ordered
        )
        findings.add(self.schedule.describe(means))
        findings.warnings += _first_of_each_code(warnings)
        return findings


def _split(whole: float, case: BoundCase, materials: Materials, means: Values) -> dict[str, float]:
    if not case.members:
        return {case.name: whole}
    parts = {name: scalar(x.damage(materials, means).actual) for name, x in case.members.items()}
    total = math.fsum(parts.values())
    return {
        name: whole * (part / total if total else 1 / len(parts)) for name, part in parts.items()
    }


def _first_of_each_code(warnings: Sequence[Caution]) -> Iterator[Caution]:
    for code, count in Counter(each.code for each in warnings).items():
        first = next(each for each in warnings if each.code == code)
        more = f" There are {count - 1} more of this kind." if count > 1 else ""
        yield replace(first, message=first.message + more)
