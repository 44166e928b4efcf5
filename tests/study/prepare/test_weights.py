"""A weight that the user chooses is a frequency only if its name and all its values say so."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.stats import chi2_contingency

from ca_core import InputError
from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_study import analyse
from ca_study.run import run
from ca_study.settings import validate

_rng = np.random.default_rng(0)
ANSWERS = pd.DataFrame({name: _rng.choice(list("xyz"), 120) for name in "abc"})
WHOLE = _rng.integers(1, 30, 120).astype(float)


def with_first(value):
    return np.r_[value, WHOLE[1:]]


def survey(name, weights):
    return Dataset(coded(ANSWERS.assign(**{name: weights}), [name], None), "counts", ("a", "b"))


def crossed(weights):
    return pd.crosstab(ANSWERS.a, ANSWERS.b, weights, aggfunc="sum")


@pytest.mark.parametrize("name", ["count", "n", "freq", "FWEIGHT"])
@pytest.mark.parametrize("weights", [WHOLE, with_first(0), with_first(np.nan)])
def test_whole_numbers_named_as_a_count_are_that_many_cases(name, weights):
    dataset = survey(name, weights)
    expected = chi2_contingency(crossed(weights)).statistic
    assert analyse(dataset, weight=name).summary["chi_square"] == approx(expected)
    summary = analyse(dataset, weight=name, method="mca").summary
    assert [summary["cases"], summary["effective_n"]] == approx([np.nansum(weights)] * 2)


@pytest.mark.parametrize(
    ("name", "weights"),
    [
        ("freq", WHOLE + 0.5),
        ("freq", with_first(0.001)),
        ("count", with_first(6.999)),
        ("fweight", with_first(2.5)),
        ("weight", WHOLE),
        ("factor", WHOLE),
    ],
)
def test_any_other_weight_claims_no_more_cases_than_there_are(name, weights):
    dataset = survey(name, weights)
    analysis = run(dataset, validate({"weight": name}))
    assert_allclose(analysis.table.counts, crossed(weights))
    # The answers are unrelated, which Pearson's test of these sums would deny.
    assert chi2_contingency(crossed(weights)).pvalue < 1e-4
    assert analysis.summary["p_value"] > 0.05
    summary = analyse(dataset, weight=name, method="mca").summary
    assert summary["cases"] == 120
    assert summary["effective_n"] == approx(weights.sum() ** 2 / (weights**2).sum())


@pytest.mark.parametrize(
    ("name", "cells", "cases"), [("weight", "counts", WHOLE.sum()), ("freq", "weighted", 120)]
)
def test_the_user_has_the_last_word_on_what_a_weight_is(name, cells, cases):
    summary = analyse(survey(name, WHOLE), weight=name, cells=cells, method="mca").summary
    assert summary["cases"] == approx(cases)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (with_first(-0.01), "it is -0.01 for case 1"),
        (np.r_[WHOLE[1:], -2], "it is -2 for case 120"),
        (np.r_[np.nan, 0 * WHOLE[1:]], "0 or blank for every case"),
    ],
)
def test_what_cannot_be_a_weight_is_refused_with_its_case(weights, message):
    with pytest.raises(InputError, match=message):
        analyse(survey("w", weights), weight="w")
