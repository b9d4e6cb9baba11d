"""The separate ways in which a margin can fall below zero.

``min(a, b)`` hides ``b`` from any search while ``a`` is smaller, and ``where`` hides a slope behind
a jump. Each branch is a margin of its own that leads to one such way. Branches only guide the
search; the probability is always that of the whole margin.
"""

import numpy as np

from reliability.probability.expression import (
    Apply,
    Chain,
    Expression,
    Step,
    greatest,
    least,
    where,
)

_MOST_BRANCHES = 64
_DEEPEST = 20

Program = tuple[Step, ...]


def branches(margin: Expression) -> list[Expression]:
    """Empty if the margin has no such structure."""
    found = _below_zero(margin.program, _DEEPEST)
    if found == [margin.program]:
        return []
    return [branch for branch in map(Expression, found) if branch.names][:_MOST_BRANCHES]


def _operands(program: Program) -> list[Program]:
    """The programs of the last step's arguments."""
    starts: list[int] = []
    for position, step in enumerate(program[:-1]):
        if isinstance(step, Apply):
            del starts[len(starts) - step.arity + 1 :]
        else:
            starts.append(position)
    return [program[a:b] for a, b in zip(starts, [*starts[1:], len(program) - 1], strict=True)]


def _constant(program: Program) -> float | None:
    expression = Expression(program)
    with np.errstate(all="ignore"):
        return None if expression.names else float(expression({}))


def _below_zero(program: Program, depth: int) -> list[Program]:
    last = program[-1]
    if not isinstance(last, Apply) or not depth:
        return [program]
    parts = _operands(program)
    if last.function is least:
        return [branch for part in parts for branch in _below_zero(part, depth - 1)]
    if last.function in (np.multiply, np.divide):
        for factor, rest in (parts[::-1], parts)[: 1 + (last.function is np.multiply)]:
            if (_constant(factor) or 0.0) > 0:
                return _below_zero(rest, depth - 1)
    if last.function is where and (holds := _holds(parts[0])):
        found: list[Program] = []
        for condition, part in ((holds, parts[1]), ((*holds, Apply(np.negative, 1)), parts[2])):
            for branch in _below_zero(part, depth - 1):
                value = _constant(branch)
                if value is None:
                    found.append((*condition, *branch, Apply(greatest, 2)))
                elif value < 0:
                    found.append(condition)
        return found
    return [program]


def _holds(condition: Program) -> Program | None:
    """A margin that is below zero where a chain of inequalities holds."""
    last = condition[-1]
    if not isinstance(last, Apply) or not isinstance(last.function, Chain):
        return None
    parts = _operands(condition)
    margins: Program = ()
    for test, left, right in zip(last.function.tests, parts, parts[1:], strict=False):
        if test in (np.equal, np.not_equal):
            return None
        smaller, larger = (left, right) if test in (np.less, np.less_equal) else (right, left)
        margins += (*smaller, *larger, Apply(np.subtract, 2))
    return (*margins, Apply(greatest, len(parts) - 1))
