"""Thirteen kinds of false claim, each on data whose truth is known, as `analyse` reports them."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import chi2

from ca_core import Table
from ca_io import example
from ca_study import analyse, read_dataset
from ca_study.maps.calibration import calibrated_axis
from tests.study.findings.built import H3, named, said, study, with_axes

SAMPLES = 40
# At the 5% level, more rejections than this come up in under 1 of 250 sets of samples.
MOST_REJECTED = 6


def null_results(draw, **settings):
    rng = np.random.default_rng(0)
    results = [analyse(draw(rng), **settings) for _ in range(SAMPLES)]
    p_values = np.array([x.summary["p_value"] for x in results])
    assert (p_values < 0.05).sum() <= MOST_REJECTED
    assert 0.3 < np.median(p_values) < 0.7
    is_noise = np.array(["only noise" in x.reading[0] for x in results])
    if settings.get("method") == "matched":  # whose clearest cell has half of the level
        assert not is_noise[p_values < 0.025].any()
        assert (~is_noise).sum() <= MOST_REJECTED
    else:
        assert (is_noise == (p_values >= 0.05)).all()
    return results


def drawn(rng, n, shares):
    return rng.multinomial(n, shares.ravel() / shares.sum()).reshape(shares.shape)


@pytest.mark.filterwarnings("ignore:Each case is weighted")
def test_whole_number_weights_do_not_turn_noise_into_a_link(tmp_path):
    def survey(rng):
        answers = {"age": rng.choice(list("abcd"), 300), "brand": rng.choice(list("PQRS"), 300)}
        cases = pd.DataFrame(answers | {"weight": rng.integers(500, 3001, 300)})
        cases.to_csv(tmp_path / "survey.csv", index=False)
        return read_dataset(tmp_path / "survey.csv")

    null_results(survey)
    results = analyse(survey(np.random.default_rng(1)), axes_test=True, regions=True)
    assert results.summary["axes_above_noise"] == 0
    assert "chi_square" not in results.summary
    assert (results.tables["regions"]["leaves out the origin"] == "no").sum() >= 6


def test_related_predictors_do_not_predict_an_independent_response():
    shares = np.multiply.outer([5, 3, 2], 1 + 4 * np.eye(3))
    null_results(lambda rng: Table(drawn(rng, 1000, shares)), method="nsca3", ranks=[1, 1, 1])


def test_the_titanics_female_crew_are_shown_with_their_true_survival():
    # British Board of Trade (1912), as compiled by Dawson (1995).
    counts = [
        [[118, 4], [154, 13], [422, 106], [670, 3]],
        [[62, 141], [25, 93], [88, 90], [192, 20]],
    ]
    labels = [["No", "Yes"], ["1st", "2nd", "3rd", "Crew"], ["Male", "Female"]]
    table = Table(counts, labels, ["Survived", "Class", "Sex"])
    results = analyse(table, method="nsca3", view="interactive")
    assert "points" not in " ".join(results.reading[:3])
    assert "link between the two predictors, which predicts nothing" in results.notes[0]
    axis = calibrated_axis(
        study(table, method="nsca3", view="interactive").maps[0], ("Survived: Yes",)
    )
    crew = axis.others.labels.index("Crew · Female")
    assert axis.ruler.beside[1][crew] - 100 * 711 / 2201 == approx(54.7, abs=0.05)
    assert axis.ruler.observed[crew] - 100 * 711 / 2201 == approx(-21.7, abs=0.05)
    assert "gain" not in axis.ruler.meaning
    assert "mixes in how common a pair is" in axis.ruler.meaning


def test_an_uneven_response_is_not_predicted_by_noise():
    shares = np.outer([48, 44, *[1] * 8], np.ones(10))
    results = null_results(lambda rng: Table(drawn(rng, 10_000, shares)), method="nsca")
    table = Table(drawn(np.random.default_rng(0), 10_000, shares))
    r = table.counts.sum(axis=1) / table.n
    s = np.diag(r) - np.outer(r, r)
    scale = np.trace(s) / np.trace(s @ s)
    p = chi2.sf(table.n * results[0].summary["inertia"] * scale, 9 * np.trace(s) * scale)
    assert results[0].summary["p_value"] == approx(p)


def test_two_sparse_samples_of_one_population_show_no_change():
    means = np.random.default_rng(1).gamma(4, 0.5, (20, 15, 1))
    null_results(lambda rng: Table(rng.poisson(means, (20, 15, 2))), method="matched")


def test_two_samples_of_unequal_size_show_no_change_and_get_a_note():
    shares = example("hair_eye").counts

    def waves(rng):
        return Table(np.dstack([drawn(rng, n, shares) for n in (20_000, 24_000)]))

    results = null_results(waves, method="matched")
    assert all("1.20 times" in " ".join(x.notes) for x in results)


@pytest.mark.parametrize(
    ("method", "shape", "share"),
    [("matched", (6, 6, 2), "specific_share"), ("square", (6, 6), "skew_share")],
)
def test_a_share_of_noise_stands_beside_chance(method, shape, share):
    labels = ["abcdef", "abcdef", "xy"][: len(shape)]
    results = null_results(lambda rng: Table(rng.poisson(30, shape), labels), method=method)
    for x in results:
        (line,) = [line for line in x.reading if f"{x.summary[share]:.1%} of the" in line][:1]
        assert f"alone would give {x.summary['chance_effect']:.1%}" in line
    observed, chance = np.mean([[x.summary[share], x.summary["chance_effect"]] for x in results], 0)
    assert chance == approx(observed, abs=0.05)


def test_a_lean_is_claimed_only_beyond_the_overall_gains():
    table = example("mobility")
    results = analyse(table, method="square")
    against = np.triu(results.tables["skew"] * (table.counts - table.counts.T) < 0)
    assert against.any()
    (line,) = [x for x in results.reading if "counter-clockwise" in x]
    assert "more than the two categories' overall gains explain" in line
    assert "The raw flows can still run the other way." in line


def test_a_perfect_band_of_presences_is_not_called_weak_or_noise():
    results = analyse(Table(np.abs(np.subtract.outer(range(30), range(30))) < 4))
    assert results.summary["p_value"] <= 0.005
    assert results.reading[0] == "Association: There is a link between the rows and the columns."
    assert not any(word in " ".join(results.reading) for word in ("weak", "noise", "χ²", "Cohen"))


@pytest.mark.parametrize("beta", [0.1, 0.3])
def test_an_axis_that_counts_zeros_is_not_read_as_an_opposition(beta):
    rng = np.random.default_rng(0)
    cover = rng.integers(1, 7, (20, 30)) * (rng.random((20, 30)) < np.linspace(0.15, 0.7, 30))
    results = analyse(Table(cover), beta=beta)
    assert results.notes[0].startswith(f"At β = {beta}, axis 1 mostly counts zeros.")
    assert any(line.startswith("Axis 1: It opposes little") for line in results.reading)


def test_half_a_case_more_does_not_make_noise_a_link():
    counts = np.random.default_rng(0).poisson(3, (12, 10)).astype(float)
    assert analyse(Table(counts)).reading[0].startswith("Association: No link")
    counts[0, 0] += 0.5
    results = analyse(Table(counts))
    assert results.reading[0].endswith("not tested against chance.")
    assert not {"p_value", "corrected_w"} & set(results.summary)
    assert not any(word in " ".join(results.reading) for word in ("moderate", "Net of"))


def test_a_point_off_the_plane_is_not_called_average():
    counts = np.vstack([3 * with_axes(0.5, 0.4).counts, 100 + 50 * H3])
    results = analyse(named(counts), regions=True)
    (line,) = [x for x in results.reading if x.startswith("Sampling error")]
    assert "On these axes, “e” cannot be told from the average." in line
    assert "On other axes: Over all axes, “e” can be told from the average." in results.reading
    assert results.tables["regions"].loc["e", "p over all axes"] < 1e-13


def test_cells_of_one_person_are_listed_with_their_count_and_not_headlined():
    counts = np.pad(with_axes(0.3, 0.1).counts, (0, 2))
    counts[4, 4] = counts[5, 5] = counts[4, 0] = 1
    results = analyse(named(counts))
    top = results.tables["strongest_cells"].iloc[0]
    assert (top["observed"], top["quotient"]) == approx((1, 1603))
    assert "“b” goes with “Q” relatively often" in results.reading[0]
    headlined = said(study(named(counts)))["Strongest cells"]
    assert "“Q” in “b” (35%, against 25% overall)" in headlined
    assert "(1 against" not in headlined
