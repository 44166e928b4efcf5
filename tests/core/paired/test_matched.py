import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import least_squares
from scipy.stats import chi2

from ca_core import InputError, Table
from ca_core.paired.matched import UnmatchedCategoriesError, matched
from tests.support import paper_table, random_table

VOTES = ("abstention", "blanc", "oui", "non")
PROVINCES = ("Sud", "Nord", "Îles")


@pytest.fixture(scope="module")
def years():
    table = paper_table("referenda").select(0, VOTES).select(1, PROVINCES)
    return [
        Table(table.counts[..., table.labels[2].index(year)], table.labels[:2])
        for year in ("1988", "1998")
    ]


@pytest.fixture(scope="module")
def referenda(years):
    return matched(*years)


def assert_printed(ours, printed):
    assert_allclose(ours, printed, atol=0.00501, rtol=0)


def side_by_side(text):
    return np.array(text.split(), dtype=float).reshape(4, 6)


def with_gaps(table, *cells):
    counts = table.counts.copy()
    for cell in cells:
        counts[cell] = np.nan
    return Table(counts, table.labels)


def test_table_2_common_and_specific_parts(referenda):
    printed = """-11.21  -4.90  16.11  -9.90  2.19  7.71
                 -13.87   4.68   9.19  -6.12  1.72  4.40
                  -3.24  11.06  -7.82  13.82 -5.21 -8.61
                  28.32 -10.84 -17.48   2.20  1.30 -3.50"""
    ours = np.hstack([referenda.common.matrix, referenda.specific.matrix])
    assert_printed(ours, side_by_side(printed))


def test_tables_3_and_4_squared_singular_values(referenda):
    assert_printed(referenda.common.eigenvalues, [1795.41, 331.89])
    assert_printed(referenda.specific.eigenvalues, [522.49, 10.62])
    assert_printed(referenda.complex.eigenvalues, [2348.20, 312.21])
    assert referenda.common_share == pytest.approx(2127.30 / 2660.41, abs=1e-5)


def test_table_5_first_real_axes(referenda):
    printed = """-13.50  3.60   9.90 -10.10  3.05  7.05
                 -13.58  3.62   9.96  -6.16  1.86  4.30
                  -0.28  0.07   0.20  13.56 -4.09 -9.47
                  27.37 -7.29 -20.07   2.69 -0.81 -1.88"""
    ours = [part.approximation([0]) for part in (referenda.common, referenda.specific)]
    assert_printed(np.hstack(ours), side_by_side(printed))


def test_table_6_first_complex_plane(referenda):
    printed = """-12.83  2.28  10.55 -11.38  4.65   6.73
                 -13.24  2.97  10.27  -6.34  3.29   3.05
                  -0.67  1.85  -1.19  14.56 -3.99 -10.57
                  26.73 -7.11 -19.62   3.15 -3.94   0.79"""
    assert_printed(np.hstack(referenda.complex.approximation([0])), side_by_side(printed))


def test_table_7_models(referenda):
    upper, lower = referenda.models.separate, referenda.models.complex
    assert_printed(upper.residual_sums_of_squares, [52615.79, 5320.82, 1730, 1066.22, 21.24, 0])
    assert_array_equal(upper.residual_df, [23, 12, 8, 6, 2, 0])
    assert_printed(upper.sums_of_squares[1:], [47294.97, 3590.82, 663.78, 1044.98, 21.24])
    assert_array_equal(upper.df[1:], [11, 4, 2, 4, 2])
    assert_printed(lower.residual_sums_of_squares, [52615.79, 5320.82, 624.43, 0])
    assert_array_equal(lower.residual_df, [23, 12, 4, 0])
    assert_printed(lower.sums_of_squares[1:], [47294.97, 4696.39, 624.43])
    assert_array_equal(lower.df[1:], [11, 8, 4])
    assert upper.p_values[4] == pytest.approx(chi2.sf(4 * upper.residual_sums_of_squares[4], 2))


def test_the_complex_biplot_wins_by_a_hair(referenda):
    assert_printed(referenda.models.separate_residuals, [342.51, 0])
    assert_printed(referenda.models.complex_residuals, [312.21, 0])
    assert referenda.models.closer == ("complex", "equal")


def test_triangle_and_projection_read_oui_in_the_north(referenda):
    oui = referenda.complex.row_points[0, VOTES.index("oui")]
    nord = referenda.complex.column_points[0, PROVINCES.index("Nord")]
    assert_printed(np.linalg.det([nord, oui]), -3.99)
    assert_printed(nord @ oui, 1.85)


def test_complex_svd_agrees_with_the_real_block_form():
    result = matched(random_table(1, 7, 5), random_table(2, 7, 5))
    c, d = result.common.matrix, result.specific.matrix
    left, values, right_t = np.linalg.svd(np.block([[c, -d], [d, c]]))
    assert_allclose(np.repeat(result.complex.singular_values, 2), values[:8])
    real, imaginary = result.complex.approximation([0])
    first_plane = left[:, :2] * values[:2] @ right_t[:2]
    assert_allclose(np.block([[real, -imaginary], [imaginary, real]]), first_plane, atol=1e-11)


