"""Answers for CPython's `re`, in the form of `verdict.rs`.

Each line of input is `texts`, `str` or `bytes`, and then fields in hex. The last two give a
pattern, and get one line back: `!` and the error, or the matches in each of the latest texts.
"""

import itertools
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import AnyStr


def spell(match: re.Match[AnyStr] | None, offsets: Sequence[int]) -> str:
    if match is None:
        return ""
    spans = (match.span(group) for group in range(match.re.groups + 1))
    return ",".join(f"{offsets[a]}-{offsets[b]}" if a >= 0 else "" for a, b in spans) + ";"


def answer(pattern: re.Pattern[AnyStr], text: AnyStr, offsets: Sequence[int]) -> str:
    found = "".join(spell(match, offsets) for match in pattern.finditer(text))
    second = pattern.match(text, 1) if text[:1] in ("a", b"a") else None
    return f"{found}={spell(pattern.fullmatch(text), offsets)}@{spell(second, offsets)}"


def on_str(source: bytes, texts: list[tuple[str, list[int]]]) -> list[str]:
    pattern = re.compile(source.decode())
    return [answer(pattern, text, offsets) for text, offsets in texts]


def on_bytes(source: bytes, texts: list[bytes]) -> list[str]:
    pattern = re.compile(source)
    return [answer(pattern, text, range(len(text) + 1)) for text in texts]


def with_offsets(text: str) -> tuple[str, list[int]]:
    return text, [0, *itertools.accumulate(len(c.encode()) for c in text)]


def give_up(*_: object) -> None:
    raise TimeoutError


def main() -> None:
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGVTALRM, give_up)
    texts: list[bytes] = []
    decoded: list[tuple[str, list[int]]] = []
    for line in sys.stdin:
        kind, *rest = line.rstrip("\n").split(" ")
        fields = [bytes.fromhex(field) for field in rest]
        if kind == "texts":
            texts, decoded = fields, [with_offsets(text.decode()) for text in fields]
            continue
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.2 + sum(map(len, texts)) / 20_000)
            answers = on_str(fields[0], decoded) if kind == "str" else on_bytes(fields[0], texts)
        except (re.error, OverflowError, ValueError) as error:
            answers = [f"!{error!a}"]
        except (SystemError, TimeoutError):
            # It has found its own groups out of order, or is taking exponential time.
            answers = ["?" for _ in texts]
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        print(" ".join(answers), flush=True)


main()
