import json
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from ca_core import InputError, Table, correspondence, nsca3
from ca_io import example
from ca_study import analyse
from ca_study.compute import result_codec
from ca_study.compute.cache import Cache
from ca_study.compute.scheduler import Job, Scheduler, Waiting
from ca_study.messages import Misfit
from ca_study.methods import METHODS
from ca_study.run import run
from ca_study.settings import validate
from ca_study.snippet import snippet
from ca_study.storage import study_file
from ca_study.storage.repository import StoredStudy
from ca_study.storage.study_file import Study
from layouts.exports.documents import as_json
from layouts.page import regions
from tests.support import ROOT, random_table, structured_counts


def test_leaving_out_is_analysing_the_smaller_table():
    table = example("brands")
    results = analyse(table, left_out={"brand": ["C"]}, variables=["attribute", "brand"])
    smaller = table.select(0, [x for x in table.rows if x != "C"]).transpose()
    assert_allclose(results.tables["row_coordinates"], correspondence(smaller).row_coordinates)


def test_a_third_variable_is_summed_sliced_or_combined():
    table = example("referenda")
    for choice, counts in [
        ({}, table.counts.sum(axis=2)),
        ({"third": "slice", "level": "1998"}, table.counts[:, :, 1]),
        ({"third": "combine"}, table.counts.reshape(4, 6)),
    ]:
        assert_array_equal(analyse(table, **choice).tables["counts"], counts)


def test_a_row_whose_only_counts_are_supplementary_is_set_aside():
    table = Table([[5, 1, 2], [2, 7, 1], [0, 0, 4], [3, 3, 3]], ["abcd", "xyz"])
    results = analyse(table, supplementary={"column": ["z"]})
    assert list(results.tables["row_coordinates"].index) == ["a", "b", "d"]
    assert "no counts: c (row)" in results.notes[0]


def test_three_way_analysis_sets_empty_categories_aside():
    counts = random_table(0, 4, 5, 3).counts.copy()
    counts[:, 1], counts[:, 3, 2] = 0, 0
    results = analyse(Table(counts), method="nsca3", view="interactive")
    assert results.summary["fit"] == pytest.approx(nsca3(Table(np.delete(counts, 1, axis=1))).fit)
    assert "no counts: column 2" in results.notes[0]
    assert "have no cases: 1" in results.notes[-1]
    assert len(results.tables["points"]) == 4 + 4 * 3 - 1


def test_a_rare_category_that_takes_over_an_axis_is_pointed_out():
    counts = np.vstack([100 + structured_counts(0, 8, 5), [0, 0, 0, 0, 40]])
    counts[:-1, -1] = 1
    notes = run(Table(counts), validate({})).notes
    note = next(x for x in notes if x.text.startswith("The rare category row 9"))
    assert [offer.label for offer in note.offers] == [
        "Make it supplementary",
        "Use taxicab CA",
        "Lower β to ½",
    ]


def test_resampling_is_withheld_with_a_reason_where_cells_are_not_counts():
    table = example("hair_eye")
    for cells, more in [(Table(table.counts / 3), {}), (table, {"constant": 1})]:
        results = analyse(cells, regions=True, axes_test=True, **more)
        assert not {"regions", "axes_test"} & set(results.tables)
        assert "p_value" not in results.summary
        assert any(note.startswith("No tests or confidence regions") for note in results.notes)


def test_unequal_totals_suggest_rescaling_which_removes_their_trace():
    counts = example("hair_eye").counts
    table = Table(np.dstack([counts, 4 * counts]))
    assert "4.00 times" in " ".join(analyse(table, method="matched").notes)
    assert analyse(table, method="matched", equal_totals=True).notes[0] == "No difference."


@pytest.mark.parametrize(
    ("table", "chosen", "note"),
    [
        (
            Table(np.outer([1, 4, 30], [2, 5, 40]), ["abc"] * 2),
            {"method": "square"},
            "without any association",
        ),
        (
            Table(np.dstack([np.outer([1, 4, 30], [2, 5])] * 2)),
            {"method": "matched"},
            "100% of the common",
        ),
        (
            Table(random_table(0, 4, 4).counts * (1 - np.eye(4)), ["abcd"] * 2),
            {"method": "square"},
            "diagonal is blank",
        ),
        (
            Table(random_table(0, 3, 3, 2).counts, ["abc", "xyz", [2020, 2010]]),
            {"method": "matched"},
            "run backwards",
        ),
        (example("hair_eye"), {"plane": [1, 7]}, "no plane of axes 1 and 7"),
        (example("hair_eye"), {"left_out": {"eye": ["blue"]}}, "Left out: blue (eye)"),
        (Table(1 + 30 * np.stack([np.eye(2)] * 3)), {"method": "nsca3"}, "predicts nothing"),
        (random_table(0, 3, 3, 3, mean=1), {"method": "ca3"}, "expected counts are below 5"),
        (example("hair_eye"), {"view": "globe"}, "no view globe"),
        (example("mobility"), {"method": "square", "regions": True}, "regions does not apply"),
    ],
)
def test_what_could_mislead_gets_a_note(table, chosen, note):
    assert note in " ".join(analyse(table, **chosen).notes)


def test_a_frame_brings_its_labels_and_must_be_wrapped():
    frame = analyse(example("hair_eye")).tables["counts"]
    assert Table(frame).labels == example("hair_eye").labels
    with pytest.raises(InputError, match="A Table is needed, not DataFrame"):
        correspondence(frame)