def test_axes_rank_as_in_the_block_matrix(referenda):
    c, d = referenda.common.matrix, referenda.specific.matrix
    values = np.linalg.svd(np.block([[c + d, c - d], [c - d, c + d]]), compute_uv=False)
    assert_allclose(referenda.ranked.eigenvalues, (values[:4] / 2) ** 2)
    assert referenda.ranked.parts == ("common", "specific", "common", "specific")
    assert_array_equal(referenda.ranked.numbers, [1, 1, 2, 2])


def test_shuffling_either_table_changes_nothing(years, referenda):
    earlier, later = years
    shuffled = matched(earlier, later.select(0, VOTES[::-1]).select(1, PROVINCES[::-1]))
    assert_allclose(shuffled.specific.matrix, referenda.specific.matrix, rtol=1e-10, atol=1e-12)
    assert_allclose(
        shuffled.complex.row_points, referenda.complex.row_points, rtol=1e-10, atol=1e-12
    )
    shuffled = matched(earlier.select(0, VOTES[::-1]), later)
    assert shuffled.rows == VOTES[::-1]
    assert_allclose(shuffled.common.row_markers[::-1], referenda.common.row_markers)
    assert_allclose(shuffled.complex.row_points[:, ::-1], referenda.complex.row_points, atol=1e-11)


def test_swapping_the_tables_reverses_the_difference(years, referenda):
    swapped = matched(*years[::-1])
    assert_allclose(swapped.specific.matrix, -referenda.specific.matrix)
    assert_allclose(swapped.complex.row_points * [1, -1], referenda.complex.row_points, atol=1e-11)


@pytest.mark.parametrize("gaps", [(), ((0, 1),)])
def test_identical_tables_show_no_difference(years, gaps):
    result = matched(years[0], with_gaps(years[0], *gaps))
    assert not result.specific.matrix.any()
    assert result.specific.row_markers.shape == (4, 0)
    assert result.specific_share == 0
    assert_allclose(result.later_cells, years[0].counts)
    assert result.models.separate.residual_df[-1] == 0


def test_tables_without_interaction_have_no_axes_at_all():
    table = Table(np.add.outer([0.1, 0.7, 1.3], [0.2, 0.9, 3.1]))
    result = matched(table, Table(-3 * table.counts), transform="none")
    assert result.complex.row_points.shape == (0, 3, 2)
    assert result.ranked.parts == result.models.closer == ()
    assert not np.hstack(result.complex.approximation([])).any()


@pytest.mark.parametrize("transform", ["sqrt", "none"])
def test_equal_totals_remove_a_difference_of_size(years, transform):
    larger = Table(7 * years[0].counts, years[0].labels)
    assert matched(years[0], larger, transform=transform).specific_share > 0.1
    result = matched(years[0], larger, transform=transform, equal_totals=True)
    assert result.specific.eigenvalues.size == 0
    assert result.total_ratio == pytest.approx(7)


def test_p_values_need_plain_counts_under_a_root(years, referenda):
    assert referenda.models.tested
    shares = Table(years[0].counts / 7, years[0].labels)
    for result in (
        matched(*years, transform="none"),
        matched(*years, equal_totals=True),
        matched(shares, years[1]),
    ):
        assert not result.models.tested
        assert np.isnan(result.models.separate.p_values).all()


def test_fewer_axes_keep_the_model_table_whole():
    tables = random_table(3, 8, 6), random_table(4, 8, 6)
    whole, cut = matched(*tables), matched(*tables, axes=2)
    assert_allclose(cut.common.row_markers, whole.common.row_markers[:, :2])
    assert cut.models.separate.terms[4] == "rest of the common part"
    for field in ("residual_sums_of_squares", "residual_df"):
        assert_allclose(
            getattr(cut.models.separate, field),
            getattr(whole.models.separate, field)[[0, 1, 2, 3, 6, 7, 8, 11]],
        )
    assert_allclose(cut.models.complex_residuals, whole.models.complex_residuals[:2])


def test_unmatched_categories_are_named_or_left_out(years):
    earlier, later = years
    renamed = Table(later.counts, [("abstention", "nul", "oui", "non"), PROVINCES])
    with pytest.raises(UnmatchedCategoriesError, match=r"earlier .* blanc.* later .* nul"):
        matched(earlier, renamed)
    result = matched(earlier, renamed, shared_only=True)
    assert (result.unmatched.earlier_rows, result.unmatched.later_rows) == (("blanc",), ("nul",))
    by_hand = matched(earlier.select(0, result.rows), later.select(0, result.rows))
    assert_allclose(result.specific.matrix, by_hand.specific.matrix, rtol=1e-10, atol=1e-12)


