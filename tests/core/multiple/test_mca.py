import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from ca_core import InputError, Table, correspondence, mca
from ca_core.multiple.solution import subset_inertias
from tests.support import axis_signs
from tests.surveys import R, class_rates, designed, drawn, published

MIDDLE = {name: [3] for name in "ABCD"}


def assert_as_r(result, frozen):
    active = result.active
    theirs = np.array(frozen["coordinates"])
    signs = axis_signs(result.coordinates[active], theirs)
    assert_allclose(result.eigenvalues, frozen["eigenvalues"][:5], atol=1e-12)
    assert_allclose(result.coordinates[active] * signs, theirs, atol=1e-10)
    assert_allclose(result.contributions[active], frozen["contributions"], atol=1e-11)
    assert_allclose(result.scores[:20] * signs, frozen["scores"], atol=1e-10)
    return signs


def test_wg93_with_supplementary_questions_is_as_in_factominer():
    result, frozen = mca(published("wg93"), supplementary=["sex", "age", "edu"]), R["wg93"]
    signs, extra = assert_as_r(result, frozen), ~result.active
    assert_allclose(result.cos2[result.active], frozen["cos2"], atol=1e-11)
    assert_allclose(result.eta2, frozen["eta2"] + frozen["supplementary_eta2"], atol=1e-11)
    assert_allclose(result.coordinates[extra] * signs, frozen["supplementary"], atol=1e-10)
    assert_allclose(result.test_values[extra] * signs, frozen["test_values"], atol=1e-9)
    assert np.isnan(result.test_values[result.active]).all()
    assert result.eigenvalues[:2] == approx([0.4573792, 0.4309658], abs=1e-7)
    assert abs(result.coordinates[0, :2]) == approx([1.2421072, 0.4775622], abs=1e-7)
    assert abs(result.test_values[20, 0]) == approx(4.1287136, abs=1e-7)


def test_adjusted_and_burt_inertias_are_as_in_mjca():
    result = mca(published("wg93")[list("ABCD")], axes=None)
    adjusted, burt = (np.array(R[x]["eigenvalues"]) for x in ("adjusted", "burt"))
    assert_allclose(result.adjusted_eigenvalues, np.pad(adjusted, (0, 10)), atol=1e-12)
    assert_allclose(result.greenacre_shares[:6], adjusted / R["adjusted"]["total"], atol=1e-11)
    assert_allclose(result.benzecri_shares[:6], adjusted / adjusted.sum(), atol=1e-11)
    assert_allclose(result.burt_eigenvalues, burt, atol=1e-12)
    assert_allclose(result.burt_shares, burt / R["burt"]["total"], atol=1e-12)
    assert result.greenacre_shares[:2] * 0.1702455 == approx([0.0764553, 0.0582198], abs=1e-7)
    assert result.inertia == approx(20 / 4 - 1) == result.eigenvalues.sum()


def test_specific_mca_is_as_in_factominer_and_its_subset_as_in_mjca():
    answers = published("wg93")[list("ABCD")]
    result = mca(answers, passive=MIDDLE)
    assert_as_r(result, R["specific"])
    assert result.eigenvalues[:2] == approx([0.4490145, 0.3858189], abs=1e-7)
    assert np.isnan(result.greenacre_shares).all()
    assert result.inertia == approx((1 - result.proportions[result.active]).sum() / 4)
    values, total = subset_inertias(designed(answers, passive={x: ["3"] for x in "ABCD"})[1])
    assert [*values[:2], total] == approx([0.0704220, 0.0349976, 0.1305184], abs=1e-7)
    assert_allclose(values[:4], R["subset"]["eigenvalues"][:4], atol=1e-12)


def test_blank_votes_are_passive_as_in_gdatools():
    votes = published("votes")
    result = mca(votes, supplementary=["Class"])
    assert result.eigenvalues[:2] == approx([0.4680636, 0.0884693], abs=1e-7)
    assert result.eta2[-1, :2] == approx([0.6370089, 0.0706367], abs=1e-7)
    as_category = mca(votes, supplementary=["Class"], unanswered="category")
    filled = mca(votes.fillna("unknown"), supplementary=["Class"])
    assert_allclose(as_category.eigenvalues, filled.eigenvalues)
    dropped = mca(votes, supplementary=["Class"], unanswered="drop")
    assert_allclose(dropped.scores, mca(votes.dropna(), supplementary=["Class"]).scores)
    assert dropped.kept.tolist() == votes.notna().all(axis=1).tolist()


def test_frequencies_are_as_in_factominer_and_as_repeated_rows():
    ship = published("titanic")
    counts = ship.pop("Freq")
    result = mca(ship, frequencies=counts)
    assert result.eigenvalues[:2] == approx([0.4450795, 0.3050437], abs=1e-7)
    assert_allclose(result.eigenvalues, R["titanic"]["eigenvalues"][:5], atol=1e-12)
    short = mca(ship, frequencies=counts, supplementary=["Age"])
    long = mca(ship.loc[ship.index.repeat(counts)], supplementary=["Age"])
    assert_allclose(short.test_values, long.test_values, atol=1e-9)


