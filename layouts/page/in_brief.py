"""What stays in sight of the data while their panel is closed. A click on either opens it."""

from typing import Any

from ca_core.data.cases import Cases
from ca_core.data.sparse import AnyTable
from ca_io.errors import counted
from ca_study.storage.origin import StoredStudy
from layouts.components import html
from layouts.components.controls import button
from layouts.page.question_list import Listed


def study_name(source: StoredStudy, listed: Listed, receipts: int) -> list[Any]:
    data, details = listed.original.data, []
    if isinstance(data, AnyTable):
        details.append(" × ".join(f"{length:,}" for length in data.shape))
    if receipts:
        details.append(counted(receipts, "note"))
    return [html.Span(source.study.name), " ", html.Small(" · ".join(details))]


def variables_button(listed: Listed) -> list[Any]:
    """Which of a survey's questions are on the map, where there is a choice."""
    data = listed.prepared.data
    if isinstance(data, AnyTable):
        return []
    active = listed.roles[0]
    offered = data.questions if isinstance(data, Cases) else data.variables
    if listed.chooses_questions:
        asked = _questions_of(data, active) if isinstance(data, Cases) else set(active)
        caption, text, part = "Questions", f"{len(asked):,} of {len(offered):,}", "questions"
    elif len(data.variables) > 2:
        caption, text, part = "Crossed", " by ".join(map(listed.names.in_brief, active)), "open"
    else:
        return []
    words = [html.Small(caption), " ", html.Span(text)]
    return [button(words, {"drawer": part}, "choice", id="choose-variables", title=text)]


def _questions_of(cases: Cases, variables: tuple[str, ...]) -> set[str]:
    """The boxes of a tick-all question count as one."""
    asked = {box: question.name for question in cases.ticks for box in question.variables}
    return {asked.get(name, name) for name in variables}
