"""A group's most typical answers or sentences: Lebart's characteristic responses."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ca_core.types import Array
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.findings.base import LazyTable, lazy
from ca_study.findings.characteristic import MOST_GROUPS, PointGroup, listing, map_groups
from ca_study.maps.map import Map
from ca_study.names import mention
from ca_study.quotes.passages import Mark, Quote, blocks, by_sentence, quote, runs
from ca_study.quotes.sources import Sources

LISTED = 5
# In characters: of an answer, of a sentence, and of all that is searched for one group.
_LONGEST_ANSWER, _LONGEST_SENTENCE, _SEARCHED = 3_000, 320, 90_000
_MOST_DOCUMENTS = 30
_FEWEST_WORDS = 3
_MARKED_WORDS = 10
# Two texts are alike if more than this share of the words in either are in both.
_ALIKE = 0.7


class Typical(NamedTuple):
    quote: Quote
    score: float


def noun(sources: Sources) -> str:
    """What is quoted, in the singular."""
    return "answer" if sources.are_answers else "text" if sources.are_short else "sentence"


def how_picked(sources: Sources) -> str:
    text = (
        f"These {noun(sources)}s are picked as typical, not at random, so they overstate the "
        "differences. Each word scores by how much commoner or rarer it is here than elsewhere "
        f"(the signed root of G²), and {noun(sources)}s are ranked by their average score. A "
        "repeated word scores once, and one that is shorter than usual is averaged as if it had "
        "the usual length. Near copies are passed over."
    )
    if sources.are_short:
        return text
    return (
        f"{text} Where there is much text, about {_SEARCHED // 6:,} words are searched, spread "
        "over the most typical documents."
    )


def typical(
    sources: Sources, group: PointGroup, most: int = LISTED, *, in_brief: bool = False
) -> list[Typical]:
    """The best first. Their marks are the group's key words."""
    scores, table = _word_scores(sources, group), sources.table
    if not scores:
        return []
    by_column = np.zeros(table.shape[1])
    by_column[sources.columns(scores)] = list(scores.values())
    members = sources.members(group.members)
    cells, lengths = table.matrix[members], table.margins[0]
    if sources.are_short:
        totals = (cells > 0) @ by_column / np.maximum(lengths[members], _usual(lengths))
        found = _whole_texts(sources, members, totals)
    else:
        order = np.argsort(-(cells @ by_column) / lengths[members], kind="stable")
        found = _sentences(sources, members[order[:_MOST_DOCUMENTS]], scores)
    key_words = {x for x in list(scores)[:_MARKED_WORDS] if scores[x] > 0}
    length = _LONGEST_ANSWER if sources.are_short and not in_brief else _LONGEST_SENTENCE
    picked: list[Typical] = []
    taken: list[set[str]] = []
    for score, label, text, span, marks in found:
        if score <= 0 or len(picked) == most:
            break
        words = {x.word for x in marks}
        if all(len(words & x) <= _ALIKE * len(words | x) for x in taken):
            marked = [x for x in marks if x.word in key_words]
            picked.append(Typical(quote(label, text, span, marked, length), score))
            taken.append(words)
    return picked


class _Candidate(NamedTuple):
    score: float
    label: str
    text: str
    span: tuple[int, int]
    marks: list[Mark]


def _word_scores(sources: Sources, group: PointGroup) -> dict[str, float]:
    """The most characteristic first."""
    scores: dict[str, float] = {}
    for sign in (1, -1):
        listed = listing(sources.prepared, group, len(sources.words), rarer=sign < 0)
        roots = sign * np.sqrt(np.maximum(listed.found.scores, 0))
        scores.update(zip(listed.labels, roots.tolist(), strict=True))
    return scores


def _usual(lengths: Array) -> float:
    return max(float(np.median(lengths[lengths > 0])), _FEWEST_WORDS)


def _whole_texts(sources: Sources, members: Array, scores: Array) -> Iterator[_Candidate]:
    cells, seen = sources.table.matrix, set()
    for k in np.argsort(-scores, kind="stable").tolist():
        member = int(members[k])
        words = cells.indices[cells.indptr[member] : cells.indptr[member + 1]].tobytes()
        if words not in seen:  # which spares splitting thousands of "too expensive"
            seen.add(words)
            label, text = next(sources.texts(member))
            yield _Candidate(float(scores[k]), label, text, (0, len(text)), sources.marks(text))


def _sentences(sources: Sources, members: Array, scores: dict[str, float]) -> Iterator[_Candidate]:
    found = [
        (label, text, (start, end), run)
        for label, text in _searched(sources, members)
        for start, end, marks in by_sentence(text, sources.marks(text), sources.language)
        for run in runs(marks, _LONGEST_SENTENCE)
    ]
    if not found:
        return
    lengths = np.array([len(marks) for *_, marks in found])
    # Sorted, so that the sum does not depend on the order of a set.
    sums = [sum(scores.get(x, 0) for x in sorted({x.word for x in marks})) for *_, marks in found]
    averages = sums / np.maximum(lengths, _usual(lengths))
    for k in np.argsort(-averages, kind="stable").tolist():
        yield _Candidate(float(averages[k]), *found[k])


def _searched(sources: Sources, members: Array) -> Iterator[tuple[str, str]]:
    """Evenly spaced blocks of these documents, or all of them."""
    texts = [x for member in members.tolist() for x in sources.texts(member)]
    found = [(label, text, span) for label, text in texts for span in blocks(text)]
    share = min(_SEARCHED / max(sum(len(text) for _, text in texts), 1), 1)
    for k in np.unique(np.linspace(0, len(found) - 1, int(np.ceil(share * len(found)))).round()):
        label, text, (start, end) = found[int(k)]
        yield label, text[start : min(end, start + _SEARCHED)]


def quoted_groups(sources: Sources, chart: Map) -> list[PointGroup]:
    """Those made on the map, and then its points, unless each is a single short text."""
    variable = sources.variable
    groups = [x for x in map_groups(chart, sources.settings) if x.variable == variable]
    if sources.is_pooled or not (groups or sources.are_short):
        points = sources.groups[: MOST_GROUPS + 1]
        groups += [PointGroup.of(variable, x) for x in points]
    return groups


def typical_tables(sources: Sources | None, maps: Sequence[Map]) -> dict[str, LazyTable]:
    if not (sources and maps and (groups := quoted_groups(sources, maps[0]))):
        return {}
    return {"typical_answers": lazy(_table, f"Typical {noun(sources)}s", sources, groups)}


def _table(title: str, sources: Sources, groups: Sequence[PointGroup]) -> ResultTable:
    lines = [
        (group, rank, found)
        for group in groups[:MOST_GROUPS]
        for rank, found in enumerate(typical(sources, group), 1)
    ]
    columns: dict[str, Any] = {
        "rank": [rank for _, rank, _ in lines],
        "text": [x.quote.text for *_, x in lines],
        "source": [mention(sources.unit, x.quote.source) for *_, x in lines],
        "score": [x.score for *_, x in lines],
    }
    more = f" Only the first {MOST_GROUPS} groups are listed." if groups[MOST_GROUPS:] else ""
    return column_table(
        title,
        "of",
        [group.name for group, *_ in lines],
        columns,
        how_picked(sources) + more,
        kinds={"text": "text", "source": "text"},
    )
