"""`re.Scanner`, which is not documented and yet is in use."""

from collections.abc import Sequence
from typing import Any

from . import _compiler
from ._native import Match
from ._source import VERBOSE


class Scanner:
    """Cuts a string into the phrases of a lexicon, each of which has an action or a value."""

    __module__ = "kleene"

    def __init__(self, lexicon: Sequence[tuple[Any, Any]], flags: int = 0) -> None:
        self.lexicon = lexicon
        self._actions = {}
        branches, group = [], 1
        # A phrase may end in a comment.
        closer = "\n)" if flags & VERBOSE else ")"
        for phrase, action in lexicon:
            text = phrase if isinstance(phrase, str) else phrase.decode("latin-1")
            branches.append(f"({text}{closer}")
            self._actions[group] = action
            group += 1 + _compiler.compile(phrase, flags).groups
        whole = "|".join(branches)
        is_str = all(isinstance(phrase, str) for phrase, _ in lexicon)
        self.scanner = _compiler.compile(whole if is_str else whole.encode("latin-1"), flags)
        self.match: Match[Any] | None = None

    def scan(self, string: Any) -> tuple[list[Any], Any]:
        """The values that are not None, and the rest from where no phrase matches."""
        values, done = [], 0
        for found in iter(self.scanner.scanner(string).match, None):
            if found.end() == done:
                break
            self.match, done = found, found.end()
            action = self._actions[found.lastindex or 0]
            value = action(self, found[0]) if callable(action) else action
            if value is not None:
                values.append(value)
        return values, string[done:]
