"""Filters out the rare rows and columns of a two-way table, and counts what goes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from ca_core import InputError
from ca_core.data.checks import require_cells
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_core.errors import name_some
from ca_core.types import Array, Labels
from ca_io.notes import Note, Offer
from ca_study.findings.wording import number
from ca_study.messages import Refusal
from ca_study.names import mention, mention_set
from ca_study.prepare.distinctive import distinctiveness
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.tables import active_part, without_empty
from ca_study.prepare.word_threshold import (
    concentrated_among,
    has_usual_threshold,
    require_words,
    text_unit,
    threshold_note,
    unplaced_sentence,
    with_usual_threshold,
    words_kept,
)
from ca_study.settings import Settings

FILTERS = ("min_total", "min_occurrences", "top", "distinctive")
NO_FILTERS = Offer("Remove the filters", {name: {} for name in FILTERS})

# A total that rounding leaves this far short of a threshold still reaches it.
_ROUNDING = 1e-12


def without_rare(prepared: PreparedTable, settings: Settings) -> PreparedTable:
    """Every filter judges the active table as it is before any of them, so their order is free.

    Only the most distinctive are picked afterwards, from those that pass.
    """
    table, passive = prepared.table, (prepared.supplementary_rows, prepared.supplementary_columns)
    named = {variable for name in FILTERS for variable in getattr(settings, name)}
    if unknown := sorted(named - {*prepared.dataset.ways, *table.variables}):
        raise InputError(
            f"The table has no variable {unknown[0]}; it has {name_some(table.variables)}."
        )
    if not (named & set(table.variables) or prepared.dataset.has_all_words):
        return prepared
    active = active_part(table, *passive)
    is_usual = not named and has_usual_threshold(settings, prepared.dataset)
    require_words(settings, prepared.dataset)
    undoing: dict[str, Any] = {name: {} for name in FILTERS if getattr(settings, name)}
    settings = with_usual_threshold(settings, prepared.dataset, active)
    require_cells(active)
    by_way = [dict(_failures(active, way, settings)) for way in (0, 1)]
    if prepared.dataset.has_all_words:
        why = f"mostly from one {text_unit(prepared.dataset)}"
        by_way[active.variables.index(prepared.dataset.word_variable)][why] = concentrated_among(
            prepared.dataset, active, settings
        )
    candidates = _add_less_distinctive(by_way, active, prepared, settings)
    if prepared.dataset.of_words:
        by_way = [_by_first_cause(*x) for x in zip(by_way, active.shape, strict=True)]
    parts = []
    for way, (labels, failures) in enumerate(zip(active.labels, by_way, strict=True)):
        goes = _failing(failures, len(labels))
        if (left := int((~goes).sum())) < 2 <= len(labels):
            raise Refusal(
                f"The filters leave {left} of the {len(labels):,} categories of "
                f"{active.variables[way]}, and a map needs two.",
                NO_FILTERS,
            )
        if goes.any():
            stays = {*compress(labels, (~goes).tolist()), *passive[way]}  # often a few of very many
            table = table.select(way, [x for x in table.labels[way] if x in stays])
            parts.append(_count(active.variables[way], goes, failures))
    if not parts:
        return prepared
    cut = table.shape
    if not active_part(table, *passive).n:
        raise Refusal(
            "The rows and the columns that the filters leave share no counts.", NO_FILTERS
        )
    table = without_empty(table, [], passive)
    rows, columns = (
        tuple(filter(set(x).__contains__, y)) for x, y in zip(table.labels, passive, strict=True)
    )
    text = f"Filtered out: {'; '.join(parts)}."
    emptied = [
        f"{before - after:,} more of {mention_set(variable)}"
        for variable, before, after in zip(table.variables, cut, table.shape, strict=True)
        if before > after
    ]
    if emptied:
        text += f" That left {' and '.join(emptied)} with no counts."
    kept = active_part(table, rows, columns)
    share = _share(kept.n / active.n)
    text += f" {kept.shape[0]:,} × {kept.shape[1]:,} remain, with {share} of the total."
    note = Note(text, (NO_FILTERS,))
    if is_usual:
        note = threshold_note(settings, prepared.dataset, active, kept)
    elif prepared.dataset.has_all_words:
        text = _word_filters_said(prepared.dataset, active, kept, by_way)
        note = Note(text, (Offer("Go back to the usual threshold", undoing),))
    notes = (*prepared.notes, note)
    return replace(
        prepared,
        table=table,
        notes=notes,
        supplementary_rows=rows,
        supplementary_columns=columns,
        candidates=candidates,
    )


def _failing(failures: dict[str, Array], size: int) -> Array:
    return np.any([np.zeros(size, bool), *failures.values()], axis=0)


def _by_first_cause(failures: dict[str, Array], size: int) -> dict[str, Array]:
    """Most words fail several filters, and the parts must add up."""
    gone, first = np.zeros(size, bool), {}
    for why, failed in failures.items():
        first[why], gone = failed & ~gone, gone | failed
    return first


def _word_filters_said(
    dataset: Dataset, active: AnyTable, kept: AnyTable, by_way: list[dict[str, Array]]
) -> str:
    way = active.variables.index(dataset.word_variable)
    counts = {why: int(failed.sum()) for why, failed in by_way[way].items()}
    counts["set aside otherwise"] = (
        len(dataset.ways[dataset.word_variable]) - kept.shape[way] - sum(counts.values())
    )
    text = words_kept(dataset, active, kept)
    if parts := [f"{count:,} {why}" for why, count in counts.items() if count]:
        text += f" The others: {'; '.join(parts)}."
    variable, goes = active.variables[1 - way], _failing(by_way[1 - way], active.shape[1 - way])
    if goes.any():
        text += f" Filtered out: {_count(variable, goes, by_way[1 - way])}."
    emptied = int((~goes).sum()) - kept.shape[1 - way]
    return text + unplaced_sentence(dataset, variable, emptied)


def _add_less_distinctive(
    by_way: list[dict[str, Array]], active: AnyTable, prepared: PreparedTable, settings: Settings
) -> tuple[Labels, ...]:
    """Adds to the failures. Returns the rows and columns that it picked from, if it dropped any."""
    passing = [np.flatnonzero(~_failing(*x)) for x in zip(by_way, active.shape, strict=True)]
    wanted = [settings.distinctive.get(variable, 0) for variable in active.variables]
    ways = [way for way in (0, 1) if 0 < wanted[way] < len(passing[way])]
    if not ways or min(map(len, passing)) < 2:
        return ()
    table = active
    for way, places in enumerate(passing):
        table = table.select(way, [active.labels[way][k] for k in places])
    for way in ways:
        scores = distinctiveness(table, way, prepared.dataset.pooling)
        # Rounding must not decide between equal scores.
        order = np.argsort(-np.round(scores / (scores.max() or 1), 10), kind="stable")
        fails = np.isin(np.arange(active.shape[way]), passing[way][order[wanted[way] :]])
        by_way[way][filter_clauses(active, way, settings)["distinctive"]] = fails
    return table.labels


def filter_clauses(table: AnyTable, way: int, settings: Settings) -> dict[str, str]:
    """By setting, which of a way's categories it takes out."""
    variable, other = table.variables[way], mention_set(table.variables[1 - way])
    clauses = {}
    if least := settings.min_total.get(variable):
        clauses["min_total"] = f"with a total under {number(least, 6)}"
    if fewest := settings.min_occurrences.get(variable):
        clauses["min_occurrences"] = f"found with fewer than {fewest:,} of {other}"
    if most := settings.top.get(variable):
        clauses["top"] = f"outside the top {most:,}"
    if most := settings.distinctive.get(variable):
        clauses["distinctive"] = f"outside the {most:,} most distinctive"
    return clauses


