"""What a detrended CA says, and its tables."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ca_core.two_way.detrended import SEGMENTS, DetrendedResult
from ca_io.notes import Note, Offer, Rank
from ca_io.writer.result_table import column_table
from ca_study.findings import common_tables as common
from ca_study.findings.base import Description, Findings, Gist, LazyTable, lazy
from ca_study.findings.diagnostics import picked_notes
from ca_study.findings.planes import plane
from ca_study.findings.wording import short_mention
from ca_study.fit import TableFit
from ca_study.messages import Statement
from ca_study.names import mention
from ca_study.settings import Settings, with_labels

# A bell-shaped species rises and falls over about 4 SD, and half the make-up changes in about 1.
_FULL_TURNOVER, _HALF_TURNOVER = 4.0, 1.0
_FEW_SITES = 10
# A site is an outlier if the gap beside it is both this many SD and this part of the axis.
_WIDE_GAP, _WIDE_PART = 1.0, 1 / 3


@dataclass(frozen=True)
class GradientLength(Description):
    """The length of axis 1, and what the sites at its two ends have in common."""

    length: float
    ends: tuple[str, str]  # mentions
    shared: int
    in_either: int
    overlap: float  # the sum of the smaller of their two shares, species by species

    def statement(self) -> Statement:
        text = (
            f"Axis 1 is {self._length} long. It runs from {' to '.join(self.ends)}. "
            f"{self._in_common} Their make-up overlaps by {self.overlap:.0%}.\n"
            "SD stands for standard deviation. A typical species appears, peaks and disappears "
            "over about 4 SD, so sites that far apart have few in common.\n"
            "The length describes this table, and is no test: one with many zeros has long axes "
            "even without a gradient."
        )
        return Statement("The gradient", text, "axes")

    def gist(self) -> Gist:
        title, length = f"the main gradient is {self._length} long", round(self.length, 1)
        if length >= _FULL_TURNOVER:
            turnover = "a full turnover"
        else:
            turnover = "a partial turnover" if length >= _HALF_TURNOVER else "little turnover"
        text = (
            f"the ends of axis 1, {' and '.join(self.ends)}, are {self._length} apart. "
            f"{self._in_common} Over about 4 SD, one set of species replaces another. This is "
            "no test: a table with many zeros has long axes even by chance."
        )
        return Gist((f"{title}: {turnover}", title), text)

    @property
    def _length(self) -> str:
        return f"{self.length:.1f} SD" if self.length >= 0.05 else "under 0.1 SD"

    @property
    def _in_common(self) -> str:
        shared = f"{self.shared:,}" if self.shared else "none"
        return f"These two share {shared} of their {self.in_either:,} species."


class NoGradient(Description):
    def statement(self) -> Statement:
        text = "All the sites have the same make-up, so there is no gradient to measure."
        return Statement("The gradient", text)


def find_detrended(fit: TableFit[DetrendedResult], settings: Settings) -> Findings:
    tables = {"counts": common.counts_table(fit.table)}
    summary = {"n": fit.prepared.given_part(fit.table).n}
    if not fit.axes:
        return Findings(summary, (NoGradient(),), tables=tables)
    return Findings(
        summary | {"length": float(fit.result.lengths[0])},
        (_gradient(fit),),
        (*picked_notes(fit.prepared), *_outlier_notes(fit, settings), *_few_sites_notes(fit)),
        _tables(fit.result) | tables,
    )


def _gradient(fit: TableFit[DetrendedResult]) -> GradientLength:
    """The ends are compared in the user's own numbers, over the active species."""
    table, given, scores = fit.table, fit.prepared.as_given, fit.result.row_coordinates[:, 0]
    labels = [table.rows[k] for k in (scores.argmin(), scores.argmax())]
    active = given.positions(1, table.columns)
    lines = np.array([given.line(0, k)[active] for k in given.positions(0, labels)])
    first, last = (short_mention(table.variables[0], label, bare=True) for label in labels)
    return GradientLength(
        float(scores.max()),
        (first, last),
        int(lines.all(axis=0).sum()),
        int(lines.any(axis=0).sum()),
        float((lines / lines.sum(axis=1, keepdims=True)).min(axis=0).sum()),
    )


def _outlier_notes(fit: TableFit[DetrendedResult], settings: Settings) -> Iterator[Note]:
    variable = fit.table.variables[0]
    for axis in plane(settings, fit.axes) if len(fit.table.rows) >= _FEW_SITES else ():
        scores = fit.result.row_coordinates[:, axis]
        order = np.argsort(scores)
        gaps = np.diff(scores[order])[[0, -1]]
        if gaps.max() > max(_WIDE_GAP, _WIDE_PART * scores.max()):
            label = fit.table.rows[order[[0, -1]][gaps.argmax()]]
            passive = with_labels(settings.supplementary, variable, label)
            yield Note(
                f"Of the {scores.max():.1f} SD of axis {axis + 1}, {gaps.max():.1f} are the gap "
                f"between {short_mention(variable, label)} and all the others.",
                (Offer("Make it supplementary", {"supplementary": passive}),),
                Rank.MISLEADING,
            )


def _few_sites_notes(fit: TableFit[DetrendedResult]) -> Iterator[Note]:
    if fit.axes == 1:
        text = "Nothing is left once axis 1 is taken out, so the points are shown along a line."
        yield Note(text, rank=Rank.DETAIL)
    elif (sites := len(fit.table.rows)) < _FEW_SITES:
        yield Note(
            f"Detrending cuts each axis into {SEGMENTS} segments, and there are only {sites} "
            "sites to fill them. Read only axis 1.",
            (Offer("Use plain CA", {"method": "ca"}),),
            Rank.MISLEADING,
        )


def _tables(result: DetrendedResult) -> dict[str, LazyTable]:
    columns = {
        "eigenvalue": result.eigenvalues,
        "length": result.lengths,
        "eigenvalue before rescaling": result.extraction_values,
    }
    caption = (
        "A length is the range of the sites, in SD units. The eigenvalues are not parts of a "
        "total, and a later one can exceed an earlier one."
    )
    axes = range(1, len(result.lengths) + 1)
    tables = {"axes": lazy(column_table, "Axes", "axis", axes, columns, caption)}
    caption = "In SD units, from 0 at the lowest site. The map puts 0 at the sites' weighted mean."
    both = result.row_coordinates, result.column_coordinates
    tables |= common.for_both_sets(result.table, "coordinates", "Coordinates", both, caption)
    passive = (
        (result.supplementary_rows, result.supplementary_row_coordinates),
        (result.supplementary_columns, result.supplementary_column_coordinates),
    )
    for way, (labels, coordinates) in enumerate(passive):
        if labels:
            variable = result.table.variables[way]
            tables[f"supplementary_{common.WAY_WORDS[way]}_coordinates"] = lazy(
                common.point_table,
                f"Coordinates of supplementary {mention(variable)}",
                variable,
                labels,
                coordinates,
                f"Placed on the axes without shaping them. {caption}",
            )
    return tables