def test_the_reading_follows_a_flip():
    for flip, text in [(False, "Left: brown (eye); black (hair)."), (True, "Left: blue (eye)")]:
        assert f"Axis 1: {text}" in " ".join(analyse(example("hair_eye"), flip_x=flip).reading)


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
        "clusters": st.sampled_from(["rows", "columns"]),
        "dissimilarity": st.sampled_from(["log", "absolute"]),
        "remove": st.sampled_from([["IJ"], ["IJ", "IK", "JK", "IJK"]]),
        "reference": st.sampled_from(["row", "column"]),
        "min_cos2": st.just(1.0),
        "order_axis": st.just(3),
        "order_view": st.sampled_from(["counts", "covariance", "density"]),
        "dimension": st.just(2),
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


@settings(max_examples=250)
@given(awkward_tables(), ANY_SETTINGS)
def test_any_table_and_settings_give_a_whole_page_or_a_refusal(table, chosen):
    study = Study("any", table, validate(chosen))
    try:
        analysis = run(table, study.settings)
    except Misfit as need:
        assert regions.misfit("x", StoredStudy(study, {}), study.settings, str(need))
        return
    except InputError as refusal:
        assert str(refusal).endswith(".")
        return
    assert set(regions.analysed("x", StoredStudy(study, {}), analysis)) == set(regions.Region)
    assert all(tab.build(analysis) for tab in regions.tabs_of(analysis))
    assert all(part.table in (None, *analysis.tables) for part in analysis.reading)
    assert not any("nan" in part.text.split() for part in analysis.reading)
    assert all(np.isfinite(points.xy).all() for chart in analysis.maps for points in chart.sets)
    assert None not in json.loads(as_json(study, analysis))["summary"].values()


@pytest.mark.parametrize(
    ("table", "chosen"),
    [
        (example("students"), {"method": "nsca3", "ranks": [3, 4, 2], "remove": ["IK"]}),
        (
            Table([[1.5, 2, 9], [7, 3, 1], [2, np.nan, 4]], [["a'", 'b"', "c\n"]] * 2),
            {"method": "square"},
        ),
        (Table(structured_counts(0, 300, 80)), {"beta": 0.3, "axes": 2}),
    ],
)
def test_the_python_snippet_reproduces_the_numbers(table, chosen, tmp_path):
    study = Study("any", table, validate(chosen))
    (tmp_path / "study.json").write_bytes(study_file.encode(study))
    start = f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
    code = start + snippet(study) + "print(results.tables['points']['across'].tolist())"
    printed = subprocess.check_output([sys.executable, "-X", "utf8", "-c", code], cwd=tmp_path)
    expected = analyse(table, **chosen).tables["points"]["across"]
    assert_allclose(json.loads(printed.splitlines()[-1]), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-20], "damaged or cut short"),
        (lambda text: text.replace('"version":1', '"version":2'), "version 2.*Upgrade"),
        (lambda text: text.replace('"beta":1.0', '"beta":9'), "beta cannot be 9"),
        (lambda text: text.replace("68.0,", ""), "rows of equal length"),
        (lambda text: text.replace('"hazel"', '"brown"'), "repeat: brown"),
        (lambda text: text.replace('"notes":[],', ""), "notes is missing"),
    ],
)
def test_a_damaged_study_file_says_what_is_wrong(damage, message):
    text = study_file.encode(Study("any", example("hair_eye"), validate({}))).decode()
    with pytest.raises(InputError, match=message):
        study_file.decode(damage(text).encode())


class JsonResultStore(dict):
    def fetch(self, key):
        return result_codec.decode(self[key]) if key in self else None

    def leave(self, key, result):
        self[key] = result_codec.encode(result)


@pytest.mark.parametrize(
    ("name", "chosen"),
    [
        ("brands", {"method": "taxicab", "regions": True, "axes_test": True, "clusters": "rows"}),
        ("referenda", {"method": "matched"}),
        ("mobility", {"method": "square", "leave_out_diagonal": True}),
        ("students", {"method": "ca3"}),
    ],
)
def test_work_done_by_jobs_gives_the_same_results(name, chosen, monkeypatch):
    monkeypatch.setattr("ca_study.compute.scheduler._HOPELESS_SECONDS", -1)
    study, result_store, reports = (
        Study(name, example(name), validate(chosen)),
        JsonResultStore(),
        [],
    )

    def attempt(job=None):
        scheduler = Scheduler(Cache(10**8), result_store, job)
        with suppress(Waiting):
            return run(study.table, study.settings, scheduler), scheduler.pending
        return None, scheduler.pending

    for _ in range(5):
        analysis, pending = attempt()
        if pending:
            attempt(Job(pending[0].key, lambda _, done: reports.append(done)))
    assert (pending, max(reports)) == ([], 1)
    assert as_json(study, analysis) == as_json(study, run(study.table, study.settings))


def test_the_codec_restores_nothing_but_core_results():
    forged = {"module": "ca_study.study_file", "class": "Study", "fields": {}}
    with pytest.raises(ValueError, match="core's own"):
        result_codec.decode(json.dumps(forged).encode())


def test_memory_drops_what_was_least_recently_used():
    memory = Cache(20_000)
    for key in "abc":
        memory.put(key, np.zeros(1000))
        memory.get("a")
    assert [memory.get(key) is not None for key in "abc"] == [True, False, True]
