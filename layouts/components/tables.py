"""Plain HTML tables whose first column names the lines."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from ca_io.writer.result_table import ResultTable, plain_lines
from layouts.components import html
from layouts.components.blocks import hint, lights, scroller
from layouts.components.controls import attributes
from layouts.components.html import Component


def table_head(headings: Iterable[str]) -> Component:
    return html.Thead(html.Tr([html.Th(text, scope="col") for text in headings]))


def text_table(headings: Iterable[str], lines: Iterable[Sequence[str]]) -> Component:
    rows = [html.Tr([html.Th(name, scope="row"), *map(html.Td, cells)]) for name, *cells in lines]
    return html.Table([table_head(headings), html.Tbody(rows)])


def small_table(
    table: ResultTable, name: str | None = None, most: int = 40, only: Sequence[str] = ()
) -> Component:
    """A plain table, for results short enough to read whole. It can show `only` some columns."""
    kept = [k for k, column in enumerate(table.columns) if not only or column in only]
    kinds = {k: "words" * (table.formats[k].kind == "text") for k in kept}
    texts = table.printed_headings if table.spans and table.printed_headings else table.headings
    headings = (html.Th(texts[k], scope="col", className=kinds[k]) for k in kept)
    head = html.Tr([html.Th(table.index_name or "name", scope="col"), *headings])
    body = [
        html.Tr(
            [
                html.Th(str(label), scope="row", **lights(table.points[place : place + 1])),
                *(html.Td(table.formats[k].show(line[k]), className=kinds[k]) for k in kept),
            ]
        )
        for place, (label, line) in enumerate(
            zip(table.index, plain_lines(table, most), strict=False)
        )
    ]
    more = f" The first {most} of {len(table.index):,} lines." if len(table.index) > most else ""
    grid = html.Table(
        [html.Thead([*_spans(table, kept), head]), html.Tbody(body)],
        **attributes(id=name) if name else {},
    )
    parts = [html.H3(table.title), scroller(grid, table.title), hint(table.caption + more)]
    return html.Div(parts, className="small-table")


def _spans(table: ResultTable, kept: Sequence[int]) -> list[Component]:
    """The line of headings that stand above several columns, if there are any."""
    if not (table.spans and table.printed_headings):
        return []
    cells = [
        html.Th(text, colSpan=len(list(run)), scope="colgroup", className="span")
        for text, run in groupby(table.spans[k] for k in kept)
    ]
    return [html.Tr([html.Td(), *cells])]
