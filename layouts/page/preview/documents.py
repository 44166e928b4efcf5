"""The documents on the screen that checks a file, in place of its cells."""

from ca_io.results import ListedDocuments
from layouts.components import html
from layouts.components.controls import attributes
from layouts.components.html import Component
from layouts.components.tables import text_table


def documents_table(listed: ListedDocuments) -> Component:
    table = text_table(listed.headings, listed.rows)
    return html.Div(table, role="region", tabIndex=0, **attributes(aria_label="The documents"))


def documents_size(listed: ListedDocuments) -> str:
    first = f"The first {len(listed.rows):,} of " if len(listed.rows) < listed.total else ""
    return f"{first}{listed.total:,} documents"
