"""Writes the settings as typed keywords for `analyse`, which editors read: `make reference`."""

import subprocess
import sys
from pathlib import Path
from typing import Any

from ca_study.settings import Settings

MODULE = Path(__file__).parents[1] / "ca_api" / "keywords.py"
_HEAD = '''"""The keywords of `analyse`. Written from `Settings` by `make reference`."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict


class SettingKeywords(TypedDict, total=False):
'''
_PLAIN = {"string": "str", "integer": "int", "number": "float", "boolean": "bool", "null": "None"}


def keywords() -> str:
    schema = Settings.model_json_schema()
    fields = sorted(schema["properties"].items())
    source = _HEAD + "".join(f"    {name}: {_type(x, schema['$defs'])}\n" for name, x in fields)
    formatter = [sys.executable, "-m", "ruff", "format", "--stdin-filename", str(MODULE)]
    return subprocess.check_output(formatter, input=source, encoding="utf-8")


def _type(schema: dict[str, Any], named: dict[str, Any]) -> str:
    """As wide as what validation takes: a list where a tuple is stored."""
    if "$ref" in schema:
        return _type(named[schema["$ref"].rpartition("/")[2]], named)
    if "enum" in schema or "const" in schema:
        return f"Literal{schema.get('enum') or [schema['const']]}"
    if "anyOf" in schema:
        return _union(schema["anyOf"], named)
    if schema["type"] == "array":
        return f"Sequence[{_union(schema.get('prefixItems') or [schema['items']], named)}]"
    if schema["type"] == "object":
        values = schema.get("additionalProperties")
        return f"Mapping[str, {_type(values, named) if isinstance(values, dict) else 'Any'}]"
    return _PLAIN[schema["type"]]


def _union(schemas: list[dict[str, Any]], named: dict[str, Any]) -> str:
    return " | ".join(dict.fromkeys(_type(x, named) for x in schemas))


if __name__ == "__main__":
    MODULE.write_text(keywords(), "utf-8")
