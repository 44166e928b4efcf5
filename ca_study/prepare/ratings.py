"""Tells a table of people's ratings from one of counts, which alone can be tested."""

import numpy as np

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_study.sharing.people import are_named_as_people

LIKE_RATINGS = "the cells look like ratings, with one line for each person"
_TOP_OF_A_SCALE, _FEWEST_PEOPLE = 10, 8


def look_like_ratings(dataset: Dataset) -> bool:
    """Every cell is from 1 to 10, and one way's labels or heading say that it is of people."""
    table = dataset.data
    if type(table) is not Table or dataset.cells != "counts" or dataset.bases:
        return False
    if np.nanmin(table.counts) < 1 or np.nanmax(table.counts) > _TOP_OF_A_SCALE:
        return False
    return any(
        len(labels) >= _FEWEST_PEOPLE and are_named_as_people(variable, labels)
        for variable, labels in dataset.ways.items()
    )
