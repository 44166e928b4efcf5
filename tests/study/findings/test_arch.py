"""An arch is pointed out where one gradient makes it, and nowhere else."""

import numpy as np
import pytest

from benchmarks import arch
from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_study.findings.arch import Arch, arch_share
from tests.study.findings.built import note, offers, study
from tests.support import paper_table

STEPS = np.linspace(0, 1, 12)
GRADIENT = Table(np.round(100 * np.exp(-8 * np.subtract.outer(STEPS, STEPS[::2]) ** 2)) + 1)


@pytest.mark.parametrize("design", arch.WITH_ARCH)
def test_one_gradient_gives_an_arch(design):
    assert arch.rate(arch.WITH_ARCH[design], arch.METHODS["CA"], 30) > 0.7


@pytest.mark.parametrize("design", arch.WITHOUT_ARCH)
def test_two_gradients_three_clusters_few_points_and_noise_give_none(design):
    assert arch.rate(arch.WITHOUT_ARCH[design], arch.METHODS["CA"], 50) < 0.05


def test_the_share_is_the_weighted_r_squared_of_a_parabola_in_any_scaling():
    rng = np.random.default_rng(0)
    x, masses = rng.uniform(-1, 1, 50), rng.uniform(1, 3, 50)
    y = x**2 + rng.normal(0, 0.05, 50)
    left = y - np.polyval(np.polyfit(x, y, 2, w=np.sqrt(masses)), x)
    share = 1 - np.average(left**2, weights=masses) / np.cov(y, aweights=masses, ddof=0)
    assert arch_share(np.column_stack([3 * x + 1, -y / 50]), masses) == pytest.approx(share)


def test_the_ordered_classes_of_the_mobility_table_form_an_arch_and_the_brands_do_not():
    assert study(paper_table("mobility")).findings.fact(Arch)
    assert study(paper_table("brands")).findings.fact(Arch) is None


def test_three_repeated_points_and_a_straight_line_are_no_arch():
    assert arch_share(np.tile([[-1, 1], [0, -2], [1, 1.0]], (10, 1)), np.ones(30)) is None
    assert arch_share(np.column_stack([STEPS, 2 * STEPS]), np.ones(12)) is None


@pytest.mark.parametrize("method", ["ca", "nsca", "taxicab"])
def test_every_two_way_method_says_so_while_axis_2_is_on_show(method):
    analysis = study(GRADIENT, method=method)
    warning = note(analysis, f"{analysis.findings.fact(Arch).share:.0%} of axis 2 is a curve")
    assert (
        note(study(GRADIENT, method=method, **offers(warning)["Show axes 1 and 3"]), "arch:")
        is None
    )


def test_a_lopsided_arch_of_graves_is_found_by_the_cubic_and_offers_an_order_and_detrending():
    """As in the Münsingen graves, a parabola gives under 75% for both sets."""
    counts = arch.graves(np.random.default_rng(1), 59, 70)
    graves = Dataset(Table(counts[counts.any(axis=1)][:, counts.any(axis=0)]), "presence")
    analysis = study(graves)
    for cloud in analysis.result.clouds():
        x, y = cloud.coordinates[:, :2].T
        left = y - np.polyval(np.polyfit(x, y, 2, w=np.sqrt(cloud.masses)), x)
        assert cloud.masses @ left**2 > 0.25 * cloud.masses @ y**2
    assert analysis.presentation.title == "The points form an arch, as one gradient would give"
    assert "arch" not in study(graves, plane=[1, 3]).presentation.title
    ways_on = offers(note(analysis, "The map is an arch"))
    assert "order" in study(graves, **ways_on["What order are they in?"]).tables
    assert "length" in study(graves, **ways_on["Detrend it"]).tables["axes"].columns


def test_an_arch_of_ordered_classes_is_offered_neither():
    assert [*offers(note(study(paper_table("mobility")), "an arch"))] == ["Show axes 1 and 3"]
