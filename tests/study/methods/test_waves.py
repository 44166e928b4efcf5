import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2_contingency

from ca_core import InputError, Table, correspondence
from ca_core.data.bases import Bases
from ca_core.data.dataset import Dataset
from ca_io import example
from ca_study import analyse
from ca_study.run import run
from ca_study.settings import validate
from tests.support import random_table, structured_counts, survey_study

LABELS = [list("abcdef"), list("wxyz"), ["2020", "2021", "2022"]]


def waves_of(*layers):
    return Table(np.dstack(layers), LABELS, ["item", "brand", "year"])


def drifting():
    """Only brand y changes: it gains item c, wave by wave."""
    base = 10.0 * structured_counts(0, 6, 4)
    gain = np.zeros((6, 4))
    gain[2, 2] = 300
    return waves_of(base, base + gain, base + 2 * gain)


@pytest.mark.parametrize("held_at", [None, "2021"])
def test_each_wave_lies_where_a_supplementary_point_would(held_at):
    table = waves_of(*random_table(1, 3, 6, 4).counts)
    active = table.counts.sum(axis=2) if held_at is None else table.counts[:, :, 1]
    both = Table(np.hstack([active, table.counts.reshape(6, 12)]))
    expected = correspondence(both, supplementary_columns=both.columns[4:])
    analysis = run(table, validate({"method": "waves", "held_at": held_at}))
    items, brands = analysis.maps[0].sets
    places = expected.supplementary_column_coordinates.reshape(4, 3, -1)
    assert_allclose(items.xy, expected.row_coordinates[:, :2], atol=1e-12)
    assert_allclose(brands.trails, places[:, :, :2], atol=1e-12)
    assert_allclose(brands.xy, places[:, -1, :2], atol=1e-12)
    assert_allclose(analysis.tables["positions"].data[:, 2:].astype(float), places.reshape(12, -1))


def test_the_reading_names_what_was_made_to_move():
    table = drifting()
    results = analyse(table, method="waves")
    before, after = (table.counts[2, 2, k] / table.counts[:, 2, k].sum() for k in (0, 2))
    assert results.reading[0] == (
        f"Change: “y” moved between “2020” and “2022”: “c” rose from {before:.1%} to {after:.1%} "
        "of its total. Any other arrow may be only noise, however long it is."
    )
    assert results.summary["movers"] == ["y"]
    expected = chi2_contingency(table.counts.reshape(24, 3)).pvalue
    assert results.summary["p_value"] == pytest.approx(expected)


def test_a_plane_that_holds_everything_shows_all_the_movement():
    table = Table(random_table(0, 3, 3, 4).counts)
    assert "The arrows show 100% of the movement" in " ".join(
        analyse(table, method="waves").reading
    )


def test_samples_of_one_population_seldom_differ_whatever_their_sizes():
    rng, shares = np.random.default_rng(0), structured_counts(0, 6, 4).ravel()
    p_values = [
        analyse(
            waves_of(*(rng.multinomial(n, shares / shares.sum()).reshape(6, 4) for n in sizes)),
            method="waves",
        ).summary["p_value"]
        for sizes in [(300, 900, 2000)] * 150
    ]
    assert 0.01 <= np.mean(np.less(p_values, 0.05)) <= 0.09


def test_weighted_cases_are_resampled_and_percentages_are_not_tested():
    crossed = ["age", "brand", "town"]  # the town has nothing to do with the others
    weighted = analyse(survey_study(weighted=True).dataset, method="waves", crossed=crossed)
    assert weighted.summary["p_value"] > 0.05
    assert "resampling the weighted cases" in weighted.reading[1]
    coffee = analyse(example("coffee"), method="waves")
    assert "p_value" not in coffee.summary and "not tested" in coffee.reading[0]


def test_a_late_brand_starts_late_and_a_late_item_is_left_out():
    counts = drifting().counts.copy()
    counts[:, 0, 0] = counts[5, :, 0] = np.nan
    analysis = run(waves_of(*counts.transpose(2, 0, 1)), validate({"method": "waves"}))
    items, brands = analysis.maps[0].sets
    assert items.labels == tuple("abcde")
    assert np.isfinite(brands.trails[:, :, 0]).tolist() == [[False, True, True], *[[True] * 3] * 3]
    assert analysis.notes[0].text == "Left out because not every wave has them: f."


@pytest.mark.parametrize("turned", [{"scaling": "rows", "flip_x": True}, {"focus": "item: b"}])
def test_trails_go_wherever_their_points_go(turned):
    constant = waves_of(*[structured_counts(0, 6, 4)] * 3)
    settings = {"angle": 25, "moving": "both"} | turned
    waves = run(constant, validate(settings | {"method": "waves"})).maps[0]
    pooled = run(constant, validate(settings)).maps[0]
    for moving, still in zip(waves.sets, pooled.sets, strict=True):
        assert_allclose(moving.trails, np.stack([still.xy] * 3, axis=1), atol=1e-10)


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        (example("hair_eye"), {}, "two or more waves"),
        (random_table(0, 3, 3, 13), {}, "2 to 12 waves, and layer has 13"),
        (drifting(), {"held_at": "1999"}, "no category 1999"),
    ],
)
def test_what_cannot_be_followed_says_why(table, settings, message):
    with pytest.raises(InputError, match=message):
        analyse(table, method="waves", **settings)


