"""How a category is known in settings, by a key, and in sentences, by a mention."""

import json
import re
from collections.abc import Sequence
from json.encoder import encode_basestring_ascii as _quoted

from ca_core.data.sparse import AnyTable
from ca_core.errors import name_some

DEFAULT_VARIABLES = ("row", "column", "layer")
NAMED_IN_FOOTNOTE = 4  # labels in a list; the rest are counted
PAIR_NAME, PAIR_LABEL = " × ", " · "
# JSON escapes control characters, so no label can end its own mention.
_TEXT = r'"[^"\\]*(?:\\.[^"\\]*)*"'
MENTION = re.compile(
    r"(\x02(?:label|item|answer|drawn|context|variable|set|kind|one|end) "
    rf"\[{_TEXT}(?:, {_TEXT})?\]\x03)"
)


def point_key(variable: str, label: str) -> str:
    """Names a point in settings, so that it survives transposing and links maps to grids."""
    return f"{variable}: {label}"


def point_keys(variable: str, labels: Sequence[str]) -> list[str]:
    return [f"{variable}: {label}" for label in labels]


def pair_name(first: str, second: str) -> str:
    return f"{first}{PAIR_NAME}{second}"


def pair_label(first: str, second: str) -> str:
    return f"{first}{PAIR_LABEL}{second}"


def mention(variable: str, label: str | None = None) -> str:
    """Stands in a sentence for a category, or with no label for its variable."""
    if label is None:
        return f"\x02variable [{_quoted(variable)}]\x03"
    return f"\x02label [{_quoted(variable)}, {_quoted(label)}]\x03"


def mention_at(table: AnyTable, way: int, position: int) -> str:
    return mention(table.variables[way], table.labels[way][position])


def mention_item(variable: str, label: str) -> str:
    """Like `mention`, for a category in a list, which sets it off without quotation marks."""
    return f"\x02item [{_quoted(variable)}, {_quoted(label)}]\x03"


def mention_answer(variable: str, label: str) -> str:
    """Like `mention_item`, where it follows its question. A 0 or 1 may then be no or yes."""
    return f"\x02answer [{_quoted(variable)}, {_quoted(label)}]\x03"


def mention_as_drawn(question: str, label: str) -> str:
    """Stands for "where: tea shop", or for the answer alone where it spells its question."""
    return f"\x02drawn [{_quoted(question)}, {_quoted(label)}]\x03"


def mention_in_context(variable: str, label: str) -> str:
    """Stands for "blue (eye)", or for the label alone where its variable would add nothing."""
    return f"{mention_item(variable, label)}\x02context [{_quoted(variable)}, {_quoted(label)}]\x03"


def mention_set(variable: str) -> str:
    """Stands for all of a variable's categories: "the rows", where the variable has no name."""
    return f"\x02set [{_quoted(variable)}]\x03"


def mention_kind(variable: str) -> str:
    """Like `mention`, but with the word that was guessed for a variable that has no name."""
    return f"\x02kind [{_quoted(variable)}]\x03"


def mention_one(variable: str) -> str:
    """Like `mention_kind`, for one category: the "group" of "group 55+"."""
    return f"\x02one [{_quoted(variable)}]\x03"


def mention_end(map_key: str, end: str) -> str:
    """Stands for "Left", or for "Left (Premium)" once the user has named that end."""
    return f"\x02end [{_quoted(map_key)}, {_quoted(end)}]\x03"


def mention_some(variable: str, labels: Sequence[str], most: int = 6) -> str:
    """Stands for "a, b and c", or "a, b and 9 more"."""
    return name_some([*(mention_item(variable, x) for x in labels[:most]), *labels[most:]], most)


def parse_mention(mentioned: str) -> tuple[str, list[str]]:
    """Its kind, and its variable and any label. Those are missing if it only looks like one."""
    kind, _, listed = mentioned[1:-1].partition(" ")
    if "\\" not in listed and listed.isprintable():
        return kind, listed.split('"')[1::2]
    try:
        return kind, json.loads(listed)
    except ValueError:
        return kind, []
