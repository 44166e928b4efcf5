"""Colours a new banner by its breakdowns, and new documents by a fact such as their year."""

import numpy as np

from ca_core.data.annotations import Annotation
from ca_core.data.banner import BREAKDOWN
from ca_core.data.dataset import Dataset
from ca_io.cells.years import are_years
from ca_study.prepare.pooling import pooling_fact
from ca_study.settings import Settings

_MOST_COLOURS = 8


def with_opening_colours(settings: Settings, dataset: Dataset) -> Settings:
    """The first fact that a legend can show. Their order is that of the user's folders or table."""
    if dataset.banner and len(dataset.banner.groups) > 1 and not settings.colour_by:
        return settings.model_copy(update={"colour_by": BREAKDOWN})
    if not dataset.has_all_words or settings.colour_by or pooling_fact(dataset, settings):
        return settings
    of_documents = (x for x in dataset.annotations if x.variable == dataset.data.variables[0])
    names = (x.name for facts in of_documents for x in facts.columns if _can_colour(x))
    return settings.model_copy(update={"colour_by": next(names, None)})


def _can_colour(fact: Annotation) -> bool:
    if isinstance(fact.values, np.ndarray):
        known = fact.values[~np.isnan(fact.values)]
        return len({*known}) > 1 and are_years(fact.name, known)
    return 2 <= len(fact.levels) <= min(_MOST_COLOURS, len(fact.values) // 2)
