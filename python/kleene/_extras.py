"""What `re` lacks: sets of patterns, and questions about patterns themselves."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, AnyStr, Generic

from . import _compiler, _source
from ._native import Pattern, Set, find_witness


def _translated(pattern: Pattern[Any]) -> _source.Source:
    return _source.translate(pattern.pattern, pattern.flags)


class PatternSet(Generic[AnyStr]):
    """Many patterns, which are searched for in one pass.

    A compiled pattern keeps its own flags, and the others take `flags`.
    """

    __module__ = "kleene"

    def __init__(
        self, patterns: Iterable[AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr]], flags: int = 0
    ) -> None:
        if isinstance(patterns, str | bytes):
            raise TypeError("expected a list of patterns, got a single one")
        self.patterns: tuple[Pattern[AnyStr], ...] = tuple(
            _compiler.compile(it, flags if isinstance(it, str | bytes) else 0) for it in patterns
        )
        sources = [_translated(pattern) for pattern in self.patterns]
        if len({source.is_str for source in sources}) > 1:
            raise TypeError("cannot mix string patterns and bytes patterns in a set")
        self._set = Set(
            _source.Source(
                [source.patterns[0] for source in sources],
                is_str=all(source.is_str for source in sources),
                uses_locale=any(source.uses_locale for source in sources),
            )
        )

    def which(self, string: AnyStr) -> list[int]:
        """The places in `patterns` of those that match somewhere in the string."""
        return self._set.which(string) if self.patterns else []

    def contains(self, string: AnyStr) -> bool:
        """Whether any pattern matches somewhere in the string."""
        return bool(self.patterns) and self._set.contains(string)

    def __len__(self) -> int:
        return len(self.patterns)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.patterns,)

    def __repr__(self) -> str:
        return f"kleene.PatternSet({list(self.patterns)!r})"


@dataclass(frozen=True)
class Verdict:
    """True if a claim about two patterns holds. If not, `witness` is a shortest counterexample."""

    __module__ = "kleene"

    witness: str | None

    def __bool__(self) -> bool:
        return self.witness is None


def _compare(left: Any, right: Any, flags: int, *, both_ways: bool) -> Verdict:
    texts = []
    for pattern in (left, right):
        source = _translated(_compiler.compile(pattern, flags if isinstance(pattern, str) else 0))
        if not source.is_str:
            raise TypeError("only string patterns can be compared")
        texts += source.patterns
    return Verdict(find_witness(texts[0], texts[1], both_ways))


def equal(
    left: str | Pattern[str] | re.Pattern[str],
    right: str | Pattern[str] | re.Pattern[str],
    flags: int = 0,
) -> Verdict:
    """Whether `fullmatch` accepts the same strings with both patterns."""
    return _compare(left, right, flags, both_ways=True)


def subset(
    left: str | Pattern[str] | re.Pattern[str],
    right: str | Pattern[str] | re.Pattern[str],
    flags: int = 0,
) -> Verdict:
    """Whether `fullmatch` accepts with `right` every string that it accepts with `left`."""
    return _compare(left, right, flags, both_ways=False)
