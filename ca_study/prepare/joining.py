"""Merges that add nothing up, as no wave has more than one of the merged categories."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ca_core import Table
from ca_core.data.bases import Bases
from ca_core.data.dataset import Dataset
from ca_core.types import Labels
from ca_study.settings import Settings


def only_joins(dataset: Dataset, settings: Settings) -> bool:
    """Whether every merge only joins the spellings that a category has in different waves."""
    table = dataset.data
    return isinstance(table, Table) and all(
        variable in table.variables and never_meet(table, table.variables.index(variable), groups)
        for variable, groups in settings.merged.items()
    )


def never_meet(table: Table, way: int, groups: Mapping[str, Labels]) -> bool:
    """Whether no level of the third variable has two rows, or columns, of any one group."""
    if len(table.shape) < 3 or way == 2:
        return False
    has = np.asarray(np.isfinite(table.counts).any(axis=1 - way))
    return all(
        (has[[x == name or x in members for x in table.labels[way]]].sum(axis=0) <= 1).all()
        for name, members in groups.items()
    )


def joined_bases(bases: Bases, settings: Settings) -> Bases:
    """In each wave, a joined category has the base of the one spelling that is there."""
    groups = settings.merged.get(bases.variables[0], {})
    target = {label: name for name, members in groups.items() for label in members}
    renamed = [target.get(label, label) for label in bases.labels[0]]
    labels = tuple(dict.fromkeys(renamed))
    sizes = np.full((len(labels), *bases.sizes.shape[1:]), np.nan)
    np.fmax.at(sizes, [labels.index(label) for label in renamed], bases.sizes)
    return replace(bases, labels=(labels, *bases.labels[1:]), sizes=sizes)
