"""The kinds of model that a study can name."""

from typing import Annotated

from pydantic import SerializeAsAny

from reliability.models.base import Model
from reliability.models.combined.model import Combined
from reliability.models.expression import Margin
from reliability.schema import tagged

KINDS: dict[str, type[Model]] = {"combined": Combined, "expression": Margin}

AnyModel = Annotated[SerializeAsAny[Model], tagged("kind", KINDS)]
