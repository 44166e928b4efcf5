"""A clustered survey's cross-tables, cluster by cluster."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.design import SurveyDesign
from ca_core.multiple.burt import indicator_matrix
from ca_core.multiple.solution import Design
from ca_core.types import Array

# With fewer, flipping whole clusters can hardly give a p-value under 0.05.
FEWEST_CLUSTERS = 8
# More clusters are pooled, the more so the larger their tables.
_FEWEST_POOLS, _MOST_POOLS, _MOST_CELLS = 20, 200, 2.5e7
_CASES_AT_ONCE = 20_000


class ClusterTables(NamedTuple):
    """`joint` is clusters by categories by categories, as shares of the survey's total weight."""

    sampled: SurveyDesign
    joint: Array


def clusters_of(cases: Cases | None) -> SurveyDesign | None:
    """Strata alone are passed over, which errs on the safe side."""
    return cases.design if cases and cases.design and cases.design.is_clustered else None


def has_too_few_clusters(cases: Cases) -> bool:
    if not (sampled := clusters_of(cases)):
        return False
    return bool(np.count_nonzero(np.bincount(sampled.clusters, cases.weights)) < FEWEST_CLUSTERS)


def cluster_tables_seconds(cases: int, categories: int) -> float:
    """A rough forecast."""
    return cases * (3e-11 * categories**2 + 1e-8 * categories)


def cluster_tables(cases: Cases, design: Design, categories: Array) -> ClusterTables:
    """Of the marked categories."""
    assert cases.design is not None
    slots = design.slots[categories]
    sampled = _pooled(cases.design, len(slots))
    weights = (
        np.ones(len(cases)) if cases.weights is None else cases.weights
    ) / design.tables.total
    joint = np.zeros((len(sampled.strata), len(slots), len(slots)), np.float32)
    order = np.argsort(sampled.clusters, kind="stable")
    for start in range(0, len(cases), _CASES_AT_ONCE):
        some = order[start : start + _CASES_AT_ONCE]
        part = Cases(cases.variables, cases.labels, cases.codes[:, some])
        answers = indicator_matrix(part, design.tables.variables)[:, slots]
        answers *= np.sqrt(weights[some, None])
        clusters, firsts = np.unique(sampled.clusters[some], return_index=True)
        for cluster, own in zip(clusters, np.split(answers, firsts[1:]), strict=True):
            joint[cluster] += own.T @ own
    return ClusterTables(sampled, joint)


def _pooled(sampled: SurveyDesign, categories: int) -> SurveyDesign:
    most = int(np.clip(_MOST_CELLS / categories**2, _FEWEST_POOLS, _MOST_POOLS))
    if sampled.sizes.min() < 2 or 2 * len(sampled.sizes) > most:
        sampled = replace(sampled, strata=np.zeros_like(sampled.strata))
    return sampled.pooled(most)