def test_the_evidence_speaks_of_a_difference_and_waves_of_0_and_1_get_none():
    rng, labels = np.random.default_rng(0), [list("abcdef"), list("uvwxyz"), list("123")]
    counts = analyse(Table(rng.poisson(20, (6, 6, 3)), labels), method="waves", effective_n=30)
    assert counts.reading[1].startswith("Evidence: The difference as a whole")
    assert "effective_n applies only to weighted cells, and was ignored." in counts.notes
    presences = analyse(Table(rng.random((6, 6, 3)) < 0.7, labels), method="waves")
    assert "p_value" not in presences.summary


def test_percentages_are_quoted_as_given_and_only_described():
    first = np.array([[40, 2, 30], [40, 2, 30], [40, 2, 30], [40, 2, 30]])
    last = first + np.array([[45, 0, 0], [0, 5, 0], [0, 0, 0], [0, 0, 0]])
    labels = [list("abcd"), ["big", "small", "still"], ["1", "2"]]
    reading = analyse(
        Table(np.dstack([first, last]), labels, percentages=True), method="waves"
    ).reading
    assert reading[0] == (
        "Change: In this table, “big” adds most to the change between “1” and “2” (“a” went from "
        "40% to 85%), though that is not tested against chance."
    )
    assert reading[-1].startswith("Strongest cells: In this table, with all waves added up,")


def sampled(rng, *populations):
    """Two or three waves of 4,000 cases."""
    waves = [rng.multinomial(4000, x.ravel() / x.sum()).reshape(6, 4) for x in populations]
    table = Table(np.dstack(waves), [*LABELS[:2], LABELS[2][: len(waves)]])
    return analyse(table, method="waves")


# Brand z is small.
IMAGES = np.random.default_rng(1).gamma(8, size=(6, 4)) * [5, 4, 3, 0.3]
ONE_CELL = np.where(np.arange(24).reshape(6, 4) == 0, 2.5, 1)


def test_a_brand_that_gains_evenly_has_not_moved():
    rng = np.random.default_rng(0)
    results = [sampled(rng, IMAGES, IMAGES * [1.6, 1, 1, 1]) for _ in range(20)]
    still = [x for x in results if not x.summary["movers"]]
    assert len(still) >= 17
    for x in still:
        assert x.reading[0].startswith("Change: The waves differ, but no single point")
        assert x.reading[1].startswith("Totals: Most clearly, “w” as a whole rose from ")


def test_a_small_brand_is_not_named_for_the_length_of_its_arrow():
    rng = np.random.default_rng(0)
    movers = [sampled(rng, IMAGES, IMAGES * ONE_CELL).summary["movers"] for _ in range(20)]
    assert movers.count(["w"]) >= 17


def test_a_middle_wave_that_differs_is_the_one_that_is_named():
    results = sampled(np.random.default_rng(0), IMAGES, IMAGES * ONE_CELL, IMAGES)
    assert results.summary["movers"] == ["w"]
    assert "2021" in results.tables["moves"].loc["w", ["from", "to"]].str.cat()
    assert "Its first and last waves cannot be told apart." in results.reading[0]


def test_a_late_brand_is_tested_between_its_own_waves():
    counts = drifting().counts.copy()
    counts[:, 2, 0], counts[2, 2, 2] = np.nan, 2000
    results = analyse(waves_of(*counts.transpose(2, 0, 1)), method="waves")
    assert "“y” moved between “2021” and “2022”" in results.reading[0]


@pytest.mark.parametrize("method", ["waves", "matched"])
def test_a_small_base_neither_moves_nor_hides_a_move_of_a_large_one(method):
    rng, sizes = np.random.default_rng(0), np.outer([900.0, 850, 400, 20], [1, 1])
    chances = np.dstack([IMAGES / IMAGES.sum(axis=0)] * 2)
    chances[2, 1, 1] += 0.15
    cells = np.round(100 * rng.binomial(sizes.astype(int), chances) / sizes)
    labels, variables = [*LABELS[:2], ["2020", "2021"]], ("item", "brand", "year")
    bases = Bases(variables[1:], tuple(map(tuple, labels[1:])), sizes, 100, 1)
    table = Table(cells, labels, variables, percentages=True)
    results = analyse(Dataset(table, "percentages", bases=bases), method=method)
    assert results.summary["p_value"] < 0.01
    assert all(name in results.reading[0] for name in ("“x”", "“c”"))
    assert "“z”" not in results.reading[0]
