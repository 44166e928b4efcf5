"""Tells whether new texts are an update of those on show."""

from collections.abc import Set

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset

_LEAST_SHARED = 0.5
_COMMONEST_WORDS = 100


def are_same_documents(old: Dataset, new: Dataset) -> bool:
    """Half of them read the same, or have the same names and go on about the same things.

    Names alone would not do, as many folders have a 1.txt, nor words, as any two share many.
    """
    if not (old.corpus and new.corpus):
        return False
    texts = ({hash(text) for text in x.texts if text} for x in (old.corpus, new.corpus))
    if _overlap(*texts) >= _LEAST_SHARED:
        return True
    labels = _overlap({*old.corpus.labels}, {*new.corpus.labels})
    return min(labels, _overlap(_commonest(old), _commonest(new))) >= _LEAST_SHARED


def share_texts(old: Dataset, new: Dataset) -> bool:
    """Whether choices about words can apply: two surveys need an open question in common."""
    if isinstance(old.data, Cases) and isinstance(new.data, Cases):
        return not {*old.data.text_names}.isdisjoint(new.data.text_names)
    return new.has_texts


def _commonest(documents: Dataset) -> set[str]:
    table = documents.table
    return {
        table.columns[k] for k in np.argsort(-table.margins[1], kind="stable")[:_COMMONEST_WORDS]
    }


def _overlap(first: Set[object], second: Set[object]) -> float:
    return len(first & second) / max(1, min(len(first), len(second)))
