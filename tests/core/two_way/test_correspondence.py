import json
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist, squareform

from ca_core import InputError, Table
from ca_core.errors import ZeroCellsError
from ca_core.two_way.correspondence import correspondence
from ca_core.two_way.npa import npa
from ca_core.two_way.quotients import chi_square, inverse_power, power, quotients
from tests.support import DATA, axis_signs, paper_table, path_steps, random_table, structured_counts

HAIR_EYE = paper_table("hair_eye")
R = json.loads((DATA / "r_reference.json").read_text())

tables = st.builds(random_table, st.integers(0, 10**6), st.integers(2, 9), st.integers(2, 9))
betas = st.sampled_from([0, 0.2, 0.5, 1, 1.37, 3])


@pytest.mark.parametrize(
    ("beta", "inertia", "row_eccentricity", "column_eccentricity", "share", "distances"),
    [
        (1, 0.233598, 0, 0, 89.37, [0.1585, 0.6146, 1.0814, 0.2050, 0.6495, 0.3353]),
        (3, 0.668876, 0.275161, 0.125064, 77.93, [0.3731, 0.8896, 2.2074, 0.3257, 1.7802, 1.5792]),
        (0.2, 0.346615, 0.118973, 0.051769, 90.03, [0.2838, 1.043, 1.5109, 0.2668, 0.5972, 0.2232]),
        (0, 0.436194, 0.185559, 0.078723, 89.94, [0.4047, 1.3173, 1.8066, 0.295, 0.6029, 0.2074]),
    ],
)
def test_bavauds_example(beta, inertia, row_eccentricity, column_eccentricity, share, distances):
    result = correspondence(HAIR_EYE, beta=beta)
    assert result.inertia == pytest.approx(inertia, abs=5e-7)
    assert result.row_eccentricity == pytest.approx(row_eccentricity, abs=5e-7)
    assert result.column_eccentricity == pytest.approx(column_eccentricity, abs=5e-7)
    assert 100 * result.shares[0] == pytest.approx(share, abs=5e-3)
    assert_allclose(pdist(result.row_coordinates, "sqeuclidean"), distances, atol=5e-5)
    assert len(result.eigenvalues) == (3 if beta == 1 else 4)


@pytest.mark.parametrize(
    ("beta", "printed"),
    [
        (1, [0.20, 0.43, 1.82, 0.10, 0.98, 1.09]),
        (3, [0.53, 1.09, 3.81, 0.34, 2.67, 3.04]),
        (0.2, [0.21, 0.38, 2.55, 0.07, 1.53, 1.56]),
    ],
)
def test_bavauds_column_distances(beta, printed):
    distances = correspondence(HAIR_EYE, beta=beta).column_dissimilarities()
    assert_allclose(squareform(distances), printed, atol=5e-3)


def test_npa_values():
    log = npa(HAIR_EYE, "log")
    assert log.inertia == pytest.approx(0.282297, abs=5e-7)
    assert (log.row_eccentricity, log.column_eccentricity) == (0, 0)
    absolute = npa(HAIR_EYE, "absolute")
    assert_allclose(
        [absolute.inertia, absolute.row_pair_inertia, absolute.column_pair_inertia],
        [0.368141, 0.212941, 0.234318],
        atol=5e-7,
    )


@given(tables, betas)
def test_npa_with_ones_own_function_gives_the_power_loadings(table, beta):
    own = npa(table, lambda q, other: (power(q, beta) - power(other, beta)) ** 2)
    known = correspondence(table, beta=beta)
    signs = axis_signs(own.row_loadings, known.row_loadings)
    assert_allclose(own.row_loadings * signs, known.row_loadings, atol=1e-7)
    assert_allclose(own.column_loadings * signs, known.column_loadings, atol=1e-7)
    assert own.row_pair_inertia == pytest.approx(known.row_pair_inertia)
    assert own.column_pair_inertia == pytest.approx(known.column_pair_inertia)


@pytest.mark.parametrize(
    ("function", "fault"),
    [
        (lambda q, other: q - other, "negative"),
        (lambda q, other: q * (q - other) ** 2, "not symmetric"),
        (lambda q, other: q + other, "not 0"),
        (lambda q, other: 1.0, "cell by cell"),
    ],
)
def test_npa_refuses_what_is_no_dissimilarity(function, fault):
    with pytest.raises(InputError, match=fault):
        npa(HAIR_EYE, function)


