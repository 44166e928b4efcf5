from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chi2, chi2_contingency
from tensorly.decomposition import tucker

from ca_core import InputError, Table
from ca_core.three_way import tucker as our_tucker
from ca_core.three_way.biplots import interactive_biplot, joint_biplots
from ca_core.three_way.model import ca3, nsca3
from ca_core.three_way.ranks import largest_ranks
from ca_core.two_way.nsca import nsca
from tests.support import axis_signs, paper_table, random_table, up_to_rounding

both_methods = pytest.mark.parametrize("method", [nsca3, ca3])

# The first twelve occupations of the paper's Table 4: 1000 D₁, then 1000 D₂.
TABLE_4 = """
  29.2   11.2  102.8   47.8   64.9   86.8   56.5   81.5   91.6   54.1   90.2   36.7
  65.9   74.7   21.3   61.5   32.2   26.3   44.3   -8.4   38.1   37.5   27.0   57.0
-127.9 -105.2 -171.7 -153.9 -133.6 -169.9 -149.8 -155.0 -152.7 -159.8 -159.7 -149.9
  21.4    9.3   41.5   31.9   29.6   46.9   37.4   68.1   21.0   52.0   36.5   40.2
   3.4    2.2    5.2    4.5    4.0    5.7    4.8    7.1    3.5    6.1    4.7    5.1
 -12.3  -14.0   -6.7  -11.5   -7.4   -5.9   -8.2    3.6  -11.5   -5.1   -7.5   -8.9
  16.3   17.6    8.6   16.1    9.8    9.4   12.5    1.8   11.6   11.2    9.4   14.9
 -57.6  -83.5   87.6  -47.7   33.6   38.5  -22.2   51.8   92.2  -13.8   65.8  -87.7
  71.9  103.5  -80.4   26.1  -14.2  -71.7  -14.1 -111.7  -15.0   10.5  -59.3    4.5
  25.2   53.6  -36.4   41.5  -25.5   -9.5   25.9  -87.0  -42.3  -63.2  -21.7   74.9
 -39.6  -69.4   34.7  -20.6    8.2   40.5    7.3  122.8  -18.0   47.9   21.1   -0.7
  -3.1   -5.6    2.7   -1.9    0.9    3.0    0.3   10.2   -1.1    4.6    1.6   -0.8
 -14.1  -21.7   13.1   -3.9    1.2   15.6    5.1   31.7   -5.8    4.5    9.0    5.4
  14.0   19.8  -15.3    4.2   -2.2  -14.4   -3.7  -21.4   -1.4    3.1  -11.3   -1.3
"""


@pytest.fixture(scope="module")
def students():
    return paper_table("students")


@pytest.fixture(scope="module")
def paper_fit(students):
    return nsca3(students, ranks=(3, 4, 2))


def cell_weights(result):
    return np.einsum("i,j,k->ijk", *result.weights)


def dependence_by_definition(table, symmetric):
    p = table.counts / table.n
    i, j, k = (p.sum(axis=others, keepdims=True) for others in [(1, 2), (0, 2), (0, 1)])
    return p / (i * j * k) - 1 if symmetric else p / (j * k) - i


def spread(term, shape):
    lacking = [mode for mode in range(3) if mode not in term.modes]
    return np.broadcast_to(np.expand_dims(term.observed, lacking), shape)


def noise_table(seed, shape=(6, 7, 5)):
    return Table(np.random.default_rng(seed).poisson(20, shape))


def test_table_2_tau_and_its_partition(paper_fit):
    totals = paper_fit.inertia, paper_fit.tau, paper_fit.gray_williams_tau
    assert_allclose(totals, [0.0410986, 0.0540653, 0.0533260], atol=5e-8)
    partition = paper_fit.partition
    assert partition.names[:2] == ("study × occupation", "study × sex")
    assert_allclose(partition.inertias, [0.012083, 0.027512, 0.000265, 0.001238], atol=5e-7)
    assert_allclose(partition.taus[:2], [0.016, 0.036], atol=5e-4)
    # The paper rounds the third share, 0.65, up so that its column adds to 100.
    assert_allclose(100 * partition.shares, [29.4, 66.9, 0.7, 3.0], atol=0.06)
    assert_array_equal(partition.df, [198, 6, 33, 198])
    assert_allclose(partition.statistics, 405_997 * 6 * partition.taus)


