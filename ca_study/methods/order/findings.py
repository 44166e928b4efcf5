"""What a seriation finds."""

from dataclasses import dataclass

from ca_core.two_way.ordering import OrderFit, Ordering, order_fit
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Findings, lazy
from ca_study.fit import DenseFit
from ca_study.messages import Statement
from ca_study.names import point_keys


@dataclass(frozen=True)
class Gathering(Description):
    fit: OrderFit

    def statement(self) -> Statement:
        text = f"A count lies {self.fit.spread:.1f} places from the middle of its column."
        return Statement("How well it fits", text, "order")


@dataclass(frozen=True)
class ShownOrder(Description):
    """The fit's order, once it has been turned and its rows moved."""

    ordering: Ordering

    def statement(self) -> None:
        return None


def shown_order(findings: Findings) -> Ordering:
    fact = findings.fact(ShownOrder)
    assert fact
    return fact.ordering


def find_order(fit: DenseFit[Ordering], shown: Ordering, scheduler: Scheduler) -> Findings:
    fitted = order_fit(fit.table.counts, shown.row_order)
    tables = {"order": lazy(_order_table, "The order", shown)}
    return Findings({"n": fit.table.n}, (Gathering(fitted), ShownOrder(shown)), tables=tables)


def _order_table(title: str, result: Ordering) -> ResultTable:
    order, variable = result.row_order, result.table.variables[0]
    labels = [result.table.rows[i] for i in order]
    columns = {"rank": result.ranks[order]}
    if result.intervals is not None:
        columns["rank_low"], columns["rank_high"] = result.intervals[order].T
    return column_table(title, variable, labels, columns, points=point_keys(variable, labels))
