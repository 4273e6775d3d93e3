"""The column functions beside `re`, row by row, in every layout."""

import random
import re
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pytest

import kleene
from kleene import columns

TYPES = [pa.string(), pa.large_string(), pa.string_view()]
PATTERNS = [
    r"needle",
    r"^\d+$",
    r"\d*",
    r"\bab\b",
    r"(?P<key>\w+)=(\d+)?(x{40})?",
    r"(?<![a-z])\d(?!\d\d)",
    r"(?i)É(.)$",
    r"(?=(\w+))a",
    r"(\w+) \1",
]


def make_rows(count: int) -> list[str | None]:
    chance = random.Random(3)
    words = ["nee", "dle", "ab", "=", "12", "7", " ", " ", "é", "中", "\n", "key=1", "x" * 11]
    rows = ["".join(chance.choices(words, k=chance.choice([0, 1, 2, 3, 9]))) for _ in range(count)]
    rows[17] = "ab " * 500 + "needle"
    return [None if chance.random() < 0.1 else row for row in rows]


ROWS = make_rows(4500)


def layouts(kind: pa.DataType) -> Iterator[Any]:
    whole = pa.array(ROWS, kind)
    yield whole.slice(3)
    yield pa.chunked_array([whole.slice(1, 70), whole.slice(0, 0), whole.slice(700, 9)])
    yield pa.array([row for row in ROWS[:300] if row is not None], kind)
    yield pa.chunked_array([], kind)


def check(result: Any, column: Any, expect: Any) -> None:
    assert type(result) is type(column) or isinstance(result, pa.Array)
    result.validate(full=True)
    assert result.to_pylist() == [
        None if row is None else expect(row) for row in column.to_pylist()
    ]


@pytest.mark.parametrize("kind", TYPES, ids=str)
@pytest.mark.parametrize("source", PATTERNS)
def test_each_row_is_searched_as_by_re(source: str, kind: pa.DataType) -> None:
    p = re.compile(source)
    last = p.groups
    names = {number: name for name, number in p.groupindex.items()}
    template = rf"<\g<{last}>é>"

    def first(row: str, group: int | None) -> Any:
        if (found := p.search(row)) and group is None and last:
            return {names.get(n, str(n)): found[n] for n in range(1, last + 1)}
        return found and found[group or 0]

    for column in layouts(kind):
        check(columns.contains(column, source), column, lambda row: bool(p.search(row)))
        check(columns.count(column, p), column, lambda row: len(p.findall(row)))
        check(columns.extract(column, source), column, lambda row: first(row, None))
        check(columns.extract(column, source, last), column, lambda row: first(row, last))
        check(
            columns.extract_all(column, kleene.compile(source), last),
            column,
            lambda row: [found[last] for found in p.finditer(row)],
        )
        check(columns.replace(column, source, template), column, lambda row: p.sub(template, row))
        check(columns.replace(column, source, "", 1), column, lambda row: p.sub("", row, 1))
        check(columns.split(column, source), column, p.split)
        check(columns.split(column, source, 1), column, lambda row: p.split(row, 1))
        assert columns.extract(column, source, 0).type == kind


@pytest.mark.parametrize("kind", TYPES, ids=str)
def test_which_lists_the_rules_that_match(kind: pa.DataType) -> None:
    rules = PATTERNS[:-1]
    for column in layouts(kind):
        check(
            columns.which(column, rules),
            column,
            lambda row: [n for n, rule in enumerate(rules) if re.search(rule, row)],
        )
    assert columns.which(pa.array(["a"], kind), []).to_pylist() == [[]]