def test_the_election_and_the_teas_are_as_in_factominer():
    result = mca(published("election").iloc[:, :4])
    assert result.eigenvalues[:2] == approx([0.5378607, 0.3942932], abs=1e-7)
    assert_allclose(result.eigenvalues, R["election"]["eigenvalues"][:5], atol=1e-12)
    teas = mca(published("tea"), numeric=["age"])
    signs = axis_signs(teas.scores[:20], R["tea"]["scores"])
    assert_allclose(teas.correlations * signs, R["tea"]["correlations"], atol=1e-11)
    assert abs(teas.correlations[0, :2]) == approx([0.0424140, 0.2035108], abs=1e-7)


@pytest.mark.parametrize("seed", range(5))
def test_two_questions_agree_with_simple_ca(seed):
    answers, _ = drawn(np.random.default_rng(seed), class_rates(seed, 4, 2, 4, 3), 600)
    simple = correspondence(Table(pd.crosstab(*answers.values())))
    result, sigma = mca(answers, axes=None), simple.singular_values
    assert_allclose(result.eigenvalues, np.r_[1 + sigma, 1 - sigma[::-1]] / 2)
    assert_allclose(result.adjusted_eigenvalues[:3], simple.eigenvalues)
    assert_allclose(result.greenacre_shares[:3], simple.shares)
    ours = (result.coordinates * np.sqrt(result.adjusted_eigenvalues / result.eigenvalues))[:, :3]
    theirs = np.vstack([simple.row_coordinates, simple.column_coordinates])
    assert_allclose(ours * axis_signs(ours, theirs), theirs, atol=1e-10)


@pytest.mark.parametrize(("seed", "count"), [(0, 40), (1, 900), (2, 140_000)])
def test_any_survey_agrees_with_its_indicator_matrix(seed, count):
    rng = np.random.default_rng(seed)
    answers = pd.DataFrame(drawn(rng, class_rates(seed, 3, 7, 4), count)[0])
    answers = answers.mask(rng.random(answers.shape) < 0.1)
    weights, number = rng.gamma(2, size=count), rng.normal(size=count) + answers["q1"]
    options = {"supplementary": ["q7"], "numeric": ["x"], "axes": 3}
    result = mca(answers.assign(x=number), weights=weights, **options)
    ones = pd.get_dummies(answers.fillna(9).astype(str)).to_numpy(float)
    masses = weights / weights.sum()
    p = masses @ ones
    scaled = (np.sqrt(masses)[:, None] * (ones - p) / np.sqrt(6 * p))[:, result.active]
    left, sigma, _ = np.linalg.svd(scaled, full_matrices=False)
    scores = (left * sigma / np.sqrt(masses)[:, None])[:, :3]
    scores *= axis_signs(scores, result.scores)
    assert_allclose(result.scores, scores, atol=1e-9)
    assert_allclose(result.coordinates, (ones.T * masses) @ scores / np.outer(p, sigma[:3]))
    known = number.notna()
    moments = np.cov(number[known], scores[known, 0], aweights=weights[known])
    assert result.correlations[0, 0] == approx(moments[0, 1] / np.sqrt(moments.diagonal().prod()))
    rescaled = mca(answers.assign(x=number), weights=1000 * weights, **options)
    assert_allclose(rescaled.test_values, result.test_values)
    assert result.effective_n == approx(weights.sum() ** 2 / (weights @ weights))


def test_ordered_categories_keep_their_order_and_unused_ones_are_dropped():
    levels = ["low", "unused", "high"]
    first = pd.Categorical(["high", "low", "low", None], levels)
    result = mca(pd.DataFrame({"a": first, "b": [2.0, 10.0, 10.0, 2.0]}))
    assert result.category_labels == ("low", "high", "(no answer)", "2", "10")


def test_a_passive_answer_can_be_named_by_the_float_that_its_column_holds():
    answers = {"a": [1.0, 2.0, 9.0, np.nan, 1.0, 2.0], "b": list("xyxyyx")}
    result = mca(answers, passive={"a": [9.0]})
    assert not result.active[result.category_labels.index("9")]


GOOD = {"a": list("xyxy" * 20), "b": list("uuvv" * 20)}


@pytest.mark.parametrize(
    ("answers", "options", "message"),
    [
        (GOOD | {"serial": list(range(80))}, {}, "serial cannot be a question: like an id"),
        ({"a": GOOD["a"]}, {}, "at least two active"),
        (GOOD | {"c": ["x"]}, {}, "one answer for each respondent"),
        (GOOD, {"weights": [1] * 79 + [-1]}, "weight of case 80"),
        (GOOD, {"weights": [0] * 80}, "Every weight is zero"),
        (GOOD, {"passive": {"a": ["z"]}}, "a has no category z"),
        (GOOD, {"passive": {"a": ["x", "y"]}}, "two questions with an active category"),
        (GOOD, {"numeric": ["a"]}, "a must hold only numbers"),
        (GOOD, {"supplementary": ["c"]}, "no variable c"),
        (GOOD, {"axes": 0}, "whole number from 1"),
    ],
)
def test_bad_input_is_named(answers, options, message):
    with pytest.raises(InputError, match=message):
        mca(answers, **options)
