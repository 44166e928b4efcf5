"""Each setting declares its step once, and everything else follows from that."""

import dataclasses

import numpy as np
import pytest

from ca_io import example
from ca_study.compute.cache import Cache
from ca_study.compute.scheduler import Scheduler
from ca_study.run import run
from ca_study.settings import USES, Settings, changed, validate
from ca_study.settings.steps import Step
from layouts.components.identity import frame_key
from tests.support import survey_study


def test_a_step_cannot_read_the_settings_of_a_later_one():
    for step in Step:
        seen = Settings().up_to(step)
        assert [x for x in USES if hasattr(seen, x)] == [x for x in USES if USES[x].step <= step]


def test_every_step_is_frozen():
    analysis = run(example("hair_eye"), Settings())
    steps = [analysis.fit.prepared, analysis.fit, analysis.findings, analysis.presentation]
    for step in [analysis, *steps, *analysis.findings.facts]:
        with pytest.raises(dataclasses.FrozenInstanceError):
            step.notes = ()


def outcome(analysis):
    tables = {name: x.to_frame().to_json(orient="split") for name, x in analysis.tables.items()}
    outlines = [np.asarray(x.outlines).tolist() for chart in analysis.maps for x in chart.sets]
    return repr((analysis.summary, analysis.notes, analysis.reading, tables, outlines))


INFERENCE = {"regions": True, "axes_test": True, "clusters": "rows"}
THREE = {"crossed": ["age", "brand", "town"]}


@pytest.mark.parametrize(
    ("start", "changes"),
    [
        (
            THREE | INFERENCE,
            {
                "method": "nsca",
                "crossed": ["town", "brand"],
                "cells": "ticks",
                "variables": ["brand", "age"],
                "left_out": {"brand": ["A"]},
                "supplementary": {"brand": ["B"]},
                "third": "combine",
                "constant": 0.5,
                "axes": 1,
                "beta": 0.5,
                "dissimilarity": "log",
                "clusters": "columns",
                "cluster_count": 2,
                "plane": [2, 1],
                "order_axis": 2,
                "scaling": "rows",
                "flip_x": True,
                "names": {"age: old": "65 and over"},
            },
        ),
        (
            THREE | {"method": "matched"},
            {"levels": ["York", "Hull"], "transform": "none", "equal_totals": True, "dimension": 2},
        ),
        (THREE | {"method": "nsca3"}, {"ranks": [1, 1, 1], "remove": ["IJ"], "reference": "age"}),
    ],
)
def test_a_warm_cache_never_serves_what_belongs_to_other_settings(start, changes):
    dataset, cache = survey_study().dataset, Cache(2**28)
    before = outcome(run(dataset, validate(start), Scheduler(cache)))
    for name, value in changes.items():
        settings = validate(start | {name: value})
        warm = outcome(run(dataset, settings, Scheduler(cache)))
        assert warm == outcome(run(dataset, settings)) != before, name


@pytest.mark.parametrize(
    ("change", "keeps_zoom"),
    [
        ({"beta": 2, "regions": True, "units": "percent", "fade": True, "tab": "cells"}, True),
        ({"flip_x": True}, False),
        ({"plane": [1, 3]}, False),
        ({"left_out": {"eye": ["blue"]}}, False),
    ],
)
def test_the_zoom_is_kept_unless_the_points_jump(change, keeps_zoom):
    keys = {frame_key(run(example("hair_eye"), validate(x))) for x in ({}, change)}
    assert (len(keys) == 1) == keeps_zoom


def test_settings_are_picked_by_what_they_declare():
    settings = validate({"beta": 2, "flip_x": True, "fade": True})
    assert changed(settings, lambda use: use.step <= Step.FIT) == {"beta": 2}
    assert changed(settings, lambda use: use.step <= Step.FIT) == {"beta": 2}


@pytest.mark.parametrize(("scaling", "fits"), [("sqrt", 1), ("principal", 1), ("rows", 2)])
def test_a_table_is_fitted_again_only_for_a_scaling_that_takes_a_gain(scaling, fits):
    asked = []

    class Counting(Scheduler):
        def cached_fit(self, fit, table, **options):
            asked.append(fit.__name__)
            return super().cached_fit(fit, table, **options)

    run(example("hair_eye"), validate({"scaling": scaling}), Counting())
    assert asked.count("correspondence") == fits
