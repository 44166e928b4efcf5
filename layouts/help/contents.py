"""Everything that the page's help says, as the browser fetches it."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from ca_io.examples import EXAMPLES, example_file
from ca_study.methods import METHODS, as_opened
from ca_study.settings import Settings

Entry = dict[str, Any]


@cache
def written(name: str) -> dict[str, Entry]:
    """The entries of one of this folder's files."""
    return tomllib.loads((files(__package__) / f"{name}.toml").read_text("utf-8"))


def contents() -> dict[str, list[Entry]]:
    titled = {
        name: [{"title": title, **entry} for title, entry in written(name).items()]
        for name in ("controls", "headings", "terms", "walks")
    }
    return titled | {
        "methods": [_method(key, entry) for key, entry in written("methods").items()],
        "examples": [_example(key, entry) for key, entry in written("examples").items()],
    }


def _method(key: str, entry: Entry) -> Entry:
    method = METHODS[key]
    about = {"key": key, "title": method.question, "name": method.name, "example": method.example}
    return entry | about


def _example(key: str, entry: Entry) -> Entry:
    example = EXAMPLES[key]
    return entry | {
        "key": key,
        "title": example.title,
        "method": METHODS[example.settings.get("method", Settings().method)].name,
        "source": example.source,
        "file": example_file(key),
        "settings": as_opened(example.settings),
    }
