"""All that a weighted survey claims goes by its effective n: not its weights' sum, nor its rows."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.stats import hypergeom, norm

from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_study import analyse

ACTIVE = ["gym", "diet", "sleep"]
SETTINGS = {"method": "mca", "questions": ACTIVE, "segments": 2, "segment_axes": 1}


def respondents(count, seed=0):
    """Two camps that the active questions tell apart without fail."""
    rng = np.random.default_rng(seed)
    keen = np.arange(count) % 5 < 2
    return pd.DataFrame(
        {
            "gym": np.where(keen, "often", "never"),
            "diet": np.where(keen, "strict", "loose"),
            "sleep": np.where(rng.random(count) < 0.25 + 0.5 * keen, "early", "late"),
            "club": np.where(rng.random(count) < 0.2 + 0.5 * keen, "member", "outsider"),
            "coin": np.where(rng.random(count) < 0.45 + 0.1 * keen, "heads", "tails"),
            "age": np.where(rng.random(count) < 0.2, np.nan, rng.normal(40 + 8 * keen, 6)),
            "shoe": rng.normal(41 + 0.2 * keen, 2),
        }
    )


def analysed(frame, weights=None, cells="weighted", **settings):
    dataset = Dataset(coded(frame, ["age", "shoe"], weights), cells)
    extra = [name for name in frame if name not in ACTIVE]
    return analyse(dataset, **SETTINGS | {"supplementary_variables": extra} | settings)


def kish(weights):
    return weights.sum() ** 2 / (weights**2).sum()


FRAME = respondents(400)
WEIGHTS = 1000 * np.random.default_rng(1).lognormal(0, 0.7, 400)
KEEN = (FRAME.gym == "often").to_numpy()


@pytest.fixture(scope="module")
def weighted():
    return analysed(FRAME, WEIGHTS)


def keen_traits(results):
    """The keen are the fewer, so they are the second segment."""
    return results.tables["segment_traits"].loc["Segment 2"].set_index(["question", "answer"])


def test_the_summary_tells_the_three_sizes_apart(weighted):
    sizes = [weighted.summary[name] for name in ("effective_n", "cases", "n")]
    assert sizes == approx([kish(WEIGHTS), 400, WEIGHTS.sum()])
    assert kish(WEIGHTS) < 300


def test_a_supplementary_answers_test_value_is_its_correlation_at_the_effective_n(weighted):
    scores = weighted.tables["scores"]["axis 1"]
    covariances = np.cov(scores, FRAME.club == "member", aweights=WEIGHTS)
    correlation = covariances[0, 1] / np.sqrt(covariances.diagonal().prod())
    found = weighted.tables["test_values"].loc["club: member", "axis 1"]
    assert found == approx(correlation * np.sqrt(kish(WEIGHTS) - 1))


@pytest.mark.parametrize(("question", "answer"), [("club", "member"), ("sleep", "late")])
def test_a_segments_answer_is_tested_among_the_effective_cases(weighted, question, answer):
    chose, n = (FRAME[question] == answer).to_numpy(), kish(WEIGHTS)
    both, *margins = (
        round(n * np.average(x, weights=WEIGHTS)) for x in (chose & KEEN, chose, KEEN)
    )
    law = hypergeom(round(n), *margins)
    tail = min(law.sf(both), law.cdf(both - 1)) + law.pmf(both) / 2
    trait = keen_traits(weighted).loc[question, answer]
    assert trait["test value"] == approx(np.sign(both - law.mean()) * norm.isf(tail))
    assert trait["in the segment"] == approx(np.average(chose[KEEN], weights=WEIGHTS[KEEN]))


def test_a_segments_mean_is_tested_among_the_effective_cases_that_have_a_value(weighted):
    known = FRAME.age.notna().to_numpy()
    covariances = np.cov(FRAME.age[known], KEEN[known], aweights=WEIGHTS[known])
    correlation = covariances[0, 1] / np.sqrt(covariances.diagonal().prod())
    found = keen_traits(weighted).loc[("age", "(mean)"), "test value"]
    assert found == approx(correlation * np.sqrt(kish(WEIGHTS[known]) - 1))


def assert_same_claims(ours, theirs):
    for name in ("axes", "test_values", "segment_traits", "correlations"):
        pd.testing.assert_frame_equal(ours.tables[name], theirs.tables[name], rtol=1e-4, atol=1e-9)
    assert ours.summary["p_value"] == approx(theirs.summary["p_value"])
    assert ours.notes == theirs.notes
    # Only the evidence says whether there are weights.
    said = [[x for x in one.reading if not x.startswith("Evidence")] for one in (ours, theirs)]
    assert said[0] == said[1]


@pytest.mark.parametrize("scale", [2.0**-20, 2.0**10])
def test_the_unit_of_the_weights_changes_no_claim(weighted, scale):
    assert_same_claims(analysed(FRAME, scale * WEIGHTS), weighted)


def test_rows_of_next_to_no_weight_change_no_claim():
    many = respondents(4000)
    weights = np.where(np.arange(4000) < 100, 1, 1e-10)
    ours, theirs = analysed(many, weights), analysed(many[:100], None, "counts")
    for name in ("test_values", "segment_traits"):
        pd.testing.assert_frame_equal(ours.tables[name], theirs.tables[name], rtol=1e-4, atol=1e-5)
    reached = [x.tables["axes"]["noise_reaches"] for x in (ours, theirs)]
    assert_allclose(*reached, rtol=0.05)
    assert [x for x in ours.reading if x.startswith("Supplementary")] == [
        x for x in theirs.reading if x.startswith("Supplementary")
    ]


def test_frequencies_claim_what_their_cases_would_one_by_one():
    frame, repeats = FRAME[:100], np.random.default_rng(2).integers(1, 6, 100)
    each = frame.loc[frame.index.repeat(repeats)]
    assert_same_claims(analysed(frame, repeats, "counts"), analysed(each, None, "counts"))


def test_regions_are_as_wide_as_the_effective_n_allows():
    def width(frame, weights, cells):
        regions = analysed(frame, weights, cells, regions=True, segments=None).tables["regions"]
        return regions["± across"].mean()

    # A quarter of the rows hold all but a trace of the weight.
    weights = np.where(np.arange(400) < 100, 1000, 1e-3)
    assert width(FRAME, weights, "weighted") == approx(width(FRAME[:100], None, "counts"), rel=0.15)
