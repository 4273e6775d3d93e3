"""Times the package beside `re`, Polars and DuckDB, by CPU time on one thread.

    python field.py calls
    python field.py re FOLDER
    python field.py columns FOLDER [--scale 10] [--layout string]

FOLDER has `sets/*.json` and `hay/`, as for the library's benchmark. A ratio is the faster peer's
time over ours, and a peer counts only where its result is ours. Compiling is not timed.
"""

import argparse
import collections
import contextlib
import json
import os
import re
import statistics
import time
import timeit
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import kleene
from kleene import columns

Work = Callable[[], Any]
Ratios = dict[str, list[tuple[float, str]]]

CALLS = [
    "abc.match('abc')",
    "abc.match('xbc')",
    "abc.search('xx abc')",
    "pair.match('abc 12').groups()",
    "pair.match(long, 5000)",
    "abc.findall('xx abc')",
    "abc.sub('x', 'xx abc')",
    r"pair.sub(r'\2', 'abc 12')",
    "module.match('abc', 'abc')",
    r"module.purge(); module.compile(r'(\w+)@(\w+)\.com').search('me@example.com')",
]


def best(works: list[Work], rounds: int) -> list[float]:
    """The least time of each, taken in turns. One that is far behind is not run again."""
    times = [float("inf")] * len(works)
    for turn in range(rounds):
        for n, work in enumerate(works):
            if turn == 0 or n == 0 or times[n] < min(2 * min(times[1:]), 0.2):
                # A short job is repeated, so that it does not run on cold caches alone.
                number = 1 + int(0.002 / (times[n] + 1e-5))
                took = timeit.timeit(work, timer=time.process_time, number=number)
                times[n] = min(times[n], took / number)
    return times


def time_calls() -> None:
    for call in CALLS:
        count = 200 if "purge" in call else 5000
        works = []
        for module in (kleene, re):
            names = {"module": module, "long": "héllo 123 " * 9000}
            names |= {"abc": module.compile("abc"), "pair": module.compile(r"(\w+) (\d+)")}
            works.append(partial(timeit.Timer(call, globals=names).timeit, count))
        ours, theirs = (1e9 * each / count for each in best(works, 60))
        print(f"{theirs / ours:5.2f}  {ours:6.0f} ns  re {theirs:6.0f} ns  {call}")


