"""Writes reference/api.md from the docstrings of the public names: `make reference`."""

import inspect
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

import ca_core
import ca_io
import ca_study

PAGE = Path(__file__).parent / "reference" / "api.md"
_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)


class _Entry(NamedTuple):
    """A parameter or a field, or several that are described together."""

    names: tuple[str, ...]
    kind: str
    meaning: str


def reference() -> str:
    parts = [
        "# API reference",
        "Made from the docstrings by `make reference`. [Python](python.md) is the introduction, "
        "and `help()` adds an example and the sources for each function. An array is given by its "
        "shape, such as *(rows, axes)*.",
    ]
    first_uses: dict[_Entry, str] = {}
    for package in (ca_study, ca_io, ca_core):
        parts.append(f"## {package.__name__}")
        for name in sorted(package.__all__, key=lambda name: (name[0].isupper(), name)):
            parts += [f"### {name}", *_described(name, getattr(package, name), first_uses)]
    return "\n\n".join(parts) + "\n"


def _described(name: str, thing: Any, first_uses: dict[_Entry, str]) -> Iterator[str]:
    opening, sections = _sections(inspect.getdoc(thing) or "")
    if "Parameters" in sections:
        yield f"```python\n{_call(name, thing)}\n```"
    yield opening
    if is_dataclass(thing) and "Parameters" not in sections:
        sections["Attributes"] = "\n".join(inherited_fields(thing))
    for heading, text in sections.items():
        if heading in ("Parameters", "Attributes"):
            yield _list(name, text, first_uses)
        elif heading in ("Returns", "Raises"):
            kind, _, more = text.partition("\n    ")
            yield f"**{heading}** {_one_line(f'{kind}. {more}' if more else kind)}"
    for method in _methods(thing):
        yield f"`{_call(method.__name__, method)}`: {_one_line(_sections(method.__doc__)[0])}"


def _sections(text: str) -> tuple[str, dict[str, str]]:
    opening, *rest = _SECTION.split(inspect.cleandoc(text))
    return opening.strip(), {x: body.strip() for x, body in zip(rest[::2], rest[1::2], strict=True)}


def inherited_fields(kind: type) -> Iterator[str]:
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


def entries(text: str) -> Iterator[_Entry]:
    for entry in re.split(r"\n(?=\S)", text):
        first, _, meaning = entry.partition("\n")
        names, _, kind = first.partition(" : ")
        yield _Entry(tuple(names.split(", ")), kind, _one_line(meaning))


def _list(owner: str, text: str, first_uses: dict[_Entry, str]) -> str:
    """An entry is explained where it first stands, and only named after that."""
    lines, repeated = [], defaultdict(list)
    for entry in entries(text):
        names = ", ".join(f"`{name}`" for name in entry.names)
        if entry.meaning and (first := first_uses.setdefault(entry, owner)) != owner:
            repeated[first].append(names)
        else:
            kind = re.sub(r", (optional|default .*)|arrays? of shape (?=\()", "", entry.kind)
            shown = f"{names}: *{kind}*." if kind else f"{names}:"
            lines.append(f"- {shown} {entry.meaning}".rstrip())
    lines += [f"- As in [{x}](#{x.lower()}): {', '.join(names)}." for x, names in repeated.items()]
    return "\n".join(lines)


def _one_line(text: str) -> str:
    return " ".join(text.split())


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
