"""What the study says in words: its reading."""

from collections.abc import Iterable, Sequence
from typing import Any

from ca_io.notes import Piece
from ca_study.messages import Statement
from layouts.components import html
from layouts.components.controls import button


def prose(pieces: Iterable[Piece]) -> list[Any]:
    """A sentence with its labels set off."""
    return [html.B(x.text) if x.is_label else x.text for x in pieces if x.text]


def reading(statements: Sequence[Statement], kind: str = "") -> list[Any]:
    parts = []
    for heading, _, table, pieces, _ in statements:
        show = {"set": {"tab": "results", "grid": table}}
        check = button("table", show, "link check", aria_label=f"See the table for: {heading}")
        title = html.H3([heading, check] if table else heading)
        parts.append(html.Div([title, html.P(prose(pieces))], className=f"part {kind}"))
    return parts
