"""The stand-in beside `re` itself, and what it adds."""

import array
import locale
import mmap
import pickle
import random
import re
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pytest

import kleene

PATTERNS = [
    r"",
    r"\w+",
    r"a*",
    r"\b|é",
    r"^.|.$",
    r"(?m)^(?P<first>\S)(.*?)$",
    r"(a)|(?P<wide>[^\0-\x7f])",
    r"(?<=(.))(?=(..))",
    r"(?:(a)|(é)|( ))+",
    r"(?:(a?)(é)?)*",
    r"((a)(é*))",
    r"(.)\1",
    r"(?i)É+|\N{GRINNING FACE}",
    "[\ud800-\udbff]+|\udc80",
    r"[\U000f0000-\U0010ffff]",
    r"(?x) (a) # (é) [" + "\n" + r"(\ )?",
]
ALPHABETS = ["ab \n", "aé \n", "aé中😀 ", "aé\ud800\udc80\U000f0000\U000f0480 \n"]


def facts(found: Any) -> Any:
    return found and (
        (found.regs, found.group(), found.groups("-"), found.groupdict()),
        (found.lastindex, found.lastgroup, found.pos, found.endpos, found.expand(r"<\g<0>>")),
    )


def everything(pattern: Any, text: str, pos: int, endpos: int, most: int) -> Any:
    scanner = pattern.scanner(text, pos, endpos)
    steps = [scanner.search, scanner.search, scanner.match, scanner.search, scanner.match]
    return (
        [facts(f(text, pos, endpos)) for f in (pattern.search, pattern.match, pattern.fullmatch)],
        [facts(found) for found in pattern.finditer(text, pos, endpos)],
        [facts(step()) for step in steps],
        pattern.findall(text, pos, endpos),
        pattern.split(text, most),
        pattern.subn(r"é\n" + r"\1" * bool(pattern.groups), text, most),
        pattern.subn("\udc80", text, most),
        pattern.subn(lambda found: str(found.span()), text, most),
    )


@pytest.mark.parametrize("source", PATTERNS, ids=ascii)
def test_every_method_agrees_with_re(source: str) -> None:
    ours, theirs = kleene.compile(source), re.compile(source)
    chance = random.Random(1)
    for alphabet in ALPHABETS:
        for length in [0, 1, 2, 5, 9, 30, 127, 128, 129, 160, 400] * 3:
            text = "".join(chance.choices(alphabet, k=length))
            window = sorted(chance.randint(-2, length + 2) for _ in range(2))
            for arguments in [(0, sys.maxsize, 0), (*window, chance.randint(-1, 3))]:
                assert everything(ours, text, *arguments) == everything(theirs, text, *arguments)


def test_offsets_are_right_at_every_pos_of_several_long_strings() -> None:
    texts = ["".join(random.Random(n).choices(ALPHABETS[n % 4], k=640 + n)) for n in range(8)]
    ours, theirs = kleene.compile(r"\S+"), re.compile(r"\S+")
    for pos in range(650):
        for text in texts:
            assert facts(ours.search(text, pos, pos + 7)) == facts(
                theirs.search(text, pos, pos + 7)
            )


def test_many_matches_cross_the_batches() -> None:
    text = "wörd a😀 " * 9000
    for source in (r"\w+", r"(\w)(\w+)?", r"\b"):
        assert kleene.findall(source, text) == re.findall(source, text)
        spans = [found.regs for found in kleene.finditer(source, text)]
        assert spans == [found.regs for found in re.finditer(source, text)]


def test_a_string_of_every_code_point() -> None:
    text = "".join(map(chr, range(sys.maxunicode + 1)))
    for source in (r"\s", r"[\ud7ff-\ud801\udfff]", r"[\U00100000-\U00100002]"):
        assert kleene.findall(source, text) == re.findall(source, text)
    with pytest.raises(kleene.LimitError):
        kleene.findall(r"\U000f0001", text)


def test_bytes_like_objects() -> None:
    data = b"caf\xe9 \xff\x00ab"
    with mmap.mmap(-1, len(data)) as mapped:
        mapped.write(data)
        for text in (data, bytearray(data), memoryview(data), array.array("B", data), mapped):
            for source in (rb"\w+", b"[\xe0-\xff].", b"\\\xe9", rb"(?i)\xc9|A", rb"(?L)\W"):
                assert kleene.findall(source, text) == re.findall(source, text)
                assert kleene.sub(source, bytearray(b"\xfe"), text) == re.sub(source, b"\xfe", text)
    with pytest.raises(TypeError, match="bytes-like"):
        kleene.search(b"a", memoryview(data)[::2])


def test_a_buffer_cannot_be_resized_under_a_search() -> None:
    text = bytearray(b"aa")
    with pytest.raises(BufferError):
        kleene.sub(b"a", lambda _: text.clear(), text)


