"""The threshold that texts start with, as most of their words are too rare to place."""

import math

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_core.data.texts import WORD
from ca_io.notes import Note, Offer
from ca_study.findings.wording import counted, number, rough_percent
from ca_study.names import mention_set
from ca_study.settings import Settings

# About as many as a map can label. Very many documents are a crowd anyway, and need more.
_MOST_WORDS, _MOST_IN_A_CROWD, _CROWD = 120, 500, 300
# A rarer word lies far out by chance. The first of these that leaves enough words is used.
_LEAST_TOTALS, _ENOUGH_WORDS = (10, 5, 3, 2), 30
# With so many documents, a word of just one says nothing of how they relate.
_SEVERAL = 5


def has_usual_threshold(settings: Settings, dataset: Dataset) -> bool:
    """Any threshold that the user gives for the words takes its place."""
    filters = (settings.min_total, settings.min_occurrences, settings.top)
    return dataset.corpus is not None and not any(WORD in x for x in filters)


def with_usual_threshold(settings: Settings, dataset: Dataset, active: AnyTable) -> Settings:
    """Words that are left out still count, so that dropping one brings in no other."""
    if not has_usual_threshold(settings, dataset):
        return settings
    lines = active.labels[1 - active.variables.index(WORD)]
    table = dataset.table.select(0, lines)
    is_spread = table.occurrences[1] >= 2
    needs_two = not dataset.pooling and len(lines) >= _SEVERAL and is_spread.sum() >= _ENOUGH_WORDS
    totals = np.sort(table.margins[1][is_spread] if needs_two else table.margins[1])[::-1]
    most = _MOST_IN_A_CROWD if len(lines) > _CROWD else _MOST_WORDS
    one = _one_use(dataset)
    enough = min(_ENOUGH_WORDS, len(totals))
    least = next((x for x in _LEAST_TOTALS if (totals >= x * one).sum() >= enough), 2) * one
    if (totals >= least).sum() < 2:
        return settings
    if len(totals) > most and totals[most] >= least:
        is_tied = totals[1] == totals[most]
        least = totals[most] if is_tied else math.floor(totals[most]) + 1
    changes = {"min_total": settings.min_total | {WORD: float(f"{least:.6g}")}}
    if needs_two:
        changes["min_occurrences"] = settings.min_occurrences | {WORD: 2}
    return settings.model_copy(update=changes)


def _one_use(dataset: Dataset) -> float:
    """What a word adds to its total, as weights may add up to a whole population."""
    members = dataset.pooling and dataset.pooling.members
    if dataset.cells != "weighted" or not members or members.weights is None:
        return 1.0
    return float(f"{members.weights.mean():.1g}") or 1.0


def threshold_clause(settings: Settings, dataset: Dataset) -> str:
    """Follows "the words that". `settings` must have any usual threshold filled in."""
    clauses = []
    if (least := settings.min_total.get(WORD, 0)) > 1:
        weighted = " (weighted)" * (dataset.cells == "weighted")
        clauses.append(f"at least {number(least, 6)} times{weighted}")
    if (fewest := settings.min_occurrences.get(WORD, 0)) > 1:
        lines = dataset.data.variables[0]
        where = f"groups of {mention_set(lines)}" if dataset.pooling else f"{lines}s"
        clauses.append(f"in at least {fewest:,} {where}")
    return f"occur {', '.join(clauses)}" if clauses else ""


def threshold_note(settings: Settings, dataset: Dataset, active: AnyTable, kept: AnyTable) -> Note:
    """In place of the filters' own note, where only the usual threshold has cut the table down."""
    way = active.variables.index(WORD)
    text = (
        f"The map has {kept.shape[way]:,} of {counted(active.shape[way], 'different word')}: those "
        f"that {threshold_clause(settings, dataset)}. They make up "
        f"{rough_percent(kept.n / active.n)} of the words counted."
    )
    if emptied := active.shape[1 - way] - kept.shape[1 - way]:
        noun = "group" if dataset.pooling else active.variables[1 - way]
        text += f" {counted(emptied, noun)} with none of them cannot be placed."
    lower = settings.min_total | {WORD: max(1, math.ceil(settings.min_total[WORD] / 2))}
    more = {"min_total": lower, "min_occurrences": settings.min_occurrences}
    return Note(text, (Offer("Map more words", more),))
