"""The threshold that texts start with, as most of their words are too rare to place."""

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_core.data.texts import WORD
from ca_study.settings import Settings

_MOST_WORDS = 150
_LEAST_TOTAL = 3


def with_usual_threshold(settings: Settings, dataset: Dataset, active: AnyTable) -> Settings:
    """Any threshold that the user gives for the words takes its place."""
    filters = (settings.min_total, settings.min_occurrences, settings.top)
    if not dataset.corpus or any(WORD in x for x in filters):
        return settings
    totals = np.sort(active.margins[active.variables.index(WORD)])[::-1]
    least = max(_LEAST_TOTAL, int(totals[_MOST_WORDS]) + 1 if len(totals) > _MOST_WORDS else 0)
    return settings.model_copy(update={"min_total": settings.min_total | {WORD: least}})
