import numpy as np
import pandas as pd
import pytest

from ca_study import analyse

NAMES = ["Alice", "Ben", "Chloe", "David", "Emma", "Grace", "Hugo", "Jack"]
LINES = [f"line {k}" for k in range(8)]
# Drawn at random, they vary more than counts would, and so pass for a link.
RATINGS = np.random.default_rng(3).choice([1, 2, 9, 10], (8, 5))


def results(labels, heading, cells=RATINGS, **settings):
    return analyse(pd.DataFrame(cells, pd.Index(labels, name=heading), [*"abcde"]), **settings)


@pytest.mark.parametrize(("labels", "heading"), [(NAMES, None), (LINES, "Employee")])
def test_peoples_ratings_get_no_test_until_the_user_calls_them_counts(labels, heading):
    asked = results(labels, heading)
    assert asked.summary.get("p_value") is None
    assert any("Are these ratings?" in note for note in asked.notes)
    assert results(labels, heading, independent_counts=True).summary["p_value"] < 0.001


@pytest.mark.parametrize(
    ("labels", "cells"), [(LINES, RATINGS), (NAMES, RATINGS * 2), (NAMES, RATINGS - 1)]
)
def test_other_small_counts_are_tested(labels, cells):
    assert results(labels, "name", cells).summary["p_value"] < 0.001
