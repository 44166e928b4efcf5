"""The sources that are mutated, and the tests that may kill their mutants."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
CONFIG = tomllib.loads(Path(__file__).with_name("mutation.toml").read_text("utf-8"))


def tests_by_source(groups):
    """A source that is in several groups gets the tests of each."""
    found = {}
    for name, group in groups.items():
        # Otherwise a file that moved would drop out of the run unnoticed.
        for pattern in (*group["sources"], *group["tests"]):
            if not any(ROOT.glob(pattern)):
                raise LookupError(f"{pattern} matches nothing, in {name} of mutation.toml.")
        for pattern in group["sources"]:
            for path in sorted(ROOT.glob(pattern)):
                source = path.relative_to(ROOT).as_posix()
                found[source] = tuple(dict.fromkeys([*found.get(source, ()), *group["tests"]]))
    return found
