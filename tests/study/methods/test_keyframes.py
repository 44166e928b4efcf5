"""The slider's keyframes are worked out all at once, and must be the exact maps."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ca_core import Table
from ca_study.compute.scheduler import Scheduler
from ca_study.run import run
from ca_study.settings import validate
from layouts.figures.biplot import bounds, rim_corners
from layouts.figures.dot_plot import spread_upright
from tests.support import keyframes_of, structured_counts

SHAPES = ((9, 6), (5, 8), (6, 2), (5, 3))
SCALINGS = ("principal", "rows", "columns", "sqrt", "contribution")
CHOICES = {
    "centred": True,
    "flip_x": True,
    "flip_y": True,
    "angle": 37,
    "plane": [3, 1],
    "on_right": "row: row 2",
    "focus": "row: row 3",
    "rim": "columns",
    "beta": 0.6,
    "hidden": ["row: row 1", "column: column 2"],
    "subset": {"row": ["row 1", "row 2", "row 4"]},
}


def assert_up_to_rounding(rounded, exact):
    assert_allclose(rounded, exact, rtol=0, atol=1e-5 * max(1, np.abs(exact).max()))


@pytest.mark.parametrize("seed", range(40))
def test_keyframes_are_the_exact_maps_under_any_mix_of_settings(seed):
    rng, shape = np.random.default_rng(seed), SHAPES[seed % len(SHAPES)]
    settings = {name: value for name, value in CHOICES.items() if rng.random() < 0.3}
    settings["scaling"] = SCALINGS[seed % len(SCALINGS)]
    if rng.random() < 0.5:
        columns = {"column": ["column 4"]} if shape[1] > 3 else {}
        settings["supplementary"] = {"row": ["row 3"], **columns}
    counts = structured_counts(seed, *shape)
    counts[0, 0] *= rng.integers(2)
    on_show = run(Table(counts), validate(settings))
    path = keyframes_of(on_show, finer=seed % 3 == 0)
    assert path["axes"] == [title.split(" (")[0] for title in on_show.maps[0].axis_titles]

    # A table of its own, so that nothing that the path left behind gives the signs.
    table, scheduler, frames = Table(counts), Scheduler(), path["frames"]
    for frame in [frames[0], *rng.choice(frames, 2), *(x for x in frames if x["beta"] == 1)]:
        exact = run(table, validate({**settings, "beta": frame["beta"]}), scheduler)
        chart = spread_upright(exact.maps[0])
        xy = np.vstack([points.xy for points in chart.sets])
        assert path["keys"] == [key for points in chart.sets for key in points.keys]
        assert_up_to_rounding(np.transpose([frame["x"], frame["y"]]), xy)
        seen = xy[~np.isin(path["keys"], settings.get("hidden", []))]
        assert_up_to_rounding(frame["bounds"], bounds(seen, rim_corners(chart)))
        centroids = np.zeros(4) if chart.centroids is None else chart.centroids.ravel()
        assert_up_to_rounding(frame["centroids"], centroids)
        if chart.inertia_shares is not None:
            assert_up_to_rounding(frame["shares"], np.diag(chart.inertia_shares))


def test_finer_keyframes_give_the_same_verdict_where_a_supplementary_zero_bars_the_logarithm():
    counts = structured_counts(0, 7, 5)
    counts[2, 1] = 0
    settings = validate({"supplementary": {"row": ["row 3"]}})
    coarse, fine = (keyframes_of(run(Table(counts), settings), finer=x) for x in (False, True))
    assert fine["frames"][0]["beta"] > 0
    assert coarse["verdict"] and fine["verdict"] == coarse["verdict"]
