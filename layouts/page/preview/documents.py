"""The documents on the screen that checks a file, in place of its cells."""

from ca_io.results import ListedDocuments
from layouts.components import html
from layouts.components.controls import attributes
from layouts.components.html import Component


def documents_table(listed: ListedDocuments) -> Component:
    heads = [html.Th(heading, scope="col") for heading in listed.headings]
    rows = [
        html.Tr([html.Th(name, scope="row"), *(html.Td(cell) for cell in cells)])
        for name, *cells in listed.rows
    ]
    table = html.Table([html.Thead(html.Tr(heads)), html.Tbody(rows)])
    return html.Div(table, role="region", tabIndex=0, **attributes(aria_label="The documents"))


def documents_size(listed: ListedDocuments) -> str:
    first = f"The first {len(listed.rows):,} of " if len(listed.rows) < listed.total else ""
    return f"{first}{listed.total:,} documents"
