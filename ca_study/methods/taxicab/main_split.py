"""The first taxicab axis in short: how it splits the table in two."""

import numpy as np

from ca_core.data.sparse import SparseTable
from ca_core.data.subset import Subset
from ca_core.two_way.taxicab import TaxicabResult
from ca_core.types import Labels
from ca_study.findings.base import Gist
from ca_study.findings.cells import telling
from ca_study.findings.wording import distinct_percents, short_mention, versus_titles
from ca_study.fit import TableFit
from ca_study.names.answers import is_code


def main_split(fit: TableFit[TaxicabResult], *, is_marked: bool) -> Gist:
    """It has no test of its own. With `is_marked`, it says that it is about this table.

    Only one set is named, so that no single cell is: the smaller, unless its labels are codes.
    """
    table = fit.result.table
    side = min((1, 0), key=lambda k: (all(map(is_code, table.labels[k])), table.shape[k]))
    first, second = (_leaders(fit.result, side, sign) for sign in (-1, 1))
    opening = "in this table, " * is_marked + "the main split is"
    titles = versus_titles(opening, first, second)
    return Gist(titles, f"{titles[0]}.{_figures(fit, side, first[0])}")


def _leaders(result: TaxicabResult, side: int, sign: int) -> Labels:
    scores = sign * (result.row_scores, result.column_scores)[side][:, 0]
    best = np.argsort(-scores, kind="stable")[:2]
    variable, labels = result.table.variables[side], result.table.labels[side]
    named = [k for k in best if scores[k] >= scores[best[0]] / 4]
    return tuple(short_mention(variable, labels[k], bare=True) for k in named)


def _figures(fit: TableFit[TaxicabResult], side: int, leader: str) -> str:
    """The share of the negative side on either side of the other set, where the cells have one."""
    result, table = fit.result, fit.result.table
    if isinstance(table, SparseTable | Subset):
        return ""
    if result.geometry.centred or telling(fit.prepared) != "share":
        return ""
    scores = (result.row_scores[:, 0], result.column_scores[:, 0])
    own, other = scores[side] < 0, scores[1 - side] < 0
    held, totals = (table.counts if side else table.counts.T) @ own, table.margins[1 - side]
    high, low = distinct_percents(*(held[x].sum() / totals[x].sum() for x in (other, ~other)))
    return (
        f" The side with {leader} makes up {high} of the total in {other.sum():,} of the "
        f"{len(other):,} {'rows' if side else 'columns'}, against {low} in the rest."
    )
