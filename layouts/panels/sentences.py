"""Back to the text: a word's sentences and a group's typical ones, in its card and in a tab."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import Any

from ca_core.data.texts import WORD
from ca_io.errors import quoted
from ca_study.analysis import AnyAnalysis
from ca_study.compute.scheduler import digest_of
from ca_study.findings.characteristic import PointGroup
from ca_study.maps.map import Point
from ca_study.names import point_key
from ca_study.quotes.sources import Sources, counts_words, sources_of
from ca_study.quotes.typical import how_picked, noun, typical
from ca_study.quotes.uses import Usage, Uses
from layouts.components import html
from layouts.components.blocks import Tab, hint
from layouts.components.controls import Action, attributes, button, change, menu, row
from layouts.components.quotes import (
    NOT_SHARED,
    group_heading,
    group_name,
    heading_name,
    how_often,
    quote_list,
    usage_heading,
)

_KEY = "sentences"
_GROUPS_IN_CARD, _QUOTES_IN_CARD, _TYPICAL_IN_CARD = 3, 2, 3
_A_PAGE, _TYPICAL_IN_TAB = 20, 10
_MOST_WORDS_OFFERED = 900
_UNWEIGHTED = "These counts are not weighted."


def _sources(analysis: AnyAnalysis) -> Sources | None:
    return sources_of(analysis.fit.prepared, analysis.settings)


def _show(*keys: str, page: int = 1) -> Action:
    return change(sentences_of=keys, sentences_page=page, tab=_KEY)


def card_quotes(analysis: AnyAnalysis, point: Point) -> list[Any]:
    """Nothing while a tab is open, as the card then has little room."""
    if not counts_words(analysis.dataset):
        return []
    if not (sources := _sources(analysis)):
        return [hint(NOT_SHARED)]
    if analysis.settings.tab or not _has_quotes(point, sources):
        return []
    if point.among.variable == WORD:
        parts = _samples(analysis, Uses(sources, point.label))
    elif sources.are_short and not sources.is_pooled:
        parts = [_own_text(analysis, sources, point)]
    else:
        parts = [
            html.H4(f"Typical {noun(sources)}s", className="usage"),
            _typical(analysis, sources, point, _TYPICAL_IN_CARD),
            html.P(["Picked as typical, not at random. ", _more("See more")], className="hint"),
        ]
    return [html.Div(parts, className="card-quotes")]


def _has_quotes(point: Point, sources: Sources) -> bool:
    """A method may add points of its own, such as the levels of a predictor."""
    labels = {WORD: sources.words, sources.variable: sources.groups}
    return point.label in labels.get(point.among.variable, ())


def _more(text: str) -> Any:
    return button(text, _show(), "link")


def card_links(analysis: AnyAnalysis, point: Point) -> list[Any]:
    """The way to all of a point's sentences."""
    sources = _sources(analysis)
    if not (sources and _has_quotes(point, sources)) or analysis.settings.tab == _KEY:
        return []
    if point.among.variable == WORD:
        return [_more(f"All {'answers' if sources.are_answers else 'sentences'}")]
    return [_more(f"Its typical {noun(sources)}s")] if analysis.settings.tab else []


def _samples(analysis: AnyAnalysis, uses: Uses) -> list[Any]:
    sources, names, shown = uses.sources, analysis.names, uses.by_group[:_GROUPS_IN_CARD]
    parts = []
    for usage in shown:
        quotes = uses.samples(usage.group, _QUOTES_IN_CARD * (1 if shown[1:] else 2))
        under = group_name(usage, sources, names)
        parts += [usage_heading(usage, sources, names), quote_list(quotes, sources, names, under)]
    if rest := len(uses.by_group) - len(shown):
        parts.append(html.P(_more(f"{rest:,} more that use{'s' * (rest == 1)} it")))
    return [*parts, hint(_UNWEIGHTED * sources.is_weighted)]


def _own_text(analysis: AnyAnalysis, sources: Sources, point: Point) -> Any:
    name = heading_name(sources.unit, point.label, analysis.names)
    return quote_list(sources.openings(point.label), sources, analysis.names, name)


def typical_list(analysis: AnyAnalysis, sources: Sources, group: PointGroup, most: int) -> Any:
    """A few are cut short, and a list of more has whole answers."""
    key = digest_of("typical", analysis.fit.prepared.digest, group.members, most)
    find = partial(typical, sources, group, most, in_brief=most < _TYPICAL_IN_TAB)
    found = analysis.scheduler.remember(key, find)
    if not found:
        return hint(f"None of its {noun(sources)}s stands out from the others'.")
    under = group_heading(group, analysis.names)
    return quote_list((x.quote for x in found), sources, analysis.names, under)


def _typical(analysis: AnyAnalysis, sources: Sources, point: Point, most: int) -> Any:
    return typical_list(analysis, sources, PointGroup.of(sources.variable, point.label), most)


