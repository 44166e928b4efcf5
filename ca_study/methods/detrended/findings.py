"""What a detrended CA says, and its tables."""

from dataclasses import dataclass

from ca_core.two_way.detrended import DetrendedResult
from ca_io.writer.result_table import column_table
from ca_study.findings import common_tables as common
from ca_study.findings.base import Description, Findings, Gist, lazy
from ca_study.fit import TableFit
from ca_study.messages import Statement
from ca_study.settings import Settings


@dataclass(frozen=True)
class GradientLength(Description):
    length: float

    def statement(self) -> Statement:
        return Statement("The gradient", f"Axis 1 is {self.length:.1f} SD long.", "axes")

    def gist(self) -> Gist:
        text = f"the main gradient is {self.length:.1f} SD long"
        return Gist((text,), f"{text}.")


def find_detrended(fit: TableFit[DetrendedResult], settings: Settings) -> Findings:
    result = fit.result
    columns = {"eigenvalue": result.eigenvalues, "length": result.lengths}
    tables = {"axes": lazy(column_table, "Axes", "axis", range(1, fit.axes + 1), columns, "")}
    both = result.row_coordinates, result.column_coordinates
    tables |= common.for_both_sets(result.table, "coordinates", "Coordinates", both, "In SD units.")
    return Findings({}, (GradientLength(float(result.lengths[:1].sum())),), tables=tables)
