"""Plain HTML tables whose first column names the lines."""

from collections.abc import Iterable, Sequence

from layouts.components import html
from layouts.components.html import Component


def table_head(headings: Iterable[str]) -> Component:
    return html.Thead(html.Tr([html.Th(text, scope="col") for text in headings]))


def text_table(headings: Iterable[str], lines: Iterable[Sequence[str]]) -> Component:
    rows = [html.Tr([html.Th(name, scope="row"), *map(html.Td, cells)]) for name, *cells in lines]
    return html.Table([table_head(headings), html.Tbody(rows)])
