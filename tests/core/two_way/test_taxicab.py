import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ca_core import InputError, Table
from ca_core.two_way.interbattery import interbattery
from ca_core.two_way.seriation import falling_order
from ca_core.two_way.taxicab import taxicab
from tests.support import axis_signs, paper_table, random_table

BRANDS = paper_table("brands")
ATTRIBUTES = "innovative trusted rapport efficient solution leader relevant essential"

# Choulakian (2020), Table 4: covariances × 10⁴, with a₁ last.
TABLE_4 = {
    "Nokia": [60, 5, -12, -12, -11, 8, -12, -27, 129],
    "Oracle": [25, 3, -3, -1, -6, 11, -16, -12, 57],
    "A": [4, 3, 7, 5, 11, -18, -7, -6, 15],
    "B": [3, 4, 3, 3, -1, -6, -4, -2, 13],
    "E": [1, 4, 1, 0, 0, -2, -2, -1, 10],
    "C": [4, 0, 1, 1, -1, -1, -1, -2, 8],
    "G": [1, 2, 2, -1, -1, -3, -1, 1, 6],
    "D": [0, -1, 3, 0, 3, -5, 0, 0, -2],
    "I": [-13, 1, -10, -13, 8, 10, -2, 20, -25],
    "F": [-37, 8, 6, 2, 16, -6, 12, 0, -58],
    "H": [-17, -13, 1, 6, -4, 3, 17, 8, -60],
    "Fedex": [-30, -16, 2, 11, -14, 9, 17, 20, -93],
}
# Table 5: (density − 1) × 100, with f₁ last. The paper has Oracle above B, both rounded to 10.
TABLE_5 = {
    "C": [54, 4, 9, 6, -13, -17, -9, -67, 13],
    "B": [21, 17, 19, 17, -7, -32, -28, -29, 10],
    "Oracle": [40, 4, -4, -1, -9, 14, -23, -38, 10],
    "E": [7, 24, 6, 0, -1, -18, -19, -10, 9.4],
    "Nokia": [39, 2, -6, -6, -6, 4, -7, -34, 9.3],
    "G": [7, 16, 18, -10, -12, -24, -5, 16, 6.8],
    "A": [10, 5, 12, 8, 24, -32, -14, -25, 3.8],
    "D": [1, -5, 15, -1, 22, -26, 0, -6, -1.5],
    "H": [-7, -4, 0, 2, -2, 1, 6, 7, -2.7],
    "I": [-14, 1, -9, -10, 7, 9, -2, 42, -2.9],
    "Fedex": [-10, -4, 1, 3, -4, 3, 5, 13, -3.4],
    "F": [-25, 4, 3, 1, 10, -3, 7, 0, -4.5],
}

AWKWARD = [
    BRANDS,
    BRANDS.transpose(),
    Table(np.eye(6)),
    Table(np.eye(5)),
    Table([[3, 1], [2, 2], [1, 3]]),
    Table([[2, 1, 0], [1, 1, 1], [0, 1, 2]]),
    Table(np.kron(np.eye(3), [[1, 2], [2, 1], [1, 1]])),
    Table(random_table(0, 7, 5).counts * np.logspace(0, -9, 7)[:, None]),
]


@pytest.mark.parametrize("search", ["exact", "criss-cross"])
def test_brands_dispersions_and_qsr(search):
    result = taxicab(BRANDS, axes=4, search=search)
    assert result.exact == (search == "exact")
    assert_allclose(result.dispersions, [0.047564, 0.031761, 0.020298, 0.012967], atol=5e-7)
    assert_allclose(100 * result.qsr, [67.01, 72.99, 66.25, 60.17], atol=5e-3)
    published = [
        [100, 52.05, -52.65, -87.07],
        [65.62, 89.29, -60.77, -84.01],
        [62.50, 63.55, -62.65, -78.88],
        [58.13, 64.54, -80.23, -46.90],
    ]
    # The order within a pair follows the axis's sign.
    pairs = np.sort(100 * result.quadrant_qsr.reshape(4, 2, 2))
    assert_allclose(pairs, np.sort(np.reshape(published, (4, 2, 2))), atol=5e-3)


def seriated(result, matrix, row_values, column_values):
    rows, columns = falling_order(row_values), falling_order(column_values)
    assert [result.columns[j] for j in columns] == ATTRIBUTES.split()
    body = np.column_stack([matrix[:, columns], row_values])[rows]
    return [result.rows[i] for i in rows], body, column_values[columns]


def test_the_papers_covariance_table():
    result = taxicab(BRANDS)
    a, b = result.row_scores[:, 0], result.column_scores[:, 0]
    rows, body, foot = seriated(result, result.residual(0), a, b)
    assert rows == list(TABLE_4)
    assert_allclose(1e4 * body, list(TABLE_4.values()), atol=0.5)
    assert_allclose(1e4 * foot, [194, 44, -4, -10, -18, -23, -86, -98], atol=0.5)
    assert_allclose([body[0, -1], foot[0]], [0.01289, 0.01938], atol=5e-6)
    assert result.column_contributions[0, 0] == pytest.approx(0.41, abs=5e-3)


def test_the_papers_density_table():
    result = taxicab(BRANDS)
    density = result.residual(0) / np.outer(result.row_masses, result.column_masses)
    f, g = result.row_coordinates[:, 0], result.column_coordinates[:, 0]
    rows, body, foot = seriated(result, density, f, g)
    assert rows == list(TABLE_5)
    # Three printed cells are rounded the wrong way, such as −25 for −25.63.
    assert_allclose(100 * body, list(TABLE_5.values()), atol=0.65)
    assert_allclose(100 * foot, [17.6, 2.7, -0.3, -0.7, -1.5, -1.6, -6.9, -17.3], atol=0.05)
    assert body[0, -1] == pytest.approx(0.133, abs=5e-4)


