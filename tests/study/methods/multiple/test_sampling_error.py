"""A survey's regions and its level of noise, against values that are worked out another way."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.stats import chi2

from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_study import analyse
from tests.surveys import class_rates, drawn


def three_classes(count):
    return pd.DataFrame(drawn(np.random.default_rng(0), class_rates(3, 3, 4, 3, 2), count)[0])


def analysed(frame, weights=None, cells="counts", **settings):
    return analyse(Dataset(coded(frame, [], weights), cells), method="mca", **settings)


@pytest.mark.parametrize(
    ("count", "cells"),
    [(1500, "counts"), (1500, "weighted"), (45_000, "counts")],  # only part of so many is resampled
)
def test_a_region_is_as_wide_as_the_error_of_its_respondents_mean(count, cells):
    frame = three_classes(count)
    weights = np.random.default_rng(1).gamma(2, size=count) if cells == "weighted" else None
    tables = analysed(frame, weights, cells, regions=True).tables
    shares = np.full(count, 1 / count) if weights is None else weights / weights.sum()
    scores = tables["scores"]["axis 1"].to_numpy() / np.sqrt(tables["axes"]["eigenvalue"].iloc[0])

    def half_width(chose):
        """By the delta method, for the mean of a group less that of everyone."""
        mean = np.average(scores[chose], weights=shares[chose])
        influence = chose / shares[chose].sum() * (scores - mean) - scores
        return np.sqrt(chi2.isf(0.05, 2)) * np.linalg.norm(shares * influence)

    expected = [half_width((frame[name] == k).to_numpy()) for name in frame for k in range(3)]
    ratios = tables["regions"]["± across"] / expected
    assert_allclose(ratios, 1, atol=0.25)
    assert ratios.mean() == approx(1, abs=0.1)


@pytest.mark.parametrize("cells", ["counts", "weighted"])
def test_a_region_is_reliable_from_twenty_cases(cells):
    frame = three_classes(300).assign(group=["few"] * 19 + ["enough"] * 20 + ["rest"] * 261)
    weights = np.full(300, 7.0) if cells == "weighted" else None
    results = analysed(frame, weights, cells, regions=True, supplementary_variables=["group"])
    widths = results.tables["regions"]["± across"]
    assert list(widths.index[widths.isna()]) == ["few"]


def test_noise_reaches_what_shuffling_the_answers_does():
    frame, rng = three_classes(400), np.random.default_rng(2)
    indicators = [np.eye(3)[frame[name]] for name in frame]
    scaled = [(x - x.mean(axis=0)) / np.sqrt(4 * x.sum(axis=0)) for x in indicators]

    def first_eigenvalue():
        shuffled = np.hstack([x[rng.permutation(400)] for x in scaled])
        return np.linalg.eigvalsh(shuffled.T @ shuffled)[-1]

    reached = np.quantile([first_eigenvalue() for _ in range(400)], 0.95)
    found = analysed(frame).tables["axes"]["noise_reaches"].iloc[0]
    # Every eigenvalue of four unrelated questions tends to a quarter.
    assert found - 1 / 4 == approx(reached - 1 / 4, rel=0.1)
