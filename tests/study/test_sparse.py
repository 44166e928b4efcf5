"""A sparse table gets the findings of its dense form, or a reason why not."""

import io
import json
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from ca_core import InputError, Table, correspondence
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.two_way.taxicab import taxicab
from ca_study import analyse
from ca_study.compute import result_codec
from ca_study.compute.sizes import has_many_points
from ca_study.messages import Misfit, Refusal
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports.documents import WRITERS
from layouts.exports.snippet import snippet
from tests.support import keyframes_of, path_steps, up_to_rounding


def cells(seed=0, shape=(24, 30)):
    rng = np.random.default_rng(seed)
    topics = np.equal.outer(np.arange(shape[0]) % 3, np.arange(shape[1]) % 3)
    return rng.poisson(0.3 + 4 * topics).astype(float)


def both(counts):
    return [Table(x, variables=["text", "word"]) for x in (sparse.csr_array(counts), counts)]


@pytest.fixture(autouse=True)
def nothing_is_filled_in(request, monkeypatch):
    if "fill" not in request.node.name:
        monkeypatch.delattr(SparseTable, "to_dense")


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"beta": 0.4, "scaling": "rows", "variables": ["word", "text"]},
        {"beta": 0.1, "centred": True, "left_out": {"word": ["word 2"]}},
        {"beta": 0, "centred": True, "constant": 0.5, "clusters": "rows"},
        {"supplementary": {"text": ["text 1"], "word": ["word 4"]}, "focus": "text: text 2"},
        {"min_occurrences": {"word": 12}, "selected": ["text: text 3"]},
        {"cells": "weighted", "effective_n": 300},
    ],
)
def test_the_numbers_notes_and_reading_are_those_of_the_dense_table(settings):
    ours, theirs = (analyse(x, **settings) for x in both(cells()))
    assert ours.summary == pytest.approx(theirs.summary, rel=1e-9, abs=1e-12)
    for name in set(ours.tables) - {"strongest_cells"}:
        one, other = (x.tables[name].select_dtypes("number") for x in (ours, theirs))
        assert_allclose(one, other, rtol=1e-8, atol=1e-9, err_msg=name)
    assert {"points", "row_cos2", "column_loadings"} <= set(ours.tables)
    assert not {"counts", "quotients", "row_distances"} & set(ours.tables)
    said = [[x for x in each.reading if not x.startswith("Strongest")] for each in (ours, theirs)]
    assert said[0] == said[1]
    if settings.get("beta") != 0.4:  # where a dense table has its offers worded otherwise
        assert [x for x in ours.notes if "kept sparse" not in x] == list(theirs.notes)


@pytest.mark.parametrize("method", ["ca", "taxicab"])
def test_the_strongest_cells_are_the_dense_ones_that_are_not_zero(method):
    ours, theirs = (analyse(x, method=method).tables["strongest_cells"] for x in both(cells()))
    filled = theirs[theirs["observed"] > 0]
    assert len(filled) > 5
    assert_allclose(ours.loc[filled.index], filled, rtol=1e-9)


def test_the_slider_gets_the_same_keyframes():
    ours, theirs = (
        keyframes_of(run(x, validate({})), finer=False) for x in both(cells(1, (9, 12)))
    )
    assert ours["keys"] == theirs["keys"]
    for one, other in zip(ours["frames"], theirs["frames"], strict=True):
        for name in one:
            assert_allclose(one[name], other[name], rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"regions": True}, "There are no regions: the table is kept sparse."),
        ({"axes_test": True}, "no test of the axes"),
        ({"cells": "presence"}, "tested by drawing whole tables, and this one is sparse"),
        ({"dissimilarity": "log"}, "of a sparse table are under the power dissimilarity only"),
    ],
)
def test_what_is_withheld_says_why(settings, said):
    results = analyse(both(cells())[0], **settings)
    assert any(said in note for note in results.notes)
    assert "axes_above_noise" not in results.summary
    assert ("p_value" in results.summary) == ("cells" not in settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "nsca"},
        {"method": "taxicab", "search": "exact"},
        {"subset": {"word": ["word 1", "word 2", "word 3"]}},
    ],
)
def test_what_needs_a_dense_table_offers_to_fill_it_in(settings):
    stored, dense = both(cells(shape=(10, 12)))
    with pytest.raises((Misfit, Refusal), match="needs a dense table") as refused:
        analyse(stored, **settings)
    filled = analyse(stored, **settings, **refused.value.offers[-1].change)
    assert filled.summary == up_to_rounding(analyse(dense, **settings).summary)


