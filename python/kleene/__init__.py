"""Regular expressions in linear time, with the interface of `re`.

    import kleene as re

`PatternSet`, `equal` and `subset` are additions, and `kleene.columns` searches Arrow columns.
"""

from __future__ import annotations

import re as _re
import sys as _sys
import warnings as _warnings
from collections.abc import Callable, Iterator
from re import (
    ASCII,
    DEBUG,
    DOTALL,
    IGNORECASE,
    LOCALE,
    MULTILINE,
    NOFLAG,
    UNICODE,
    VERBOSE,
    A,
    I,
    L,
    M,
    RegexFlag,
    S,
    U,
    X,
    escape,
)
from typing import Any, AnyStr, TypeAlias, overload

from . import _compiler, _native, _template
from ._compiler import compile as _compile
from ._errors import LimitError, error
from ._extras import PatternSet, Verdict, equal, subset
from ._lexer import Scanner
from ._native import Match, Pattern

__all__ = [
    "ASCII", "DEBUG", "DOTALL", "IGNORECASE", "LOCALE", "MULTILINE", "NOFLAG", "UNICODE", "VERBOSE",
    "A", "I", "L", "LimitError", "M", "Match", "Pattern", "PatternError", "PatternSet", "RegexFlag",
    "S", "Scanner", "U", "Verdict", "X", "compile", "equal", "error", "escape", "findall",
    "finditer", "fullmatch", "match", "purge", "search", "split", "sub", "subn", "subset",
]  # fmt: skip

PatternError = error

_Str: TypeAlias = str | Pattern[str] | _re.Pattern[str]
_Bytes: TypeAlias = bytes | Pattern[bytes] | _re.Pattern[bytes]
_Buffer: TypeAlias = "_native._Buffer"


def compile(
    pattern: AnyStr | Pattern[AnyStr] | _re.Pattern[AnyStr], flags: int = 0
) -> Pattern[AnyStr]:
    """The compiled pattern, from the cache if it is there."""
    return _compile(pattern, flags)


def purge() -> None:
    """Empties the caches of patterns, templates and recently searched strings."""
    _compiler.cache.clear()
    _template.parse.cache_clear()
    _native.forget_texts()


@overload
def search(pattern: _Str, string: str, flags: int = 0) -> Match[str] | None: ...
@overload
def search(pattern: _Bytes, string: _Buffer, flags: int = 0) -> Match[bytes] | None: ...
def search(pattern: Any, string: Any, flags: int = 0) -> Any:
    """The first match anywhere in the string, or None."""
    return _compile(pattern, flags).search(string)


@overload
def match(pattern: _Str, string: str, flags: int = 0) -> Match[str] | None: ...
@overload
def match(pattern: _Bytes, string: _Buffer, flags: int = 0) -> Match[bytes] | None: ...
def match(pattern: Any, string: Any, flags: int = 0) -> Any:
    """The match at the start of the string, or None."""
    return _compile(pattern, flags).match(string)


@overload
def fullmatch(pattern: _Str, string: str, flags: int = 0) -> Match[str] | None: ...
@overload
def fullmatch(pattern: _Bytes, string: _Buffer, flags: int = 0) -> Match[bytes] | None: ...
def fullmatch(pattern: Any, string: Any, flags: int = 0) -> Any:
    """The match of the whole string, or None."""
    return _compile(pattern, flags).fullmatch(string)


@overload
def findall(pattern: _Str, string: str, flags: int = 0) -> list[Any]: ...
@overload
def findall(pattern: _Bytes, string: _Buffer, flags: int = 0) -> list[Any]: ...
def findall(pattern: Any, string: Any, flags: int = 0) -> Any:
    """The text of each match: of its group if there is one, and a tuple if there are several."""
    return _compile(pattern, flags).findall(string)


@overload
def finditer(pattern: _Str, string: str, flags: int = 0) -> Iterator[Match[str]]: ...
@overload
def finditer(pattern: _Bytes, string: _Buffer, flags: int = 0) -> Iterator[Match[bytes]]: ...
def finditer(pattern: Any, string: Any, flags: int = 0) -> Any:
    """An iterator over the matches that do not overlap."""
    return _compile(pattern, flags).finditer(string)


@overload
def split(pattern: _Str, string: str, maxsplit: int = 0, flags: int = 0) -> list[str | Any]: ...
@overload
def split(
    pattern: _Bytes, string: _Buffer, maxsplit: int = 0, flags: int = 0
) -> list[bytes | Any]: ...
def split(pattern: Any, string: Any, maxsplit: int = 0, flags: int = 0) -> Any:
    """The parts between matches, with the groups of each match between them."""
    return _compile(pattern, flags).split(string, maxsplit)


@overload
def sub(
    pattern: _Str,
    repl: str | Callable[[Match[str]], str],
    string: str,
    count: int = 0,
    flags: int = 0,
) -> str: ...
@overload
def sub(
    pattern: _Bytes,
    repl: _Buffer | Callable[[Match[bytes]], _Buffer],
    string: _Buffer,
    count: int = 0,
    flags: int = 0,
) -> bytes: ...
def sub(pattern: Any, repl: Any, string: Any, count: int = 0, flags: int = 0) -> Any:
    """The string with each match replaced by a template, or by what a function makes of it."""
    return _compile(pattern, flags).sub(repl, string, count)


@overload
def subn(
    pattern: _Str,
    repl: str | Callable[[Match[str]], str],
    string: str,
    count: int = 0,
    flags: int = 0,
) -> tuple[str, int]: ...
@overload
def subn(
    pattern: _Bytes,
    repl: _Buffer | Callable[[Match[bytes]], _Buffer],
    string: _Buffer,
    count: int = 0,
    flags: int = 0,
) -> tuple[bytes, int]: ...
def subn(pattern: Any, repl: Any, string: Any, count: int = 0, flags: int = 0) -> Any:
    """The result of `sub`, and the number of replacements."""
    return _compile(pattern, flags).subn(repl, string, count)


if _sys.version_info < (3, 13):
    T = TEMPLATE = _re.TEMPLATE

    def template(pattern: AnyStr, flags: int = 0) -> Pattern[AnyStr]:
        """`compile` with the flag TEMPLATE, which forbids repeats. Python 3.13 has neither."""
        message = "the function re.template() is deprecated; use compile()"
        _warnings.warn(message, DeprecationWarning, stacklevel=2)
        with _warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            return _compile(pattern, flags | TEMPLATE)