@pytest.mark.parametrize("search", ["exact", "criss-cross"])
@pytest.mark.parametrize("table", AWKWARD)
def test_all_axes_rebuild_the_table_and_are_conjugate(table, search):
    result = taxicab(table, axes=None, search=search)
    a, b, delta = result.row_scores, result.column_scores, result.dispersions
    assert len(delta) == np.linalg.matrix_rank(table.counts) - 1
    rebuilt = np.outer(result.row_masses, result.column_masses) + a / delta @ b.T
    assert_allclose(rebuilt, table.counts / table.n, atol=1e-14)
    assert result.qsr[-1] == pytest.approx(1)
    for scores, signs in ((a, result.row_signs), (b, result.column_signs)):
        assert_allclose(np.tril(scores.T @ signs), np.diag(delta), atol=1e-14)
        assert_array_equal(signs, np.where(scores > 0, 1, -1))
    for shares in (result.row_contributions, result.column_contributions):
        assert_allclose(shares.sum(axis=0), 1)
        assert shares.max() <= 0.5 + 1e-7


@pytest.mark.parametrize("table", AWKWARD[:-1])
def test_each_axis_cuts_its_residual(table):
    result = taxicab(table, axes=99)
    for k, (v, u) in enumerate(zip(result.row_signs.T, result.column_signs.T, strict=True)):
        residual = result.residual(k)
        assert_allclose(residual @ u, result.row_scores[:, k], atol=1e-14)
        assert_allclose(v @ residual, result.column_scores[:, k], atol=1e-14)
        blocks = [residual[v == s][:, u == t] for s, t in [(1, 1), (-1, -1), (1, -1), (-1, 1)]]
        assert_allclose(result.quadrant_qsr[k], [x.sum() / np.abs(x).sum() for x in blocks])
    with pytest.raises(InputError, match="no axis 100"):
        result.residual(99)


@pytest.mark.parametrize("table", AWKWARD[:-1])
@pytest.mark.parametrize("factor", [0.1, 1 / 3, 7e5])
def test_rounding_decides_no_tie(table, factor):
    plain, scaled = taxicab(table, axes=99), taxicab(Table(table.counts * factor), axes=99)
    assert_array_equal(scaled.row_signs, plain.row_signs)
    assert_array_equal(scaled.column_signs, plain.column_signs)
    assert_array_equal(scaled.row_scores == 0, plain.row_scores == 0)


def test_a_zero_score_is_exactly_zero_and_on_the_negative_side():
    result = taxicab(Table([[0.3, 0.1], [0.7, 0.7], [0.1, 0.3]]))
    assert result.row_scores[1, 0] == 0
    assert result.row_signs[1, 0] == -1


def test_transposing_swaps_rows_and_columns():
    tall, wide = taxicab(BRANDS, axes=4), taxicab(BRANDS.transpose(), axes=4)
    flips = axis_signs(wide.row_coordinates, tall.column_coordinates)
    assert_allclose(wide.row_coordinates * flips, tall.column_coordinates)
    assert_allclose(wide.column_coordinates * flips, tall.row_coordinates)


def test_independence_has_no_axes():
    table = Table(np.outer([0.1, 0.7, 3, 2], [1 / 3, 5, 11]))
    result = taxicab(table, supplementary_rows=["row 4"])
    assert result.row_coordinates.shape == (3, 0)
    assert result.quadrant_qsr.shape == (0, 4)
    assert result.supplementary_row_coordinates.shape == (1, 0)
    assert interbattery(table).row_scores.shape == (4, 0)


def test_a_supplementary_copy_lands_on_its_original():
    counts = np.vstack([BRANDS.counts, 3 * BRANDS.counts[1]])
    counts = np.column_stack([counts, counts[:, 4] / 2])
    table = Table(counts, [[*BRANDS.rows, "twin"], [*BRANDS.columns, "echo"]])
    result = taxicab(table, axes=7, supplementary_rows=["twin"], supplementary_columns=["echo"])
    assert (result.rows, result.supplementary_rows) == (BRANDS.rows, ("twin",))
    assert (result.columns, result.supplementary_columns) == (BRANDS.columns, ("echo",))
    assert_allclose(result.row_coordinates, taxicab(BRANDS, axes=7).row_coordinates)
    assert_allclose(result.supplementary_row_coordinates[0], result.row_coordinates[1])
    assert_allclose(result.supplementary_column_coordinates[0], result.column_coordinates[4])


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (random_table(0, 41, 50), {"search": "exact"}, "at most 40"),
        (BRANDS, {"search": "quick"}, "not quick"),
        (BRANDS, {"axes": 0}, "at least 1"),
        (Table([[1, 2], [0, 0], [3, 1]]), {}, "row 2"),
    ],
)
def test_refusals_say_why(table, options, message):
    with pytest.raises(InputError, match=message):
        taxicab(table, **options)


def test_interbattery_is_the_svd_of_the_covariances():
    result, leading = interbattery(BRANDS), interbattery(BRANDS, axes=3)
    assert_allclose(leading.singular_values, [0.00980274, 0.00431444, 0.00305174], atol=5e-9)
    assert_allclose(leading.shares, result.shares[:3])
    assert result.shares.sum() == pytest.approx(1)
    rebuilt = result.row_scores / result.singular_values @ result.column_scores.T
    assert_allclose(rebuilt, taxicab(BRANDS).residual(0), atol=1e-14)
