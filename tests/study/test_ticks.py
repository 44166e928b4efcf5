"""Tick-all questions from the file to the findings, and their tests on surveys of known truth."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.calibration.ticks import Survey, analysed, false_findings, with_one_axis
from ca_cli import main
from ca_core import InputError
from ca_core.inference import Sampling, verdict
from ca_io.reader import ReadOptions
from ca_study.intake.loading import File, load
from ca_study.maps.calibration import calibrated_axis
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.study import Study
from tests.io.build.test_ticks import BRANDS, BY_TOWN, GRID, GRIDS, LISTS, TICKS, N, grid, written
from tests.study.findings.built import note, said, study
from tests.support import ROOT

BY_RESPONDENTS = "by resampling respondents"


def sample_size(analysis):
    return analysis.method.sample_size(analysis)


def drawn(**options):
    return Survey("", effect=0.25, **options).draw(np.random.default_rng(0))


def test_tea_by_age_has_the_eigenvalues_of_r(tmp_path, capsys):
    tea = pd.read_csv(ROOT / "tests/data/surveys/tea.csv")
    ticks = tea.iloc[:, :6].map(lambda x: int(not x.startswith("Not."))).add_prefix("When: ")
    ticks.insert(0, "age", pd.cut(tea["age"], [0, 24, 34, 44, 59, 200], labels=[*"abcde"]))
    ticks.to_csv(tmp_path / "tea.csv", index=False)
    assert main(["analyse", str(tmp_path / "tea.csv"), "--variables", "age,When", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    axes = found["tables"]["axes"]
    eigenvalues = [line[axes["columns"].index("eigenvalue")] for line in axes["data"]]
    assert_allclose(eigenvalues[:2], [0.0487878, 0.0135677], atol=5e-8)
    assert found["summary"]["p_value"] < 0.01
    assert "chi_square" not in found["summary"]


@pytest.mark.parametrize(
    "survey",
    [
        Survey("common ticks", rate=0.7),
        Survey("some groups tick more", rate=0.7, uneven=True, together=0.1),
        Survey("correlated, weighted grid", grid=True, uneven=True, weighted=True),
    ],
    ids=lambda survey: survey.title,
)
def test_false_findings_are_rare_and_regions_cover(survey):
    rates = false_findings(replace(survey, respondents=200), 80)
    assert max(rates.values()) <= 0.125
    assert rates["verdict"] > 0  # as Pearson's test never is with common ticks
    real = with_one_axis(survey, 30)
    assert real["axis 1 found"] > 0.8 and real["false axis 2"] < 0.2
    assert 0.88 < real["regions cover"] < 0.99


def test_pooling_many_respondents_agrees_with_listing_every_tick():
    dataset = Survey("", respondents=3000, weighted=True).draw(np.random.default_rng(4))
    (result, pooled), cases = analysed(dataset), dataset.data
    option, who = np.nonzero(cases.codes[1:])
    each = Sampling.cases(
        result.table.labels, [cases.codes[0, who], option], cases.weights[who], who
    )
    one, other = (verdict(result, sampling=x) for x in (pooled, each))
    assert pooled.respondents.max() < 1000 < each.respondents.max()
    assert one.statistic == pytest.approx(other.statistic)
    assert one.chance == pytest.approx(other.chance, rel=0.15)


def test_a_frequency_is_that_many_respondents_and_a_weight_is_not():
    dataset = drawn(respondents=60)
    tenfold = replace(dataset, data=replace(dataset.data, weights=np.full(60, 10.0)))
    chances = [
        study(x).summary["chance_effect"]
        for x in (dataset, tenfold, replace(tenfold, cells="weighted"))
    ]
    assert chances[2] == pytest.approx(chances[0])
    assert chances[1] == pytest.approx(chances[0] / 10, rel=0.2)
    assert sample_size(study(tenfold)).endswith("ticks from 600 respondents")


@pytest.mark.parametrize(
    "settings",
    [
        {"crossed": ["Q"], "regions": True, "axes_test": True},
        {"crossed": ["Q"], "method": "taxicab", "left_out": {"brand": ["row 1"]}},
        {"crossed": ["Q"], "method": "nsca", "supplementary": {"option": ["option 1"]}},
        {"crossed": ["group", "option"]},
        {"crossed": ["Q", "group"], "third": "slice"},
        {"crossed": ["Q", "group"], "third": "combine"},
        {"crossed": ["Q", "group"], "method": "ca3"},
        {"crossed": ["Q", "group"], "method": "nsca3"},
        {"crossed": ["Q", "group"], "method": "matched", "regions": True},
        {"crossed": ["Q", "group"], "method": "waves"},
    ],
    ids=str,
)
def test_every_way_of_mapping_a_grid_resamples_its_respondents(settings):
    analysis = study(drawn(grid=True), **settings)
    assert BY_RESPONDENTS in " ".join(said(analysis).values())
    assert note(analysis, "No tests") is None


def test_two_questions_cross_as_the_number_who_ticked_both():
    cases = drawn().data
    (whole,) = cases.ticks
    halves = (
        replace(whole, name=x, ways=(x,), boxes=whole.boxes[k : k + 3])
        for x, k in (("A", 0), ("B", 3))
    )
    ticks = cases.codes[1:].astype(int)
    assert_array_equal(
        replace(cases, ticks=tuple(halves)).cross(["A", "B"]).counts, ticks[:3] @ ticks[3:].T
    )
    with pytest.raises(InputError, match="two or three"):
        cases.cross(["Q"])


def test_a_study_file_keeps_the_question_and_totals_alone_keep_its_test():
    whole = Study("s", drawn(), validate({"left_out": {"group": ["row 0"]}}))
    kept, totals = (study_file.decode(study_file.encode(x)) for x in (whole, whole.without_cases()))
    assert kept.dataset.data.ticks == whole.dataset.data.ticks
    analysis, codes = run(kept.dataset, kept.settings), whole.dataset.data.codes
    others = codes[0] > 0
    assert (
        sample_size(analysis) == f"{codes[1:, others].sum()} ticks from {others.sum()} respondents"
    )
    linked = run(totals.dataset, totals.settings)
    assert note(linked, "the respondents are not here")
    assert linked.summary["p_value"] == analysis.summary["p_value"]


@pytest.mark.parametrize(("variables", "boxes"), [("town,Q5", 6), ("Q5", 5), ("Q5r1,Q5r2,town", 3)])
def test_in_a_multiple_ca_the_name_stands_for_its_boxes(tmp_path, capsys, variables, boxes):
    (path := tmp_path / "a.csv").write_bytes(LISTS["Forsta, labels"][1])
    assert main(["analyse", str(path), "--method", "mca", "--variables", variables, "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["tables"]["eta2"]["data"]) == boxes


def test_a_grid_goes_by_one_name_in_a_multiple_ca_and_in_a_study_file(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_bytes(GRIDS["Qualtrics"][1])
    saved, grid = str(tmp_path / "a.study.json"), ["--variables", "Q7", "--json"]
    assert (
        main(["analyse", str(path), "--method", "mca", *grid, "--output", saved, "--with-cases"])
        == 0
    )
    assert len(json.loads(capsys.readouterr().out)["tables"]["eta2"]["data"]) == GRID[0].size
    assert main(["analyse", saved, "--method", "ca", *grid]) == 0
    assert json.loads(capsys.readouterr().out)["summary"]["n"] == GRID.sum()


def waves(*files):
    options = ReadOptions(survey="auto")
    return load([File(f"wave {k}.csv", x, options) for k, x in enumerate(files)]).study


def test_waves_keep_their_respondents_where_the_question_is_the_same():
    same = waves(*[GRIDS["Forsta"][1]] * 2)
    assert same.table.n == 2 * GRID.sum()
    analysis = run(same.dataset, same.settings)
    assert analysis.summary["p_value"] == 1
    assert BY_RESPONDENTS in said(analysis)["Evidence"]

    unlike = waves(LISTS["Forsta"][1], LISTS["Qualtrics, text"][1])
    assert unlike.table.n == 2 * BY_TOWN.sum()
    assert note(run(unlike.dataset, unlike.settings), "the respondents are not here")


def test_a_file_read_by_default_can_be_crossed_by_its_question_later():
    dataset = load([File("a.csv", LISTS["Forsta"][1], ReadOptions())]).study.dataset
    analysis = study(dataset, crossed=["town", "Q5"])
    assert sample_size(analysis) == f"{TICKS.sum()} ticks from {N} respondents"


def test_the_boxes_of_a_question_are_not_counted_as_questions():
    dataset = waves(LISTS["Forsta"][1]).dataset
    asked = f"the 1 question and {TICKS.shape[1]} tick-all options"
    analysis = study(dataset, method="mca")
    assert asked in said(analysis)["Main finding"]
    assert sample_size(analysis).endswith(f"question and {TICKS.shape[1]} tick-all options")


def test_a_taxicab_ruler_counts_ticks():
    dataset = waves(LISTS["Forsta"][1]).dataset
    analysis = study(dataset, method="taxicab", crossed=["town", "Q5"], scaling="rows")
    axis = calibrated_axis(analysis.maps[1], (f"Q5: {analysis.fit.table.columns[0]}",))
    assert axis.ruler.meaning.startswith("Ticks of")


def test_a_grid_typed_after_one_code_is_named_by_that_code():
    (question,) = waves(written(grid("Q5 {b} - {s}", "1", "0"))).dataset.data.ticks
    assert question.name == "Q5"
    assert question.labels["Q5 rows"] == tuple(BRANDS)
