"""The result tables of `ca`, `taxicab` and `nsca`, against their definitions."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ca_core import Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_study.maps.calibration import calibrated_axis
from ca_study.messages import Refusal
from ca_study.methods.power.loadings import loadings, loadings_map
from ca_study.methods.taxicab.counterparts import counterparts
from tests.study.findings.built import (
    UNEVEN,
    expected,
    frame,
    named,
    note,
    offers,
    study,
    values,
    with_axes,
)
from tests.support import axis_signs, random_table

TABLE, P = named(UNEVEN), UNEVEN / UNEVEN.sum()
R, C, Q = P.sum(axis=1), P.sum(axis=0), UNEVEN / expected(UNEVEN)


def test_built_in_axes_give_their_shares_contributions_and_cos2():
    analysis = study(with_axes(0.4, 0.2, 0.1))
    shares = np.array([16, 4, 1]) / 21
    axes = frame(analysis, "axes")
    assert list(axes.index) == [1, 2, 3]
    assert axes.to_numpy() == approx(np.transpose([[0.16, 0.04, 0.01], shares, shares.cumsum()]))
    for side in ("row", "column"):
        assert values(analysis, f"{side}_cos2") == approx(np.tile(shares, (4, 1)))
        assert values(analysis, f"{side}_contributions") == approx(np.full((4, 3), 0.25))
        assert list(frame(analysis, f"{side}_cos2")) == ["axis 1", "axis 2", "axis 3"]
    points = frame(analysis, "points")
    assert points["cos²"].tolist() == approx([20 / 21] * 8)
    assert points["contribution across"].tolist() == approx([0.25] * 8)


@pytest.mark.parametrize("beta", [1, 0.5])
@pytest.mark.parametrize("side", ["row", "column"])
def test_each_table_of_power_ca_is_its_definition(side, beta):
    analysis = study(TABLE, beta=beta)
    f, own, other = (Q**beta - 1) / beta, R, C
    if side == "column":
        f, own, other = f.T, C, R
    products = f * other @ f.T
    norms, x = np.diag(products), values(analysis, f"{side}_coordinates")
    inertia = own @ norms
    assert x @ x.T == approx(products)
    assert values(analysis, f"{side}_cos2") == approx(x**2 / norms[:, None])
    assert values(analysis, f"{side}_contributions") == approx(own[:, None] * x**2 / (own @ x**2))
    assert values(analysis, f"{side}_loadings") == approx(x / np.sqrt(norms)[:, None])
    correlations = products / np.sqrt(np.outer(norms, norms))
    assert values(analysis, f"{side}_correlations") == approx(correlations)
    distances = norms + norms[:, None] - 2 * products
    assert values(analysis, f"{side}_distances") == approx(distances)
    masses = np.transpose([own, np.sqrt(norms), own * norms / inertia])
    assert values(analysis, f"{side}_masses") == approx(masses)


def test_the_cells_as_counts_quotients_and_signed_shares():
    analysis = study(TABLE, beta=0.5)
    assert values(analysis, "counts") == approx(UNEVEN)
    assert values(analysis, "quotients") == approx(Q)
    parts = np.outer(R, C) * (np.sqrt(Q) - 1) ** 2
    assert values(analysis, "cell_shares") == approx(np.sign(Q - 1) * parts / parts.sum())


def test_a_supplementary_copy_of_a_row_lands_on_that_row():
    table = named(np.vstack([UNEVEN, 3 * UNEVEN[1]]))
    analysis = study(table, supplementary={"shop": ["f"]})
    placed = frame(analysis, "supplementary_row_coordinates").loc["f"]
    assert placed.tolist() == approx(frame(analysis, "row_coordinates").loc["b"].tolist())
    assert "supplementary_column_coordinates" not in analysis.tables


def test_the_table_in_order_of_totals_has_its_averages():
    table = frame(study(TABLE), "by_totals")
    assert (list(table.index), list(table)) == ([*"beacd", "average"], [*"QPRS", "average"])
    cells = UNEVEN[np.ix_([1, 4, 0, 2, 3], [1, 0, 2, 3])]
    assert table.iloc[:-1, :-1].to_numpy() == approx(cells)
    assert table["average"].tolist() == approx([*cells.mean(axis=1), cells.mean()])
    assert table.loc["average"].tolist()[:-1] == approx(cells.mean(axis=0))


@pytest.mark.parametrize("axis", [1, 2, 3])
def test_tables_along_an_axis_follow_its_coordinates(axis):
    analysis = study(TABLE, order_axis=axis)
    rows, columns = (
        frame(analysis, f"{side}_coordinates")[f"axis {axis}"].sort_values(ascending=False)
        for side in ("row", "column")
    )
    counts = frame(analysis, "counts").loc[rows.index, columns.index]
    assert frame(analysis, "counts_along_axis").equals(counts)
    densities = frame(analysis, "density_along_axis")
    cells = counts.to_numpy()
    assert densities.iloc[:-1, :-1].to_numpy() == approx(cells / expected(cells) - 1)
    assert densities["coordinate"].tolist()[:-1] == approx(rows.tolist())
    assert densities.loc["coordinate"].tolist()[:-1] == approx(columns.tolist())
    assert analysis.tables.title("counts_along_axis") == f"The table along axis {axis}"
    assert analysis.tables.title("density_along_axis") == f"Densities along axis {axis}"
    assert analysis.tables["density_along_axis"].formats[0].kind == "percent"


def test_the_summary_table_names_its_numbers():
    table = frame(study(with_axes(0.4, 0.2, 0.1)), "summary")["value"]
    assert table[["χ²", "β", "row eccentricity"]].tolist() == approx([336, 1, 0])


def test_annotations_follow_the_categories_that_are_analysed():
    columns = (Annotation("size", np.arange(5.0)), Annotation("town", tuple("vwxyz")))
    dataset = replace(Dataset.of(TABLE), annotations=(Annotations("shop", TABLE.rows, columns),))
    analysis = study(dataset, left_out={"shop": ["b"]})
    table = frame(analysis, "row_annotations")
    assert table.to_dict("list") == {"size": [0, 2, 3, 4], "town": list("vxyz")}
    assert [x.kind for x in analysis.tables["row_annotations"].formats] == ["number", "text"]
    assert "column_annotations" not in analysis.tables


@pytest.mark.parametrize(
    ("rows", "asked", "listed"),
    [(100, False, True), (101, False, False), (2000, True, True), (2001, True, False)],
)
def test_pairs_of_many_points_are_listed_only_on_request(rows, asked, listed):
    analysis = study(random_table(0, rows, 3), distances=asked)
    assert ("row_distances" in analysis.tables) == listed
    assert ("row_correlations" in analysis.tables) == listed
    assert bool(note(analysis, "up to 2,000 points, and row has more")) == (asked and not listed)


@pytest.mark.parametrize(
    ("name", "sizes"), [("absolute", np.abs(Q - 1)), ("log", np.log(Q) * (Q - 1))]
)
def test_loadings_under_another_dissimilarity(name, sizes):
    analysis = study(TABLE, dissimilarity=name, axes=1)
    matrix = np.sign(Q - 1) * np.sqrt(np.outer(R, C) * sizes)
    eigenvalues, inertia = np.linalg.svd(matrix)[1][:2] ** 2, np.sum(matrix**2)
    assert analysis.summary["npa_inertia"] == approx(inertia)
    assert (
        approx(np.array([eigenvalues, eigenvalues / inertia]))
        == values(analysis, "npa_axes")[:, :2].T
    )
    unit = matrix / np.linalg.norm(matrix, axis=1)[:, None]
    assert values(analysis, "row_correlations") == approx(unit @ unit.T)
    result = loadings(analysis.fit, analysis.settings, analysis.scheduler)
    chart = loadings_map(analysis.fit, result, analysis.settings)
    assert chart.coordinates == ()
    assert chart.axis_titles[0] == f"Axis 1 ({eigenvalues[0] / inertia:.1%})"
    assert "npa_axes" not in study(TABLE).tables


def test_the_log_dissimilarity_refuses_zeros_and_offers_a_constant():
    with pytest.raises(Refusal) as refusal:
        study(named(UNEVEN * (UNEVEN > 9)), dissimilarity="log")
    assert offers(refusal.value) == {"Add 0.5 to every cell": {"constant": 0.5}}


def test_nonsymmetric_profiles_gains_and_rulers():
    analysis = study(named(UNEVEN[:, :3]), method="nsca")
    counts = UNEVEN[:, :3]
    profiles, margin = counts / counts.sum(axis=0), counts.sum(axis=1) / counts.sum()
    assert values(analysis, "profiles") == approx(profiles)
    assert values(analysis, "gains") == approx(profiles - margin[:, None])
    (chart,) = analysis.maps
    assert chart.title == "Knowing good helps to predict shop"
    for key, true, meaning in [
        ("shop: b", profiles[1], "The share of b within each good"),
        ("good: R", profiles[:, 2] - margin, "Percentage points that each shop gains within R"),
    ]:
        axis = calibrated_axis(chart, (key,))
        assert axis.read_off == approx(100 * true)
        assert axis.ruler.observed == approx(100 * true)
        assert analysis.names.fill(axis.ruler.meaning) == meaning


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_taxicab_beside_its_counterparts(seed):
    table = Table(random_table(seed, 6, 5).counts)
    analysis, plain = study(table, method="taxicab", axes=3), study(table, axes=3)
    classical, battery, comparison = counterparts(
        analysis.fit, analysis.settings, analysis.scheduler
    )
    p = table.counts / table.n
    u, sigma, v = np.linalg.svd(p - expected(p))
    scores, coordinates = values(analysis, "row_scores"), values(analysis, "row_coordinates")
    signs = axis_signs(u[:, :3], scores)
    for side, vectors in enumerate((u[:, :3], v[:3].T)):
        listed = values(analysis, f"{('row', 'column')[side]}_interbattery_scores")
        assert listed == approx(vectors * sigma[:3] * signs)
        assert battery.sets[side].xy == approx(listed[:, :2])
    theirs, root = values(plain, "row_coordinates"), np.sqrt(p.sum(axis=1))[:, None]

    def cosines(a, b):
        return (a * b).sum(axis=0) / np.linalg.norm(a, axis=0) / np.linalg.norm(b, axis=0)

    def top_share(x):
        return np.vstack([values(x, "row_contributions"), values(x, "column_contributions")]).max(0)

    agreement = cosines(root * theirs, root * coordinates)
    assert classical.sets[0].xy == approx((theirs * np.sign(agreement))[:, :2])
    assert list(comparison.index) == [1, 2, 3]
    assert (
        approx(
            np.array(
                [
                    np.abs(scores).sum(axis=0),
                    np.sqrt(values(plain, "axes")[:, 0]),
                    sigma[:3],
                    np.abs(agreement),
                    np.abs(cosines(u[:, :3], scores)),
                    top_share(analysis),
                    top_share(plain),
                ]
            )
        )
        == comparison.data.T
    )
