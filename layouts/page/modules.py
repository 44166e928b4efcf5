"""Joins ES modules into one plain script, for the page and for the report.

The report is one file, so it has nowhere to import from. The page gains too: one request, a
fingerprint that covers every module, and all of them run before Dash starts.
"""

import json
import re
from pathlib import Path

_IMPORT = re.compile(r'^import (?:(\{[^}]*\}|\* as \w+) from )?"(\.[^"]+)";', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|class|function|async function) (\w+))", re.MULTILINE)
_OTHER_FORM = re.compile(r"^(?:import|export)\b.*", re.MULTILINE)


def linked(*entries: Path) -> str:
    """The entries and all that they import, each once, after its imports, in a scope of its own."""
    bodies: dict[Path, str] = {}
    for entry in entries:
        _add(entry.resolve(), bodies, ())
    return '(() => {\n"use strict";\nconst $modules = {};\n' + "".join(bodies.values()) + "})();\n"


def _add(path: Path, bodies: dict[Path, str], importers: tuple[Path, ...]) -> None:
    if path in importers:
        raise ValueError(f"{path.name} and {importers[-1].name} import each other.")
    if path in bodies:
        return

    def binding(found: re.Match[str]) -> str:
        imported = (path.parent / found[2]).resolve()
        _add(imported, bodies, (*importers, path))
        if not found[1]:
            return ""
        names = re.sub(r"\s+as\s+", ": ", found[1].removeprefix("* as "))
        return f"const {names} = {_exports_of(imported)};"

    code = _IMPORT.sub(binding, path.read_text("utf-8"))
    exported = ", ".join(_EXPORT.findall(code))
    code = _EXPORT.sub("", code)
    if other := _OTHER_FORM.search(code):
        raise ValueError(
            f"{path.name}: cannot link `{other[0]}`. Import by name from a relative path, and put "
            "`export` before a const, a function or a class."
        )
    bodies[path] = f"{_exports_of(path)} = (() => {{\n{code}\nreturn {{ {exported} }};\n}})();\n"


def _exports_of(path: Path) -> str:
    return f"$modules[{json.dumps(f'{path.parent.name}/{path.name}')}]"
