"""What a footnote, a methods paragraph and a paper's tables say of a seriation."""

from collections.abc import Iterator

from ca_core.inference.order_test import SAMPLES
from ca_core.two_way.ordering import Ordering
from ca_study.analysis import DenseAnalysis
from ca_study.findings.base import Findings
from ca_study.findings.prose import CLUMPS_ADJUSTED, CLUMPS_COMPARED, categories_of, seeded
from ca_study.findings.wording import rough_percent
from ca_study.methods import references
from ca_study.methods.order.arrangement import arrangement_of
from ca_study.methods.order.date_findings import dated_direction
from ca_study.methods.order.firmness import Firmness, Parts, named_rows
from ca_study.methods.order.sequence import Seriates
from ca_study.methods.paper_tables import Excerpt
from ca_study.names import NAMED_IN_FOOTNOTE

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


def _is_dated(findings: Findings) -> bool:
    return dated_direction(arrangement_of(findings), findings) is not None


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
    if not _is_dated(findings):
        yield "The direction needs outside evidence."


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
    if not _is_dated(analysis.findings):
        yield "The method does not determine the direction of the order."


def order_inference(findings: Findings) -> Iterator[str]:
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
