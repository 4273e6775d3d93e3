"""Runs one of CPython's test modules with `kleene` in place of `re`, and prints how each test went.

    python swapped.py test.test_textwrap textwrap

The further arguments are modules that must be imported afresh, so that they take up the stand-in.
"""

import importlib
import json
import sys
import unittest

import kleene


def main(tests: str, *users: str) -> None:
    # What the harness needs goes on using `re`.
    for name in ("re._constants", "test.support", "unittest.mock", "pickle"):
        importlib.import_module(name)
    sys.modules["test.support"].use_resources = []  # as in a plain run of CPython's tests
    sys.modules["re"] = kleene
    for name in users:
        sys.modules.pop(name, None)
        module = importlib.import_module(name)
        assert module.re is kleene, name
    suite = unittest.defaultTestLoader.loadTestsFromModule(importlib.import_module(tests))
    result = unittest.TestResult()
    result.buffer = True
    suite.run(result)
    failed = {
        getattr(test, "test_case", test).id().split(".", 2)[-1]: trace
        for test, trace in result.errors + result.failures
    }
    json.dump(
        {"run": result.testsRun, "skipped": len(result.skipped), "failed": failed}, sys.stdout
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
