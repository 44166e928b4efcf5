"""Writes reference.md from the docstrings of the public names: `make reference`."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import ca_core
import ca_io
import ca_study

PAGE = Path(__file__).with_name("reference.md")
_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_LISTS = {"Parameters": "Parameter", "Attributes": "Field"}


def reference() -> str:
    packages = (ca_study, ca_io, ca_core)
    parts = [
        "# Python reference",
        "Made from the docstrings by `make reference`. [Python](python.md) is the introduction.",
    ]
    for package in packages:
        names = sorted(package.__all__, key=lambda name: (name[0].isupper(), name))
        parts += [f"## {package.__name__}", " · ".join(f"[{x}](#{x.lower()})" for x in names)]
        for name in names:
            parts += [f"### {name}", *_described(name, getattr(package, name))]
    return "\n\n".join(parts) + "\n"


def _described(name: str, thing: Any) -> Iterator[str]:
    opening, sections = _sections(inspect.getdoc(thing) or "")
    if "Parameters" in sections:
        yield f"```python\n{_call(name, thing)}\n```"
    yield opening
    if is_dataclass(thing) and "Parameters" not in sections:
        sections["Attributes"] = "\n".join(_inherited_fields(thing))
    for heading, text in sections.items():
        if heading in _LISTS:
            yield _table(_LISTS[heading], text)
        elif heading == "Examples":
            yield f"```pycon\n{text}\n```"
        else:
            kind, _, more = text.partition("\n    ")
            yield f"**{heading}:** {_one_line(f'{kind}. {more}' if more else kind)}"
    for method in _methods(thing):
        yield f"`{_call(method.__name__, method)}`: {_one_line(_sections(method.__doc__)[0])}"


def _sections(text: str) -> tuple[str, dict[str, str]]:
    opening, *rest = _SECTION.split(inspect.cleandoc(text))
    return opening.strip(), {x: body.strip() for x, body in zip(rest[::2], rest[1::2], strict=True)}


def _inherited_fields(kind: type) -> Iterator[str]:
    own = (x.__doc__ or "" for x in reversed(kind.__mro__) if is_dataclass(x))
    return filter(None, (_sections(text)[1].get("Attributes") for text in own))


def _methods(thing: Any) -> list[Any]:
    """Only `Results` has methods among its public names."""
    members = vars(thing).items() if thing is ca_study.Results else ()
    return [x for name, x in members if inspect.isfunction(x) and not name.startswith("_")]


def _call(name: str, thing: Any) -> str:
    signature = inspect.signature(thing)
    bare = [
        x.replace(annotation=x.empty) for x in signature.parameters.values() if x.name != "self"
    ]
    call = f"{name}{inspect.Signature(bare)}"
    return textwrap.fill(call, 100, subsequent_indent="    ")


def entries(text: str) -> Iterator[tuple[list[str], str, str]]:
    """The names, the type and the meaning of each entry of a list."""
    for entry in re.split(r"\n(?=\S)", text):
        first, _, meaning = entry.partition("\n")
        names, _, kind = first.partition(" : ")
        yield names.split(", "), kind, _one_line(meaning)


def _table(heading: str, text: str) -> str:
    lines = [f"| {heading} | Type | Meaning |", "|---|---|---|"]
    for names, *cells in entries(text):
        texts = [", ".join(f"`{name}`" for name in names), *cells]
        lines.append(f"| {' | '.join(x.replace('|', '&#124;') for x in texts)} |")
    return "\n".join(lines)


def _one_line(text: str) -> str:
    return " ".join(text.split())


def undocumented_fields(kind: type) -> list[str]:
    listed = {x for text in _inherited_fields(kind) for names, *_ in entries(text) for x in names}
    return [x.name for x in fields(kind) if x.name not in listed and not x.name.startswith("_")]


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
