"""Classical, power and log-ratio analysis, for the methods paragraph."""

from collections.abc import Iterator

from ca_core.data.sparse import SparseTable
from ca_core.data.subset import Subset, partial_ways
from ca_core.two_way.correspondence import CAResult
from ca_study.analysis import TableAnalysis
from ca_study.findings.prose import axes_extracted, constant_in_prose, listed
from ca_study.methods import references
from ca_study.methods.references import cite
from ca_study.names import mention, mention_set

_DISSIMILARITIES = {"log": "(ln q − ln q′)(q − q′)", "absolute": "|q − q′|"}


def procedure(analysis: TableAnalysis[CAResult]) -> Iterator[str]:
    result, table = analysis.result, analysis.table
    yield from constant_in_prose(analysis.fit.prepared.constant)
    yield _model(result.beta, result.geometry.centred)
    if ways := partial_ways(table):
        kept = (
            f"{listed([mention(table.variables[k], x) for x in table.labels[k]])} "
            f"({mention_set(table.variables[k])})"
            for k in ways
        )
        yield (
            f"The analysis was confined to the subset {' and '.join(kept)}, with the margins of "
            f"the whole table {cite(references.GREENACRE_PARDO)}."
        )
    whole = "the inertia of the subset" if ways else "the total inertia"
    yield axes_extracted(analysis.fit.axes, whole)
    formula = _DISSIMILARITIES.get(analysis.settings.dissimilarity)
    if formula and analysis.fit.axes and not isinstance(table, Subset | SparseTable):
        yield (
            f"Loadings were computed under the dissimilarity {formula} between ratios q of "
            f"observed to expected values {cite(references.BAVAUD)}."
        )


def _model(beta: float, is_centred: bool) -> str:
    if beta == 1:
        return f"Correspondence analysis {cite(references.GREENACRE)} was applied to the table."
    if beta == 0 and is_centred:
        return (
            f"Weighted log-ratio analysis {cite(references.GREENACRE_LEWI)} was applied to the "
            "table."
        )
    transformed = "its Box–Cox transform" if beta else "its logarithm"
    centring = "and the result was double-centred" if is_centred else "without further centring"
    return (
        f"Power-transformed correspondence analysis {cite(references.BAVAUD)} was applied with "
        f"β = {beta:g}: each ratio of an observed to an expected value was replaced by "
        f"{transformed}, {centring}."
    )
