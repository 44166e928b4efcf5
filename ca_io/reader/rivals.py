"""Builds the readings that came near the best, so that only those that work are offered."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.tastings import count_tasters, is_ideal
from ca_core.errors import name_some
from ca_io.errors import ReadError, counted, quoted
from ca_io.log import Rival
from ca_io.options import ReadOptions
from ca_io.reader.attempts import Attempt
from ca_io.reader.misgivings import misgivings
from ca_io.readings.reading import CLOSE, PLAUSIBLE
from ca_io.results import Offered

_MOST_OFFERED, _MOST_TRIED, _MOST_REASONS = 2, 4, 3
# A larger file is read again only for a rival that is close.
_MOST_CELLS, _MOST_CELLS_IN_DOUBT = 250_000, 3_000_000
_OF_ONE_KIND = 3.0


class Certainty(NamedTuple):
    """`readings` has the one in use first. It is empty for a file that was refused."""

    sure: bool
    readings: tuple[Offered, ...]


def certainty(attempt: Attempt) -> Certainty:
    if isinstance(attempt.outcome, ReadError):
        return Certainty(True, ())
    log, signs = attempt.log, misgivings(attempt, attempt.outcome)
    doubts, rivals = list(log.doubts), list(log.rivals)
    if attempt.outcome.banner:  # which explains why some of its columns add up like others
        rivals = [x._replace(is_close=False) if "column_roles" in x.options else x for x in rivals]
    if doubts or sum(x.weight for x in signs) >= 1:
        doubts += [x.why for x in signs]
        rivals += [_without(x.columns) for x in signs if x.columns]
    why = " ".join(doubts[:_MOST_REASONS] if doubts[1:] else [*doubts, log.why]).strip()
    own = _offered(attempt, attempt.outcome, why, attempt.given, {})
    others = list(_rivals(attempt, rivals, {own.title}, in_doubt=bool(doubts)))
    is_close = bool(doubts) or any(rival.is_close for rival, _ in others)
    return Certainty(not is_close, (own, *(offered for _, offered in others)))


def _without(headings: tuple[str, ...]) -> Rival:
    options = {"column_roles": dict.fromkeys(headings, "ignored")}
    return Rival(f"This leaves out {name_some(headings, 3)}.", options, CLOSE, is_close=False)


def with_ways_past(attempt: Attempt, error: ReadError) -> ReadError:
    """The refusal, with the other readings that are not refused."""
    known = [change for _, change in error.offers]
    more = [
        (f"Read it as {offered.title}", offered.options)
        for rival, offered in _rivals(attempt, attempt.log.rivals, set(), in_doubt=False)
        if rival.options not in known and rival.gap < PLAUSIBLE
    ]
    return ReadError(str(error), error.cell, offers=[*error.offers, *more])


def _rivals(
    attempt: Attempt, rivals: list[Rival], seen: set[str], *, in_doubt: bool
) -> Iterator[tuple[Rival, Offered]]:
    if attempt.again is None or attempt.grid is None:
        return
    most = _MOST_CELLS_IN_DOUBT if in_doubt else _MOST_CELLS
    # A file that has no grid of all its cells is large.
    is_small = bool(attempt.source.grids) and attempt.grid.codes.size <= most
    wanted = len(seen) + _MOST_OFFERED
    for rival in [x for x in _in_order(rivals) if x.is_close or is_small][:_MOST_TRIED]:
        if len(seen) == wanted:
            break
        change = attempt.given.keeping_roles(rival.options)
        other = attempt.again(
            ReadOptions.model_validate(attempt.given.model_dump(exclude_unset=True) | change)
        )
        if isinstance(other.outcome, ReadError):
            continue
        offered = _offered(other, other.outcome, rival.why, attempt.given, rival.options)
        if offered.title not in seen:
            seen.add(offered.title)
            yield rival, offered


def _in_order(rivals: list[Rival]) -> list[Rival]:
    """The likeliest first. A second one of a kind has little to add to the first."""
    times: Counter[object] = Counter()
    placed = []
    for rival in sorted(rivals, key=lambda x: (not x.is_close, x.gap)):
        kind = rival.is_distinct, rival.options.get("shape"), *sorted(rival.options)
        placed.append((rival.gap + _OF_ONE_KIND * times[kind], rival))
        times[kind] += 1
    placed[1:] = sorted(placed[1:], key=lambda x: x[0])
    return [rival for _, rival in placed]


def _offered(
    attempt: Attempt, dataset: Dataset, why: str, given: ReadOptions, change: Mapping[str, Any]
) -> Offered:
    pinned = {**change, **attempt.given.keeping_roles(attempt.log.pinned)}
    if attempt.source.sheets[1:]:
        pinned["sheet"] = attempt.options.sheet
    sheet = f"Sheet {attempt.options.sheet}: " if "sheet" in change else ""
    return Offered(sheet + _title(dataset, attempt.options), why, given.keeping_roles(pinned))


def texts_title(dataset: Dataset, column: str) -> str:
    """It counts no words, which would take splitting them."""
    cases = dataset.data
    if isinstance(cases, Cases):
        texts = cases.texts[cases.text_names.index(column)]
    else:
        assert dataset.corpus
        texts = dataset.corpus.texts
    size = counted(int(np.count_nonzero(np.diff(texts.starts))), "text")
    rows = f"pooled by {dataset.pooled_by}" if dataset.pooled_by else "each on its own"
    return f"{size} in the column {quoted(column)}, {rows}"


def tasting_title(dataset: Dataset) -> str:
    cases = dataset.data
    assert isinstance(cases, Cases) and cases.tasting
    products, attributes = cases.tasting.labels.values()
    real = [x for x in products if not is_ideal(x)]
    parts = [counted(count_tasters(cases), "taster"), counted(len(real), "product")]
    parts += ["an ideal"] * (len(real) < len(products))
    weighted = f", weighted by {cases.weight_name}" if cases.weight_name else ""
    return f"{', '.join(parts)} and {counted(len(attributes), 'attribute')}{weighted}"


def _title(dataset: Dataset, options: ReadOptions) -> str:
    if options.text:
        return texts_title(dataset, options.text)
    if options.tasting:
        first = dataset.ways[dataset.crossed[0]][0]  # tells two columns of products apart
        return f"{tasting_title(dataset)}; the first product is {quoted(first)}"
    cases = dataset.data
    is_ticks = dataset.table_cells == "ticks" and options.shape == "cases" and not options.survey
    if options.shape == "cases" and isinstance(cases, Cases) and not is_ticks:
        weighted = f", weighted by {options.count}" if options.count else ""
        questions = counted(len(cases.questions), "question")
        return f"{counted(len(cases), 'case')} and {questions}{weighted}"
    table = dataset.table
    if options.shape == "crosstab":
        size = " × ".join(map(counted, table.shape, ("row", "column", "layer")))
    else:
        size = " × ".join(f"{x} ({n:,})" for x, n in zip(table.variables, table.shape, strict=True))
    if dataset.banner:
        return f"{size}, in {len(dataset.banner.groups)} breakdowns"
    total = f"{table.n:,.0f}" if table.n >= 1000 or table.n % 1 == 0 else f"{table.n:,.4g}"
    source = " ticks" if is_ticks else f" in {options.count}" if options.count else " in all"
    return f"{size}, {total}{source}"
