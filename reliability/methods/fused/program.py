"""Recorded arithmetic as steps for one compiled loop, with numpy's own functions between."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability.arrays import Array
from reliability.compiled import compiled
from reliability.methods.fused.loops import (
    OPERATIONS,
    STRIP,
    product_plus,
    product_times,
    run_steps,
)
from reliability.methods.fused.recording import Node, Operation, Recording, Symbol

# Each of these is one of the loop's operations, on these of its operands.
_REWRITTEN: dict[Any, tuple[Any, tuple[int, int]]] = {
    np.greater: (np.less, (1, 0)),
    np.greater_equal: (np.less_equal, (1, 0)),
    np.isnan: (np.not_equal, (0, 0)),
    np.square: (np.multiply, (0, 0)),
}
# The loop's time goes into loads and stores, so these take in a product that only they use.
_AFTER_PRODUCT: dict[Any, Any] = {np.add: product_plus, np.multiply: product_times}
# Rows of all samples: more of them would take more memory than numpy's temporaries.
_MOST_ROWS_BESIDE_INPUTS = 64


class _Call(NamedTuple):
    """A function of numpy's, on rows (whole numbers) and constants."""

    ufunc: Callable[..., Any]
    operands: tuple[int | float, ...]
    row: int


@dataclass(frozen=True, eq=False)
class FusedProgram:
    """Its memory has rows of ``length`` samples, from the inputs on; and then short strips."""

    length: int
    rows: int
    strips: Sequence[float]
    """Their first contents."""
    stages: Sequence[NDArray[np.uint64] | _Call]
    results: Sequence[int]

    def memory(self) -> Array:
        memory = np.empty(self.rows * self.length + len(self.strips) * STRIP)
        memory[self.rows * self.length :] = np.repeat(self.strips, STRIP)
        return memory

    def rows_of(self, memory: Array) -> Array:
        return memory[: self.rows * self.length].reshape(self.rows, self.length)

    def run(self, memory: Array, count: int) -> list[Array]:
        """The results for the first so many samples, whose inputs are in their rows."""
        rows = self.rows_of(memory)[:, :count]
        for stage in self.stages:
            if isinstance(stage, _Call):
                operands = (rows[x] if isinstance(x, int) else x for x in stage.operands)
                stage.ufunc(*operands, out=rows[stage.row])
            else:
                compiled(run_steps)(stage, memory, count)
        return [rows[row] for row in self.results]


def program_of(
    function: Callable[[Sequence[Any]], Sequence[Any]], inputs: int, length: int
) -> FusedProgram:
    """Raises whatever the function does when it meets a symbol."""
    recording = Recording(inputs)
    found = function([Symbol(recording, position) for position in range(inputs)])
    if not all(isinstance(each, Symbol) for each in found):
        raise TypeError("a result that no variable moves")
    nodes, results = list(map(_rewritten, recording.nodes)), [each.position for each in found]
    operations = {i: node for i, node in enumerate(nodes) if isinstance(node, Operation)}
    _take_in_products(operations, results)
    stage_of = _stages(operations, results)
    # What passes from one stage to another needs a row. A strip lives only within its stage.
    passed = {x for i in stage_of for x in operations[i].operands if stage_of.get(x) != stage_of[i]}
    passed |= {*results, *(i for i, stage in stage_of.items() if stage % 2)}
    wide = [*range(inputs), *sorted(passed & {*stage_of})]
    if len(wide) > inputs + _MOST_ROWS_BESIDE_INPUTS:
        raise TypeError("too many rows")
    layout = _Layout(nodes, {node: row for row, node in enumerate(wide)}, length)
    stages: list[NDArray[np.uint64] | _Call] = []
    in_order = sorted(stage_of, key=lambda position: (stage_of[position], position))
    for number, members in groupby(in_order, stage_of.__getitem__):
        own = {i: operations[i] for i in members}
        stages += layout.calls(own) if number % 2 else [layout.steps(own)]
    return FusedProgram(length, len(wide), layout.strips, stages, [layout.rows[i] for i in results])


def _rewritten(node: Node) -> Node:
    if not isinstance(node, Operation) or node.function not in _REWRITTEN:
        return node
    function, picks = _REWRITTEN[node.function]
    return Operation(function, tuple(node.operands[pick] for pick in picks))


def _take_in_products(operations: dict[int, Operation], results: Sequence[int]) -> None:
    uses = Counter([*results, *(x for each in operations.values() for x in each.operands)])
    for position, (function, operands) in operations.items():
        for inner, other in (operands, operands[::-1]) if function in _AFTER_PRODUCT else ():
            product = operations.get(inner)
            if product and product.function is np.multiply and uses[inner] == 1:
                operations[position] = Operation(
                    _AFTER_PRODUCT[function], (*product.operands, other)
                )
                break


def _stages(operations: dict[int, Operation], results: Sequence[int]) -> dict[int, int]:
    """For each operation that is needed, its earliest stage: even in the loop, and odd in numpy."""
    needed = {*results}
    for position in reversed(operations):
        needed.update(operations[position].operands if position in needed else ())
    stages: dict[int, int] = {}
    for position in sorted(needed & {*operations}):
        function, operands = operations[position]
        ready = max(stages.get(each, 0) for each in operands)
        stages[position] = ready + (ready + (function not in OPERATIONS)) % 2
    return stages


class _Layout:
    """Gives each node its place in the memory."""

    def __init__(self, nodes: Sequence[Node], rows: dict[int, int], length: int) -> None:
        self.nodes, self.rows, self.length = nodes, rows, length
        self.strips: list[float] = []
        self._strip_of: dict[int, int] = {}
        self._free: list[int] = []

    def calls(self, operations: dict[int, Operation]) -> list[_Call]:
        def operand(position: int) -> int | float:
            node = self.nodes[position]
            return node if isinstance(node, float) else self.rows[position]

        return [
            _Call(function, tuple(map(operand, operands)), self.rows[position])
            for position, (function, operands) in operations.items()
        ]

    def steps(self, operations: dict[int, Operation]) -> NDArray[np.uint64]:
        last_use = {x: i for i, each in operations.items() for x in each.operands}
        steps = np.zeros((len(operations), 9), dtype=np.uint64)
        for step, (position, (function, operands)) in zip(steps, operations.items(), strict=True):
            places = [number for x in (position, *operands) for number in self._place(x)]
            step[: 1 + len(places)] = OPERATIONS.index(function), *places
            # Only now, as a result that shared an operand's strip would not be vectorised.
            ended = {x for x in operands if last_use[x] == position and x in operations}
            self._free += [self._strip_of[x] for x in sorted(ended) if x not in self.rows]
        return steps

    def _place(self, position: int) -> tuple[int, int]:
        if position in self.rows:
            return self.rows[position] * self.length, 1
        if position not in self._strip_of:
            node = self.nodes[position]
            if isinstance(node, float) or not self._free:
                self._free.append(len(self.strips))
                self.strips.append(node if isinstance(node, float) else 0.0)
            self._strip_of[position] = self._free.pop()
        return len(self.rows) * self.length + self._strip_of[position] * STRIP, 0