def test_a_table_too_large_to_fill_in_is_offered_its_top():
    rng = np.random.default_rng(0)
    places = np.minimum(rng.zipf(1.3, (2, 30_000)), 3_000) - 1
    table = Table(sparse.coo_array((np.ones(30_000), places)) + sparse.eye_array(3_000))
    with pytest.raises(Refusal, match="9,000,000 cells, and up to 5,000,000") as refused:
        analyse(table, method="nsca", fill_in=True)
    offer = refused.value.offers[-1]
    assert offer.label == "Fill in its top 500 × 500"
    assert len(analyse(table, method="nsca", **offer.change).tables["row_coordinates"]) == 500


def test_a_stray_block_is_named_and_can_be_left_out():
    table = both(sparse.block_diag([cells(), [[2, 1]]]).toarray())[0]
    analysis = run(table, validate({}))
    note = analysis.notes[0]
    assert "2 separate blocks" in note.text and "(text 25, word 31 and word 32)" in note.text
    assert analysis.result.eigenvalues[0] == 1
    again = run(table, validate(note.offers[0].change))
    assert_allclose(again.result.eigenvalues, run(Table(cells()), validate({})).result.eigenvalues)


def test_an_axis_whose_quality_is_unknown_says_so(monkeypatch):
    monkeypatch.setitem(taxicab.__globals__, "QSR_CELLS", 100)
    analysis = run(both(cells())[0], validate({"method": "taxicab"}))
    first, second = analysis.maps[0].axis_titles
    assert "quality" in first and "quality" not in second
    assert any("unknown, with so many cells, on axis 2" in x.text for x in analysis.reading)


@pytest.mark.parametrize("method", ["ca", "taxicab"])
def test_every_export_is_made_and_a_study_file_stays_sparse(method):
    settings = validate({"method": method, "top": {"word": 25}, "clusters": "rows"})
    study = Study("texts", Dataset.of(both(cells())[0]), settings)
    analysis = run(study.dataset, settings)
    endings = (".xlsx", ".html", ".zip", ".study.json", ".json")
    made = {ending: WRITERS[ending](study, analysis) for ending in endings}
    assert "characteristic.csv" in "".join(zipfile.ZipFile(io.BytesIO(made[".zip"])).namelist())
    assert json.loads(made[".json"])["summary"]["n"] == analysis.table.n
    assert f"n = {analysis.table.n:,.0f}".encode() in made[".html"]
    again = study_file.decode(made[".study.json"])
    assert (again.dataset.digest, again.settings) == (study.dataset.digest, settings)
    assert "read_dataset" in snippet(study)
    restored = result_codec.decode(result_codec.encode(analysis.result))
    assert restored.table.digest == analysis.table.digest


@pytest.mark.parametrize("method", ["waves", "matched", "nsca3"])
def test_a_method_of_three_variables_asks_for_the_third(method):
    said = []
    for table in both(cells()):
        with pytest.raises(Misfit) as refused:
            analyse(table, method=method)
        said.append(str(refused.value))
    assert said[0] == said[1]


def test_a_bare_matrix_is_analysed():
    assert analyse(sparse.csc_matrix(cells())).summary["n"] == cells().sum()
    with pytest.raises(InputError, match="Every cell of the table is zero"):
        analyse(sparse.csr_array((4, 4)))


def test_a_large_tables_keyframes_lie_where_its_exact_maps_do():
    rng, owner = np.random.default_rng(0), np.arange(40_000) % 700
    word = np.where(
        rng.random(40_000) < 0.3 + owner % 3 / 5, owner % 3, rng.integers(3, size=40_000)
    )
    word += 3 * rng.integers(250, size=40_000)
    table = Table(sparse.coo_array((np.ones(40_000), (owner, word))))
    frames = {x.beta: x for x in path_steps(table, axes=2, centred=True)}
    for beta in (0.1, 1.5):
        exact = correspondence(table, beta=beta, axes=2, centred=True)
        assert_allclose(frames[beta].row_coordinates, exact.row_coordinates, atol=1e-9)


def test_filters_bring_a_crowded_table_back_within_a_request():
    dataset = Dataset.of(Table(sparse.eye_array(2, 150_000), variables=["text", "word"]))
    assert has_many_points(dataset, validate({}))
    for name, value in {"top": 500, "min_total": 1, "min_occurrences": 1}.items():
        assert not has_many_points(dataset, validate({name: {"word": value}}))
