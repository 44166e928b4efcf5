"""A species' response, on gradients whose truth was built."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from benchmarks.calibration import responses
from ca_core import Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_io.examples import example_dataset
from ca_study.profiles.response import response_of
from layouts.figures.response import response_chart
from tests.dune import FACTS, TABLE, dune
from tests.study.findings.built import study

PH = np.linspace(3, 9, 41)
OPTIMA = {"acid": 2, "sour": 4.5, "mild": 5.5, "even": 6, "sweet": 7, "limy": 10}
BELLS = np.round(40 * np.exp(-np.square(np.subtract.outer(PH, [*OPTIMA.values()]) / 0.8) / 2), 6)
SITES = tuple(f"s{k}" for k in range(len(PH)))


def meadow(cells=BELLS, kind="amounts", species=tuple(OPTIMA), **facts):
    columns = tuple(Annotation(*x) for x in ({"pH": PH} | facts).items())
    table = Table(cells, [SITES, species], ["site", "species"])
    return Dataset(table, kind, annotations=(Annotations("site", SITES, columns),))


def response(data, key, **settings):
    analysis = study(data, **settings)
    chart = analysis.maps[0]
    return response_of(analysis, chart, next(chart.find([key])))


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"method": "dca"},
        {"method": "cca"},
        {"abundance": "log1p", "downweight": True, "constant": 1},
        {"constant": 1},
        {"variables": ["species", "site"]},
        {"supplementary": {"species": ["even"]}},
    ],
)
def test_a_bell_gives_back_its_optimum_and_tolerance_from_the_given_numbers(settings):
    found = response(meadow(), "species: even", response_to="pH", **settings)
    assert found.abundances == pytest.approx(BELLS[:, 3])
    assert found.optimum == pytest.approx((6, 0.8), abs=0.01)
    assert "Optimum 6.0 (its weighted average), tolerance 0.8." in found.reading
    assert found.curve.at[np.nanargmax(found.curve.heights)] == pytest.approx(6, abs=0.1)
    assert "tests nothing" in found.caution


def test_a_sparse_table_gives_the_same():
    found = response(meadow(csr_array(BELLS)), "species: even", response_to="pH")
    assert found.optimum == pytest.approx((6, 0.8), abs=0.01)


@pytest.mark.parametrize(("species", "side"), [("limy", "low"), ("acid", "high")])
def test_a_peak_beyond_the_sites_is_neither_named_nor_drawn(species, side):
    found = response(meadow(), f"species: {species}", response_to="pH")
    assert found.optimum is None
    assert f"only towards {side} values. Any peak may lie beyond the data" in found.reading
    assert response_chart(found, "#000000")["layout"]["shapes"] == []


def test_the_valley_between_two_peaks_is_no_optimum():
    twin = np.exp(-np.square((np.abs(PH - 6) - 1.5) / 0.4) / 2)
    data = meadow(np.column_stack([BELLS, twin]), species=(*OPTIMA, "twin"))
    assert "No single peak" in response(data, "species: twin", response_to="pH").reading


@pytest.mark.parametrize("noise", responses.NOISES)
def test_under_noise_an_optimum_is_mostly_found_and_seldom_made_up(noise):
    inside, *others = (responses.rate(shape, noise, 60, 150) for shape in responses.SHAPES)
    assert inside > 0.75
    assert max(others) < 0.1
    assert responses.rate("flat", noise, 60, 150, any_fall=True) < 0.08


def test_along_an_axis_it_follows_the_map_when_that_is_flipped():
    one, other = (response(meadow(), "species: sour", flip_x=x) for x in (False, True))
    assert one.along.name == "Axis 1"
    assert one.x == pytest.approx(-other.x)
    assert "built from these abundances" in one.caution
    assert response(meadow(), "species: sour", response_along="y").along.name == "Axis 2"


def test_a_grouping_gives_each_groups_mean():
    found = response(dune(), "species: Lolipere", response_to="Management")
    cells, groups = TABLE.counts[:, TABLE.columns.index("Lolipere")], np.array(FACTS["Management"])
    assert found.means == pytest.approx([cells[groups == x].mean() for x in found.groups])
    assert "Found in 12 of 20 sites" in found.reading
    assert "highest in “BF” (6)" in found.reading


def test_sites_without_a_value_are_counted_and_a_gap_has_no_curve():
    depth = np.where((PH > 4.5) & (PH < 8), np.nan, PH)
    found = response(meadow(depth=depth), "species: even", response_to="depth")
    assert found.caution.startswith(f"{np.isnan(depth).sum()} more have no value.")
    assert np.isnan(found.curve.heights[30])


def test_presences_get_a_share_and_a_species_at_few_sites_no_curve():
    data = meadow(BELLS > 8, "presence")
    found = response(data, "species: even", response_to="pH")
    assert found.are_presences
    assert 0.9 < np.nanmax(found.curve.heights) <= 1 + 1e-9
    assert "too few for a curve" in response(dune(), "species: Empenigr").reading


def test_only_species_have_one_and_in_plain_ca_only_with_facts_or_an_arch():
    assert response(meadow(), "site: s3") is None
    assert response(Dataset(TABLE, "amounts"), "species: Poatriv") is None
    assert response(Dataset(TABLE, "amounts"), "species: Poatriv", method="dca")
    assert response(Dataset(Table(BELLS.round()), "amounts"), "column: column 4")
    assert response(example_dataset("inaugural"), "word: world", method="dca") is None
