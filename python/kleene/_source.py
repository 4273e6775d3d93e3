"""Reads as much of a pattern as is needed to hand it to the library.

The library parses it. What is done here depends on the interpreter: the names of characters, the
locale, and text that UTF-8 cannot hold.
"""

import re
import unicodedata
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from ._errors import error

ASCII, LOCALE, UNICODE, VERBOSE = (int(flag) for flag in (re.A, re.L, re.U, re.X))
FLAGS = {"a": ASCII, "i": int(re.I), "m": int(re.M), "s": int(re.S), "x": VERBOSE}
INLINE_FLAGS = FLAGS | {"L": LOCALE, "u": UNICODE}


class Source(NamedTuple):
    """Patterns for the library, with their flags inline."""

    patterns: list[str]
    is_str: bool
    uses_locale: bool


class Closing(NamedTuple):
    """A group, and a number that it shares with the others in its outermost repeat."""

    group: int
    repeat: int | None


class Kind(Enum):
    IGNORED = auto()
    ESCAPE = auto()
    PLAIN = auto()
    MEMBER = auto()  # a plain character in a class
    GLOBAL_FLAGS = auto()
    SCOPED_FLAGS = auto()
    CAPTURE = auto()
    CONDITION = auto()
    REFERENCE = auto()
    OPEN = auto()
    CLOSE = auto()


def _past(text: str, closer: str, at: int) -> int:
    return text.find(closer, at) + 1 or len(text)


def past_unescaped(text: str, closer: str, at: int) -> int:
    while at < len(text) and text[at] != closer:
        at += 2 if text[at] == "\\" else 1
    return at + 1


def _opener(text: str, at: int) -> tuple[Kind, int]:
    """What the parenthesis at `at` starts, and where that token ends."""
    if not text.startswith("(?", at):
        return Kind.CAPTURE, at + 1
    if text.startswith("(?#", at):
        return Kind.IGNORED, past_unescaped(text, ")", at)
    if text.startswith("(?P<", at):
        return Kind.CAPTURE, _past(text, ">", at)
    if text.startswith("(?P=", at):
        return Kind.REFERENCE, _past(text, ")", at)
    if text.startswith("(?(", at):
        return Kind.CONDITION, _past(text, ")", at)
    end = at + 2
    while text[end : end + 1] in INLINE_FLAGS or text.startswith("-", end):
        end += 1
    if text.startswith((":", ")"), end):
        return (Kind.SCOPED_FLAGS if text[end] == ":" else Kind.GLOBAL_FLAGS), end + 1
    return Kind.OPEN, at + 2


def _tokens(text: str, flags: int) -> Iterator[tuple[Kind, str]]:
    """Cuts any text into tokens, which mean something only if it is a valid pattern."""
    verbose = [bool(flags & VERBOSE)]
    first_member = None
    at = 0
    while at < len(text):
        char, kind, end = text[at], Kind.PLAIN, at + 1
        if char == "\\":
            kind = Kind.ESCAPE
            end = _past(text, "}", at) if text.startswith("N{", end) else at + 2
        elif first_member is not None:
            kind = Kind.MEMBER
            if char == "]" and at > first_member:
                first_member = None
        elif char == "[":
            first_member = end + text.startswith("^", end)
        elif char == "(":
            kind, end = _opener(text, at)
            if kind not in (Kind.IGNORED, Kind.REFERENCE, Kind.GLOBAL_FLAGS):
                verbose.append(verbose[-1])
            if kind in (Kind.GLOBAL_FLAGS, Kind.SCOPED_FLAGS) and "x" in text[at:end]:
                verbose[-1] = "x" in text[at:end].partition("-")[0]
        elif char == ")" and len(verbose) > 1:
            kind = Kind.CLOSE
            verbose.pop()
        elif verbose[-1] and char in " \t\n\r\v\f#":
            kind = Kind.IGNORED
            end = past_unescaped(text, "\n", at) if char == "#" else end
        yield kind, text[at:end]
        at = end


