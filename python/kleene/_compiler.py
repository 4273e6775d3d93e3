"""Compiles patterns, and keeps the last few hundred.

`re` never searches. It is asked only about a pattern that the library refuses or that looks
doubtful, so that errors and warnings have this interpreter's own words and positions.
"""

import contextlib
import operator
import re
import warnings
from typing import Any

from . import _source
from ._errors import LimitError, error
from ._native import Pattern, build
from ._source import ASCII, LOCALE, UNICODE

_CACHE_SIZE = 512
cache: dict[tuple[type, Any, int], Pattern[Any]] = {}

# Called from `compile` below, the inner function has the depth at which its warnings name the
# user's line, and it has no cache to swallow them.
_ask_re = getattr(re, "_compiler", re).compile

_TEMPLATE = 1
_RARE_FLAGS = _TEMPLATE | LOCALE | int(re.DEBUG)
# What `re` may object to: would-be set operations, the names in conditions, and a recent escape.
_DOUBTFUL = ("[[", "--", "&&", "~~", "||", "(?(", r"\z")


def _is_doubtful(pattern: str | bytes, flags: int) -> bool:
    if flags & _RARE_FLAGS:
        return True
    if isinstance(pattern, str):
        return bool(flags & ASCII and flags & UNICODE) or any(it in pattern for it in _DOUBTFUL)
    text = pattern.decode("latin-1")
    if flags & UNICODE or ("(?" in text and ("L" in text or not text.isascii())):
        return True
    return any(it in text for it in _DOUBTFUL)


def compile(pattern: Any, flags: int) -> Pattern[Any]:
    try:
        return cache[type(pattern), pattern, flags]
    except KeyError:
        pass
    if isinstance(pattern, Pattern | re.Pattern):
        if flags:
            raise ValueError("cannot process flags argument with a compiled pattern")
        return pattern if isinstance(pattern, Pattern) else compile(pattern.pattern, pattern.flags)
    if not isinstance(pattern, str | bytes):
        raise TypeError("first argument must be string or compiled pattern")

    flags = int(operator.index(flags))
    if flags & _TEMPLATE and hasattr(re, "TEMPLATE"):
        warnings.warn("the flag re.TEMPLATE is deprecated", DeprecationWarning, stacklevel=3)
    all_flags = _source.all_flags(pattern, flags)
    try:
        outcome: Pattern[Any] | error = build(
            pattern, all_flags, _source.translate(pattern, all_flags)
        )
    except error as refusal:
        outcome = refusal
    if isinstance(outcome, error) or _is_doubtful(pattern, all_flags):
        try:
            _ask_re(pattern, flags)
        except error as refusal:
            # Look-behind of any width is more than `re` can do, and no mistake.
            if "fixed-width" not in refusal.msg:
                raise
        except RecursionError:
            pass
    if isinstance(outcome, error):
        raise (LimitError if isinstance(outcome, LimitError) else error)(outcome.msg, pattern)

    if not flags & re.DEBUG.value:
        if len(cache) >= _CACHE_SIZE:
            # Another thread may be doing the same.
            with contextlib.suppress(KeyError, RuntimeError, StopIteration):
                del cache[next(iter(cache))]
        cache[type(pattern), pattern, flags] = outcome
    return outcome


def describe(pattern: Pattern[Any]) -> str:
    """The `repr` of a pattern, which is `re`'s since doctests and snapshots have it."""
    rest = pattern.flags & ~UNICODE if isinstance(pattern.pattern, str) else pattern.flags
    names = []
    for flag in sorted(re.RegexFlag):
        if rest & flag.value:
            names.append(f"re.{flag.name}")
            rest &= ~flag.value
    if rest:
        names.append(hex(rest))
    flags = ", " + "|".join(names) if names else ""
    return f"re.compile({pattern.pattern!r:.200}{flags})"
