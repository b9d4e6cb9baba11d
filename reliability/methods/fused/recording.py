"""Records the arithmetic of a function by calling it with symbols in place of arrays.

Anything but work on each sample by itself raises `TypeError`: a branch on the values, a search, a
sum over samples.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

_TESTS = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal, np.isnan)
# What they are on truth values.
_LOGICAL = {
    **dict.fromkeys((np.logical_and, np.bitwise_and), np.minimum),
    **dict.fromkeys((np.logical_or, np.bitwise_or), np.maximum),
}


class Operation(NamedTuple):
    """A function of earlier operations, given by their positions."""

    function: Callable[..., Any]
    operands: tuple[int, ...]


# An operation, a constant, or None for an input.
Node = Operation | float | None


class Recording:
    def __init__(self, inputs: int) -> None:
        self.nodes: list[Node] = [None] * inputs
        self._known: dict[object, int] = {}

    def position(self, value: Any) -> int:
        if isinstance(value, Symbol):
            return value.position
        if np.ndim(value):
            raise TypeError("an array beside a symbol")
        return self._added(float(value), float(value).hex())

    def applied(self, function: Callable[..., Any], arguments: Sequence[Any]) -> int:
        """The same operation is recorded once, so limit states share their common parts."""
        operation = Operation(function, tuple(map(self.position, arguments)))
        return self._added(operation, operation)

    def _added(self, node: Node, identity: object) -> int:
        if identity not in self._known:
            self._known[identity] = len(self.nodes)
            self.nodes.append(node)
        return self._known[identity]


class Symbol(NDArrayOperatorsMixin):
    """Stands for one number of each sample. A truth value is 1 or 0."""

    def __init__(self, recording: Recording, position: int, *, is_truth: bool = False) -> None:
        self.recording, self.position, self.is_truth = recording, position, is_truth

    def __bool__(self) -> NoReturn:
        raise TypeError("a branch on a symbol")

    def __array__(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("a symbol has no numbers")

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        (out,) = options.pop("out", (None,))
        truths = [_is_truth(each) for each in inputs]
        if method != "__call__" or options or not isinstance(out, Symbol | None):
            return NotImplemented
        is_logical = all(truths) and ufunc in _LOGICAL
        is_numeric = not all(truths) and f"{'d' * len(inputs)}->d" in ufunc.types
        if not (is_logical or is_numeric or ufunc in _TESTS):
            return NotImplemented
        position = self.recording.applied(_LOGICAL[ufunc] if is_logical else ufunc, inputs)
        if out is None:
            return Symbol(self.recording, position, is_truth=not is_numeric)
        out.position = position
        return out

    def __array_function__(self, function: Any, _: object, arguments: Any, options: Any) -> Any:
        if function not in (np.where, np.clip) or options or len(arguments) != 3:
            return NotImplemented
        if function is np.clip:
            return np.minimum(np.maximum(arguments[0], arguments[1]), arguments[2])
        position = self.recording.applied(np.where, arguments)
        return Symbol(self.recording, position, is_truth=all(map(_is_truth, arguments[1:])))


def _is_truth(value: object) -> bool:
    return value.is_truth if isinstance(value, Symbol) else isinstance(value, bool | np.bool_)
