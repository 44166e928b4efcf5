"""The table of words that a file was read for, for callers who want no study."""

import math
from dataclasses import replace

import numpy as np

from ca_core.data.annotations import Annotation
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.pooling import Members, levels_of, places_by_question, places_of
from ca_core.data.sparse import SparseTable
from ca_core.data.table import MAX_TABLE_CELLS
from ca_core.data.texts import ANSWER
from ca_core.errors import InputError, name_some
from ca_io.texts.documents import documents_dataset


def counted_words(dataset: Dataset) -> Dataset:
    """Every word, however rare, by text or by group. Any other dataset comes back as it is."""
    if not (dataset.text or dataset.corpus):
        return dataset
    words = _by_group(dataset)
    table = words.table
    # As any other table of its size is.
    if isinstance(table, SparseTable) and math.prod(table.shape) <= MAX_TABLE_CELLS:
        return replace(words, data=table.to_dense())
    return words


def _by_group(dataset: Dataset) -> Dataset:
    cases, group = dataset.data, dataset.pooled_by
    weights = None
    if isinstance(cases, Cases) and dataset.text:
        assert cases.lines is not None
        texts = cases.texts[cases.text_names.index(dataset.text)]
        labels = tuple(f"line {line}" for line in cases.lines.tolist())
        lines = documents_dataset(texts, labels, variable=ANSWER)
        if not group:
            answered = [labels[k] for k in np.flatnonzero(np.diff(texts.starts))]
            return Dataset(lines.table.select(0, answered), "counts", of_words=True)
        groups, places = places_by_question(cases, group)
        weights = None if cases.weights is None else np.nan_to_num(cases.weights)
    elif group:
        lines = dataset
        groups, codes = levels_of(_fact(dataset, group))
        places = places_of(codes)
    else:
        return dataset
    members = Members(lines.table, groups, places, weights).without_empty_groups()
    return Dataset(members.added_up(group), dataset.cells, of_words=True)


def _fact(documents: Dataset, name: str) -> Annotation:
    facts = {
        x.name: x for own in documents.annotations for x in own.of(documents.table.rows).columns
    }
    if name not in facts:
        known = f"They have {name_some(list(facts), 12)}." if facts else "They have none."
        raise InputError(f"The documents have no fact {name} to pool by. {known}")
    return facts[name]
