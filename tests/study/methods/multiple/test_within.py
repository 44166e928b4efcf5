"""Class-specific analysis. R's values are from csMCA and angles.csa of GDAtools 2.3."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from benchmarks.calibration.surveys import TESTED_SCENES, rejections
from ca_core import InputError
from ca_core.data.cross_tables import WHOLE_SHARES
from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_core.multiple.solution import mean_points
from ca_study.choices.changes import follow_change
from ca_study.compute.scheduler import Scheduler
from ca_study.methods.multiple.fitted import scores
from ca_study.methods_paragraph import methods_paragraph
from ca_study.run import run
from ca_study.settings import validate
from ca_study.sharing.remedies import remedies, small_groups
from ca_study.sharing.shared_study import shared_study
from ca_study.storage import study_file
from ca_study.study import Study
from tests.surveys import published

TEA = published("tea").join(published("tea_sex"))
QUESTIONS = list(TEA.columns[:18])
WOMEN = {"sex": ["F"]}


def tea(frame=TEA, **changes):
    settings = {"method": "mca", "questions": QUESTIONS, "within": WOMEN}
    dataset = Dataset(coded(frame, ["age"], None), "counts")
    return Study("tea", dataset, validate(settings | changes))


def analysed(study, **changes):
    return run(study.dataset, validate(study.settings.model_dump(exclude_defaults=True) | changes))


def as_link(study):
    return study_file.decode(study_file.encode(shared_study(study)))


def said(analysis, heading):
    return next(x.text for x in analysis.reading if x.heading == heading)


def of_answer(analysis, values, *answer):
    survey = analysis.result
    return values[[survey.category(k) for k in range(len(values))].index(answer), :2]


def test_women_agree_with_r():
    found = analysed(tea())
    solution = found.result.solution
    assert solution.eigenvalues[:3] == approx([0.166393644, 0.099320862, 0.093247583])
    assert solution.shares[:3] == approx([0.1162, 0.0694, 0.0651], abs=6e-5)
    branded = ("price", "p_branded")
    assert abs(of_answer(found, solution.coordinates, *branded)) == approx([0.5899727, 0.1699520])
    contributions = of_answer(found, solution.contributions, *branded)
    assert contributions == approx([0.03680077, 0.00511614], abs=1e-8)
    assert of_answer(found, solution.cos2, *branded) == approx([0.152641, 0.012667], abs=1e-6)
    assert solution.eta2[QUESTIONS.index("how"), :2] == approx([0.295714, 0.104994], abs=1e-6)
    assert abs(scores(found.fit, axes=(0, 1))[0]) == approx([0.3631249178, 0.37482078])
    in_r = [[0.990, 0.052, 0.028, 0.200, 0.105], [0.042, 0.473, 0.701, 0.557, 0.103]]
    assert_allclose(abs(found.tables["overall_correlations"].data[:2]), in_r, atol=6e-4)


def test_weights_and_a_passive_answer_agree_with_r():
    found = analysed(tea(weight="age", supplementary={"How": ["other"]}))
    solution = found.result.solution
    assert solution.eigenvalues[:3] == approx([0.164547425, 0.099883660, 0.090452056])
    cheap = of_answer(found, solution.coordinates, "price", "p_cheap")
    assert abs(cheap) == approx([1.46956670, 0.18078581])


@pytest.mark.parametrize("unanswered", ["passive", "category"])
def test_the_group_keeps_the_whole_samples_distances(unanswered):
    frame = TEA.mask((np.random.default_rng(0).random(TEA.shape) < 0.03) & (TEA.columns != "age"))
    group = {"Tea": ["green", "black"], "sex": ["M"]}
    study = tea(frame, within=group, unanswered=unanswered, axes=60)
    members = (frame.Tea.isin(group["Tea"]) & (frame.sex == "M")).to_numpy()
    found, overall = analysed(study), analysed(study, within={})
    own, whole = (scores(x.fit, axes=tuple(range(x.fit.axes))) for x in (found, overall))
    centred = whole[members] - whole[members].mean(axis=0)
    assert_allclose(own @ own.T, centred @ centred.T, atol=1e-9)
    directions = np.linalg.svd(centred)[2]
    assert_allclose(abs(found.result.overall.cosines), abs(directions[:5, :5]), atol=1e-7)
    assert ("Tea", "Earl Grey") in found.result.absent
    means = mean_points(found.result.design, found.result.solution)
    chose = (frame.pub == "pub").to_numpy()[members]
    assert of_answer(found, means, "pub", "pub") == approx(own[chose, :2].mean(axis=0))


def test_it_says_how_it_differs_from_a_filter_and_offers_one():
    found = analysed(tea(regions=True, inertia="benzecri", stretched=True))
    note = next(x for x in found.notes if "A filter would" in x.text)
    assert "178 of 300" in note.text
    filtered = analysed(tea(), **note.offers[1].change)
    assert filtered.summary["cases"] == 178
    assert filtered.result.solution.eigenvalues[0] != approx(0.166393644, abs=1e-3)
    assert "nearly the same as overall axis 1" in said(found, "Against the overall axes")
    assert "axis 2 is unlike each" in said(found, "Against the overall axes")
    assert "18.6% of the group's variance" in said(found, "How much is shown")
    assert any("no confidence regions" in x.text for x in found.notes)
    assert "Class-specific analysis" in " ".join(found.method.omissions(found))


def test_no_table_has_adjusted_shares_or_gaps():
    found = analysed(tea(supplementary={"How": ["other"]}, supplementary_variables=["age"]))
    assert list(found.tables["axes"].columns) == ["eigenvalue", "share", "noise_reaches"]
    assert "subset_inertias" not in found.tables
    printed = [x for x in found.method.paper_tables(found) if "axes" in x.title]
    assert any("Cosines" in x.title for x in printed)
    assert all(np.isfinite(x.data.astype(float)).all() for x in printed)


def test_the_methods_paragraph_names_the_class_and_excludes_nobody():
    for study in (tea(), as_link(tea())):
        text = " ".join(methods_paragraph(study, analysed(study)).text)
        assert "Class-specific analysis" in text
        assert "of a sample of 300" in text
        assert "excluded" not in text
        assert "Greenacre's" not in text


def test_group_means_are_those_of_the_classs_scores():
    found = analysed(tea(supplementary_variables=["Tea"]))
    own, kinds = scores(found.fit, axes=(0, 1)), TEA.Tea[TEA.sex == "F"].to_numpy()
    means = pd.DataFrame(own).groupby(kinds).mean().to_numpy()
    assert_allclose(np.sort(found.tables["group_means"].data[:, :2], 0), np.sort(means, 0))


def test_filters_set_the_whole_sample():
    both = analysed(tea(dropped={"Tea": ["green"]}))
    by_hand = analysed(tea(TEA[TEA.Tea != "green"]))
    assert_allclose(both.result.solution.eigenvalues, by_hand.result.solution.eigenvalues)


def test_a_group_of_everyone_is_the_usual_analysis():
    assert not analysed(tea(within={"sex": ["F", "M"]})).result.design.is_of_class


@pytest.mark.parametrize(
    ("within", "message"),
    [
        ({"sex": ["X"]}, "X"),
        ({"gender": ["F"]}, "gender"),
        ({"age": ["20"]}, "is a number"),
        ({"sex": [""]}, "None of the 300 cases"),
    ],
)
def test_a_bad_group_is_refused(within, message):
    with pytest.raises(InputError, match=message):
        analysed(tea(within=within))


@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_tiny_group_is_analysed(size):
    frame = TEA.assign(sex=["F"] * size + ["M"] * (len(TEA) - size))
    found = analysed(tea(frame))
    assert found.fit.axes == size - 1
    assert all(x.title for x in found.tables.values())


def test_a_link_shows_the_same_and_holds_only_the_groups_tables():
    study = tea(within={"Tea": ["green"]}, supplementary_variables=["sex"], segments=2)
    link = as_link(study)
    before, after = analysed(study), analysed(link)
    assert link.dataset.data.total == (TEA.Tea == "green").sum()
    assert [x.text for x in after.reading] == [x.text for x in before.reading]
    assert_allclose(after.result.solution.coordinates, before.result.solution.coordinates)
    assert_allclose(analysed(as_link(link)).result.overall.cosines, before.result.overall.cosines)
    fewer = analysed(link, questions=QUESTIONS[3:], segments=None)
    direct = analysed(study, questions=QUESTIONS[3:])
    assert_allclose(fewer.result.solution.eigenvalues, direct.result.solution.eigenvalues)
    assert "overall_cosines" not in fewer.tables
    with pytest.raises(InputError, match="holds no respondents"):
        analysed(link, within=WOMEN)


def test_a_link_with_damaged_shares_is_refused():
    link = as_link(tea())
    tables = link.dataset.data
    damaged = replace(tables, retained={**tables.retained, WHOLE_SHARES: 0 * tables.weights})
    with pytest.raises(InputError, match="lacks the whole sample"):
        run(replace(link.dataset, data=damaged), link.settings)


def test_sharing_warns_of_a_small_group_and_of_few_outside_it():
    frame, scheduler = TEA.assign(sex=["M"] * 3 + ["F"] * 297), Scheduler()
    assert len(small_groups(tea(frame, within={"sex": ["M"]}), scheduler)) >= len(QUESTIONS)
    groups = small_groups(tea(frame), scheduler)
    assert [(x.variable, x.people) for x in groups] == [("sex", 3)]
    (offer,) = remedies(tea(frame), groups, scheduler)
    assert offer.change == {"filters": WOMEN, "within": {}}


def test_the_group_follows_a_merge_or_is_cleared_with_a_notice():
    study = tea(within={"Tea": ["black", "green"]})

    def merged(*answers):
        after = study.settings.model_copy(update={"merged": {"Tea": {"both": answers}}})
        return follow_change(study.dataset, study.settings, after)

    assert merged("black", "green").settings.within == {"Tea": ("both",)}
    settings, notice = merged("black", "Earl Grey")
    assert not settings.within
    assert "no longer within" in notice


def test_noise_in_a_class_is_seldom_taken_for_an_axis():
    scene = TESTED_SCENES["class with rare answers"]
    (main, first), (power, second) = rejections(scene, 1, 30), rejections(scene, 2, 10)
    assert max(main, first, second) <= 0.15
    assert power == 1