def test_views_may_point_anywhere() -> None:
    parts = [pa.array(ROWS[at : at + 50], pa.string_view()) for at in range(0, 1000, 50)]
    joined = pa.concat_arrays(parts)
    views = joined.buffers()[1].to_pybytes()
    order = [n for n in random.Random(4).choices(range(1000), k=3000) if ROWS[n] is not None]
    shuffled = pa.py_buffer(b"".join(views[16 * n : 16 * n + 16] for n in order))
    column = pa.Array.from_buffers(joined.type, len(order), [None, shuffled, *joined.buffers()[2:]])
    for each in (joined, column):
        check(columns.contains(each, "key=1"), each, lambda row: "key=1" in row)


class OnlyArray:
    def __init__(self, array: pa.Array) -> None:
        self.__arrow_c_array__ = array.__arrow_c_array__


def test_any_exporter_is_taken_and_results_chain() -> None:
    result = columns.replace(OnlyArray(pa.array(["a1", None, "b"])), r"\d", "22")
    assert isinstance(result, columns.Array) and len(result) == 3
    assert pa.array(columns.count(result, "2")).to_pylist() == [2, None, 0]
    assert pa.chunked_array(result).to_pylist() == ["a22", None, "b"]
    table = pa.table({"text": ["a", "b", None]}).slice(1)
    for source in (table, table.to_reader(), table.to_batches()[0]):
        assert pa.chunked_array(columns.contains(source, "b")).to_pylist() == [True, None]


def test_the_input_is_released() -> None:
    before = pa.total_allocated_bytes()
    results = [columns.extract(column, "(needle)") for column in layouts(pa.string_view())]
    assert pa.total_allocated_bytes() == before and results


def test_mistakes_are_named() -> None:
    column = pa.array(["a"])
    for wrong in (["a"], pa.array([1]), pa.array([b"a"]), pa.table({"a": ["a"], "b": ["b"]})):
        with pytest.raises(TypeError, match="expected a"):
            columns.contains(wrong, "a")
    with pytest.raises(TypeError, match="bytes pattern"):
        columns.contains(column, b"a")
    with pytest.raises(re.error, match="unterminated"):
        columns.contains(column, "(")
    with pytest.raises(IndexError, match="no such group"):
        columns.extract(column, "(a)", 2)
    with pytest.raises(ValueError, match="surrogate"):
        columns.replace(column, "a", "\ud800")
    with pytest.raises(kleene.LimitError):
        columns.contains(pa.array(["a" * 200 + "b" + "a" * 300 + "!"]), r"^(a*)*(a*)*\1\2[^a]\1!")


def test_a_failing_stream_is_an_error() -> None:
    def batches() -> Iterator[pa.RecordBatch]:
        yield pa.record_batch({"text": ["a"]})
        raise OSError("the disk is gone")

    reader = pa.RecordBatchReader.from_batches(pa.schema({"text": pa.string()}), batches())
    with pytest.raises(ValueError, match="the disk is gone"):
        columns.contains(reader, "a")


def test_a_panic_is_an_ordinary_exception() -> None:
    # The second string ends before it starts, which only a full validation would notice.
    offsets = pa.array([0, 2, 1, 3], pa.int32()).buffers()[1]
    broken = pa.Array.from_buffers(pa.string(), 3, [None, offsets, pa.py_buffer(b"abc")])
    with pytest.raises(RuntimeError, match="no slice"):
        columns.contains(broken, "a")


@pytest.mark.skipif(sys.platform != "linux", reason="it reads and limits the size of the process")
@pytest.mark.parametrize(
    "call",
    [
        "columns.which(rows, ['a'] * 500)",
        "columns.split(rows, '()' * 500)",
        "columns.replace(rows, 'a', 'x' * 1000)",
    ],
)
def test_a_result_that_outgrows_memory_is_an_exception(call: str) -> None:
    program = f"""
import resource, pyarrow
from kleene import columns
rows = pyarrow.array(["a"] * 100_000)
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + (16 << 20),) * 2)
try:
    {call}
except MemoryError:
    print("refused")
"""
    done = subprocess.run([sys.executable, "-I", "-c", program], capture_output=True, text=True)
    assert done.stdout == "refused\n", done.stderr
