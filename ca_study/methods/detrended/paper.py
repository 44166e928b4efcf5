"""The scores that a paper prints of a detrended CA."""

from collections.abc import Collection, Iterator

import numpy as np

from ca_core.two_way.detrended import DetrendedResult
from ca_core.types import Array
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.analysis import TableAnalysis
from ca_study.maps.map import PointSet
from ca_study.methods.paper_tables import MOST_LINES, SMALL, leading, named_points

_NOUNS = (("site", "sites"), ("species", "species"))


def score_tables(analysis: TableAnalysis[DetrendedResult]) -> Iterator[ResultTable]:
    """One for each set on the map, from left to right. A long one keeps the points that matter."""
    named = named_points(analysis)
    for chart in analysis.maps:
        axes = chart.axis_names
        for points in (x for x in chart.sets if not x.rare.all()):
            kept, said = _listed(points, named)
            kept = kept[np.argsort(points.xy[kept, 0], kind="stable")]
            caption = "In SD units, as on the map, where 0 is the weighted mean of the sites."
            one, many = _NOUNS[points.side]
            yield column_table(
                f"Scores of the {'supplementary ' * points.supplementary}{many}",
                one,
                [points.display_labels[k] for k in kept],
                dict(zip(axes, points.xy[kept].T, strict=False)),
                caption + said,
            )


def _listed(points: PointSet, named: Collection[str]) -> tuple[Array, str]:
    """Their positions, and what the note says of them."""
    count, drawn = len(points.labels), int((~points.rare).sum())
    if count <= MOST_LINES:
        return np.arange(count), f" The map has only the {drawn} commonest." * (drawn < count)
    if drawn <= MOST_LINES:
        kept, which = leading(points, 1.0 * ~points.rare, named, 0), "are on the map"
        kept = np.union1d(kept, np.flatnonzero(~points.rare))
    else:
        distances = np.linalg.norm(points.xy, axis=1) * ~points.rare
        kept, which = leading(points, distances, named, SMALL), "lie furthest out on the map"
    said = f"any that the text names, and those that {which}"
    return kept, f" Of {count:,}, {len(kept)} are listed: {said}."
