"""The kinds of model that a study can name."""

from typing import Annotated

from pydantic import SerializeAsAny

from reliability.models.base import Model
from reliability.models.blocks.model import Blocks
from reliability.models.combined.model import Combined
from reliability.models.expression import Margin
from reliability.models.history.model import History
from reliability.models.periodic.model import Periodic
from reliability.models.spectral.model import Spectral
from reliability.models.weibull import WeibullRanges
from reliability.schema import tagged

KINDS: dict[str, type[Model]] = {
    "combined": Combined,
    "blocks": Blocks,
    "periodic": Periodic,
    "spectral": Spectral,
    "history": History,
    "weibull": WeibullRanges,
    "expression": Margin,
}

AnyModel = Annotated[SerializeAsAny[Model], tagged("kind", KINDS)]