def test_agrees_with_r_ca():
    peer = R["smoke"]
    table = Table(peer["counts"], [peer["rows"], peer["columns"]])
    result = correspondence(table)
    values = np.array(peer["singular_values"])
    signs = axis_signs(result.row_coordinates, peer["row_standard"])
    assert_allclose(result.eigenvalues, values**2, rtol=1e-12)
    assert_allclose(result.row_masses, peer["row_masses"], rtol=1e-12)
    assert_allclose(np.sqrt(result.row_squared_norms), peer["row_distances"], rtol=1e-12)
    assert_allclose(result.row_coordinates * signs, peer["row_standard"] * values, atol=1e-12)
    assert_allclose(result.column_coordinates * signs, peer["column_standard"] * values, atol=1e-12)
    test = chi_square(table)
    assert (test.statistic, test.p_value) == pytest.approx((peer["chi_square"], peer["p_value"]))


def test_agrees_with_factominer_on_supplementary_points():
    peer = R["children"]
    result = correspondence(
        Table(peer["counts"], [peer["rows"], peer["columns"]]),
        supplementary_rows=peer["rows"][14:],
        supplementary_columns=peer["columns"][5:],
    )
    signs = axis_signs(result.row_coordinates, peer["row"]["coord"])
    assert_allclose(result.eigenvalues, peer["eigenvalues"], rtol=1e-12)
    for ours, theirs in [
        (result.row_coordinates * signs, peer["row"]["coord"]),
        (result.column_coordinates * signs, peer["col"]["coord"]),
        (result.supplementary_row_coordinates * signs, peer["row.sup"]["coord"]),
        (result.supplementary_column_coordinates * signs, peer["col.sup"]["coord"]),
        (result.row_contributions * 100, peer["row"]["contrib"]),
        (result.column_contributions * 100, peer["col"]["contrib"]),
        (result.row_cos2, peer["row"]["cos2"]),
        (result.column_cos2, peer["col"]["cos2"]),
        (result.supplementary_row_cos2, peer["row.sup"]["cos2"]),
        (result.supplementary_column_cos2, peer["col.sup"]["cos2"]),
    ]:
        assert_allclose(ours, theirs, atol=1e-10)


@given(tables, betas)
def test_coordinates_reproduce_the_dissimilarities(table, beta):
    result = correspondence(table, beta=beta)
    for points, distances in [
        (result.row_coordinates, result.row_dissimilarities()),
        (result.column_coordinates, result.column_dissimilarities()),
    ]:
        assert_allclose(pdist(points, "sqeuclidean"), squareform(distances), atol=1e-10)
    pairs = result.row_masses @ result.row_dissimilarities() @ result.row_masses / 2
    assert result.row_pair_inertia == pytest.approx(pairs)


@given(tables, betas)
def test_transition_formulas(table, beta):
    result = correspondence(table, beta=beta)
    bent, values = power(quotients(table), beta), np.sqrt(result.eigenvalues)
    rows, columns = result.row_coordinates, result.column_coordinates
    assert_allclose((bent * result.column_masses) @ columns, rows * values, atol=1e-10)
    assert_allclose((bent.T * result.row_masses) @ rows, columns * values, atol=1e-10)


@given(tables, betas, st.floats(0.1, 0.9))
def test_merging_proportional_rows_changes_nothing(table, beta, part):
    first, rest = table.counts[:1], table.counts[1:]
    divided = correspondence(Table(np.vstack([first * part, first * (1 - part), rest])), beta=beta)
    merged = correspondence(table, beta=beta)
    signs = axis_signs(divided.column_coordinates, merged.column_coordinates)
    assert_allclose(divided.column_coordinates * signs, merged.column_coordinates, atol=1e-7)
    assert_allclose(divided.row_coordinates[1:] * signs, merged.row_coordinates, atol=1e-7)


