"""Searches whole columns of strings, from any library that speaks Arrow's PyCapsule interface.

A column is an array or a stream of `string`, `large_string` or `string_view`, and is read in place.
The result for a PyArrow, Polars or pandas column is one of the same library, and for any other an
`Array` or a `Stream`. A null row gives null. Patterns mean what they do in `re`.
"""

import operator
import re
import sys
from collections.abc import Iterable
from typing import Any, Protocol, TypeAlias

from . import _compiler, _template
from ._extras import PatternSet
from ._native import Chunks, Job, Pattern, apply

__all__ = [
    "Array", "Stream", "contains", "count", "extract", "extract_all", "replace", "split", "which",
]  # fmt: skip


class _ArrayExporter(Protocol):
    def __arrow_c_array__(self, requested_schema: Any = None) -> tuple[object, object]: ...


class _StreamExporter(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


_Column: TypeAlias = _ArrayExporter | _StreamExporter
_Pattern: TypeAlias = str | Pattern[str] | re.Pattern[str]


class Stream:
    """A result in chunks, which any Arrow library can take, any number of times."""

    def __init__(self, chunks: Chunks) -> None:
        self._chunks = chunks

    def __len__(self) -> int:
        return len(self._chunks)

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object:
        return self._chunks.export_stream()


class Array(Stream):
    """A result in one piece."""

    def __arrow_c_array__(self, requested_schema: Any = None) -> tuple[object, object]:
        return self._chunks.export_schema(), self._chunks.export_array()


def _is_a(column: object, library: str, name: str) -> bool:
    """Whether it is of that class, without importing a library that nobody uses."""
    return isinstance(column, getattr(sys.modules.get(library), name, ()))


def _apply(job: Job, column: Any) -> Any:
    if hasattr(column, "__arrow_c_array__"):
        array = Array(apply(job, column, is_stream=False))
        return sys.modules["pyarrow"].array(array) if _is_a(column, "pyarrow", "Array") else array
    if not hasattr(column, "__arrow_c_stream__"):
        raise TypeError(f"expected an Arrow array or stream, got {type(column).__name__!r}")
    stream = Stream(apply(job, column, is_stream=True))
    if _is_a(column, "pyarrow", "ChunkedArray"):
        return sys.modules["pyarrow"].chunked_array(stream)
    if _is_a(column, "polars", "Series"):
        return sys.modules["polars"].Series(column.name, stream)
    if _is_a(column, "pandas", "Series"):
        pandas = sys.modules["pandas"]
        values = pandas.arrays.ArrowExtensionArray(sys.modules["pyarrow"].chunked_array(stream))
        return pandas.Series(values, index=column.index, name=column.name, copy=False)
    return stream


def _compiled(pattern: _Pattern) -> Pattern[str]:
    compiled = _compiler.compile(pattern, 0)
    if not isinstance(compiled.pattern, str):
        raise TypeError("cannot use a bytes pattern on a column of strings")
    return compiled


def _number(pattern: Pattern[str], group: int | str) -> int:
    number = pattern.groupindex.get(group, -1) if isinstance(group, str) else operator.index(group)
    if not 0 <= number <= pattern.groups:
        raise IndexError("no such group")
    return number


def contains(column: _Column, pattern: _Pattern) -> Any:
    """Whether each row has a match."""
    return _apply(Job.Contains(_compiled(pattern)), column)


def count(column: _Column, pattern: _Pattern) -> Any:
    """How many matches each row has, as `finditer` counts them."""
    return _apply(Job.Count(_compiled(pattern)), column)


def extract(column: _Column, pattern: _Pattern, group: int | str | None = None) -> Any:
    """A group of each row's first match, or null.

    With no `group` it is a struct of all groups, by name or else by number, or the whole match if
    the pattern has none.
    """
    compiled = _compiled(pattern)
    if group is None and compiled.groups:
        return _apply(Job.ExtractGroups(compiled), column)
    return _apply(Job.Extract(compiled, _number(compiled, 0 if group is None else group)), column)


def extract_all(column: _Column, pattern: _Pattern, group: int | str = 0) -> Any:
    """For each row, the list of a group's text in every match."""
    compiled = _compiled(pattern)
    return _apply(Job.ExtractAll(compiled, _number(compiled, group)), column)


def replace(column: _Column, pattern: _Pattern, repl: str, count: int = 0) -> Any:
    """Each row as `sub` leaves it. `repl` is a template."""
    compiled = _compiled(pattern)
    if not isinstance(repl, str):
        raise TypeError(f"expected a string as the template, got {type(repl).__name__!r}")
    return _apply(Job.Replace(compiled, _template.parse(compiled, repl), count), column)


def split(column: _Column, pattern: _Pattern, maxsplit: int = 0) -> Any:
    """For each row, the list that `split` gives."""
    return _apply(Job.Split(_compiled(pattern), maxsplit), column)


def which(column: _Column, patterns: PatternSet[str] | Iterable[_Pattern]) -> Any:
    """For each row, the list of the places in `patterns` of those that match it."""
    if not isinstance(patterns, PatternSet):
        patterns = PatternSet[str](patterns)
    if patterns.patterns:
        _compiled(patterns.patterns[0])
    return _apply(Job.Which(patterns._set), column)
