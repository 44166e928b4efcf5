"""The noise test's stacked draws, against those that are taken one by one, and the limit."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import poisson, skew

from ca_core import InputError
from ca_core.multiple import noise
from ca_core.multiple.pairs import AnsweredPairs
from ca_core.multiple.stacked_cells import StackedCells, poisson_errors
from ca_study import analyse
from ca_study.settings import validate
from tests.surveys import class_rates, designed, drawn


def untidy(questions, classes=1):
    rng = np.random.default_rng(1)
    answers, _ = drawn(rng, class_rates(2, classes, questions, 4, 2), 300)
    answers = {name: np.where(rng.random(300) < 0.1, None, x) for name, x in answers.items()}
    return designed(answers, rng.uniform(0.5, 2, 300), {"q1": ["0"], "q7": ["1", "2"]})[1]


@pytest.mark.parametrize("mean", [0.05, 0.25, 0.7, 3, 40, 5_000])
def test_looked_up_counts_have_poissons_moments(mean):
    (errors,) = poisson_errors(np.array([mean]), 400_000, np.random.default_rng(0))
    assert errors.mean() == approx(0, abs=0.006 * mean**0.5)
    assert errors.var() == approx(mean, rel=0.025)
    assert skew(errors) == approx(poisson(mean).stats("s"), abs=0.05, rel=0.04)


def test_stacked_draws_have_no_margins_and_spare_the_blanks(monkeypatch):
    monkeypatch.setattr("ca_core.multiple.stacked_cells._CELLS_A_TILE", 200)
    pairs = AnsweredPairs(untidy(12))
    cells = StackedCells(pairs, pairs.counted / 300, np.random.default_rng(0))
    for lower in cells.lower_triangles(pairs.expected, np.ones_like(pairs.joint), 3):
        error = lower + lower.T
        assert np.array_equal(error != 0, pairs.counted)
        assert pairs.row_totals(error) == approx(0, abs=1e-7)


@pytest.mark.parametrize("classes", [1, 3])
def test_both_ways_of_drawing_give_the_same_test(monkeypatch, classes):
    design = untidy(55, classes)
    tests = [noise.noise_test(design, seed=seed) for seed in range(5)]
    stacked = np.median([(x.first, x.later, x.p_value) for x in tests], axis=0)
    monkeypatch.setattr(noise, "_LARGE", 10_000)
    singly = noise.noise_test(design)
    assert tests[0].first != singly.first
    assert stacked[:2] == approx([singly.first, singly.later], rel=0.03)
    assert stacked[2] == approx(singly.p_value, abs=0.15)


def test_past_the_limit_the_first_questions_are_offered():
    codes = np.random.default_rng(0).integers(5, size=(60, 601))
    frame = pd.DataFrame(np.array(["red", "green", "blue", "pink", "grey"])[codes]).add_prefix("q")
    with pytest.raises(InputError, match="3,005 answers in all, and the limit is 3,000") as refusal:
        analyse(frame, method="mca")
    (offer,) = refusal.value.offers
    assert analyse(frame, **offer.change).summary["questions"] == 20


def test_as_many_questions_can_be_named_as_can_be_analysed():
    assert len(validate({"questions": [f"q{k}" for k in range(1_500)]}).questions) == 1_500
