"""The threshold that texts start with, as most of their words are too rare to place."""

import math

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.data.texts import ANSWER
from ca_core.errors import InputError
from ca_core.types import Array
from ca_io.errors import counted
from ca_io.notes import Note, Offer
from ca_study.findings.wording import number, rough_percent
from ca_study.names import mention_set, mention_some
from ca_study.settings import Settings

# About as many as a map can label. Very many documents are a crowd anyway, and need more.
_MOST_WORDS, _MOST_IN_A_CROWD, _CROWD = 120, 500, 300
# A rarer word lies far out by chance. The first of these that leaves enough words is used.
_LEAST_TOTALS, _ENOUGH_WORDS = (10, 5, 3, 2), 25
# A word is concentrated if one text has over half its uses, and this many times its fair share.
_TIMES_FAIR_SHARE = 4
_NAMED = 3


def has_usual_threshold(settings: Settings, dataset: Dataset) -> bool:
    """Any threshold that the user gives for the words takes its place."""
    filters = (settings.min_total, settings.min_occurrences, settings.top)
    return dataset.has_all_words and not any(dataset.word_variable in x for x in filters)


def with_usual_threshold(settings: Settings, dataset: Dataset, active: AnyTable) -> Settings:
    """Words that are left out still count, so that dropping one brings in no other."""
    if not has_usual_threshold(settings, dataset):
        return settings
    lines = active.labels[1 - active.variables.index(dataset.word_variable)]
    totals = dataset.table.select(0, lines).margins[1]
    is_spread = ~_are_concentrated(dataset)
    drops_them = settings.drop_concentrated
    if drops_them is None:  # not where each text has words of its own, and little else
        drops_them = bool(totals[is_spread].sum() > totals.sum() / 2)
    totals = np.sort(totals[is_spread] if drops_them else totals)[::-1]
    most = _MOST_IN_A_CROWD if len(lines) > _CROWD else _MOST_WORDS
    one, enough = _one_use(dataset), min(_ENOUGH_WORDS, len(totals))
    least = next((x for x in _LEAST_TOTALS if (totals >= x * one).sum() >= enough), 2) * one
    if (totals >= least).sum() < 2:
        return settings
    if len(totals) > most and totals[most] >= least:
        is_tied = totals[1] == totals[most]
        least = totals[most] if is_tied else math.floor(totals[most]) + 1
    min_total = settings.min_total | {dataset.word_variable: float(f"{least:.6g}")}
    return settings.model_copy(update={"min_total": min_total, "drop_concentrated": drops_them})


def require_words(settings: Settings, dataset: Dataset) -> None:
    if (
        not (dataset.corpus and settings.stop_words)
        or len(dataset.ways[dataset.word_variable]) >= 2
    ):
        return
    if np.count_nonzero(dataset.corpus.stops) + len(dataset.ways[dataset.word_variable]) >= 2:
        but = " but one" * len(dataset.ways[dataset.word_variable])
        raise InputError(
            f"Every word of the texts{but} is a stop word, such as “the”, a number or a single "
            "letter, so there is nothing to map. To count those too, turn off stop words under "
            "Choose words, or set stop_words=false."
        )


def _one_use(dataset: Dataset) -> float:
    """What a word adds to its total, as weights may add up to a whole population."""
    members = dataset.pooling and dataset.pooling.members
    if dataset.cells != "weighted" or not members or members.weights is None:
        return 1.0
    return float(f"{members.weights.mean():.1g}") or 1.0


def _are_concentrated(dataset: Dataset) -> Array:
    """Marks the words that come mostly from one text, as the names in a novel do."""
    members = dataset.pooling and dataset.pooling.members
    table = members.table if members else dataset.table
    if not isinstance(table, SparseTable):
        places = np.nonzero(table.counts > 0)
        table = SparseTable.from_cells(table.variables, table.labels, places, table.counts[places])
    lengths, totals = table.margins
    large = np.flatnonzero(2 * table.values > totals[table.indices])
    words, texts = table.indices[large], np.searchsorted(table.starts, large, "right") - 1
    is_unfair = table.values[large] * table.n > _TIMES_FAIR_SHARE * totals[words] * lengths[texts]
    return np.bincount(words[is_unfair], minlength=len(totals)) > 0


def concentrated_among(dataset: Dataset, active: AnyTable, settings: Settings) -> Array:
    """Marks those of the active words that go for coming mostly from one text."""
    words = active.labels[active.variables.index(dataset.word_variable)]
    if not (dataset.has_all_words and settings.drop_concentrated):
        return np.zeros(len(words), bool)
    return _are_concentrated(dataset)[dataset.table.positions(1, words)]


def text_unit(dataset: Dataset) -> str:
    """Such as "document" or "answer"."""
    return dataset.pooling.unit if dataset.pooling else dataset.data.variables[0]


def threshold_clause(settings: Settings, dataset: Dataset) -> str:
    """Follows "the words that". `settings` must have any usual threshold filled in."""
    clauses = []
    if (least := settings.min_total.get(dataset.word_variable, 0)) > 1:
        weighted = " (weighted)" * (dataset.cells == "weighted")
        clauses.append(f"at least {number(least, 6)} times{weighted}")
    if (fewest := settings.min_occurrences.get(dataset.word_variable, 0)) > 1:
        lines = dataset.data.variables[0]
        where = f"groups of {mention_set(lines)}" if dataset.pooling else f"{lines}s"
        clauses.append(f"in at least {fewest:,} {where}")
    if settings.drop_concentrated:
        clauses.append(f"not mostly in one {text_unit(dataset)}")
    return f"occur {', '.join(clauses)}" if clauses else ""


def words_kept(dataset: Dataset, active: AnyTable, kept: AnyTable, clause: str = "") -> str:
    """Of all the different words, as the panel and a link count them."""
    every = counted(len(dataset.ways[dataset.word_variable]), "different word")
    return (
        f"The map has {kept.shape[kept.variables.index(dataset.word_variable)]:,} of {every}"
        f"{f': those that {clause}' if clause else ''}. They make up "
        f"{rough_percent(kept.n / active.n)} of the words counted."
    )


def unplaced_sentence(dataset: Dataset, variable: str, emptied: int) -> str:
    """To follow another sentence. Answers have a note of their own."""
    if not emptied or variable == ANSWER:
        return ""
    noun = "group" if dataset.pooling else text_unit(dataset)
    return f" {counted(emptied, noun)} with none of the map's words cannot be placed."


def threshold_note(settings: Settings, dataset: Dataset, active: AnyTable, kept: AnyTable) -> Note:
    """In place of the filters' own note, where only the usual threshold has cut the table down."""
    way = active.variables.index(dataset.word_variable)
    least = settings.min_total.get(dataset.word_variable, 1)
    clause = threshold_clause(settings.model_copy(update={"drop_concentrated": None}), dataset)
    text = words_kept(dataset, active, kept, clause)
    goes = concentrated_among(dataset, active, settings) & (active.margins[way] >= least)
    if words := [active.labels[way][k] for k in np.flatnonzero(goes)]:
        listed = mention_some(dataset.word_variable, words, _NAMED)
        text += f" Left out as mostly from one {text_unit(dataset)}: {listed}."
    emptied = active.shape[1 - way] - kept.shape[1 - way]
    text += unplaced_sentence(dataset, active.variables[1 - way], emptied)
    lower = settings.min_total | {dataset.word_variable: max(1, math.ceil(least / 2))}
    more = {"min_total": lower, "drop_concentrated": settings.drop_concentrated}
    return Note(text, (Offer("Map more words", more),) if least > 1 else ())
