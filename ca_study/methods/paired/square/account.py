"""A square table, for the methods paragraph."""

from collections.abc import Iterator

from ca_core.paired.square import SquareResult
from ca_study.analysis import DenseAnalysis
from ca_study.methods.paired.account import cells_used, decomposition
from ca_study.methods.references import cite


def procedure(analysis: DenseAnalysis[SquareResult]) -> Iterator[str]:
    settings = analysis.settings
    yield (
        f"After double centring, {cells_used(settings)} were split into a symmetric and a "
        f"skew-symmetric part {cite(*analysis.method.works)}."
    )
    if settings.leave_out_diagonal:
        yield "The diagonal was treated as missing."
    if settings.fill_in:
        yield "Any category that occurred on one side only was given zeros on the other."
    yield from decomposition(analysis.result.missing, analysis.view_key == "complex", settings)
