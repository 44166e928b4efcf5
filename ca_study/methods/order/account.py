"""What a footnote, a methods paragraph and a paper's tables say of a seriation."""

from collections.abc import Iterator

from ca_core.inference.order_test import SAMPLES
from ca_core.inference.rank_agreement import PERMUTATIONS
from ca_core.two_way.ordering import Ordering
from ca_study.analysis import DenseAnalysis
from ca_study.findings.base import Findings
from ca_study.findings.prose import (
    CLUMPS_ADJUSTED,
    CLUMPS_COMPARED,
    MOST_LISTED,
    categories_of,
    seeded,
)
from ca_study.findings.wording import rough_percent
from ca_study.methods import references
from ca_study.methods.order.arrangement import OF_THE_COMPUTED, arrangement_of
from ca_study.methods.order.date_findings import (
    DateAgreement,
    OutOfPlace,
    dated_direction,
    placed_by_hand,
)
from ca_study.methods.order.firmness import Firmness, Parts, named_rows
from ca_study.methods.order.sequence import Seriates
from ca_study.methods.paper_tables import Excerpt
from ca_study.names import NAMED_IN_FOOTNOTE, mention

_MOST_PRINTED = 500  # lines; the order is the result, so a paper needs all of it
_SHARED = {"rank": "Rank", "part": "Part"}
PRINTED = (
    Excerpt("fit", "Fit of the seriation", {"spread": "Spread", "gaps": "Gaps", "p_value": "p"}),
    Excerpt(
        "order",
        "Ranks of the rows in the seriation",
        _SHARED
        | {"rank_low": "Lowest", "rank_high": "Highest", "computed_rank": "Computed rank"}
        | {"total": "Total", "flag": "Remark"},
        _MOST_PRINTED,
        is_sequence=True,
    ),
    Excerpt(
        "column_order",
        "Ranges of the columns in the seriation",
        _SHARED | {"first": "First", "middle": "Middle", "last": "Last", "rows": "Rows"},
        _MOST_PRINTED,
        is_sequence=True,
    ),
    Excerpt("supplementary_order", "", {"place": "Place", "after": "After", "before": "Before"}),
)


def order_footnote(analysis: DenseAnalysis[Ordering]) -> Iterator[str]:
    findings, prepared = analysis.findings, analysis.fit.prepared
    passive = (prepared.supplementary_rows, prepared.supplementary_columns)
    for variable, labels in zip(analysis.table.variables, passive, strict=True):
        if labels:
            yield f"Supplementary, not shown: {named_rows(variable, labels, NAMED_IN_FOOTNOTE)}."
    if parts := findings.fact(Parts):
        yield f"The {len(parts.sizes):,} parts share nothing, and are ordered separately."
    if findings.fact(Firmness):
        yield "The 95% rank intervals hold one at a time."
    arranged = arrangement_of(findings)
    if direction := dated_direction(arranged, findings):
        yield f"Top to bottom: {direction.sentence()}"
    else:
        yield "The direction needs outside evidence."
    if arranged.is_changed:
        yield f"{arranged.changes(NAMED_IN_FOOTNOTE)} {OF_THE_COMPUTED}"


def order_procedure(analysis: DenseAnalysis[Ordering]) -> Iterator[str]:
    rows, columns = map(categories_of, analysis.table.variables)
    yield (
        f"The table was seriated by ordering {rows} and {columns} on the first axis of a "
        f"correspondence analysis {references.cite(references.HILL)}."
    )
    if parts := analysis.findings.fact(Parts):
        yield (
            f"It fell into {len(parts.sizes):,} unconnected parts, which were ordered separately "
            "and listed by size."
        )
    arranged = arrangement_of(analysis.findings)
    if direction := dated_direction(arranged, analysis.findings):
        dates = direction.dates
        first, last = dates.ends
        ends = ("earliest", "latest") if dates.way else ("lowest", "highest")
        yield (
            f"The direction was set by {mention(dates.name)}, taken to run from “{first}” "
            f"({ends[0]}) to “{last}” ({ends[1]}), with the {ends[arranged.is_reversed]} first."
        )
        if dates.placed:
            yield placed_by_hand(dates)
    else:
        yield "The method does not determine the direction of the order."
        if arranged.is_reversed:
            yield "The direction was reversed by hand."
    if arranged.is_changed:
        yield f"{arranged.changes(MOST_LISTED)} {OF_THE_COMPUTED}"


def order_inference(findings: Findings) -> Iterator[str]:
    yield from _intervals(findings)
    yield from _test_of_order(findings)
    yield from _test_of_dates(findings)


def _intervals(findings: Findings) -> Iterator[str]:
    if firmness := findings.fact(Firmness):
        intervals = firmness.intervals
        drawn = "each row's cases" if intervals.of_cases else "the columns"
        yield (
            "Pointwise 95% rank intervals were obtained from "
            f"{seeded(intervals.samples, f'bootstrap samples of {drawn}')}, each seriated again "
            "and aligned with the original order."
        )
        share = rough_percent(intervals.discarded)
        if intervals.is_reweighted:
            yield f"As {share} were disconnected, the columns got random gamma weights instead."
        elif intervals.discarded:
            yield f"Disconnected samples ({share}) were discarded."


def _test_of_order(findings: Findings) -> Iterator[str]:
    if not ((claim := findings.fact(Seriates)) and claim.test):
        return
    where = " in the largest part" * bool(claim.parts)
    yield (
        f"The fit{where} was measured by the mean distance in ranks of the cells from their "
        "column's mean rank, weighted by row percentages, and compared with that of "
        f"{seeded(SAMPLES, 'random tables with the same margins')}, each seriated again."
    )
    if claim.test.p_clumping:
        yield f"To allow for overdispersion, {CLUMPS_COMPARED}."
        yield CLUMPS_ADJUSTED
        yield "The p-value of the order is the larger of those of the two tests."
    elif not claim.is_presence:
        yield "The counts were assumed to be of independent cases."


def _test_of_dates(findings: Findings) -> Iterator[str]:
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
