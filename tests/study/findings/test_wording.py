import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from ca_io.errors import counted
from ca_study.findings import wording
from ca_study.findings.association import strength
from ca_study.findings.cell_search import largest
from ca_study.findings.diagnostics import small_counts_note


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (46.126, 3, "46.1"),
        (999.7, 3, "1,000"),
        (99.97, 3, "100"),
        (123456.7, 3, "123,457"),
        (123.456, 4, "123.5"),
        (1234.56, 5, "1,234.6"),
        (-0.5, 3, "−0.5"),
        (-0.0, 3, "0"),
        (1.2345e-7, 3, "0.000000123"),
    ],
)
def test_a_number_has_no_exponent_and_loses_no_whole_digit(value, digits, text):
    assert wording.number(value, digits) == text


def test_two_different_numbers_never_read_alike():
    assert wording.distinct_numbers(15.91, 15.94) == ("15.91", "15.94")
    assert wording.distinct_numbers(15.91, 30.24) == ("15.9", "30.2")
    assert wording.distinct_numbers(30.24, 15.91) == ("30.2", "15.9")
    assert wording.distinct_numbers(1 / 3, 1 / 3) == ("0.333", "0.333")


def test_a_trace_of_rounding_is_no_effect():
    assert [wording.effect(x) for x in (3e-17, 2e-9)] == ["0", "0.000000002"]


@pytest.mark.parametrize(
    ("p", "samples", "text"),
    [
        (0.03141, 0, "p = 0.0314"),
        (1e-9, 0, "p < 0.0001"),
        (0.001, 999, "p ≤ 0.001"),
        (0.002, 999, "p = 0.0020"),
        (0.05, 19, "p ≤ 0.05"),
        (0.051, 19, "p = 0.0510"),
    ],
)
def test_the_smallest_p_of_a_simulation_is_a_bound(p, samples, text):
    assert wording.p_value(p, samples) == text


def test_nouns_are_counted():
    assert [counted(k, "place") for k in (0, 1, 2000)] == [
        "0 places",
        "1 place",
        "2,000 places",
    ]


def test_the_word_for_a_link_follows_cohens_limits_as_w_is_printed():
    words = [strength(w) for w in (0.094, 0.096, 0.29, 0.3, 0.49, 0.497, 3)]
    assert words == ["very weak", "weak", "weak", "moderate", "moderate", "strong", "strong"]


@pytest.mark.parametrize(
    ("share", "smallest", "noted"),
    [(0.2, 1, False), (0.21, 1, True), (0.1, 1.5, False), (0.05, 0.9, False), (0.06, 0.9, True)],
)
def test_small_counts_are_noted_by_cochrans_rule(share, smallest, noted):
    assert bool(small_counts_note(share, smallest)) == noted


@given(
    arrays(float, array_shapes(min_dims=2, max_dims=2, max_side=6), elements=st.integers(-5, 5)),
    st.integers(1, 8),
)
def test_the_largest_cells_are_those_of_a_full_sort(values, most):
    order = np.argsort(-values.ravel(), kind="stable")[:most]
    assert largest(values, most) == [divmod(k, values.shape[1]) for k in order]


@pytest.mark.parametrize("most", [1, 2, 5, 20])
def test_the_largest_cells_of_a_tall_table(most):
    values = np.random.default_rng(0).random((900, 1))
    assert [i for i, _ in largest(values, most)] == np.argsort(-values[:, 0])[:most].tolist()