def _tab(analysis: AnyAnalysis) -> Sequence[Any]:
    if not (sources := _sources(analysis)):
        return [hint(NOT_SHARED)]
    picked = analysis.settings.selected[-1:]
    found = (x for chart in analysis.maps for x in chart.find(picked) if _has_quotes(x, sources))
    point, chooser = next(found, None), _word_menu(analysis, sources)
    if point is None and picked and picked[0].startswith(prefix := point_key(WORD, "")):
        typed = picked[0].removeprefix(prefix)
        if word := sources.word_for(typed):
            return _concordance(analysis, Uses(sources, word), chooser)
        text = f"{quoted(typed)} is not counted: it is a stop word, or is not in these texts."
        return [row(*chooser), hint(text)]
    if point is None:
        text = (
            "Click a word on the map to read where it is used, or one of the other points for its "
            f"typical {noun(sources)}s."
        )
        return [row(*chooser), hint(text)]
    if point.among.variable == WORD:
        return _concordance(analysis, Uses(sources, point.label), chooser)
    if sources.are_short and not sources.is_pooled:
        return [row(*chooser), html.H3(point.display_label), _own_text(analysis, sources, point)]
    name = heading_name(sources.variable, point.label, analysis.names)
    return [
        row(*chooser),
        html.H3(f"Typical {noun(sources)}s of {name}"),
        _typical(analysis, sources, point, _TYPICAL_IN_TAB),
        hint(how_picked(sources)),
    ]


def _word_menu(analysis: AnyAnalysis, sources: Sources) -> list[Any]:
    picked = analysis.settings.selected[-1:]
    words = [
        x for k, x in enumerate(sources.words)
        if k < _MOST_WORDS_OFFERED or point_key(WORD, x) in picked
    ]  # fmt: skip
    keys = {point_key(WORD, x): analysis.names.of_label(WORD, x) for x in words}
    choices = [
        (keys[x], change(selected=[x]), x in picked) for x in sorted(keys, key=keys.__getitem__)
    ]
    another = button("Another…", {"findWord": 1}, id="find-word", title="Any word of the texts")
    return [menu("quoted word", "Word", choices, hint="choose…"), another]


def _concordance(analysis: AnyAnalysis, uses: Uses, chooser: list[Any]) -> list[Any]:
    sources, names, settings = uses.sources, analysis.names, analysis.settings
    word = point_key(WORD, uses.word)
    # A page and a group that were chosen for another word do not hold for this one.
    is_current = settings.sentences_of[:1] == (word,)
    keys = {point_key(sources.variable, x.group): x for x in uses.by_group if x.group is not None}
    only = [x for x in settings.sentences_of[1:] if is_current and x in keys]
    usages = [keys[x] for x in only] or uses.by_group
    total = sum(x.times for x in usages)
    pages = max(-(-total // _A_PAGE), 1)
    page = min(settings.sentences_page, pages) if is_current else 1
    start, stop = (page - 1) * _A_PAGE, min(page * _A_PAGE, total)
    parts = []
    for usage, found in groupby(uses.between(usages, start, stop), key=lambda x: x[0]):
        under = group_name(usage, sources, names)
        parts.append(usage_heading(usage, sources, names) if under else None)
        parts.append(quote_list((x for _, x in found), sources, names, under))

    def turn(text: str, to: int) -> Any:
        # Never disabled, which would drop the keyboard's focus at the last page.
        is_there = 1 <= to <= pages
        action = _show(word, *only, page=to) if is_there else {}
        return button(text, action, aria_disabled=str(not is_there).lower())

    def pager(**named: Any) -> Any:
        place = html.Span(f"Uses {start + 1:,} to {stop:,} of {total:,}", **attributes(**named))
        turns = [turn("Previous", page - 1), place, turn("Next", page + 1)]
        return html.Div(turns, className="pager") if pages > 1 else None

    return [
        row(*chooser, _group_menu(analysis, uses, keys, only)),
        html.P(_overall(analysis, uses), id="uses-in-all"),
        pager(role="status"),
        html.Div(parts, id="concordance"),
        pager(),
    ]


def _overall(analysis: AnyAnalysis, uses: Uses) -> list[Any]:
    sources, whole = uses.sources, uses.whole
    remarks = [f" is used {how_often(whole, sources)}."]
    if sum(x.times for x in uses.by_group) > whole.times:
        remarks.append("An answer is listed under each group that its respondent is in.")
    remarks += ["It is not on the map."] * (uses.word not in sources.words)
    remarks += [_UNWEIGHTED] * sources.is_weighted
    return [html.B(analysis.names.of_label(WORD, uses.word), dir="auto"), " ".join(remarks)]


def _group_menu(
    analysis: AnyAnalysis, uses: Uses, usages: dict[str, Usage], only: Sequence[str]
) -> Any:
    if len(usages) < 2:
        return None
    word, names = point_key(WORD, uses.word), analysis.names
    choices = [
        (f"{group_name(x, uses.sources, names)} ({x.times:,})", _show(word, key), key in only)
        for key, x in usages.items()
    ]
    return menu("quoted group", "In", [("all", _show(word), not only), *choices])


# A report is passed on, and must not quote the texts unasked.
TAB = Tab(_KEY, "Sentences", _tab, lambda x: counts_words(x.dataset), for_report=lambda _: ())