def cases(options: argparse.Namespace) -> Iterator[tuple[str, str, str, list[tuple[int, str]]]]:
    """Each set's name, use and text, and evenly spaced patterns of those that `re` accepts."""
    for path in sorted(options.folder.glob("sets/*.json")):
        if not re.search(options.only, path.stem):
            continue
        data = json.loads(path.read_text("utf-8"))
        accepted = []
        for number, pattern in enumerate(data["patterns"]):
            with contextlib.suppress(re.error):
                re.compile(pattern)
                accepted.append((number, pattern))
        count = min(options.patterns, len(accepted))
        text = (options.folder / "hay" / data["haystack"]).read_bytes().decode()
        yield (
            path.stem,
            data["use"],
            text,
            [accepted[n * len(accepted) // count] for n in range(count)],
        )


def job(use: str, pattern: Any, text: str, lines: list[str]) -> Work:
    if use in ("scan", "tokenize"):
        return lambda: [found.span() for found in pattern.finditer(text)]
    if use == "lines-captures":
        return lambda: [found.groups() for found in map(pattern.search, lines) if found]
    return lambda: list(filter(pattern.search, lines))


def time_re(options: argparse.Namespace) -> Iterator[tuple[str, str, str, list[float]]]:
    for name, use, text, patterns in cases(options):
        lines = text.splitlines()
        for number, pattern in patterns:
            works = [job(use, module.compile(pattern), text, lines) for module in (kleene, re)]
            assert works[0]() == works[1](), f"{name}/{number} differs from re"
            yield "re", name, f"{name}/{number}", best(works, options.rounds)


def time_columns(options: argparse.Namespace) -> Iterator[tuple[str, str, str, list[float]]]:
    os.environ["POLARS_MAX_THREADS"] = "1"
    import duckdb
    import polars
    import pyarrow

    db = duckdb.connect(config={"threads": 1})

    def query(aggregate: str, pattern: str) -> int:
        return db.execute(f"SELECT {aggregate} FROM lines", [pattern]).fetchall()[0][0] or 0

    for name, use, text, patterns in cases(options):
        if use in ("scan", "tokenize") or not patterns:
            continue
        lines = text.splitlines() * options.scale
        series, column = (
            polars.Series(lines),
            pyarrow.array(lines, getattr(pyarrow, options.layout)()),
        )
        db.register("source", pyarrow.table({"line": lines}))
        db.execute("CREATE OR REPLACE TABLE lines AS SELECT * FROM source")
        for number, pattern in patterns:
            group = min(1, re.compile(pattern).groups)
            # DuckDB only sums its results, which spares it the cost of handing them over.
            contests = {
                "contains": (
                    partial(columns.contains, column, pattern),
                    partial(series.str.contains, pattern),
                    partial(query, "count_if(regexp_matches(line, ?))", pattern),
                ),
                "extract": (
                    partial(columns.extract, column, pattern, group),
                    partial(series.str.extract, pattern, group),
                    partial(query, f"sum(strlen(regexp_extract(line, ?, {group})))", pattern),
                ),
            }
            for function, (ours, in_polars, in_duckdb) in contests.items():
                result, works = polars.Series(ours()), [ours]
                total = (result if function == "contains" else result.str.len_bytes()).sum()
                with contextlib.suppress(polars.exceptions.ComputeError):
                    works += [in_polars] * in_polars().equals(result)
                with contextlib.suppress(duckdb.Error):
                    works += [in_duckdb] * (in_duckdb() == total)
                if len(works) > 1:
                    yield function, name, f"{name}/{number}", best(works, options.rounds)


def summarise(title: str, ratios: Ratios) -> None:
    print(f"\n{title:24} patterns   mean  under 0.8  under 3  worst")
    everything = [it for each in ratios.values() for it in each]
    for name, each in [*ratios.items(), ("all", everything)]:
        mean = statistics.geometric_mean(ratio for ratio, _ in each)
        under = [sum(ratio < bound for ratio, _ in each) for bound in (0.8, 3)]
        worst, where = min(each)
        print(
            f"{name:24} {len(each):8} {mean:6.2f} {under[0]:10} {under[1]:8}  {worst:.2f} {where}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=["calls", "re", "columns"])
    parser.add_argument("folder", type=Path, nargs="?", default=os.environ.get("KLEENE_FIELD"))
    parser.add_argument("--only", default="", help="a pattern for the names of the sets")
    parser.add_argument("--patterns", type=int, default=25, help="how many of each set")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--scale", type=int, default=1, help="how many times to repeat the lines")
    parser.add_argument("--layout", choices=["string", "string_view"], default="string_view")
    options = parser.parse_args()
    if options.suite == "calls":
        return time_calls()
    if options.folder is None:
        parser.error("name the folder of the sets, or set KLEENE_FIELD")
    warnings.simplefilter("ignore", FutureWarning)
    tables: dict[str, Ratios] = collections.defaultdict(lambda: collections.defaultdict(list))
    suite = time_re if options.suite == "re" else time_columns
    for title, name, where, (ours, *peers) in suite(options):
        tables[title][name].append((min(peers) / ours, where))
        shown = "  ".join(f"{1e6 * each:9.0f}" for each in (ours, *peers))
        print(f"{title:9}{where:28}{min(peers) / ours:8.2f}  µs: {shown}", flush=True)
    for title, ratios in tables.items():
        summarise(title, ratios)


if __name__ == "__main__":
    main()
