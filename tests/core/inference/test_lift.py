"""Lifts against R's survey package, and their test where nothing goes with liking."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ca_core.data.cases import BLANK
from ca_core.data.design import SurveyDesign
from ca_core.inference.lift import FEWEST_TASTERS, Tasters, lift, mean_scores
from tests.support import DATA

R = json.loads((DATA / "r_lift.json").read_text())
IDS = np.arange(1, 51)
WEIGHTS = 1.0 + IDS % 4


def bacteria():
    wide = (
        pd.DataFrame(R["visits"])
        .assign(week=lambda x: x["score"])
        .pivot(index="taster", columns="week")
    )
    return wide["tick"].fillna(BLANK).to_numpy(int), wide["score"].to_numpy(float)


@pytest.mark.parametrize(
    ("name", "tasters"),
    [
        ("simple", Tasters(np.ones(50))),
        ("weighted", Tasters(WEIGHTS)),
        ("clustered", Tasters(WEIGHTS, design=SurveyDesign.of(IDS % 20, IDS % 2))),
    ],
)
def test_both_lifts_and_their_errors_are_those_of_svyglm(name, tasters):
    found = lift(*bacteria(), tasters)
    assert [*found.plain[:2], *found.within[:2]] == pytest.approx(R[name], rel=1e-9)


def test_a_line_of_several_tasters_is_as_good_as_a_line_for_each():
    ticks, scores = bacteria()
    each = np.repeat(np.arange(50), WEIGHTS.astype(int))
    folded = lift(ticks, scores, Tasters(WEIGHTS, are_repeated=True))
    unfolded = lift(ticks[each], scores[each], Tasters(np.ones(len(each))))
    assert np.hstack(folded) == pytest.approx(np.hstack(unfolded))


def test_one_ticked_product_of_two_gives_the_paired_t_test():
    scores = np.random.default_rng(0).normal([5.5, 5], 1, (40, 2))
    ticks = np.tile([1, 0], (40, 1))
    ticks[25:] = 0  # these say nothing about the difference within tasters
    within = lift(ticks, scores, Tasters(np.ones(40))).within
    paired = stats.ttest_rel(*scores[:25].T)
    assert within.p_value == pytest.approx(paired.pvalue)
    assert within.value + within.margin == pytest.approx(paired.confidence_interval().high)


def test_too_few_tasters_who_varied_give_a_lift_but_no_test():
    scores = np.random.default_rng(0).normal([8, 5], 1, (60, 2))
    for varied in (FEWEST_TASTERS - 1, FEWEST_TASTERS):
        ticks = np.zeros((60, 2), int)
        ticks[:varied, 0], ticks[40:] = 1, 1
        found = lift(ticks, scores, Tasters(np.ones(60)))
        assert (found.varied, found.within.value > 1) == (varied, True)
        assert np.isnan(found.within.p_value) == (varied < FEWEST_TASTERS)


@pytest.mark.parametrize("tick", [0, 1, BLANK])
def test_an_attribute_that_never_varies_has_no_lift(tick):
    scores = np.random.default_rng(0).normal(size=(30, 3))
    found = lift(np.full((30, 3), tick), scores, Tasters(np.linspace(0.1, 3, 30)))
    assert np.isnan([*found.plain, *found.within]).all()


def test_tasters_who_give_every_product_one_score_show_nothing_within():
    rng = np.random.default_rng(0)
    scores = rng.random((50, 1)).repeat(3, axis=1)
    within = lift(rng.integers(0, 2, (50, 3)), scores, Tasters(np.ones(50))).within
    assert (within.value, within.p_value) == (0, 1)


def test_only_the_within_test_holds_its_level_when_generous_tickers_like_more():
    rng, passed = np.random.default_rng(0), np.zeros(2)
    for _ in range(1_000):
        generosity = rng.normal(size=(80, 1))
        ticks = (rng.logistic(generosity - 1, size=(80, 5)) > 0).astype(int)
        found = lift(ticks, rng.normal(generosity, 1, (80, 5)), Tasters(rng.lognormal(0, 0.5, 80)))
        passed += [found.plain.p_value <= 0.05, found.within.p_value <= 0.05]
    assert passed[0] > 800
    assert 30 < passed[1] < 70


def test_a_mean_is_of_those_who_gave_a_score():
    scores = np.array([[2, 4, np.nan], [8, np.nan, np.nan]])
    np.testing.assert_allclose(mean_scores(scores, np.array([1.0, 2]), np.eye(3)), [6, 4, np.nan])
