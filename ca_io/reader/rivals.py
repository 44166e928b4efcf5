"""Builds the readings that came near the best, so that only those that work are offered."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_io.errors import ReadError, counted
from ca_io.log import Rival
from ca_io.options import ReadOptions
from ca_io.reader.attempts import Attempt
from ca_io.readings.reading import PLAUSIBLE
from ca_io.results import Offered

_MOST_OFFERED, _MOST_TRIED = 2, 4
# A larger file is read again only for a rival that is close.
_MOST_CELLS = 250_000


class Certainty(NamedTuple):
    """`readings` has the one in use first. It is empty for a file that was refused."""

    sure: bool
    readings: tuple[Offered, ...]


def certainty(attempt: Attempt) -> Certainty:
    if isinstance(attempt.outcome, ReadError):
        return Certainty(True, ())
    own = _offered(
        attempt,
        attempt.outcome,
        " ".join([*attempt.log.doubts, attempt.log.why]).strip(),
        attempt.given,
        {},
    )
    others = list(_rivals(attempt, {own.title}))
    is_close = bool(attempt.log.doubts) or any(rival.is_close for rival, _ in others)
    return Certainty(not is_close, (own, *(offered for _, offered in others)))


def with_ways_past(attempt: Attempt, error: ReadError) -> ReadError:
    """The refusal, with the other readings that are not refused."""
    known = [change for _, change in error.offers]
    more = [
        (f"Read it as {offered.title}", offered.options)
        for rival, offered in _rivals(attempt, set())
        if rival.options not in known and rival.gap < PLAUSIBLE
    ]
    return ReadError(str(error), error.cell, offers=[*error.offers, *more])


def _rivals(attempt: Attempt, seen: set[str]) -> Iterator[tuple[Rival, Offered]]:
    if attempt.again is None or attempt.grid is None:
        return
    # A file that has no grid of all its cells is large.
    is_small = bool(attempt.source.grids) and attempt.grid.codes.size <= _MOST_CELLS
    rivals = sorted(attempt.log.rivals, key=lambda x: (not x.is_close, x.gap))
    wanted = len(seen) + _MOST_OFFERED
    for rival in [x for x in rivals if x.is_close or is_small][:_MOST_TRIED]:
        change = attempt.given.keeping_roles(rival.options)
        other = attempt.again(
            ReadOptions.model_validate(attempt.given.model_dump(exclude_unset=True) | change)
        )
        if isinstance(other.outcome, ReadError) or len(seen) == wanted:
            continue
        offered = _offered(other, other.outcome, rival.why, attempt.given, rival.options)
        if offered.title not in seen:
            seen.add(offered.title)
            yield rival, offered


def _offered(
    attempt: Attempt, dataset: Dataset, why: str, given: ReadOptions, change: Mapping[str, Any]
) -> Offered:
    pinned = {**change, **attempt.given.keeping_roles(attempt.log.pinned)}
    if attempt.source.sheets[1:]:
        pinned["sheet"] = attempt.options.sheet
    sheet = f"Sheet {attempt.options.sheet}: " if "sheet" in change else ""
    return Offered(sheet + _title(dataset, attempt.options), why, given.keeping_roles(pinned))


def _title(dataset: Dataset, options: ReadOptions) -> str:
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
    total = f"{table.n:,.0f}" if table.n >= 1000 or table.n % 1 == 0 else f"{table.n:,.4g}"
    source = " ticks" if is_ticks else f" in {options.count}" if options.count else " in all"
    return f"{size}, {total}{source}"