def _failures(table: AnyTable, way: int, settings: Settings) -> Iterator[tuple[str, Array]]:
    """For each filter of a way, its wording and the categories that fail it."""
    variable, totals = table.variables[way], table.margins[way]
    clauses = filter_clauses(table, way, settings)
    if least := settings.min_total.get(variable):
        yield clauses["min_total"], totals < least * (1 - _ROUNDING)
    if fewest := settings.min_occurrences.get(variable):
        yield clauses["min_occurrences"], table.occurrences[way] < fewest
    if 0 < (most := settings.top.get(variable, 0)) < len(totals):
        order = np.argsort(-totals, kind="stable")
        is_tied = totals[order[most - 1]] == totals[order[most]]
        tie = ", where the earlier wins a tie" if is_tied else ""
        yield clauses["top"] + tie, np.argsort(order) >= most


def _count(variable: str, goes: Array, failures: dict[str, Array]) -> str:
    counts = {why: int(failed.sum()) for why, failed in failures.items() if failed.any()}
    reasons = [f"{count:,} {why}" if len(counts) > 1 else why for why, count in counts.items()]
    return f"{goes.sum():,} of {len(goes):,} in {mention(variable)} ({'; '.join(reasons)})"


def _share(fraction: float) -> str:
    """Never 100%, since something went."""
    return "over 99.9%" if fraction > 0.999 else f"{fraction:.1%}"
