"""CPython's own tests, and real programs, with `kleene` in place of `re`."""

import importlib.util
import json
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

import pytest

HERE = Path(__file__).parent

# The tests of `test.test_re` that may fail, and why. Not every version has each of them.
EXCUSED = {
    "ImplementationTest.test_deprecated_modules": "needs the private names of re._compiler",
    "ImplementationTest.test_overlap_table": "calls a private function of re._compiler",
    "ImplementationTest.test_signedness": "reads private constants of re._compiler",
    "ImplementationTest.test_repeat_minmax_overflow_maxrepeat": "repeats _sre.MAXREPEAT times",
    "ReTests.test_look_behind_overflow": "tries the limits of _sre's 32-bit code words",
    "ReTests.test_locale_flag": "LOCALE, in an 8-bit locale",
    "ReTests.test_locale_caching": "LOCALE, in an 8-bit locale",
    "ReTests.test_locale_compiled": "LOCALE, in an 8-bit locale",
}

needs_cpython_tests = pytest.mark.skipif(
    not Path(sysconfig.get_path("stdlib"), "test", "test_re.py").exists(),
    reason="this Python came without its tests (Debian has them in libpython3.N-testsuite)",
)


def run(script: str, *arguments: str) -> Any:
    command = [sys.executable, str(HERE / script), *arguments]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


@needs_cpython_tests
def test_re_passes_its_own_tests() -> None:
    result = run("swapped.py", "test.test_re")
    assert {name: trace for name, trace in result["failed"].items() if name not in EXCUSED} == {}
    assert result["run"] - result["skipped"] > 140


@needs_cpython_tests
@pytest.mark.parametrize("module", ["tokenize", "textwrap", "configparser", "fnmatch"])
def test_a_module_that_uses_re_passes_its_own_tests(module: str) -> None:
    result = run("swapped.py", f"test.test_{module}", module)
    assert result["failed"] == {}
    assert result["run"] - result["skipped"] > 10


def test_pygments_gives_the_same_tokens() -> None:
    project, stdlib = HERE.parents[1], Path(sysconfig.get_path("stdlib"))
    pygments = Path(importlib.util.find_spec("pygments").origin).parent
    files = {
        stdlib / "textwrap.py": "python",
        stdlib / "_pydecimal.py": "python",
        pygments / "lexers" / "apl.py": "python",
        project / "src" / "lib.rs": "rust",
        project / "src" / "automata" / "mod.rs": "rust",
        project / "README.md": "markdown",
        project / "docs" / "syntax.md": "markdown",
        project / "docs" / "pictures" / "speed.svg": "xml",
        project / "Cargo.toml": "toml",
        project / ".ci" / "run": "bash",
        Path(sysconfig.get_path("include"), "object.h"): "c",
    }
    jobs = [f"{lexer}={path}" for path, lexer in files.items() if path.exists()]
    # Text in the wrong language takes a lexer through its rarer rules.
    others = ["perl", "ruby", "javascript", "html", "yaml", "php", "haskell", "rst", "sql"]
    jobs += [f"{lexer}={project / 'src' / 'automata' / 'mod.rs'}" for lexer in others]
    expected = run("lex.py", "re", *jobs)
    assert sum(map(len, expected.values())) > 50_000
    actual = run("lex.py", "kleene", *jobs)
    for job in jobs:
        assert actual[job] == expected[job], job
