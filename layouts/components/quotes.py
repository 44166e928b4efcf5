"""The user's own sentences, with some words marked. They are only ever the text of an element."""

from collections.abc import Iterable
from typing import Any

from ca_io.errors import counted
from ca_study.findings.characteristic import PointGroup
from ca_study.names import Names
from ca_study.quotes.passages import Quote
from ca_study.quotes.sources import Sources
from ca_study.quotes.uses import Usage
from layouts.components import html

NOT_SHARED = "There are no sentences: only the counts of the words are here."


def heading_name(variable: str, label: str, names: Names) -> str:
    """A bare number gets its variable, or it would run into the counts beside it."""
    name = names.of_label(variable, label)
    return f"{start_of(names.of_kind(variable), 30)}: {name}" if name.isdecimal() else name


def group_heading(group: PointGroup, names: Names) -> str:
    if group == PointGroup.of(group.variable, group.members[0]):
        return heading_name(group.variable, group.members[0], names)
    return names.fill(group.name)


def start_of(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[:longest].rsplit(' ', 1)[0]}…"


def quote_list(quotes: Iterable[Quote], sources: Sources, names: Names, under: str = "") -> Any:
    """A document's name is not repeated `under` a heading that is that name."""

    def item(quote: Quote) -> Any:
        pieces = [html.Mark(x) if k % 2 else x for k, x in enumerate(quote.pieces) if x]
        source = heading_name(sources.unit, quote.source, names)
        cited = None if source == under else html.Small(source, dir="auto")
        return html.Li([html.P(pieces, dir="auto"), cited])

    return html.Ul(list(map(item, quotes)), className="quotes")


def group_name(usage: Usage, sources: Sources, names: Names) -> str:
    return "" if usage.group is None else heading_name(sources.variable, usage.group, names)


def how_often(usage: Usage, sources: Sources) -> str:
    """Such as "31 times, in 12 of 40 documents"."""
    times = {1: "once", 2: "twice"}.get(usage.times, f"{usage.times:,} times")
    if usage.texts == 1:
        return times
    texts = counted(usage.texts, "answer" if sources.are_answers else "document")
    return f"{times}, in {usage.texts_with:,} of {texts}"


def usage_heading(usage: Usage, sources: Sources, names: Names) -> Any:
    name = group_name(usage, sources, names)
    parts = [html.B(name, dir="auto") if name else None, html.Span(how_often(usage, sources))]
    return html.H4(parts, className="usage")
