"""What a seriation finds, put together."""

from collections.abc import Iterator
from dataclasses import dataclass

from ca_core.inference.order_test import SAMPLES, p_of_spread
from ca_core.two_way.ordering import OrderFit, Ordering, order_fit
from ca_io.errors import counted
from ca_io.notes import Note, Offer
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Findings, Gist, lazy
from ca_study.findings.wording import number
from ca_study.fit import DenseFit
from ca_study.messages import Statement
from ca_study.methods.order.arrangement import Arrangement
from ca_study.methods.order.firmness import find_firmness, find_parts, named_rows
from ca_study.methods.order.sequence import Seriates, find_sequence
from ca_study.methods.order.tables import fit_table, order_tables
from ca_study.prepare.prepared import PreparedDense
from ca_study.settings import Settings


@dataclass(frozen=True)
class NoOrder(Description):
    has_parts: bool

    def gist(self) -> Gist:
        why = "every row has the same percentages"
        if self.has_parts:
            why = "any two rows either share nothing or have the same percentages"
        return Gist(("this table gives its rows no order",), f"{why}, so any order will do.")

    def statement(self) -> Statement:
        return Statement("No order", f"There is nothing to go by: {self.gist().text}", "order")


@dataclass(frozen=True)
class Spread(Description):
    """`as_good` counts the random tables that match an order that was changed."""

    fit: OrderFit
    as_good: int | None

    def statement(self) -> Statement:
        text = (
            f"The order on show has a spread of {number(self.fit.spread, 2)} places: the mean "
            "distance of an entry from the middle of its column, with every row counting alike. "
            f"Between the first and last entries of the columns, {self.fit.filled:,} cells are "
            f"filled, with {counted(self.fit.gaps, 'gap')}."
        )
        if self.as_good is not None:
            text += f" Of the {SAMPLES} random tables, {self.as_good} had a spread as small."
        return Statement("How well it fits", text, "fit")


def find_order(
    fit: DenseFit[Ordering], arranged: Arrangement, settings: Settings, scheduler: Scheduler
) -> Findings:
    shown, computed, counts = arranged.shown, arranged.computed, fit.table.counts
    fitted = order_fit(counts, computed.row_order)
    summary = {"n": fit.table.n, "eigenvalue": float(computed.eigenvalues[0])}
    findings = Findings(
        summary | {"spread": fitted.spread, "gaps": fitted.gaps},
        notes=tuple(_supplementary_notes(fit.prepared)),
        tables=order_tables(fit.prepared, shown, computed),
    )
    if not computed.eigenvalues.any():
        findings += Findings(facts=(NoOrder(len(computed.eigenvalues) > 1),))
        return findings + find_parts(computed)
    firm = find_firmness(computed, fit.prepared, settings, scheduler)
    findings += find_sequence(fit, firm, scheduler)
    claim, as_good = findings.fact(Seriates), None
    test = claim.test if claim else None
    if test and arranged.is_changed:
        main = shown.row_order[shown.row_parts[shown.row_order] == 0]
        p_value = p_of_spread(order_fit(counts, main).spread, test.null_spreads)
        as_good = round(p_value * (SAMPLES + 1)) - 1
    spread = Spread(order_fit(counts, shown.row_order), as_good)
    fits = lazy(fit_table, "How well the table seriates", shown, computed, test)
    return findings + Findings(facts=(spread,), tables={"fit": fits}) + firm


def _supplementary_notes(prepared: PreparedDense) -> Iterator[Note]:
    passive = (prepared.supplementary_rows, prepared.supplementary_columns)
    lists = [named_rows(*x) for x in zip(prepared.table.variables, passive, strict=True) if x[1]]
    if lists:
        text = (
            f"Supplementary, and so not in the matrix: {'; '.join(lists)}. The results say where "
            "each falls in the order."
        )
        yield Note(text, (Offer("Make them active", {"supplementary": {}}),))
