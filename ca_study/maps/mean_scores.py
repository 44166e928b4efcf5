"""Writes each product's mean score after its name on the map."""

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.types import Array, Labels
from ca_study.frozen import replace
from ca_study.maps.map import Map, PointSet
from ca_study.maps.view import View
from ca_study.prepare.scores import mean_name, score_in_use
from ca_study.settings import Settings


def with_means_written(view: View, dataset: Dataset, settings: Settings) -> View:
    """The maps' points must have their traits already."""
    if not (score := score_in_use(dataset, settings)):
        return view
    name = mean_name(score)

    def written(points: PointSet) -> PointSet:
        trait = points.traits.get(name)
        if not (trait and trait.is_numeric and trait.known.any()):
            return points
        figures = _figures(trait.values) if settings.means_on_map else ()
        return replace(points, mean_score=name, figures=figures)

    def explained(chart: Map) -> Map:
        return replace(chart, sets=tuple(map(written, chart.sets)))

    return view._replace(maps=tuple(map(explained, view.maps)))


def _figures(means: Array) -> Labels:
    decimals = 1 if np.nanmax(np.abs(means)) > 1 else 2
    return tuple("" if np.isnan(x) else f"{x:z.{decimals}f}".replace("-", "−") for x in means)
