"""An S-N curve as a study states it."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BeforeValidator, model_validator

from reliability.errors import InputError, suggest
from reliability.fatigue.standards import DNV_RP_C203_AIR, EN_1993_1_9, DesignCurve
from reliability.models.parameters import Formula
from reliability.models.specimens import Specimens
from reliability.schema import NonNegative, Spec, one_of, shown


class Standard(NamedTuple):
    curves: dict[str, DesignCurve]
    design_offset: float
    """How many standard deviations the design curve lies below the mean."""


STANDARDS = {
    "DNV-RP-C203": Standard(DNV_RP_C203_AIR, 2.0),
    "EN 1993-1-9": Standard(EN_1993_1_9, 1.645),
}

# Each way to give the line: the keys that it needs, and those that have no place beside them.
_FORMS = {
    "standard": (
        ("detail",),
        ("m", "K", "sigma_f", "b", "tests", "fatigue_limit", "knee_cycles", "m2"),
    ),
    "tests": (("basis",), ("m", "K", "sigma_f", "b", "detail", "log10_std", "design_offset")),
    "sigma_f": (("b",), ("m", "K", "detail")),
    "b": (("sigma_f",), ()),
    "m": (("basis", "m"), ("detail",)),
}
_NO_BASIS = (
    'missing. Say whether the curve\'s stresses are each an "amplitude" or a "range"; a mix-up '
    "changes the life by a factor of 2**m."
)


def _standard(name: object) -> str:
    def letters(text: object) -> str:
        return "".join(filter(str.isalnum, str(text))).upper().replace("DNVGL", "DNV")

    for known in STANDARDS:
        if letters(known) == letters(name):
            return known
    raise InputError(f"{shown(name)} is not known. {suggest(str(name), STANDARDS)}")


class Curve(Spec):
    """An S-N curve, in MPa. Give its line in one of these ways:

    - ``basis`` and ``m``, with ``K`` or with ``fatigue_limit`` and ``knee_cycles``;
    - ``sigma_f`` and ``b`` (Basquin: amplitude and reversals);
    - ``standard`` and ``detail`` (ranges);
    - ``basis`` and ``tests``.
    """

    basis: Annotated[Literal["amplitude", "range"], one_of("amplitude", "range")] | None = None
    m: Formula | None = None
    K: Formula | None = None
    fatigue_limit: Formula | None = None
    knee_cycles: Formula | None = None
    m2: Formula | None = None
    cutoff: Formula | None = None
    max_stress: Formula | None = None
    life_factor: Formula = 1.0
    sigma_f: Formula | None = None
    b: Formula | None = None
    standard: Annotated[str, BeforeValidator(_standard)] | None = None
    detail: Annotated[str, BeforeValidator(lambda d: str(d).strip().upper(), str | int)] | None = (
        None
    )
    tests: Specimens | None = None
    log10_std: NonNegative | None = None
    design_offset: NonNegative | None = None
    thickness: Formula | None = None
    reference_thickness: Formula | None = None
    thickness_exponent: Formula | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {key for key in type(self).model_fields if getattr(self, key) is not None}
        form = next((key for key in _FORMS if key in given), "m")
        needed, excluded = _FORMS[form]
        for key in needed:
            if key not in given:
                reason = f"missing. A curve given by '{form}' needs it."
                raise InputError(_NO_BASIS if key == "basis" else reason, key)
        for key in excluded:
            if key in given:
                raise InputError(f"it has no place in a curve given by '{form}'. Remove it.", key)
        own_basis = {"standard": "range", "sigma_f": "amplitude"}.get(form, self.basis)
        if self.basis not in (None, own_basis):
            raise InputError(
                f"a curve given by '{form}' is in {own_basis}s. Remove the key.", "basis"
            )
        if self.standard and self.detail not in (details := STANDARDS[self.standard].curves):
            raise InputError(
                f"'{self.detail}' is not known. Choose from: {', '.join(details)}.", "detail"
            )
        _check_extras(given, through_knee=form == "m" and self.K is None)
        return self


def _check_extras(given: set[str], *, through_knee: bool) -> None:
    knee = given & {"fatigue_limit", "knee_cycles"}
    if through_knee and len(knee) < 2:
        raise InputError("give K, or fatigue_limit with knee_cycles.")
    if not through_knee and len(knee) == 2:
        raise InputError("the line, fatigue_limit and knee_cycles fix each other. Leave one out.")
    if "m2" in given and not knee:
        raise InputError(
            "a second slope starts at a knee. Give fatigue_limit or knee_cycles.", "m2"
        )
    if "design_offset" in given and "log10_std" not in given:
        raise InputError("it counts standard deviations, so it needs log10_std.", "design_offset")
    thickness = {"thickness", "reference_thickness", "thickness_exponent"}
    if given & thickness and (missing := sorted(thickness - given)):
        raise InputError(
            "missing. The thickness correction needs all three of its keys.", missing[0]
        )
