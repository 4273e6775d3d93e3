"""Prints the tokens that Pygments finds in files, with a given module as `re`.

python lex.py kleene python=setup.py c=main.c
"""

import importlib
import json
import sys
from pathlib import Path


def main(engine: str, *jobs: str) -> None:
    sys.modules["re"] = importlib.import_module(engine)
    from pygments import lexer, lexers

    assert lexer.re.__name__ == engine
    tokens = {}
    for job in jobs:
        name, _, path = job.partition("=")
        found = lexers.get_lexer_by_name(name).get_tokens(Path(path).read_text("utf-8"))
        tokens[job] = [(str(kind), text) for kind, text in found]
    json.dump(tokens, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
