"""A survey's sentences and titles name the right axes, answers and numbers."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ca_core import InputError, mca
from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_study import analyse, read_dataset
from ca_study.run import run
from ca_study.settings import validate
from ca_study.study import Study
from layouts.exports.documents import writer_for
from layouts.exports.footnote import footnote
from tests.surveys import class_rates, drawn

_answers, CLASSES = drawn(np.random.default_rng(0), class_rates(3, 3, 4, 3, 1), 600)
FRAME = pd.DataFrame(_answers).map(["low", "mid", "high"].__getitem__)


def survey(frame=FRAME, cells="counts"):
    return Dataset(coded(frame, [], None), cells)


def analysed(dataset, **settings):
    return run(dataset, validate({"method": "mca"} | settings))


def said(analysis, heading):
    return next(x.text for x in analysis.reading if x.heading == heading)


def test_titles_and_columns_name_their_own_axes():
    chart = analysed(survey(), view="questions", plane=[3, 1]).maps[0]
    assert chart.axis_titles == ("η² with axis 3", "η² with axis 1")
    tables = analyse(survey(), method="mca", segments=3, axes=3).tables
    assert list(tables["segments"]) == ["share", "axis 1", "axis 2", "axis 3"]
    # Every respondent is in one segment, so their mean is the origin.
    assert_allclose(tables["segments"]["share"] @ tables["segments"].iloc[:, 1:], 0, atol=1e-9)


@pytest.mark.parametrize(("axes", "ending"), [(2, "noise, of the 2 kept."), (4, "noise.")])
def test_the_evidence_says_when_more_axes_might_stand_above_noise(axes, ending):
    text = said(analysed(survey(), axes=axes), "Evidence")
    assert text.endswith(f"The first 2 axes stand above {ending}")


def test_lines_that_are_not_respondents_get_a_map_and_no_test():
    results = analyse(survey(cells="amounts"), method="mca", regions=True)
    assert "p_value" not in results.summary and "regions" not in results.tables
    assert sum("the lines hold amounts, not respondents" in x for x in results.notes) == 1


def test_an_answer_that_takes_an_axis_is_told_with_that_axis_and_its_share():
    frame = FRAME.copy()
    frame[:12] = "odd"
    results = analyse(survey(frame), method="mca", plane=[2, 1])
    contributions = results.tables["category_contributions"]["axis 1"]
    share = contributions.filter(like="odd").sum()
    assert share > 0.9
    assert any(x.endswith(f"They build {share:.0%} of axis 1.") for x in results.notes)


def test_the_supplementary_answers_that_are_named_are_the_furthest_out():
    # Each copy of the classes is blurred more than the last, and so lies nearer the origin.
    rng, extra = np.random.default_rng(1), {}
    for name, blur in (("sharp", 0), ("fair", 0.25), ("faint", 0.6)):
        blurred = np.where(rng.random(600) < blur, rng.integers(3, size=600), CLASSES)
        extra[name] = [f"{name}-{k}" for k in blurred]
    analysis = analysed(survey(FRAME.assign(**extra)), supplementary_variables=list(extra))
    text = said(analysis, "Supplementary")
    assert all(f"{name}-{k}" in text for name in ("sharp", "fair") for k in range(3))
    assert "faint" not in text and text.endswith("also beyond chance: 3 more.")


def test_the_footnote_counts_the_questions_and_tells_only_what_was_done():
    def words(**settings):
        analysis = analysed(survey(), **settings)
        return footnote(analysis, analysis.maps)

    plain, changed = words(), words(stretched=True, supplementary={"q1": ["mid"]})
    assert "n = 600; 4 active questions" in plain
    assert "scaled to them" not in plain and "Passive" not in plain
    assert "scaled to them" in changed and "Passive, and not shown: “mid” (q1)." in changed


def test_without_its_respondents_a_survey_cannot_drop_those_with_blanks(tmp_path):
    def reopened(frame):
        study = Study("any", survey(frame), validate({"method": "mca"}))
        path = tmp_path / "any.study.json"
        path.write_bytes(writer_for(path.name)(study, run(study.dataset, study.settings)))
        assert "cases" not in json.loads(path.read_bytes())
        return read_dataset(path)

    assert analyse(reopened(FRAME), method="mca", unanswered="drop").summary["n"] == 600
    with_blanks = reopened(FRAME.assign(q1=FRAME.q1.mask(FRAME.index < 9)))
    assert analyse(with_blanks, method="mca").summary["n"] == 600
    with pytest.raises(InputError, match="holds no respondents"):
        analyse(with_blanks, method="mca", unanswered="drop")


def test_an_array_of_answers_is_taken_as_its_frame_is():
    assert_allclose(mca(FRAME.to_numpy()).eigenvalues, mca(FRAME).eigenvalues)