def _text(pattern: str | bytes) -> str:
    return pattern if isinstance(pattern, str) else pattern.decode("latin-1")


def all_flags(pattern: str | bytes, flags: int) -> int:
    """The given flags, those that start the pattern, and those that its type implies."""
    for kind, token in _tokens(_text(pattern), flags):
        if kind is Kind.GLOBAL_FLAGS:
            for letter in token[2:-1]:
                flags |= INLINE_FLAGS.get(letter, 0)
        elif kind is not Kind.IGNORED:
            break
    return flags | UNICODE if isinstance(pattern, str) and not flags & ASCII else flags


def _respell(kind: Kind, token: str, is_str: bool) -> str:
    if kind in (Kind.GLOBAL_FLAGS, Kind.SCOPED_FLAGS) and not is_str:
        return token.replace("L", "a")
    if kind is Kind.IGNORED:
        return token.encode("ascii", "replace").decode()
    try:
        if kind is Kind.CONDITION and not token[3:-1].isidentifier() and token.endswith(")"):
            return f"(?({int(token[3:-1])})"
        if is_str and token.startswith("\\N{") and token.endswith("}"):
            return f"\\U{ord(unicodedata.lookup(token[3:-1])):08x}"
    except (KeyError, TypeError, ValueError):
        return token  # which the library refuses
    if kind in (Kind.PLAIN, Kind.MEMBER, Kind.ESCAPE) and len(token) <= 2:
        code = ord(token[-1])
        if 0xD800 <= code < 0xE000:
            return f"\\u{code:04x}"
        if code >= 0x80 and not is_str:
            return f"\\x{code:02x}"
    return token


def translate(pattern: str | bytes, flags: int) -> Source:
    """`flags` are the result of `all_flags`."""
    text, is_str = _text(pattern), isinstance(pattern, str)
    uses_locale = bool(flags & LOCALE)
    if not text.isascii() or "\\N" in text or "(?(" in text or ("L" in text and not is_str):
        tokens = list(_tokens(text, flags))
        uses_locale |= any(kind is Kind.SCOPED_FLAGS and "L" in token for kind, token in tokens)
        text = "".join(_respell(kind, token, is_str) for kind, token in tokens)
        text = text.encode(errors="replace").decode()
    letters = "".join(letter for letter, flag in FLAGS.items() if flags & flag)
    return Source([f"(?{letters}){text}" if letters else text], is_str, uses_locale)


def closings(pattern: str | bytes, flags: int) -> list[Closing]:
    """The groups of a valid pattern, from the last closing parenthesis to the first."""
    found: list[Closing] = []
    opened: list[tuple[int | None, int]] = []
    groups = 0
    just_closed = None  # where in `found` the contents of the last token start
    for kind, token in _tokens(_text(pattern), flags):
        if kind is Kind.IGNORED:
            continue
        if just_closed is not None and token in ("*", "+", "{"):
            found[just_closed:] = [Closing(it.group, just_closed) for it in found[just_closed:]]
        just_closed = None
        if kind is Kind.CAPTURE:
            groups += 1
            opened.append((groups, len(found)))
        elif kind in (Kind.OPEN, Kind.SCOPED_FLAGS, Kind.CONDITION):
            opened.append((None, len(found)))
        elif kind is Kind.CLOSE:
            group, just_closed = opened.pop()
            if group is not None:
                found.append(Closing(group, None))
    return found[::-1]


def check_locale() -> None:
    """LOCALE is taken as ASCII, which is right unless the locale has letters above 127."""
    import locale

    name = locale.setlocale(locale.LC_CTYPE)
    if name not in ("C", "POSIX") and locale.getencoding().lower() not in ("utf-8", "cp65001"):
        raise error(f"LOCALE is not supported in the 8-bit locale {name}; decode the text instead")
