"""Arithmetic over the variables: parsed against an allow-list, and never passed to ``eval``."""

import ast
import math
import re
import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate

import numpy as np

from reliability.arrays import Real, Values
from reliability.errors import InputError, suggest
from reliability.schema import shown

MAX_LENGTH = 50_000
MAX_BRACKET_DEPTH = 100
MAX_CHAIN = 2000


@dataclass(frozen=True)
class Apply:
    function: Callable[..., Real]
    arity: int


# A step of a postfix program: push a number, push a variable, or apply a function.
Step = float | str | Apply


def where(condition: Real, if_true: Real, if_false: Real) -> Real:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, if_true, if_false))


def least(*terms: Real) -> Real:
    return reduce(np.minimum, terms)


def greatest(*terms: Real) -> Real:
    return reduce(np.maximum, terms)


@dataclass(frozen=True)
class Chain:
    """``a < b <= c`` as 1 or 0. Comparing a NaN gives NaN, so that it cannot pass unseen."""

    tests: tuple[np.ufunc, ...]

    def __call__(self, *terms: Real) -> Real:
        pairs = zip(self.tests, terms, terms[1:], strict=False)
        holds = reduce(np.logical_and, (test(left, right) for test, left, right in pairs))
        return np.where(np.isnan(least(*terms)), np.nan, holds)


