from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ca_core import InputError
from ca_core.data.cases import BLANK, Cases, code_type
from ca_core.data.dataset import Dataset

LABELS = (tuple("abc"), tuple("wxyz"), tuple("pq"))


def random_cases(seed, count=30):
    rng = np.random.default_rng(seed)
    codes = np.array([rng.integers(BLANK, len(way), count) for way in LABELS], code_type(LABELS))
    return Cases(("one", "two", "three"), LABELS, codes, rng.random(count))


@given(st.integers(0, 10**6), st.permutations([0, 1, 2]))
def test_crossing_agrees_with_pandas(seed, order):
    cases = random_cases(seed)
    answers = [pd.Categorical.from_codes(cases.codes[k], LABELS[k]) for k in order[:2]]
    expected = pd.crosstab(*answers, cases.weights, aggfunc="sum").fillna(0)
    expected = expected.loc[expected.any(axis=1), expected.any()]
    table = cases.cross([cases.variables[k] for k in order[:2]])
    assert table.labels == (tuple(expected.index), tuple(expected.columns))
    assert_allclose(table.counts, expected)


@pytest.mark.parametrize("categories", [1, 127, 128, 129, 32_768, 32_769])
def test_the_code_type_holds_every_code(categories):
    limits = np.iinfo(code_type([tuple(map(str, range(categories)))]))
    assert limits.min <= BLANK and limits.max >= categories - 1


def test_cases_that_are_all_blank_cannot_be_crossed():
    cases = replace(random_cases(0), codes=np.full((3, 30), BLANK))
    with pytest.raises(InputError, match="Every case has a blank in one and two"):
        cases.cross(["one", "two"])


def test_any_difference_changes_the_digest():
    cases = random_cases(0)
    base = Dataset(cases, "weighted")
    others = [
        replace(base, cells="counts"),
        replace(base, names={"one": "1"}),
        base.crossing(["one", "three"]),
        replace(base, data=replace(cases, weights=cases.weights[::-1])),
        replace(base, data=replace(cases, codes=cases.codes[:, ::-1])),
        replace(base, data=replace(cases, labels=(tuple("abd"), *LABELS[1:]))),
    ]
    assert len({x.digest for x in [base, *others]}) == 7
    assert Dataset(random_cases(0), "weighted").digest == base.digest
