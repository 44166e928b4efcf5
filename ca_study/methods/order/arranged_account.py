"""What a footnote and a methods paragraph say of the dates, and of an order that was changed."""

from collections.abc import Iterator

from ca_core.inference.rank_agreement import PERMUTATIONS
from ca_study.findings.base import Findings
from ca_study.findings.prose import MOST_LISTED, seeded
from ca_study.methods.order.arrangement import OF_THE_COMPUTED, arrangement_of
from ca_study.methods.order.date_findings import (
    DateAgreement,
    OutOfPlace,
    dated_direction,
    placed_by_hand,
)
from ca_study.names import NAMED_IN_FOOTNOTE, mention


def arranged_footnote(findings: Findings) -> Iterator[str]:
    arranged = arrangement_of(findings)
    if direction := dated_direction(arranged, findings):
        yield f"Top to bottom: {direction.sentence()}"
    if arranged.is_changed:
        yield f"{arranged.changes(NAMED_IN_FOOTNOTE)} {OF_THE_COMPUTED}"


def arranged_procedure(findings: Findings) -> Iterator[str]:
    arranged = arrangement_of(findings)
    if direction := dated_direction(arranged, findings):
        dates = direction.dates
        first, last = dates.ends
        ends = ("earliest", "latest") if dates.way else ("lowest", "highest")
        yield (
            f"The direction was set by {mention(dates.name)}, taken to run from “{first}” "
            f"({ends[0]}) to “{last}” ({ends[1]}), with the {ends[arranged.is_reversed]} first."
        )
        if dates.placed:
            yield placed_by_hand(dates)
    elif arranged.is_reversed:
        yield "The direction was reversed by hand."
    if arranged.is_changed:
        yield f"{arranged.changes(MOST_LISTED)} {OF_THE_COMPUTED}"


def date_inference(findings: Findings) -> Iterator[str]:
    if not (claim := findings.fact(DateAgreement)):
        return
    where = " in the part of the table with the most of them" * claim.is_of_one_part
    valued = "whose value could be put in order" if claim.skipped else "that have a value"
    adjusted = f", and the p-value was multiplied by the {claim.tried} facts that have an order"
    yield (
        f"The computed order was compared with {mention(claim.name)} by Spearman's rank "
        f"correlation, with midranks for ties, over the {claim.rows:,} rows {valued}"
        f"{where}. The test was two-sided, with {seeded(PERMUTATIONS, 'permutations')}"
        f"{adjusted * (claim.tried > 1)}."
    )
    if claim.skipped:
        yield claim.skipped
    if findings.fact(OutOfPlace):
        yield "A row was said to disagree if its interval held no rank that suited that value."