def test_table_3_core_shares(paper_fit):
    printed = [[65, 0, 0, 0, 1, 9, 0, 1], [1, 2, 0, 0, 0, 12, 0, 1], [0, 0, 1, 0, 0, 0, 4, 0]]
    shares = 100 * paper_fit.core_shares
    assert_array_equal(np.hstack([shares[..., 0], shares[..., 1]]).round(), printed)
    largest = np.sort(shares, axis=None)[:-6:-1]
    assert_allclose(largest, [65.13, 11.95, 8.77, 4.41, 2.18], atol=0.005)


def test_table_4_inner_products_and_the_coefficients_of_sex(paper_fit):
    biplots = joint_biplots(paper_fit, 2)
    coefficients = np.column_stack([biplot.coefficients for biplot in biplots])
    signs = axis_signs(coefficients, [[1.01, 0.87], [-0.99, 1.14]])
    assert_allclose(coefficients * signs, [[1.01, 0.87], [-0.99, 1.14]], atol=0.005)
    assert_allclose(signs * [x.mean_coefficient for x in biplots], [0.13, 0.99], atol=0.005)
    d = 1000 * signs[:, None, None] * [biplot.inner_products for biplot in biplots]
    assert_allclose(d[..., :12], np.array(TABLE_4.split(), float).reshape(2, 7, 12), atol=1)
    recomputed = d[0, 0, 2], d[0, 2, 2], d[1, 3, 7], d[1, 1, 7]
    assert_allclose(recomputed, [103.2, -171.8, 122.5, -111.7], atol=0.05)


@pytest.mark.parametrize(
    ("ranks", "fit"),
    [((1, 1, 1), 0.676253), ((2, 2, 2), 0.907277), ((3, 3, 2), 0.960363), ((3, 4, 2), 0.976242)],
)
def test_fits_of_the_students_table(students, ranks, fit):
    result = nsca3(students, ranks=ranks)
    assert result.fit == pytest.approx(fit, abs=5e-7)
    assert result.converged


@both_methods
def test_terms_are_orthogonal_and_add_up(method):
    table = random_table(0, 4, 5, 3)
    result = method(table)
    terms = [spread(term, table.shape) for term in result.partial_terms]
    whole, weights = dependence_by_definition(table, result.symmetric), cell_weights(result)
    for first, second in combinations(terms, 2):
        assert np.sum(weights * first * second) == pytest.approx(0, abs=1e-16)
    assert_allclose(sum(terms), whole, atol=1e-14)
    assert_allclose([np.sum(weights * term**2) for term in terms], result.partition.inertias)
    assert result.inertia == pytest.approx(np.sum(weights * whole**2), rel=1e-13)


def test_two_way_terms_are_the_two_way_analyses():
    table = noise_table(1)
    margins = [table.counts.sum(axis=mode) for mode in (2, 1, 0)]
    ours = nsca3(table).partition
    assert_allclose(ours.taus[:2], [nsca(Table(x)).tau for x in margins[:2]])
    assert_allclose(ours.p_values[:2], [nsca(Table(x)).p_value for x in margins[:2]])
    assert ours.p_values[3] == pytest.approx(chi2.sf(ours.statistics[3], 5 * 6 * 4))
    lancaster, pearson = ca3(table).partition, chi2_contingency(table.counts)
    assert_allclose(lancaster.p_values[:3], [chi2_contingency(x).pvalue for x in margins])
    assert lancaster.total_statistic == pytest.approx(pearson.statistic)
    assert lancaster.total_df == pearson.dof
    assert np.isnan(ca3(Table(table.counts / 7)).partition.p_values).all()


@both_methods
@pytest.mark.parametrize("shape", [(4, 5, 3), (2, 9, 2), (2, 2, 2), (9, 3, 2)])
def test_full_ranks_reconstruct_the_dependence(method, shape):
    table = random_table(2, *shape)
    result = method(table, ranks=largest_ranks(shape))
    assert_allclose(result.fitted, dependence_by_definition(table, result.symmetric), atol=1e-13)
    assert result.fit == pytest.approx(1)


@both_methods
def test_components_are_orthonormal_ordered_and_at_rest(method):
    result = method(random_table(3, 6, 7, 5), ranks=(3, 2, 4))
    for vectors, weights in zip(result.components, result.weights, strict=True):
        assert_allclose(vectors.T * weights @ vectors, np.eye(vectors.shape[1]), atol=1e-13)
    for mode, shares in enumerate(result.component_shares):
        core = np.moveaxis(result.core, mode, 0).reshape(len(shares), -1)
        assert_allclose(core @ core.T / result.analysed_inertia, np.diag(shares), atol=1e-13)
        assert (np.diff(shares) < 0).all()
        assert result.category_fits[mode] @ result.category_shares[mode] == pytest.approx(
            result.fit
        )
    misfit = cell_weights(result) * (result.analysed - result.fitted)
    gradient = np.einsum("ijk,jq,kr,pqr->ip", misfit, *result.components[1:], result.core)
    assert_allclose(gradient, 0, atol=1e-12)


