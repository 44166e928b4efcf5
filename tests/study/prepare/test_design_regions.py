"""Regions allow for clusters: they cover as often as they say, where plain ones fall short."""

from functools import partial

from benchmarks.calibration.claims.designs import DESIGNS
from benchmarks.calibration.sampled_regions import clustered, clustered_truth, coverage


def test_rao_wu_regions_cover_where_those_of_single_cases_do_not():
    draw = partial(clustered, DESIGNS[2])

    def ignoring_clusters(rng):
        frame, settings = draw(rng)
        return frame, settings | {"sampling_cluster": None}

    covered, reliable = coverage(draw, clustered_truth(), 12)
    assert reliable.all()
    assert 0.9 <= covered.mean() < 1
    assert coverage(ignoring_clusters, clustered_truth(), 6)[0].mean() < 0.85
