"""The manual's recipes, inside the real engines."""

import re
import sys
from pathlib import Path
from typing import Any

import datafusion
import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import kleene
from kleene import columns

PRICE = r"(?<=\$)(?P<whole>\d+)(?:\.(?P<cents>\d\d))?(?! off)"
LINES = ["tea for $4.50 and a bun for $2", "no price", None, "café: $3", "$5 off", ""] * 700
FOUND = [None if line is None else re.search(PRICE, line) for line in LINES]
HAS_PRICE = [None if line is None else bool(it) for line, it in zip(LINES, FOUND, strict=True)]
PRICES = [it and it[0] for it in FOUND]


def each(function: Any) -> list[Any]:
    return [None if line is None else function(line) for line in LINES]


# Each function, with the type of its result in DuckDB and what it must give.
FUNCTIONS = {
    "contains": (lambda it: columns.contains(it, PRICE), "BOOLEAN", HAS_PRICE),
    "count": (
        lambda it: columns.count(it, PRICE),
        "BIGINT",
        each(lambda line: len(re.findall(PRICE, line))),
    ),
    "extract": (lambda it: columns.extract(it, PRICE, 0), "VARCHAR", PRICES),
    "groups": (
        lambda it: columns.extract(it, PRICE),
        "STRUCT(whole VARCHAR, cents VARCHAR)",
        [it and it.groupdict() for it in FOUND],
    ),
    "extract_all": (
        lambda it: columns.extract_all(it, PRICE),
        "VARCHAR[]",
        each(lambda line: [it[0] for it in re.finditer(PRICE, line)]),
    ),
    "replace": (
        lambda it: columns.replace(it, PRICE, r"<\g<whole>>"),
        "VARCHAR",
        each(lambda line: re.sub(PRICE, r"<\g<whole>>", line)),
    ),
    "split": (lambda it: columns.split(it, " "), "VARCHAR[]", each(lambda line: line.split(" "))),
    "which": (
        lambda it: columns.which(it, ["off", PRICE]),
        "INTEGER[]",
        each(lambda line: [n for n, rule in enumerate(["off", PRICE]) if re.search(rule, line)]),
    ),
}
every_function = pytest.mark.parametrize("name", FUNCTIONS)


@every_function
def test_polars(name: str) -> None:
    function, _, expected = FUNCTIONS[name]
    frame = pl.concat([pl.DataFrame({"line": part}) for part in (LINES[:99], LINES[99:])])
    result = function(frame["line"])
    assert result.name == "line" and result.to_list() == expected
    search = pl.col("line").map_batches(function, return_dtype=result.dtype, is_elementwise=True)
    assert frame.lazy().select(search).collect(engine="streaming")["line"].to_list() == expected


@every_function
def test_duckdb(name: str) -> None:
    function, kind, expected = FUNCTIONS[name]
    with duckdb.connect() as db:
        db.register("menu", pa.table({"n": range(len(LINES)), "line": LINES}))
        db.create_function("f", function, ["VARCHAR"], kind, type="arrow", null_handling="special")
        assert [
            row[0] for row in db.sql("SELECT f(line) FROM menu ORDER BY n").fetchall()
        ] == expected
        relation = db.sql("SELECT line FROM menu ORDER BY n")
        assert pa.chunked_array(function(relation)).to_pylist() == expected


@every_function
def test_datafusion(name: str) -> None:
    function, _, expected = FUNCTIONS[name]
    context = datafusion.SessionContext()
    context.from_pydict({"n": list(range(len(LINES))), "line": LINES}, name="menu")
    kind = function(pa.array([], pa.string())).type
    context.register_udf(datafusion.udf(function, [pa.string()], kind, "immutable", name="f"))
    assert context.sql("SELECT f(line) AS it FROM menu ORDER BY n").to_pydict()["it"] == expected


@every_function
@pytest.mark.parametrize("dtype", ["str", object, pd.ArrowDtype(pa.string())], ids=str)
def test_pandas(name: str, dtype: Any) -> None:
    function, _, expected = FUNCTIONS[name]
    lines = pd.Series(LINES, index=range(len(LINES), 0, -1), dtype=dtype, name="line")
    result = function(lines)
    assert result.index.equals(lines.index) and result.name == "line"
    assert pa.chunked_array(result).to_pylist() == expected


def test_pandas_filters_by_a_result() -> None:
    frame = pd.DataFrame({"line": LINES})
    assert len(frame[columns.contains(frame["line"], PRICE)]) == HAS_PRICE.count(True)


@pytest.mark.spark
def test_spark(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    from pyspark.sql import SparkSession
    from pyspark.sql.functions import arrow_udf, spark_partition_id

    monkeypatch.chdir(tmp_path)  # Workers would import the sources here, not the built package.
    monkeypatch.setenv("PYSPARK_PYTHON", sys.executable)
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    builder = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
    spark = builder.getOrCreate()
    price = kleene.compile(PRICE)  # which is pickled for the workers

    @arrow_udf("boolean")
    def has_price(lines: pa.Array) -> pa.Array:
        return columns.contains(lines, price)

    @arrow_udf("struct<whole: string, cents: string>")
    def parts(lines: pa.Array) -> pa.Array:
        return columns.extract(lines, price)

    @arrow_udf("array<string>")
    def prices(lines: pa.Array) -> pa.Array:
        return columns.extract_all(lines, price)

    with spark:
        menu = spark.createDataFrame(list(enumerate(LINES)), "n long, line string").repartition(2)
        chosen = ["n", spark_partition_id(), has_price("line"), parts("line"), prices("line")]
        rows = sorted(menu.select(*chosen).collect())
    assert {row[1] for row in rows} == {0, 1}
    assert [row[2] for row in rows] == HAS_PRICE
    assert [row[3] and row[3].asDict() for row in rows] == FUNCTIONS["groups"][2]
    assert [row[4] for row in rows] == FUNCTIONS["extract_all"][2]