def test_neither_the_seed_nor_the_order_of_categories_changes_the_components(students, paper_fit):
    other = nsca3(students.select(1, students.columns[::-1]), ranks=(3, 4, 2), seed=7)
    assert_allclose(other.components[1][::-1], paper_fit.components[1], atol=1e-10)
    assert_allclose(other.core, paper_fit.core, atol=1e-12)


@both_methods
@pytest.mark.parametrize("seed", range(12))
def test_the_fit_is_never_below_tensorlys(method, seed):
    table = noise_table(seed) if seed % 3 else random_table(seed, 6, 7, 5)
    ranks = [(2, 2, 2), (3, 2, 2), (1, 1, 1), (3, 4, 3)][seed % 4]
    result = method(table, ranks=ranks)
    array = dependence_by_definition(table, result.symmetric) * np.sqrt(cell_weights(result))
    for init in ("svd", "random"):
        core, _ = tucker(array, ranks, init=init, tol=1e-12, n_iter_max=2000, random_state=seed)
        assert result.fit >= np.sum(core**2) / np.sum(array**2) - 1e-12


def test_restarts_escape_local_optima():
    tables = [noise_table(seed) for seed in range(15)]
    gains = [nsca3(table).fit - nsca3(table, starts=1).fit for table in tables]
    assert min(gains) > -1e-12
    assert max(gains) > 1e-3


def test_running_out_of_iterations_is_reported(monkeypatch):
    monkeypatch.setattr(our_tucker, "_MOST_ITERATIONS", 2)
    assert not nsca3(noise_table(0), starts=1).converged


@both_methods
def test_the_interactive_biplot_reads_the_fitted_values(method, students):
    result = method(students, ranks=(2, 3, 2))
    biplot = interactive_biplot(result)
    read = np.einsum("ip,jkp->ijk", biplot.response_markers, biplot.pair_markers)
    assert_allclose(read, result.fitted, atol=1e-14)
    spread_of_pairs = np.einsum("j,k,jkp->p", *result.weights[1:], biplot.pair_markers**2)
    assert_allclose(spread_of_pairs, biplot.singular_values**2)


@both_methods
@pytest.mark.parametrize("reference", range(3))
@pytest.mark.parametrize("ranks", [(3, 4, 2), (1, 2, 2)])
def test_joint_biplots_read_the_fitted_values(method, students, reference, ranks):
    result = method(students, ranks=ranks)
    biplots = joint_biplots(result, reference)
    read = sum(
        np.multiply.outer(x.coefficients, x.row_markers @ x.column_markers.T) for x in biplots
    )
    assert_allclose(np.moveaxis(read, 0, reference), result.fitted, atol=1e-13)
    assert sum(x.axis_shares.sum() for x in biplots) == pytest.approx(result.fit)
    two_way = sum(x.mean_coefficient * x.inner_products for x in biplots)
    assert_allclose(two_way, result.partial_terms[2 - reference].fitted, atol=1e-13)
    for x in biplots:
        metric = x.row_markers.T * result.weights[x.row_mode] @ x.row_markers
        assert_allclose(metric, np.eye(len(x.singular_values)), atol=1e-13)


def test_at_full_ranks_the_model_of_each_term_is_the_term(students):
    result = nsca3(students, ranks=(7, 14, 2))
    for term in result.partial_terms:
        assert_allclose(term.fitted, term.observed, atol=1e-13)
        assert term.fit == pytest.approx(1)
    for biplot in joint_biplots(result, 2):
        assert_allclose(biplot.observed, biplot.inner_products, atol=1e-13)


def test_removing_study_by_sex_lets_the_occupations_be_seen(students, paper_fit):
    result = nsca3(students, remove=["IK"])
    sex = spread(paper_fit.partial_terms[1], students.shape)
    assert_allclose(result.analysed, paper_fit.analysed - sex, atol=1e-15)
    assert result.analysed_inertia == pytest.approx(0.0410986 - 0.027512, abs=1e-6)
    assert result.tau == up_to_rounding(paper_fit.tau)
    assert [term.removed for term in result.partial_terms] == [False, True, False, False]
    # The strongest biplot contrasted the sexes, and now holds for both of them.
    assert np.prod(joint_biplots(paper_fit, 2)[0].coefficients) < 0
    assert (joint_biplots(result, 2)[0].coefficients > 0).all()


