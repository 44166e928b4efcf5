"""The side panel's tabs: the summary, the user's table, the method's first tab, and the rest."""

from collections.abc import Sequence
from typing import Any

from ca_study.analysis import AnyAnalysis
from layouts.components import html
from layouts.components.blocks import Tab
from layouts.components.controls import attributes, button, change, reused
from layouts.components.grey_charts import styled
from layouts.panels import characteristic, common, liking, panel_of, sentences, user_table

_MOST_IN_SIGHT = 3  # beside the summary
_RENAMED: dict[str | None, str] = {"cells": "table"}  # as stored studies have them


def tabs_of(analysis: AnyAnalysis) -> Sequence[Tab]:
    own = panel_of(analysis.settings).tabs if analysis.views else [common.RESULTS]
    tabs = [tab for tab in (user_table.TAB, liking.TAB, *own) if tab.applies(analysis)]
    if not (analysis.views and sentences.TAB.applies(analysis)):
        return tabs
    key_words = [tab._replace(title="Key words") for tab in tabs if tab is characteristic.TAB]
    return [*key_words, sentences.TAB, *(tab for tab in tabs if tab is not characteristic.TAB)]


def tab_row_and_contents(analysis: AnyAnalysis) -> tuple[list[Any], list[Any]]:
    """The contents are empty for the summary, which has a region of its own."""
    tabs = tabs_of(analysis)
    wanted = _RENAMED.get(analysis.settings.tab, analysis.settings.tab)
    current = next((tab for tab in tabs if tab.key == wanted), None)
    more = tabs[_MOST_IN_SIGHT - 1 :] if len(tabs) > _MOST_IN_SIGHT else []
    row = [_tab("Summary", None, current is None)]
    row += [_tab(tab.title, tab.key, tab is current) for tab in tabs if tab not in more]
    if more:
        opens = next((tab for tab in more if tab is current), more[0])
        row.append(_tab("More", opens.key, opens is current, id="more-tab"))
    if current is None:
        return row, []
    chooser = _chooser(more, current) if current in more else None
    return row, [chooser, *styled(current.build(analysis), analysis.settings)]


@reused
def _tab(title: str, key: str | None, is_current: bool, **named: str) -> Any:
    # One stop for the Tab key. The arrow keys lead to the others.
    state = {"aria_selected": str(is_current).lower(), "tabIndex": 0 if is_current else -1}
    return button(title, change(tab=key), "", role="tab", **state, **named)


def _chooser(tabs: Sequence[Tab], current: Tab) -> Any:
    buttons = [
        button(tab.title, change(tab=tab.key), aria_pressed=str(tab is current).lower())
        for tab in tabs
    ]
    return html.Div(buttons, id="more-tabs", role="group", **attributes(aria_label="More"))