@given(tables, betas)
def test_a_supplementary_copy_lands_on_its_original(table, beta):
    doubled = Table(np.vstack([table.counts, 3 * table.counts[:1]]))
    result = correspondence(doubled, beta=beta, supplementary_rows=[doubled.rows[-1]])
    assert_allclose(result.supplementary_row_coordinates[0], result.row_coordinates[0], atol=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_axes_never_mirror_and_the_path_matches_the_exact_result(seed):
    table = random_table(seed, 9, 7, mean=4)
    path = path_steps(table)
    assert (path[0].beta, path[-1].beta) == (0, 3)
    for before, after in pairwise(path):
        agreement = table.margins[1] @ (
            before.column_coordinates[:, :3] * after.column_coordinates[:, :3]
        )
        assert (agreement > 0).all()
        between = correspondence(table, beta=0.7 * before.beta + 0.3 * after.beta, axes=2)
        assert (axis_signs(between.row_coordinates, before.row_coordinates[:, :2]) > 0).all()
    for frame in path[::7]:
        exact = correspondence(table, beta=frame.beta)
        assert_allclose(frame.row_coordinates, exact.row_coordinates, atol=1e-9)


def test_finer_keyframes_keep_the_orientation():
    table = random_table(1, 8, 5)
    finer = path_steps(table, finer=True)
    assert len(finer) == 2 * len(path_steps(table)) - 1
    for frame in finer[1::6]:
        exact = correspondence(table, beta=frame.beta)
        assert_allclose(frame.row_coordinates, exact.row_coordinates, atol=1e-9)


def test_transposing_swaps_the_sets_and_mirrors_nothing():
    table = random_table(3, 7, 5)
    upright, turned = correspondence(table, beta=2), correspondence(table.transpose(), beta=2)
    assert_allclose(turned.row_coordinates, upright.column_coordinates, atol=1e-10)


@pytest.mark.parametrize("weak_axes", [False, True])
def test_few_axes_of_a_large_table_agree_with_the_full_svd(weak_axes):
    counts = random_table(0, 300, 80).counts
    if weak_axes:
        counts = counts + 1e9 * (1 + np.outer(np.linspace(-1, 1, 300), np.linspace(-1, 1, 80)))
    few, every = correspondence(Table(counts), axes=5), correspondence(Table(counts))
    assert_allclose(few.eigenvalues, every.eigenvalues[:5], rtol=1e-9)
    scale = np.sqrt(few.eigenvalues)
    assert_allclose(few.row_coordinates / scale, every.row_coordinates[:, :5] / scale, atol=1e-9)


@pytest.mark.parametrize("kind", ["structure", "noise", "blocks", "independent"])
def test_few_axes_of_a_very_large_table_are_the_leading_ones(kind):
    counts = {
        "structure": lambda: structured_counts(0, 400, 320),
        "noise": lambda: random_table(0, 400, 320).counts,
        "blocks": lambda: np.kron(np.eye(4), structured_counts(0, 100, 80)),
        "independent": lambda: np.ones((400, 320)),
    }[kind]()
    few, every = correspondence(Table(counts), axes=5), correspondence(Table(counts))
    assert_allclose(few.eigenvalues, every.eigenvalues[:5], rtol=1e-9)
    if kind != "blocks":  # whose equal eigenvalues leave the axes free to turn
        assert_allclose(few.row_coordinates, every.row_coordinates[:, :5], atol=1e-9)


def test_beta_near_zero_meets_the_logarithm():
    near, limit = correspondence(HAIR_EYE, beta=1e-12), correspondence(HAIR_EYE, beta=0)
    assert_allclose(near.row_coordinates, limit.row_coordinates, atol=1e-10)


@pytest.mark.parametrize("beta", [0, 0.4, 1, 3])
def test_inverse_power_undoes_the_power(beta):
    ratios = np.array([0.1, 1, 2.5])
    assert_allclose(inverse_power(power(ratios, beta), beta), ratios)


@pytest.mark.parametrize("beta", [0, 0.5, 1, 3])
def test_independence_has_no_axes(beta):
    table = Table(np.outer([1, 2, 7], [0.3, 11, 5]))
    result = correspondence(table, beta=beta)
    assert result.row_coordinates.shape == (3, 0)
    assert (result.inertia, result.row_eccentricity) == (0, 0)
    assert len(npa(table, "absolute").eigenvalues) == 0


def test_logarithms_name_the_zero_cell():
    table = Table([[3, 0], [1, 2]], [["a", "b"], ["x", "y"]])
    with pytest.raises(ZeroCellsError, match=r"cell a, y is zero.*constant"):
        correspondence(table, beta=0)
    with pytest.raises(ZeroCellsError, match="cell a, y is zero"):
        npa(table, "log")
    assert path_steps(table)[0].beta == 0.01


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        ([[1, -2], [3, 4]], {}, "row 1, column 2 is negative"),
        ([[1, np.nan], [3, 4]], {}, "row 1, column 2 is missing"),
        ([[0, 0], [3, 4], [1, 1]], {}, "no profile: row 1"),
        ([[1], [2]], {}, "two rows and two columns"),
        ([[1, 2], [3, 4]], {"beta": 3.5}, "between 0 and 3"),
        ([[1, 2], [3, 4]], {"beta": float("nan")}, "between 0 and 3"),
        ([[1, 2], [3, 4]], {"axes": 0}, "at least 1"),
        ([[1, 2], [3, 4]], {"supplementary_rows": ["nope"]}, "no category nope"),
    ],
)
def test_refusals_name_the_cause(counts, options, message):
    with pytest.raises(InputError, match=message):
        correspondence(Table(counts), **options)


def test_results_are_frozen():
    with pytest.raises(ValueError, match="read-only"):
        correspondence(HAIR_EYE).row_coordinates[0, 0] = 0