def test_one_term_alone_is_its_two_way_analysis_and_needs_fewer_components(students):
    result = nsca3(students, remove=["IK", "JK", "IJK"])
    assert (result.requested_ranks, result.ranks) == ((2, 2, 2), (2, 2, 1))
    two_way = nsca(Table(students.counts.sum(axis=2)), axes=2)
    assert_allclose(result.component_shares[0], two_way.shares)


@both_methods
def test_independence_has_no_components(method):
    result = method(Table(np.einsum("i,j,k->ijk", [3, 7, 1], [2, 9, 5], [11, 4])))
    assert (result.ranks, result.inertia, result.fit) == ((0, 0, 0), 0, 0)
    assert not result.fitted.any()
    assert joint_biplots(result, 1) == ()
    assert interactive_biplot(result).pair_markers.shape == (3, 2, 0)


def test_empty_predictor_combinations_work():
    counts = random_table(4, 4, 3, 3).counts.copy()
    counts[:, 0, 1] = counts[:, 2, 2] = 0
    result = nsca3(Table(counts), ranks=(4, 3, 3))
    assert_allclose(result.fitted, dependence_by_definition(Table(counts), False), atol=1e-13)
    occurs = interactive_biplot(result).pair_occurs
    assert occurs.sum() == 7
    assert result.gray_williams_tau == pytest.approx(nsca(Table(counts[:, occurs])).tau)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ranks": (2, 2, 3)}, "R is 3, and sex has 2"),
        ({"ranks": (1, 3, 2)}, "product of the other two: in 1, 3, 2, Q is 3.*Try 1, 2, 2"),
        ({"ranks": (0, 1, 1)}, "at least 1"),
        ({"ranks": (2, 2)}, "three whole numbers"),
        ({"remove": ["KI"]}, "there is no KI"),
        ({"remove": ["IJ", "IK", "JK", "IJK"]}, "nothing to analyse"),
        ({"starts": 0}, "starts must be at least 1"),
    ],
)
def test_bad_settings_are_explained(students, settings, message):
    with pytest.raises(InputError, match=message):
        nsca3(students, **settings)


def test_a_two_way_table_is_refused():
    with pytest.raises(InputError, match="three-way"):
        ca3(paper_table("brands"))


def test_the_true_gain_differs_from_the_analysed_cell_for_related_predictors():
    # The Titanic (Dawson, 1995): died or survived, by class and crew, by male and female.
    died, survived = (
        [[118, 4], [154, 13], [422, 106], [670, 3]],
        [[62, 141], [25, 93], [88, 90], [192, 20]],
    )
    result = nsca3(Table([died, survived]))
    assert result.analysed[1, 3, 1] == pytest.approx(-0.217, abs=5e-4)
    assert result.conditional_shares[1, 3, 1] - result.masses[0][1] == pytest.approx(
        0.547, abs=5e-4
    )
    assert result.partition.p_values[2] == pytest.approx(
        chi2_contingency(np.add(died, survived)).pvalue, rel=1e-9, abs=0
    )


@pytest.mark.parametrize("analyse", [nsca3, ca3])
def test_subtracting_a_term_leaves_the_same_model_less_that_term(analyse):
    table = random_table(1, 4, 5, 3)
    whole = analyse(table)
    (a, b, c), weights = whole.components, whole.weights
    less = analyse(table, remove=["IJ"], refit=False)
    # Equation 12: the same core, with C centred.
    assert_allclose(
        less.fitted, np.einsum("pqr,ip,jq,kr", whole.core, a, b, c - weights[2] @ c), atol=1e-9
    )
    metric = np.einsum("i,j,k", *weights)
    misfit = np.sum(metric * (less.analysed - less.fitted) ** 2)
    assert less.fit == pytest.approx(1 - misfit / less.analysed_inertia)
    assert less.fit < analyse(table, remove=["IJ"]).fit
    assert less.core_shares.sum() == pytest.approx(1)
    less = analyse(table, remove=["IJK"], refit=False)
    assert_allclose(less.fitted, whole.fitted - whole.partial_terms[3].fitted, atol=1e-9)
