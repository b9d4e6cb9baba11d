"""Loops that numba compiles on first use."""

import sys
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

_work_seen: Counter[object] = Counter()


def is_worth_compiling(kind: object, work: int, enough: int) -> bool:
    """Whether all the work of this kind so far, with this, is ``enough`` to repay loading the
    compiler. Once it is loaded, a small part of that is."""
    _work_seen[kind] += work
    return _work_seen[kind] > (enough // 30 if "numba" in sys.modules else enough)


def compiled_if_worth_it(function: Callable[..., Any], work: int, enough: int) -> Any:
    """The function as it is, until all its calls together have had enough work."""
    return compiled(function) if is_worth_compiling(function, work, enough) else function


@cache
def compiled(function: Callable[..., Any], *helpers: Callable[..., Any]) -> Any:
    """It releases the interpreter lock. Without numba the function stays as it is.

    ``helpers`` are the functions that it calls. The cache notices changes only in its own file.
    """
    try:
        import numba
    except ImportError:  # it has no wheel for every platform
        return function
    for helper in helpers:
        numba.extending.register_jitable(error_model="numpy", forceinline=True)(helper)
    try:
        return _forgiving(numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # no folder to cache in
        return numba.njit(nogil=True, error_model="numpy")(function)


def _forgiving(dispatcher: Any) -> Any:
    """A damaged or full cache counts as an empty one. numba has no public way to ask for that."""
    store: Any = getattr(dispatcher, "_cache", None)

    def attempt(method: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return method(*arguments)
        except Exception:
            with suppress(Exception):
                store.flush()
            return None

    for name in ("load_overload", "save_overload"):
        if hasattr(store, name):
            setattr(store, name, partial(attempt, getattr(store, name)))
    return dispatcher
