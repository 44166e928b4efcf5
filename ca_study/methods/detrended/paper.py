"""The scores that a paper prints of a detrended CA."""

from collections.abc import Iterator

import numpy as np

from ca_core.two_way.detrended import DetrendedResult
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.analysis import TableAnalysis
from ca_study.methods.paper_tables import MOST_LINES, first_lines

_NOUNS = (("site", "sites"), ("species", "species"))


def score_tables(analysis: TableAnalysis[DetrendedResult]) -> Iterator[ResultTable]:
    """One for each set on the map, from left to right, without the species that are too rare."""
    for chart in analysis.maps:
        axes = [title.partition(" (")[0] for title in chart.axis_titles]
        for points in (x for x in chart.sets if not x.rare.all()):
            kept = np.flatnonzero(~points.rare)
            caption = "In SD units, as on the map, where 0 is the weighted mean of the sites."
            if points.rare.any():
                caption += f" The {len(kept):,} commonest of {len(points.labels):,} are listed."
            if len(kept) <= MOST_LINES:
                kept = kept[np.argsort(points.xy[kept, 0], kind="stable")]
            one, many = _NOUNS[points.side]
            table = column_table(
                f"Scores of the {'supplementary ' * points.supplementary}{many}",
                one,
                [points.display_labels[k] for k in kept],
                dict(zip(axes, points.xy[kept].T, strict=False)),
                caption,
            )
            yield first_lines(table, MOST_LINES, "lines")
