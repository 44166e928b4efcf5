import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

from ca_core import InputError, correspondence, npa
from tests.support import paper_table

HAIR_EYE = paper_table("hair_eye")


def test_a_callers_f_gives_the_distances_of_table_2_and_the_figures_of_figure_3():
    result = npa(HAIR_EYE, f=lambda q: q**3 / 3 + 5)
    distances = [
        pdist(x, "sqeuclidean") for x in (result.row_coordinates, result.column_coordinates)
    ]
    assert_allclose(distances[0], [0.37, 0.89, 2.21, 0.33, 1.78, 1.58], atol=0.005)
    assert_allclose(distances[1], [0.53, 1.09, 3.81, 0.34, 2.67, 3.04], atol=0.005)
    figures = result.inertia, result.row_eccentricity, result.column_eccentricity
    assert_allclose(figures, [0.67, 0.28, 0.13], atol=0.005)


@pytest.mark.parametrize(("beta", "inertia"), [(1, 0.23), (3, 0.67), (0.2, 0.35)])
def test_figures_2_to_4_have_coordinates_parallel_to_the_loadings(beta, inertia):
    result = correspondence(HAIR_EYE, beta=beta)
    assert result.inertia == pytest.approx(inertia, abs=0.005)
    for points, loadings in (
        (result.row_coordinates, result.row_loadings),
        (result.column_coordinates, result.column_loadings),
    ):
        assert_allclose(points, loadings * np.linalg.norm(points, axis=1)[:, None])


@pytest.mark.parametrize("result", [npa(HAIR_EYE, "absolute"), correspondence(HAIR_EYE, beta=0.2)])
def test_loadings_reproduce_the_correlations(result):
    assert_allclose(result.row_correlations(), result.row_loadings @ result.row_loadings.T)
    assert_allclose(result.column_correlations(), result.column_loadings @ result.column_loadings.T)
    assert_allclose(np.diag(result.row_correlations()), 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either"),
        ({"dissimilarity": "log", "f": np.log}, "either"),
        ({"f": np.negative}, "must rise"),
        ({"f": lambda q: np.log(q - 0.2)}, "not finite"),
    ],
)
def test_refusals_say_why(options, message):
    with pytest.raises(InputError, match=message):
        npa(HAIR_EYE, **options)