def test_locale_is_refused_where_it_is_not_ascii(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(locale, "setlocale", lambda _: "de_DE.ISO-8859-1")
    monkeypatch.setattr(locale, "getencoding", lambda: "ISO-8859-1")
    for source, flags in [(rb"\w", re.L), (rb"(?L)\w", 0), (rb"(?L:\w)", 0)]:
        with pytest.raises(re.error, match="8-bit"):
            kleene.match(source, b"\xe9", flags)


def outcome(module: Any, source: Any, template: Any) -> Any:
    module.purge()
    try:
        with warnings.catch_warnings(action="error"):
            pattern = module.compile(source)
            return pattern.flags, pattern.groups, pattern.sub(template, source)
    except re.error as error:
        return error.msg, error.pos
    except (IndexError, ValueError, Warning) as error:
        return type(error), str(error)


def test_random_patterns_and_templates_fail_as_in_re() -> None:
    chance = random.Random(2)
    syntax = [*"ab()[]|*+?{}1,^$\\-. #\né", "(?", "(?x)", "(?i)", "(?a:", "(?P<n>", "(?P=n)", "(?#"]
    for _ in range(4000):
        source = "".join(chance.choices(syntax, k=chance.randint(1, 6)))
        for form in (source, source.encode("latin-1")):
            assert outcome(kleene, form, form[:0]) == outcome(re, form, form[:0]), form
    escapes = [*"\\\\\\g<>01478nqé-", r"\g<", "n>"]
    for _ in range(4000):
        template = "".join(chance.choices(escapes, k=chance.randint(1, 5))) + "."
        assert outcome(kleene, "(?P<n>n)", template) == outcome(re, "(?P<n>n)", template), template


def test_exploding_patterns_return() -> None:
    text = "a" * 100_000 + "!"
    for source in (r"(a+)+$", r"(a|aa)*b", r"^(\w+\s?)*$", r"(?=(a*)*b)", r"(?:a*?)*?(?<=b)"):
        assert kleene.compile(source).linear
        assert kleene.search(source, text) is None


def test_back_references_run_under_the_work_limit() -> None:
    pattern = kleene.compile(r"x|^(a*)*(a*)*\1\2[^a]\1!")
    assert not pattern.linear
    with pytest.raises(kleene.LimitError, match="work limit") as caught:
        pattern.findall("a" * 200 + "b" + "a" * 300 + "!")
    assert isinstance(caught.value, re.error)


def test_a_huge_repeat_is_an_error() -> None:
    with pytest.raises(kleene.LimitError):
        kleene.compile(r"(?:(?:ab){60000}){60000}")


def test_look_behind_may_have_any_width() -> None:
    assert kleene.findall(r"(?<=id=\s*)\d+", "7 id=  12 id=3") == ["12", "3"]


def test_a_long_search_lets_other_threads_run() -> None:
    pattern, text = kleene.compile(r"(\w+\s?)+\d"), "word " * 2_000_000
    go, ran = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: go.wait() and ran.set())
    other.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so that only a release can hand over the GIL
    try:
        go.set()
        assert any(pattern.match(text) or ran.is_set() for _ in range(200))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_share_patterns_and_iterators() -> None:
    pattern, text = kleene.compile(r"(é+)(\d)"), "xéé1 " * 10_000
    matches = pattern.finditer(text)
    next(matches)
    with ThreadPoolExecutor(4) as pool:
        assert pool.submit(lambda: sum(1 for _ in matches)).result() == 9_999
        found = pool.map(lambda pos: pattern.search(text, 5 * pos).span(2), range(2000))
        assert list(found) == [(5 * pos + 3, 5 * pos + 4) for pos in range(2000)]


def test_patterns_of_re_are_taken() -> None:
    assert kleene.compile(re.compile("a", re.I)) == kleene.compile("a", kleene.I)


def test_a_set_tells_which_patterns_match() -> None:
    rules = kleene.PatternSet([r"bot\b", kleene.compile("Spider"), r"(?<!\d)7", "\udc80"], re.I)
    for copy in (rules, pickle.loads(pickle.dumps(rules))):
        assert copy.which("BOT spider 17") == [0]
        assert copy.which("Spider 7 \udc80") == [1, 2, 3]
        assert copy.contains("robot") and not copy.contains("bots")
    assert kleene.PatternSet([b"\xff", b"a"]).which(b"\xff") == [0]
    assert kleene.PatternSet([]).which("a") == []
    with pytest.raises(re.error, match="unterminated"):
        kleene.PatternSet(["a", "("])
    with pytest.raises(TypeError):
        kleene.PatternSet(["a", b"a"])


def test_comparisons_give_a_witness() -> None:
    assert kleene.equal(r"(a|b)*", r"(a*b*)*")
    assert kleene.equal("A", "a", re.I)
    old, new = r"[0-9]+(\.[0-9]+)?", r"[0-9]+\.?[0-9]*"
    assert kleene.subset(old, new).witness is None
    for verdict in (kleene.equal(old, new), kleene.subset(new, old)):
        assert not verdict and verdict.witness == "0."
    assert kleene.subset("a*", "a+") == kleene.Verdict("") and not kleene.subset("a*", "a+")
    with pytest.raises(re.error):
        kleene.equal(r"(\w+)\1", "a")
