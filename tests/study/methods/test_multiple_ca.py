"""Multiple CA as a study, on surveys whose truth is built."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from benchmarks.calibration.surveys import SCENES, coverage, rejections
from ca_cli import main
from ca_core import InputError, mca
from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_io.examples import EXAMPLES, example_dataset
from ca_study import analyse
from ca_study.methods.multiple.supplementary import Placed
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports.footnote import footnote
from tests.support import DATA, axis_signs, up_to_rounding
from tests.surveys import R, class_rates, drawn, published

WG93 = str(DATA / "surveys" / "wg93.csv")


def survey(answers, numeric=(), weights=None, names=None):
    cells = "counts" if weights is None else "weighted"
    return Dataset(coded(answers, numeric, weights), cells, names=names or {})


def analysed(dataset, **settings):
    return run(dataset, validate({"method": "mca"} | settings))


def said(analysis, heading):
    return next(x.text for x in analysis.reading if x.heading == heading)


def two_camps(count=600, seed=0):
    """Three questions follow the camp, and two are noise. Age is higher among the keen."""
    rng = np.random.default_rng(seed)
    keen = rng.random(count) < 0.4

    def follows(yes, no, strength):
        return np.where(keen == (rng.random(count) < strength), yes, no)

    return {
        "gym": follows("often", "never", 0.95),
        "diet": follows("strict", "loose", 0.95),
        "sleep": follows("early", "late", 0.8),
        "pet": rng.choice(["cat", "dog"], count),
        "phone": rng.choice(["old", "new"], count),
        "club": follows("member", "outsider", 0.8),
        "coin": rng.choice(["heads", "tails"], count),
        "age": 40 + 8 * keen + rng.normal(0, 6, count),
    }


CAMPS = survey(two_camps(), ["age"])
EXTRA = {"supplementary_variables": ["club", "coin", "age"]}


def test_the_command_line_gives_rs_values(capfd):
    extra = 'supplementary_variables=["sex","age","edu"]'
    words = ["analyse", WG93, "--method", "mca", "--variables", "A,B,C,D", "--set", extra, "--json"]
    assert main(words) == 0
    output = json.loads(capfd.readouterr().out)
    tables = {name: pd.DataFrame(**x) for name, x in output["tables"].items()}
    assert_allclose(tables["axes"]["eigenvalue"], R["wg93"]["eigenvalues"], atol=1e-12)
    shares = tables["axes"]["adjusted_share"].to_numpy()[:2]
    assert shares == approx(np.array([0.0764553, 0.0582198]) / 0.1702455, abs=1e-6)
    assert abs(tables["category_coordinates"].loc["A: 1"].iloc[0]) == approx(1.2421072, abs=1e-7)
    ours = tables["supplementary_coordinates"].to_numpy()[:, :5]
    theirs = np.array(R["wg93"]["supplementary"])
    assert_allclose(ours * axis_signs(ours, theirs), theirs, atol=1e-10)
    assert list(tables["eta2"].index) == ["A", "B", "C", "D", "sex", "age", "edu"]
    assert output["summary"]["p_value"] <= 0.01


def test_a_frame_and_its_variables_are_taken_as_on_the_command_line():
    results = analyse(published("wg93"), method="mca", variables=list("ABCD"))
    assert results.tables["axes"]["eigenvalue"].iloc[0] == approx(0.4573792, abs=1e-7)
    passive = {name: ["3"] for name in "ABCD"}
    specific = analyse(
        published("wg93"), method="mca", questions=list("ABCD"), supplementary=passive
    )
    axes = specific.tables["axes"]
    assert axes["eigenvalue"].iloc[0] == approx(0.4490145, abs=1e-7)
    assert axes["adjusted_share"].tolist() == up_to_rounding(axes["benzecri_share"].tolist())
    assert specific.tables["subset_inertias"].iloc[0, 0] == approx(0.0704220, abs=1e-7)
    assert "A: 3" in specific.tables["supplementary_coordinates"].index
    assert any("Benzécri" in text for text in specific.reading)


@pytest.mark.parametrize("flip", [False, True])
def test_the_reading_names_the_planted_opposition_on_the_side_where_it_is_drawn(flip):
    analysis = analysed(CAMPS, flip_x=flip, **EXTRA)
    (often,) = analysis.maps[0].find(["gym: often"])
    keen, other = ("Right", "Left") if often.xy[0] > 0 else ("Left", "Right")
    ends = dict(line.split(": ", 1) for line in said(analysis, "Axis 1").splitlines())
    assert all(words in ends[keen] for words in ("often (gym)", "strict (diet)"))
    assert "never (gym)" in ends[other] and "pet" not in ends[keen] + ends[other]
    main_finding = analysis.reading[0].text
    assert "are related" in main_finding and "gym" in main_finding and "pet" not in main_finding
    assert analysis.summary["axes_above_noise"] == 1
    assert any("Axis 2 does not stand above noise" in note.text for note in analysis.notes)
    extra = said(analysis, "Supplementary")
    assert f"Towards the {keen.lower()}: member (club)" in extra
    assert f"age rises towards the {keen.lower()}" in extra
    assert "No link with these axes is shown for coin" in extra


def test_unrelated_questions_are_called_so():
    answers, _ = drawn(np.random.default_rng(2), class_rates(0, 1, 5, 3, 5), 400)
    analysis = analysed(survey(answers))
    assert "no more related than chance" in analysis.reading[0].text
    assert analysis.summary["p_value"] > 0.05 and not analysis.summary["axes_above_noise"]


@pytest.mark.parametrize("scene", ["rare answers", "weights that follow answers"])
def test_the_verdicts_keep_their_level_and_the_regions_cover(scene):
    small = SCENES[scene]._replace(questions=4)
    assert rejections(small, 1, 40).max() <= 0.15
    assert coverage(small, 4, 6) >= 0.9


def test_supplementary_claims_keep_their_level_under_uneven_weights():
    rng, claims = np.random.default_rng(0), 0
    answers, _ = drawn(rng, class_rates(0, 3, 3, 3, 3), 500)
    for _ in range(60):
        group = rng.integers(3, size=500)
        given = answers | {"group": group, "x": rng.normal(size=500)}
        dataset = survey(given, ["x"], 1 + 5.0 * (group == 0))
        analysis = analysed(dataset, supplementary_variables=["group", "x"])
        view = analysis.method.draw(
            analysis.fit, analysis.findings, analysis.settings, analysis.scheduler
        )
        placed = next(x for x in view["categories"].reading if isinstance(x, Placed))
        claims += bool(placed.answers or placed.numbers)
    assert claims <= 7


def test_the_maps_are_of_the_results():
    analysis = analysed(CAMPS, **EXTRA)
    given = two_camps()
    result = mca(given, supplementary=["club", "coin"], numeric=["age"], axes=2)
    answers, questions, people = (view.maps[0] for view in analysis.views.values())
    assert_allclose(np.vstack([x.xy for x in answers.sets]), result.coordinates)
    assert answers.axis_titles[0] == f"Axis 1 ({result.greenacre_shares[0]:.1%})"
    assert_allclose(answers.arrows[0].xy, result.correlations)
    assert_allclose(np.vstack([x.xy for x in questions.sets[:2]]), result.eta2)
    assert_allclose(people.sets[0].xy, result.scores)
    burt = analysed(CAMPS, inertia="burt", stretched=True, **EXTRA).maps[0]
    assert_allclose(burt.sets[0].xy, result.coordinates[:2] * np.sqrt(result.eigenvalues))
    assert burt.axis_titles[1] == f"Axis 2 ({result.burt_shares[1]:.1%})"


def test_shared_answers_are_drawn_with_their_question_and_ordered_ones_are_joined():
    answers = dict(published("wg93")[["A", "B"]].items()) | {
        "town": ["York", "Hull"] * 435 + [None]
    }
    long = "How far do you agree with each of these statements? - "
    dataset = survey(answers, names={"A": f"{long}Faith", "B": f"{long}Harm"})
    analysis = analysed(dataset, in_order={"A": True})
    first, _, town = analysis.maps[0].sets
    assert first.drawn_labels[0] == "Faith: 1" and first.joined == (0, 1, 2, 3, 4)
    assert town.drawn_labels == ("Hull", "York") and not town.joined
    assert "Passive, and not shown: blanks" in footnote(analysis, analysis.maps)
    assert long not in said(analysis, "Axis 1") and "“Faith: 5" in said(analysis, "Axis 1")
    assert said(analysis, "What was asked") == f"“{long[:-3]}” covers Faith and Harm."


def test_blanks_that_take_an_axis_and_doubled_questions_are_pointed_out():
    votes = survey(published("votes").drop(columns="Class"))
    notes = [x for x in analysed(votes, unanswered="category").notes if "blank" in x.text]
    assert "of axis 2" in notes[0].text and notes[0].offers[0].change == {"unanswered": "passive"}
    dropped = analysed(votes, unanswered="drop")
    assert dropped.summary["n"] == 232 and "203 of 435" in footnote(dropped, dropped.maps)
    given = dict(published("wg93")[["A", "B"]].items())
    doubled = analysed(survey(given | {"A high": given["A"] > 3}))
    assert any("A high follows from the answer to A" in x.text for x in doubled.notes)
    assert not any("follows from" in x.text for x in analysed(survey(given)).notes)


def test_segments_find_the_camps_and_leave_with_the_cases():
    analysis = analysed(CAMPS, segments=2, segment_axes=1, names={"gym: often": "=1+1"}, **EXTRA)
    cases = pd.read_csv(io.BytesIO(analysis.method.case_file(analysis)), encoding="utf-8-sig")
    keen = cases["Segment"] == "Segment 2"
    rate = (cases["diet"][keen] == "strict").mean()
    overall = (cases["diet"] == "strict").mean()
    line = said(analysis, "Segments").splitlines()[1]
    assert rate > 0.85 and line.startswith(f"“Segment 2”, {keen.mean():.0%}.")
    assert f"diet: “strict” ({rate:.0%} against {overall:.0%})" in line
    assert set(cases["gym"]) == {"'=1+1", "never"}
    assert_allclose(cases["axis 1"], analysis.tables["scores"].data[:, 0], atol=1e-10)
    (point,) = analysis.maps[0].find(["Segment: Segment 2"])
    first = analysis.tables["axes"].data[0, 0]
    assert point.xy[0] == approx(cases["axis 1"][keen].mean() / np.sqrt(first))
    traits = analysis.tables["segment_traits"].to_frame().loc["Segment 2"].set_index("question")
    assert traits.loc["age", "in the segment"] == approx(cases["age"][keen].mean())


def test_a_link_holds_the_same_maps_and_no_respondent():
    given = two_camps() | {"secret": ["hush", "quiet"] * 300}
    dataset = survey(given, ["age"], np.random.default_rng(0).gamma(4, size=600))
    settings = {"method": "mca", "questions": ["gym", "diet", "sleep", "pet"], **EXTRA}
    settings |= {"regions": True, "segments": 3, "filters": {"phone": ["new"]}}
    study = Study("camps", dataset, validate(settings | {"left_out": {"coin": ["tails"]}}))
    stored = study_file.encode(study.without_cases())
    assert b"hush" not in stored and "cases" not in json.loads(stored)
    opened = study_file.decode(stored)
    before, after = run(dataset, study.settings), run(opened.dataset, opened.settings)
    assert [x.text for x in after.reading] == [x.text for x in before.reading]
    assert after.summary == up_to_rounding(before.summary) and list(after.views) == [
        "categories",
        "questions",
    ]
    for ours, theirs in zip(after.maps[0].sets, before.maps[0].sets, strict=True):
        assert_allclose(ours.extent(), theirs.extent())
    assert "those where phone is new" in footnote(after, after.maps)
    assert "for an answer: 150 cases" in footnote(after, after.maps) and b"tails" not in stored

    fewer = opened.settings.model_copy(update={"questions": ("gym", "diet", "pet")})
    changed = run(opened.dataset, fewer)
    fresh = run(dataset, study.settings.model_copy(update={"questions": fewer.questions}))
    assert_allclose(changed.tables["eta2"].data, fresh.tables["eta2"].data, atol=1e-12)
    assert sum("holds no respondents" in x.text for x in changed.notes) == 3
    assert "segments" not in changed.tables


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"questions": ["gym", "serial"]}, "serial cannot be a question: like an id"),
        ({"questions": ["gym", "age"]}, "age cannot be active"),
        ({"questions": ["gym"]}, "at least two active questions"),
        ({"questions": ["gym", "gim"]}, "no variable gim"),
        ({"left_out": {"gym": ["often", "never"]}}, "Every respondent"),
    ],
)
def test_what_cannot_be_a_question_is_refused_by_name(settings, message):
    dataset = replace(CAMPS, data=replace(CAMPS.data, identifiers=("serial",)))
    with pytest.raises(InputError, match=message):
        analysed(dataset, **settings)


def test_a_survey_in_which_nothing_varies_has_no_map():
    analysis = analysed(survey({"a": ["x"] * 9, "b": ["y"] * 9}), questions=["a", "b"])
    assert not analysis.maps and "same answers" in analysis.reading[0].text


def test_the_example_is_the_election_of_the_check_value():
    results = analyse(example_dataset("election"), **EXAMPLES["election"].settings)
    assert results.tables["axes"]["eigenvalue"].iloc[0] == approx(0.5378607, abs=1e-7)