def test_bad_input_is_explained(years):
    earlier, later = years
    with pytest.raises(InputError, match="transpose one"):
        matched(earlier, later.transpose(), shared_only=True)
    with pytest.raises(InputError, match=r"later table.*abstention, Sud is negative"):
        matched(earlier, Table(-later.counts, later.labels))
    with pytest.raises(InputError, match="links blanc to the rest"):
        matched(earlier, with_gaps(later, 1))
    with pytest.raises(InputError, match="later table's is 0"):
        matched(earlier, Table(0 * later.counts, later.labels), equal_totals=True)
    with pytest.raises(InputError, match="sqrt or none"):
        matched(earlier, later, transform="log")


def low_rank_pair(rows, columns, noise=0.0):
    rng = np.random.default_rng(5)
    common = rng.normal(size=(rows, 2)) @ rng.normal(size=(2, columns))
    specific = rng.normal(size=(rows, 2)) @ rng.normal(size=(2, columns)) / 2
    effects = 30 + rng.normal(size=(2, rows, 1)) + rng.normal(size=(2, 1, columns))
    roots = effects + np.stack([common - specific, common + specific])
    return [Table(root**2) for root in roots + noise * rng.normal(size=roots.shape)]


@pytest.mark.parametrize("shape", [(9, 8), (45, 41)])
def test_missing_cells_of_a_low_rank_pair_are_recovered(shape):
    earlier, later = low_rank_pair(*shape)
    result = matched(with_gaps(earlier, (0, 0), (3, 4)), with_gaps(later, (0, 0), (5, 1)))
    report = result.missing
    assert (report.count, report.common_rank, report.specific_rank) == (4, 2, 2)
    assert report.converged
    assert report.iterations > 1
    assert_allclose(result.earlier_cells, earlier.counts, rtol=1e-9)
    assert_allclose(result.later_cells, later.counts, rtol=1e-9)
    assert len(result.common.eigenvalues) == len(result.specific.eigenvalues) == 2


def test_models_with_gaps_agree_with_a_general_optimiser():
    earlier, later = low_rank_pair(6, 5, noise=0.1)
    earlier, later = with_gaps(earlier, (0, 0), (3, 4)), with_gaps(later, (0, 0))
    table = matched(earlier, later, axes=1).models.separate
    roots = np.sqrt([earlier.counts, later.counts])
    observed = ~np.isnan(roots)
    interactions = {
        "rows and columns of each table": lambda x: 0,
        "common axis 1": lambda x: np.outer(x[:6], x[6:11]),
        "rest of the common part": lambda x: x[11:].reshape(6, 5),
        "specific axis 1": lambda x: (
            x[11:].reshape(6, 5) + np.multiply.outer([-1, 1], np.outer(x[:6], x[6:11]))
        ),
    }
    for term, interaction in interactions.items():

        def misfit(x, interaction=interaction):
            effects = 30 + x[:12].reshape(2, 6, 1) + x[12:22].reshape(2, 1, 5)
            return (roots - effects - interaction(x[22:]))[observed]

        fit = least_squares(misfit, np.random.default_rng(0).normal(size=63), "3-point", ftol=1e-12)
        line = table.terms.index(term)
        assert table.residual_sums_of_squares[line] == pytest.approx(2 * fit.cost, rel=1e-6)
        assert table.residual_df[line] == observed.sum() - np.linalg.matrix_rank(fit.jac, tol=1e-6)


def test_the_rank_stops_where_the_observed_cells_no_longer_fix_the_gap(years):
    result = matched(years[0], with_gaps(years[1], (1, 1)), axes=5)
    assert (result.missing.specific_rank, result.missing.converged) == (1, True)
    assert_array_equal(result.models.separate.residual_df, [22, 11, 7, 5, 1, 0])


def test_a_fit_that_runs_away_is_reported_or_avoided():
    zeros = Table(np.zeros((5, 5)))
    cross = np.zeros((5, 5))
    # Only an infinite corner lets one axis carry both the first row and the first column.
    cross[0], cross[:, 0] = [np.nan, 4, -3, 1, -2], [np.nan, -1, 3, 2, -4]
    cross[1:, 1:] = 1e-3 * np.outer(cross[1:, 0], cross[0, 1:])
    cross[0, 1] += 0.5
    assert not matched(zeros, Table(cross), transform="none", axes=1).missing.converged
    default = matched(zeros, Table(cross), transform="none").missing
    assert (default.specific_rank, default.converged) == (0, True)


def test_progress_rises_and_can_cancel(years):
    tables = years[0], with_gaps(years[1], (1, 1))
    seen = []
    matched(*tables, progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1

    def cancel(fraction):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        matched(*tables, progress=cancel)


def test_one_axis_of_each_part_leaves_the_papers_residual(referenda):
    both = referenda.models.both
    assert both.terms[2] == "common and specific axis 1"
    assert_printed(both.residual_sums_of_squares, [52615.79, 5320.82, 685.02, 0])
    assert_array_equal(both.residual_df, [23, 12, 4, 0])


@pytest.mark.parametrize(("mean", "tested"), [(2, False), (5, False), (100, True)])
def test_the_model_table_has_no_p_values_for_small_counts(mean, tested):
    models = matched(*map(Table, np.random.default_rng(0).poisson(mean, (2, 20, 15)))).models
    assert models.tested == tested == np.isfinite(models.separate.p_values[1])
