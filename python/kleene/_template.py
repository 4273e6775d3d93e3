"""Parses replacement templates. Its messages are `re`'s, which programs match on."""

import functools
import sys
import warnings
from typing import Any

from ._errors import error
from ._native import Pattern, Template
from ._source import past_unescaped

_CONTROLS = dict(zip("abfnrtv\\", "\a\b\f\n\r\t\v\\", strict=True))
_DIGITS = "0123456789"
_OCTAL = "01234567"


def _run(text: str, at: int, digits: str, most: int) -> str:
    ahead = text[at : at + most]
    return ahead[: len(ahead) - len(ahead.lstrip(digits))]


class _Parser:
    def __init__(self, pattern: Pattern[Any], template: str | bytes) -> None:
        self.pattern = pattern
        self.template = template
        self.text = template if isinstance(template, str) else template.decode("latin-1")

    def escape(self, at: int) -> tuple[str | int, int]:
        """The text or the group that the backslash at `at` stands for, and where it ends."""
        letter = self.text[at + 1 : at + 2]
        if not letter:
            raise error("bad escape (end of pattern)", self.template, at)
        if letter == "g":
            return self.bracketed(at + 2)
        octal = _run(self.text, at + 1, _OCTAL, 3)
        if letter == "0" or len(octal) == 3:
            if int(octal, 8) > 0o377:
                message = f"octal escape value \\{octal} outside of range 0-0o377"
                raise error(message, self.template, at)
            return chr(int(octal, 8)), at + 1 + len(octal)
        if number := _run(self.text, at + 1, _DIGITS, 2):
            return self.existing(int(number), at + 1), at + 1 + len(number)
        if letter not in _CONTROLS and letter.isascii() and letter.isalpha():
            raise error(f"bad escape \\{letter}", self.template, at)
        return _CONTROLS.get(letter, "\\" + letter), at + 2

    def bracketed(self, at: int) -> tuple[int, int]:
        if not self.text.startswith("<", at):
            raise error("missing <", self.template, at)
        at += 1
        end = past_unescaped(self.text, ">", at)
        name = self.text[at : end - 1]
        if not name:
            raise error("missing group name", self.template, at)
        if end > len(self.text):
            raise error("missing >, unterminated name", self.template, at)
        if name.isidentifier():
            if not name.isascii() and isinstance(self.template, bytes):
                self.odd_name(name, at, is_tolerable=True)
            if name not in self.pattern.groupindex:
                raise IndexError(f"unknown group name {name!r}")
            return self.pattern.groupindex[name], end
        try:
            number = int(name)
        except ValueError:
            number = -1
        if number < 0 or not (name.isascii() and name.isdecimal()):
            self.odd_name(name, at, is_tolerable=number >= 0)
        return self.existing(number, at), end

    def odd_name(self, name: str, at: int, *, is_tolerable: bool) -> None:
        shown = repr(name) if isinstance(self.template, str) else ascii(name)
        message = f"bad character in group name {shown}"
        if not is_tolerable or sys.version_info >= (3, 12):
            raise error(message, self.template, at)
        warnings.warn(f"{message} at position {at}", DeprecationWarning, stacklevel=6)

    def existing(self, group: int, at: int) -> int:
        if group > self.pattern.groups:
            raise error(f"invalid group reference {group}", self.template, at)
        return group


@functools.lru_cache(maxsize=512, typed=True)
def parse(pattern: Pattern[Any], template: str | bytes) -> Template:
    parser = _Parser(pattern, template)
    is_str = isinstance(template, str)
    pieces: list[int | str | bytes] = []
    literal: list[str] = []

    def end_literal() -> None:
        if text := "".join(literal):
            pieces.append(text if is_str else text.encode("latin-1"))
        literal.clear()

    at = 0
    while (backslash := parser.text.find("\\", at)) >= 0:
        literal.append(parser.text[at:backslash])
        meaning, at = parser.escape(backslash)
        if isinstance(meaning, str):
            literal.append(meaning)
        else:
            end_literal()
            pieces.append(meaning)
    literal.append(parser.text[at:])
    end_literal()
    return Template(pieces, is_str)
