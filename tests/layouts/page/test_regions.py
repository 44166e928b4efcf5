import json

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_io.examples import example_dataset
from ca_study.messages import Misfit
from ca_study.methods import METHODS
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage.origin import StoredStudy
from ca_study.study import Study
from layouts.exports.documents import as_json
from layouts.page import regions
from layouts.page.slots import Region
from layouts.page.tabs import tabs_of
from tests.whole_page import all_regions

ANY_SETTINGS = st.fixed_dictionaries(
    {"method": st.sampled_from(list(METHODS))},
    optional={
        "beta": st.sampled_from([0, 0.3, 2]),
        "axes": st.integers(1, 4),
        "plane": st.tuples(st.integers(1, 4), st.integers(1, 4)),
        "scaling": st.sampled_from(["principal", "rows", "columns", "sqrt", "contribution"]),
        "view": st.sampled_from(["complex", "interactive", "joint-2"]),
        "third": st.sampled_from(["slice", "combine"]),
        "selected": st.sampled_from([["row: a"], ["row: b", "column: a"], ["row: a", "row: b"]]),
        "left_out": st.sampled_from([{"row": ["a"]}, {"column": ["b"]}]),
        "supplementary": st.sampled_from([{"row": ["b"]}, {"column": ["a"]}]),
        "subset": st.sampled_from([{"row": ["a"]}, {"row": ["a", "b"], "column": ["a", "b"]}]),
        "clusters": st.sampled_from(["rows", "columns", "both"]),
        "dissimilarity": st.sampled_from(["log", "absolute"]),
        "remove": st.sampled_from([["IJ"], ["IJ", "IK", "JK", "IJK"]]),
        "reference": st.sampled_from(["row", "column"]),
        "min_cos2": st.just(1.0),
        "order_axis": st.just(3),
        "order_view": st.sampled_from(["counts", "covariance", "density"]),
        "dimension": st.just(2),
        "measure": st.sampled_from(["rows", "total", "expected", "residuals"]),
        "table_of": st.sampled_from([["a"], ["layer"], ["row", "column"]]),
        "cluster_axes": st.just(1),
        "cells": st.sampled_from(["weighted", "presence", "amounts"]),
        "effective_n": st.just(30),
        "angle": st.just(40),
        "on_right": st.just("row: a"),
        "focus": st.sampled_from(["row: b", "column: a"]),
        "rim": st.sampled_from(["rows", "columns"]),
        "moving": st.sampled_from(["rows", "both"]),
        "held_at": st.just("b"),
        **dict.fromkeys(["centred", "log_ratio"], st.booleans()),
        **dict.fromkeys(["regions", "axes_test", "leave_out_diagonal", "fade"], st.booleans()),
    },
)


@st.composite
def awkward_tables(draw):
    side = draw(st.integers(2, 5))
    shape = [
        side,
        draw(st.sampled_from([side, side, 2, 4])),
        *draw(st.sampled_from([[], [2], [3]])),
    ]
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    counts = rng.poisson(draw(st.sampled_from([0.7, 3, 40])), shape).astype(float)
    kind = draw(st.sampled_from(["plain", "plain", "plain", "flat", "gap", "twins"]))
    if kind == "flat":
        counts[...] = 4
    if kind == "gap":
        counts.flat[1] = np.nan
    if kind == "twins":
        counts[1] = counts[0]
    return Table(counts, ["abcde"[:size] for size in shape])


@settings(max_examples=350)
@given(awkward_tables(), ANY_SETTINGS)
def test_any_table_and_settings_give_a_whole_page_or_a_refusal(table, chosen):
    study = Study("any", Dataset.of(table), validate(chosen))
    try:
        analysis = run(table, study.settings)
    except Misfit as need:
        assert regions.misfit(StoredStudy(study), study.settings, str(need))
        return
    except InputError as refusal:
        assert str(refusal).endswith(".")
        return
    assert set(all_regions(StoredStudy(study), analysis)) == set(regions.Region)
    assert all(tab.build(analysis) for tab in tabs_of(analysis))
    assert all(part.table in (None, *analysis.tables) for part in analysis.reading)
    assert not any("nan" in part.text.split() for part in analysis.reading)
    assert all(np.isfinite(points.xy).all() for chart in analysis.maps for points in chart.sets)
    summary = json.loads(as_json(study, analysis))["summary"]
    blank = {name for name, value in summary.items() if value is None}
    assert blank <= {"suggested_ranks", "quasi_symmetry_p", "net_flow_share"}


def test_a_new_crossing_is_described_under_the_names_that_the_user_gave():
    chosen = validate({"crossed": ["Vote", "Education"], "names": {"Vote": "Ballot"}})
    study = Study("votes", example_dataset("election"), chosen)
    shown = all_regions(StoredStudy(study), run(study.dataset, chosen))
    assert "Crossed Ballot by Education" in str(shown[Region.SOURCE])