# Name to function and number of arguments; None is two or more.
_FUNCTIONS: dict[str, tuple[Callable[..., Real], int | None]] = {
    **{name: (getattr(np, name), 1) for name in ("sqrt", "exp", "log", "log10", "abs")},
    **{name: (getattr(np, name), 1) for name in ("sin", "cos", "tan")},
    "min": (least, None),
    "max": (greatest, None),
    "where": (where, 3),
}
_OPERATORS: dict[type[ast.AST], np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
RESERVED_NAMES = frozenset({*_FUNCTIONS, "pi"})

_ALLOWED = f"Allowed are numbers, variables, + - * / **, comparisons, pi, {', '.join(_FUNCTIONS)}."
_TOKEN = re.compile(
    r"""(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)
      | (?P<name>[^\W\d]\w*) | `(?P<quoted>[^`]+)`
      | (?P<symbol>\*\*|[<>=!]=|[-+*/<>(),]) | (?P<other>\S)""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Expression:
    """A number or formula, ready to be evaluated on arrays."""

    program: tuple[Step, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The variables that it uses."""
        return tuple(dict.fromkeys(step for step in self.program if isinstance(step, str)))

    @property
    def is_rising(self) -> bool:
        """Whether it plainly rises with its one variable: ``x``, ``2 * x / 3`` or ``10**x``."""
        if self.program[:1] == (10.0,) and self.program[2:] == (Apply(np.power, 2),):
            return True
        uses = 0
        for previous, step in zip((None, *self.program), self.program, strict=False):
            if isinstance(step, Apply):
                by_number = step.function is np.divide and isinstance(previous, float)
                if not (by_number or step.function is np.multiply):
                    return False
            uses += isinstance(step, str)
        return uses == 1

    def __call__(self, values: Values) -> Real:
        """Evaluate. Undefined results are NaN; the caller sets numpy's error state."""
        if len(self.program) == 1 and isinstance(name := self.program[0], str):
            return values[name]
        stack: list[Real] = []
        for step in self.program:
            if isinstance(step, Apply):
                stack[-step.arity :] = [step.function(*stack[-step.arity :])]
            else:
                stack.append(values[step] if isinstance(step, str) else step)
        return stack[0]


def parse(source: float | str, variables: Collection[str]) -> Expression:
    """Compile a number or a formula over the given variables.

    >>> float(parse("2 * yield + 1", ["yield"])({"yield": 3.0}))
    7.0
    """
    if not isinstance(source, str):
        return Expression((float(source),))
    if source in variables:
        return Expression((source,))
    if len(source) > MAX_LENGTH:
        raise InputError(f"{len(source)} characters are too many; the limit is {MAX_LENGTH}.")
    try:
        return Expression(_compile(source, variables))
    except InputError as error:
        raise InputError(f"in {shown(source)}: {error}") from None


def _compile(source: str, variables: Collection[str]) -> tuple[Step, ...]:
    text, leaves = _disguise(source.replace("\N{MINUS SIGN}", "-"))
    too_long = InputError(f"over {MAX_CHAIN} operations in a row. Group them in brackets.")
    try:
        with warnings.catch_warnings(action="ignore"):
            root = ast.parse(text, mode="eval").body
    except SyntaxError:
        raise InputError(
            "this is not a complete formula. Check the brackets, and write each product with *."
        ) from None
    except (RecursionError, MemoryError):
        raise too_long from None
    # Walked without recursion, as a sum of n terms is a tree n deep.
    steps, pending = [], [(root, 0)]
    while pending:
        node, depth = pending.pop()
        if depth > MAX_CHAIN:
            raise too_long
        step, operands = _translate(node, leaves, variables)
        steps.append(step)
        pending.extend((operand, depth + 1) for operand in operands)
    return tuple(reversed(steps))


def _disguise(source: str) -> tuple[str, dict[str, float | str]]:
    """Replace names and numbers by placeholders, so that ``lambda`` or ``yield`` may be a name."""
    words: list[str] = []
    leaves: dict[str, float | str] = {}
    for token in _TOKEN.finditer(source):
        if token["other"]:
            hint = "Write a power with **." if token["other"] == "^" else _ALLOWED
            raise InputError(f"'{token['other']}' is not allowed. {hint}")
        word = token["symbol"]
        if not word:
            word = f"v{len(leaves)}"
            leaves[word] = float(token[0]) if token["number"] else token["name"] or token["quoted"]
        words.append(word)
    depths = accumulate((word == "(") - (word == ")") for word in words)
    if max(depths, default=0) > MAX_BRACKET_DEPTH:
        raise InputError(f"brackets are nested too deep; the limit is {MAX_BRACKET_DEPTH}.")
    return " ".join(words), leaves


def _translate(
    node: ast.expr, leaves: dict[str, float | str], variables: Collection[str]
) -> tuple[Step, list[ast.expr]]:
    """One node's step, and its operands."""
    match node:
        case ast.Name(id=placeholder):
            return _leaf(leaves[placeholder], variables), []
        case ast.BinOp(left=left, op=operator, right=right):
            return Apply(_OPERATORS[type(operator)], 2), [left, right]
        case ast.UnaryOp(op=sign, operand=operand):
            return Apply(_OPERATORS[type(sign)], 1), [operand]
        case ast.Compare(left=left, ops=tests, comparators=others):
            chain = Chain(tuple(_OPERATORS[type(test)] for test in tests))
            return Apply(chain, len(others) + 1), [left, *others]
        case ast.Call(func=ast.Name(id=placeholder), args=arguments, keywords=[]):
            name = leaves[placeholder]
            if not isinstance(name, str) or name in variables:
                raise InputError(f"write the product of {name} and a bracket with *.")
            if name not in _FUNCTIONS:
                raise InputError(f"unknown function '{name}'. {_ALLOWED}")
            function, arity = _FUNCTIONS[name]
            if len(arguments) != (arity or max(len(arguments), 2)):
                wanted = arity or "2 or more"
                raise InputError(f"{name} takes {wanted} argument(s), not {len(arguments)}.")
            return Apply(function, len(arguments)), arguments
        case ast.Tuple():
            raise InputError("a comma may only separate arguments. Write decimals with a point.")
    raise InputError(f"this construction is not allowed. {_ALLOWED}")


def _leaf(leaf: float | str, variables: Collection[str]) -> Step:
    if leaf == "pi":
        return math.pi
    if leaf == math.inf:
        raise InputError("a number is too large; the limit is 1e308.")
    if leaf in _FUNCTIONS:
        raise InputError(f"{leaf} is a function; write {leaf}(...).")
    if isinstance(leaf, str) and leaf not in variables:
        raise InputError(f"unknown variable '{leaf}'. {suggest(leaf, variables)}")
    return leaf
