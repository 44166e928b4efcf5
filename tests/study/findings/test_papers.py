"""What the papers print, as it reaches `Results`."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import boxcox

from ca_core import Table
from ca_io import example
from ca_study import analyse
from ca_study.methods.power.loadings import loadings_map
from layouts.figures.overlays import coordinate_labels
from tests.study.findings.built import frame, study

ATTRIBUTES = "innovative trusted rapport efficient solution leader relevant essential"


def facing_the_paper(table):
    """The sign of an axis is free, and reversing it reverses the order and the margins."""
    if table.columns[0] == "innovative":
        return table
    rows, columns = ([*way[-2::-1], way[-1]] for way in (table.index, table.columns))
    table = table.loc[rows, columns].copy()
    table.iloc[-1] *= -1
    table.iloc[:, -1] *= -1
    return table


def test_choulakians_table_4_has_the_scores_as_margins():
    tables = analyse(example("brands"), method="taxicab").tables
    table = facing_the_paper(tables["covariance_along_axis"])
    assert " ".join(table.index) == "Nokia Oracle A B E C G D I F H Fedex score"
    assert " ".join(table.columns) == f"{ATTRIBUTES} score"
    rows = [129, 57, 15, 13, 10, 8, 6, -2, -25, -58, -60, -93]
    assert table["score"].tolist()[:-1] == approx(rows, abs=0.6)
    assert table.iloc[-1, :-1].tolist() == approx([194, 44, -4, -10, -18, -23, -86, -98], abs=0.6)
    assert table.iloc[0, :-1].tolist() == approx([60, 5, -12, -12, -11, 8, -12, -27], abs=0.6)
    assert table.iloc[-2, :-1].tolist() == approx([-30, -16, 2, 11, -14, 9, 17, 20], abs=0.6)


def test_choulakians_table_5_has_the_coordinates_as_margins():
    tables = analyse(example("brands"), method="taxicab").tables
    table = 100 * facing_the_paper(tables["density_along_axis"])
    # The paper rounds B (10.3) and Oracle (10.0) to 10, and prints them the other way round.
    assert " ".join(table.index) == "C B Oracle E Nokia G A D H I Fedex F coordinate"
    assert " ".join(table.columns) == f"{ATTRIBUTES} coordinate"
    rows = table["coordinate"].tolist()
    assert rows[:3] == approx([13, 10, 10], abs=0.5)
    assert rows[3:-1] == approx([9.4, 9.3, 6.8, 3.8, -1.5, -2.7, -2.9, -3.4, -4.5], abs=0.06)
    columns = [17.6, 2.7, -0.3, -0.7, -1.5, -1.6, -6.9, -17.3]
    assert table.iloc[-1, :-1].tolist() == approx(columns, abs=0.06)
    assert table.iloc[0, :-1].tolist() == approx([54, 4, 9, 6, -13, -17, -9, -67], abs=0.6)


def test_choulakians_table_5_is_the_density_before_any_axis():
    tables = analyse(example("brands"), method="taxicab").tables
    table = 100 * facing_the_paper(tables["residual_density"])
    assert table.loc["Nokia"].tolist() == approx([39, 2, -6, -6, -6, 4, -7, -34, 9.3], abs=0.6)


@pytest.mark.parametrize("log_ratio", [False, True])
@pytest.mark.parametrize("axis", [1, 2, 3, 4])
def test_choulakians_lemma_3_gives_each_axis_from_the_density_that_is_left(axis, log_ratio):
    brands = example("brands")
    tables = analyse(brands, method="taxicab", order_axis=axis, log_ratio=log_ratio).tables
    table = tables["residual_density"]
    density, f, g = table.iloc[:-1, :-1], table.iloc[:-1, -1], table.iloc[-1, :-1]
    shares = tables["counts"].loc[density.index, density.columns] / brands.n
    r, c = shares.sum(axis=1), shares.sum(axis=0)
    assert (density @ (c * np.sign(g))).tolist() == approx(f.tolist())
    assert ((r * np.sign(f)) @ density).tolist() == approx(g.tolist())
    assert (density @ c).tolist() == approx([0] * len(r), abs=1e-12)
    if not log_ratio:
        assert r @ f.abs() == approx([0.047564, 0.031761, 0.020298, 0.012967][axis - 1], abs=1e-6)


def test_choulakians_three_classes_of_rows_and_columns():
    # Section 5.3 sees two classes in a quadrant each, and one that spans the other two quadrants.
    tables = analyse(example("brands"), method="taxicab", clusters="both").tables
    points = tables["points"].iloc[:20]
    assert points["cluster"].tolist() == tables["clusters"]["cluster"].tolist()
    upper = points["up"] * points.loc["Nokia", "up"] < 0
    right = points["across"] * points.loc["Nokia", "across"] > 0
    classes = np.where(upper, "both upper", np.where(right, "lower right", "lower left"))
    assert len(set(zip(classes, points["cluster"], strict=True))) == 3
    assert points["cluster"].nunique() == len(set(classes)) == 3


def test_the_interbattery_scores_have_the_singular_values_of_the_covariances():
    tables = analyse(example("brands"), method="taxicab", axes=3).tables
    for side in ("row", "column"):
        lengths = np.linalg.norm(tables[f"{side}_interbattery_scores"], axis=0)
        assert lengths == approx([0.00980274, 0.00431444, 0.00305174], rel=1e-5)


@pytest.mark.parametrize(
    ("beta", "printed"),
    [
        (1, [0.16, 0.61, 1.08, 0.20, 0.65, 0.34]),
        (3, [0.37, 0.89, 2.21, 0.33, 1.78, 1.58]),
        (0.2, [0.28, 1.04, 1.51, 0.27, 0.60, 0.22]),
    ],
)
def test_bavauds_correlations_give_back_the_distances_of_his_table_2(beta, printed):
    tables = analyse(example("hair_eye"), beta=beta).tables
    lengths, correlations = tables["row_masses"]["distance"], tables["row_correlations"].to_numpy()
    products = correlations * np.outer(lengths, lengths)
    distances = np.diag(products) + np.diag(products)[:, None] - 2 * products
    assert distances[np.triu_indices(4, 1)] == approx(printed, abs=0.006)
    loadings = tables["row_loadings"].to_numpy()
    assert loadings @ loadings.T == approx(correlations)


def test_bavauds_figure_has_loadings_and_coordinates_on_one_ray():
    analysis = study(example("hair_eye"), beta=3, flip_x=True)
    chart = loadings_map(analysis.fit, analysis.result, analysis.settings)
    assert chart.unit_circle
    assert chart.axis_titles[0] == "Axis 1 (77.9%)"
    for side, points, xy in zip(("row", "column"), chart.sets, chart.coordinates, strict=True):
        distances = frame(analysis, f"{side}_masses")[["distance"]].to_numpy()
        assert xy == approx(points.xy * distances)
        assert xy == approx(analysis.maps[0].sets[points.side].xy)
        assert points.cos2 == approx(frame(analysis, f"{side}_cos2").iloc[:, :2].sum(axis=1))


@pytest.mark.parametrize("beta", [1, 3, 0.2])
def test_bavauds_figures_name_both_the_loadings_and_the_coordinates(beta):
    analysis = study(example("hair_eye"), beta=beta)
    chart = loadings_map(analysis.fit, analysis.result, analysis.settings)
    labels = coordinate_labels(chart, [np.arange(4)] * 2)
    drawn = {x.label: x.xy.tolist() for x in analysis.maps[0].find(analysis.maps[0].sets[0].keys)}
    assert chart.coordinates_gain == 1 and len(labels) == 8
    assert all(label["at"] == approx(drawn[label["text"]]) for label in labels[:4])


@pytest.mark.parametrize(("name", "beta"), [("brands", 1), ("mobility", 3)])
def test_coordinates_are_drawn_at_about_the_size_of_the_circle(name, beta):
    analysis = study(example(name), beta=beta, method="ca")
    chart = loadings_map(analysis.fit, analysis.result, analysis.settings)
    assert 0.25 < np.abs(np.vstack(chart.coordinates)).max() < 2.5
    assert chart.coordinates[0] == approx(chart.coordinates_gain * analysis.maps[0].sets[0].xy)


@pytest.mark.parametrize("beta", [0, 0.2, 0.5, 3])
def test_bavauds_curvature_is_the_bend_of_f_and_its_square_gives_the_eccentricity(beta):
    # So weak an association that f(q) = (q − 1) + κ(q − 1)² is nearly exact.
    counts = example("hair_eye").counts
    r, c = counts.sum(axis=1) / 592, counts.sum(axis=0) / 592
    excess = (counts / 592 / np.outer(r, c) - 1) / 1000
    results = analyse(Table(np.outer(r, c) * (1 + excess)), beta=beta)
    kappa = results.summary["curvature"]
    assert kappa == approx((boxcox(1.001, beta) + boxcox(0.999, beta)) / 2e-6, abs=1e-5)
    constant = c @ (r @ excess**2) ** 2 / (r @ excess**2 @ c)
    assert results.summary["row_eccentricity"] == approx(constant * kappa**2, rel=0.01)


def test_the_referenda_models_with_one_axis_of_each_part():
    results = analyse(example("referenda"), method="matched")
    for key, residual in (("joint_models", 685.02), ("complex_models", 624.43)):
        (line,) = results.tables[key].query("`residual df` == 4")["residual"]
        assert line == approx(residual, abs=0.006)
    separate = results.tables["separate_models"].set_index("residual df")["residual"]
    assert separate[[23, 12, 8, 6, 2]].tolist() == approx(
        [52615.79, 5320.82, 1730.00, 1066.22, 21.24], abs=0.006
    )
    assert results.tables["residuals"].loc[1].tolist() == approx([685.02 / 2, 624.43 / 2], abs=0.01)
    assert (
        "Which fits better: The complex map leaves the smaller residual. One complex map misses "
        "11.7% of the pattern (a sum of squares of 312.21), and one axis of each part misses 12.9% "
        "(342.51)."
    ) in results.reading
