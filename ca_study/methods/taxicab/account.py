"""Taxicab CA, for the methods paragraph."""

from collections.abc import Iterator

from ca_core.two_way.taxicab import TaxicabResult
from ca_study.analysis import TableAnalysis
from ca_study.findings.prose import SEED, axes_extracted, constant_in_prose
from ca_study.methods import references
from ca_study.methods.references import cite


def procedure(analysis: TableAnalysis[TaxicabResult]) -> Iterator[str]:
    result = analysis.result
    yield from constant_in_prose(analysis.fit.prepared.constant)
    subject = "the weighted log-ratios of the table" if result.geometry.centred else "the table"
    yield (
        f"Taxicab correspondence analysis {cite(references.CHOULAKIAN_2006)} was applied to "
        f"{subject}."
    )
    yield axes_extracted(analysis.fit.axes)
    if not analysis.fit.axes:
        return
    if result.exact:
        yield "Each axis was the proven optimum."
    else:
        yield (
            f"The search for the axes was heuristic (seed {SEED}), so not every axis is proven to "
            "be optimal."
        )
    yield (
        "As taxicab dispersions add up to no total, each axis was assessed by the quality of the "
        f"signs of its residuals {cite(references.CHOULAKIAN_2020)}, not by a percentage."
    )
