"""The centred form, log-ratio analysis and subset CA."""

import json
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2_contingency

from ca_core import InputError, Table, correspondence, taxicab
from ca_core.inference import Sampling, point_tests, verdict
from tests.support import DATA, axis_signs, paper_table, path_steps, random_table

HAIR_EYE = paper_table("hair_eye")
FROZEN = json.loads((DATA / "r_subset.json").read_bytes())
AUTHOR = Table(FROZEN["counts"], [FROZEN["rows"], FROZEN["columns"]])
SOME_ROWS, SOME_COLUMNS = ["row 2", "row 3", "row 6"], ["column 1", "column 4"]


def centred_logs(counts):
    """Straight from the definition, which starts from the cells and not from the quotients."""
    logs, p = np.log(counts), counts / counts.sum()
    r, c = p.sum(axis=1), p.sum(axis=0)
    return logs - (logs @ c)[:, None] - r @ logs + r @ logs @ c, r, c


def test_log_ratio_analysis_has_the_eigenvalues_of_easycoda():
    result = correspondence(HAIR_EYE, beta=0, centred=True)
    assert_allclose(result.eigenvalues[:2], [0.3471093, 0.0136934], atol=5e-8)
    assert len(result.eigenvalues) == 3
    assert result.row_eccentricity == result.column_eccentricity == 0


def test_taxicab_log_ratio_analysis_has_the_dispersions_of_taxicabca():
    result = taxicab(HAIR_EYE, log_ratio=True)
    assert_allclose(result.dispersions, [0.4370851, 0.0571929], atol=5e-8)


@pytest.mark.parametrize("seed", range(3))
def test_taxicab_log_ratio_axes_are_the_best_signs_and_their_qsr_is_as_defined(seed):
    table = random_table(seed, 7, 5)
    logs, r, c = centred_logs(table.counts)
    matrix, result = np.outer(r, c) * logs, taxicab(table, axes=4, log_ratio=True)
    best = max(np.abs(matrix @ u).sum() for u in product((1, -1), repeat=5))
    assert result.dispersions[0] == pytest.approx(best)
    assert result.qsr[0] == pytest.approx(best / np.abs(matrix).sum())
    corner = matrix[result.row_signs[:, 0] > 0][:, result.column_signs[:, 0] > 0]
    assert result.quadrant_qsr[0, 0] == pytest.approx(corner.sum() / np.abs(corner).sum())
    assert_allclose(result.residual(0), matrix, atol=1e-15)
    assert_allclose(result.residual(4), 0, atol=1e-14)


def test_log_ratio_distances_are_those_between_all_ratios_of_two_cells():
    table = random_table(0, 6, 4)
    result, logs = correspondence(table, beta=0, centred=True), np.log(table.counts)
    c = result.column_masses
    ratios = [
        np.sqrt(c[j] * c[k]) * (logs[:, j] - logs[:, k]) for j, k in combinations(range(4), 2)
    ]
    for points in (np.column_stack(ratios), result.row_coordinates):
        squares = np.square(points[:, None] - points).sum(axis=2)
        assert_allclose(result.row_dissimilarities(), squares, atol=1e-12)


def test_the_centred_slider_runs_without_a_jump_from_log_ratios_to_classical_ca():
    table = random_table(1, 8, 6)
    path = path_steps(table, centred=True)
    assert (path[0].beta, path[-1].beta) == (0, 3)
    for before, after in pairwise(path):
        assert (axis_signs(before.row_coordinates, after.row_coordinates)[:2] == 1).all()
    for frame in path[::4]:
        exact = correspondence(table, beta=frame.beta, centred=True)
        assert_allclose(frame.row_coordinates, exact.row_coordinates, atol=1e-10)
        assert_allclose(exact.row_masses @ frame.row_coordinates, 0, atol=1e-12)
        assert_allclose(exact.column_masses @ frame.column_coordinates, 0, atol=1e-12)
    for beta, near in ((0, 1e-9), (1, 1 - 1e-9)):
        at, beside = (correspondence(table, beta=x, centred=True) for x in (beta, near))
        assert_allclose(at.row_coordinates, beside.row_coordinates, atol=1e-7)
    assert_allclose(at.row_coordinates, correspondence(table).row_coordinates, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        (correspondence, {"beta": 0, "centred": True}),
        (correspondence, {"beta": 0.4, "centred": True}),
        (correspondence, {"subset_columns": SOME_COLUMNS}),
        (correspondence, {"beta": 2, "centred": True, "subset_rows": SOME_ROWS}),
        (taxicab, {"log_ratio": True}),
    ],
)
def test_a_supplementary_multiple_of_a_point_lands_on_that_point(method, options):
    counts = random_table(2, 7, 5).counts
    counts = np.vstack([counts, 3 * counts[1]])
    table = Table(np.column_stack([counts, counts[:, 0] / 2]))
    result = method(table, supplementary_rows="row 8", supplementary_columns="column 6", **options)
    for cloud, label in zip(result.clouds(), ("row 2", "column 1"), strict=True):
        own = cloud.labels.index(label)
        assert_allclose(cloud.supplementary_coordinates[0], cloud.coordinates[own], atol=1e-12)
        if cloud.cos2 is not None:
            assert_allclose(cloud.supplementary_cos2[0], cloud.cos2[own], atol=1e-12)


