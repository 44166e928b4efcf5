"""The orders that other values of β and taxicab CA give."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ca_core.data.table import Table
from ca_core.inference.rank_agreement import rank_correlation
from ca_core.two_way.correspondence import correspondence
from ca_core.two_way.ordering import Ordering, order_fit, order_within
from ca_core.two_way.taxicab import taxicab
from ca_core.types import Array
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler
from ca_study.compute.sizes import is_large_path
from ca_study.findings.base import Findings, lazy
from ca_study.names import mention, mention_item, point_keys
from ca_study.settings.order import OtherOrder

COMPUTED = "Classical CA"
_MOST_MOVERS = 3


class Other(NamedTuple):
    title: str
    in_prose: str
    fit: Callable[..., Any]
    options: Mapping[str, float]


def _power(beta: float) -> Other:
    """Uncentred, the first axis of a table with many zeros mostly says how full each row is."""
    options = {"beta": beta, "centred": True}
    return Other(f"β = {beta:g}", f"centred power CA with β = {beta:g}", correspondence, options)


OTHERS: dict[OtherOrder, Other] = {
    "beta 0.25": _power(0.25),
    "beta 0.5": _power(0.5),
    "beta 0.75": _power(0.75),
    "beta 1.5": _power(1.5),
    "taxicab": Other("Taxicab CA", "taxicab CA", taxicab, {}),
}


def other_scores(computed: Ordering, key: OtherOrder, scheduler: Scheduler) -> Array:
    """The rows on that method's first axis, part by part, in the direction of `computed`."""
    other, scores = OTHERS[key], computed.row_scores.round(8)
    for part in np.flatnonzero((computed.eigenvalues > 0) & (computed.part_sizes > 2)):
        rows = computed.row_parts == part
        cells = Table(computed.table.counts[np.ix_(rows, computed.column_parts == part)])
        fit = scheduler.cached_fit(other.fit, cells, axes=1, **other.options)
        axis = fit.row_coordinates[:, 0].round(8)
        scores[rows] = -axis if rank_correlation(axis, scores[rows]) < 0 else axis
    return scores


def order_of(scores: Array, computed: Ordering) -> Array:
    """Rows that tie keep their computed order. Taxicab CA ties many rows of a sparse table."""
    own = computed.row_order
    return own[order_within(scores[own], computed.row_parts[own])]


def find_other_orders(computed: Ordering, scheduler: Scheduler) -> Findings:
    if is_large_path(computed.table):
        return Findings()
    given = computed, scheduler.at_once()
    return Findings(
        tables={
            "other_orders": lazy(_comparison, "Other orders", *given),
            "other_ranks": lazy(_ranks, "Ranks in the other orders", *given),
        }
    )


def _all_scores(computed: Ordering, scheduler: Scheduler) -> dict[str, Array]:
    others = {x.title: other_scores(computed, key, scheduler) for key, x in OTHERS.items()}
    return {COMPUTED: computed.row_scores.round(8), **others}


def _comparison(title: str, computed: Ordering, scheduler: Scheduler) -> ResultTable:
    scores = _all_scores(computed, scheduler)
    orders = [order_of(x, computed) for x in scores.values()]
    fits = [order_fit(computed.table.counts, order) for order in orders]
    # The parts always come in the same order, which must not count as agreement.
    largest = [x[computed.row_parts == 0] for x in scores.values()]
    columns = {
        "rank correlation": [rank_correlation(largest[0], x) for x in largest],
        "tied": [_tied(x) for x in largest],
        "spread": [x.spread for x in fits],
        "gaps": [x.gaps for x in fits],
        "moves most": [_movers(computed, order.argsort() + 1) for order in orders],
    }
    where = " Both are of the largest part." * (len(computed.eigenvalues) > 1)
    caption = (
        "Each is a first axis, centred where β is not 1. The correlation is Spearman's, with "
        f"classical CA, and tied rows keep their classical order.{where} Spread is how many places "
        "an entry lies from the middle of its column, on average, and gaps are the empty cells "
        "within the columns' runs. Less is better."
    )
    return column_table(title, "order", [*scores], columns, caption, kinds={"moves most": "text"})


def _tied(scores: Array) -> int:
    counts = np.unique(scores, return_counts=True)[1]
    return int(counts[counts > 1].sum())


def _movers(computed: Ordering, ranks: Array) -> str:
    table, own = computed.table, computed.ranks
    furthest = np.lexsort((own, -np.abs(ranks - own)))[:_MOST_MOVERS]
    return ", ".join(
        f"{mention_item(table.variables[0], table.rows[i])} "
        f"({own[i]}\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}{ranks[i]})"
        for i in furthest
        if ranks[i] != own[i]
    )


def _ranks(title: str, computed: Ordering, scheduler: Scheduler) -> ResultTable:
    rows, variable = computed.row_order, computed.table.variables[0]
    labels = [computed.table.rows[i] for i in rows]
    ranks = {
        name: order_of(scores, computed).argsort()[rows] + 1
        for name, scores in _all_scores(computed, scheduler).items()
    }
    return column_table(
        title, mention(variable), labels, ranks, points=point_keys(variable, labels)
    )