def test_a_zero_is_refused_with_its_place_and_a_constant_of_the_cells_size():
    table = Table([[0.04, 7, 2], [0, 5, 3], [0.1, 1, 9]])
    with pytest.raises(InputError, match=r"row 2, column 1 is zero.* 0\.02 .*plain taxicab"):
        taxicab(table, log_ratio=True)
    with pytest.raises(InputError, match=r"row 2, column 1 is zero.* 0\.02 .*β above 0"):
        correspondence(table, beta=0, centred=True)


@pytest.mark.parametrize("name", ["subsetcol", "subsetrow", "both"])
def test_a_subset_agrees_with_r(name):
    theirs = FROZEN[name]
    ours = correspondence(AUTHOR, subset_rows=theirs["rows"], subset_columns=theirs["columns"])
    assert_allclose(ours.singular_values, theirs["singular_values"], rtol=1e-10)
    signs = axis_signs(ours.row_coordinates, theirs["row_standard"]) / ours.singular_values
    norms = (ours.row_squared_norms, ours.column_squared_norms)
    for word, cloud, squares in zip(("row", "column"), ours.clouds(), norms, strict=True):
        assert list(cloud.labels) == theirs[f"{word}s"]
        assert_allclose(cloud.coordinates * signs, theirs[f"{word}_standard"], atol=1e-9)
        assert_allclose(cloud.masses, theirs[f"{word}_masses"], rtol=1e-12)
        assert_allclose(np.sqrt(squares), theirs[f"{word}_distances"], rtol=1e-10)


def test_the_vowels_have_the_published_inertias():
    result = correspondence(AUTHOR, subset_columns=list("uoiea"))
    assert result.columns == tuple("aeiou")
    assert_allclose(result.eigenvalues[:2], [0.0014501, 0.0004224], atol=5e-8)
    assert result.inertia == pytest.approx(0.0023637, abs=5e-8)


@pytest.mark.parametrize(("beta", "centred"), [(1, False), (0.3, False), (0, True), (2, True)])
def test_the_inertias_of_subsets_add_up(beta, centred):
    table, options = random_table(3, 7, 5), {"beta": beta, "centred": centred}
    rows, columns = (table.rows[:3], table.rows[3:]), (table.columns[:1], table.columns[1:])
    parts = [
        correspondence(table, subset_rows=i, subset_columns=j, **options).inertia
        for i, j in product(rows, columns)
    ]
    assert sum(parts) == pytest.approx(correspondence(table, **options).inertia)


def test_a_subset_is_tested_with_the_other_categories_pooled():
    table = random_table(4, 7, 5, mean=200)
    result = correspondence(table, subset_columns=SOME_COLUMNS)
    pooled = np.column_stack([table.counts[:, [0, 3]], table.counts[:, [1, 2, 4]].sum(axis=1)])
    theirs, ours = chi2_contingency(pooled), verdict(result)
    assert (ours.statistic, ours.df) == pytest.approx((theirs.statistic, theirs.dof))
    first = chi2_contingency([pooled[0], pooled[1:].sum(axis=0)])
    tests = point_tests(result)
    assert tests.row_p_values[0] == pytest.approx(first.pvalue, rel=1e-6, abs=0)
    assert len(tests.column_p_values) == 2


def test_a_subset_of_presences_is_not_tested():
    table = Table(np.eye(6) + np.eye(6, k=1))
    result = correspondence(table, subset_columns=SOME_COLUMNS)
    assert "subset" in verdict(result, sampling=Sampling.presence()).reason


def test_what_cannot_be_a_subset_is_refused():
    table = random_table(5, 7, 5)
    with pytest.raises(InputError, match="row has no category nine"):
        correspondence(table, subset_rows=["row 1", "nine"])
    with pytest.raises(InputError, match="row 2 cannot be both"):
        correspondence(table, subset_rows=SOME_ROWS, supplementary_rows=["row 2"])
    with pytest.raises(InputError, match="keeps the margins of a larger table"):
        taxicab(correspondence(table, subset_rows=SOME_ROWS).table)
