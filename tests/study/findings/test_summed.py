"""Whether the variable that was summed over changes the finding."""

from itertools import permutations

import numpy as np
import pytest
from pytest import approx

from benchmarks.calibration.claims.scene import false_claims
from benchmarks.calibration.claims.three_way import SCENES
from ca_core import Table
from ca_core.inference.sample import sample_of
from ca_core.inference.summed_link import summed_link
from ca_study.findings.summed import LinkFadesWithin
from tests.study.findings.built import named, note, offers, said, study, values
from tests.three_way_tables import BERKELEY, HAIR_EYE_SEX, TITANIC

HEADING = "The summed variable"
# Charig, Webb, Payne and Wickham (1986).
STONES = np.array([[[81, 192], [234, 55]], [[6, 71], [36, 25]]])


def stones(times):
    labels = [["Success", "Failure"], ["Open", "Keyhole"], ["Small", "Large"]]
    return Table(STONES * times, labels, ["Outcome", "Surgery", "Stone"])


def test_the_odds_ratios_are_those_of_r():
    link = summed_link(sample_of(BERKELEY, None), 0, 0)
    # From mantelhaen.test in R 4.2.2. Ours adds half a case to each cell.
    assert np.exp([link.summed, link.within]) == approx([1.84108, 0.9046968], abs=0.002)
    assert link.p_none == approx(0.2169, abs=0.03)  # without continuity correction


@pytest.mark.parametrize("method", ["ca", "taxicab"])
def test_berkeley_opens_with_the_departments(method):
    analysis = study(BERKELEY, method=method)
    assert analysis.reading[0].text == (
        "“Admitted” goes with “Male” overall, but on average within one Dept, that link no longer "
        "stands out from chance. In all, “Admitted” makes up 45% of “Male”, against 30% of "
        "“Female”. Within one Dept it is 32% against 33% on average, with the larger ones counting "
        "more. It is higher for “Male” in 2 of the 6, and single ones may differ either way."
    )
    assert values(analysis, "within_levels")[[0, 6], 1] == approx([89 / 108, 557 / 1835])
    assert said(analysis)["Association"].endswith("in the sum over Dept.")
    change = offers(analysis.notes[0])["Look within each Dept"]
    assert HEADING not in said(study(BERKELEY, method=method, **change))


def test_a_prediction_is_led_by_the_departments_too():
    reading = said(study(BERKELEY, method="nsca"))
    assert list(reading)[:2] == [HEADING, "Prediction"]
    assert "“Admitted” in “Male” (45%, against 39% overall)" in reading["Strongest cells"]


def test_a_reversal_is_named_only_when_it_passes_its_own_test():
    text = study(stones(10)).reading[0].text
    assert "within one Stone, that link is reversed" in text
    assert text.endswith("6.9% against 13% in “Small”, and 27% against 31% in “Large”.")
    assert "reversed" not in study(stones(1)).reading[0].text


@pytest.mark.parametrize("table", [TITANIC, HAIR_EYE_SEX])
def test_links_that_hold_within_the_levels_stand(table):
    for variables in permutations(table.variables):
        analysis = study(table, variables=variables)
        assert HEADING not in said(analysis)
        assert note(analysis, "can mislead") is None


def test_a_cause_that_goes_with_the_levels_is_not_explained_away():
    pairs, success = np.array([[950, 50], [50, 950]]), np.array([0.7, 0.3])[:, None]
    table = named(np.round([pairs * success, pairs * (1 - success)]))
    for variables in (["shop", "good"], ["good", "shop"]):
        assert HEADING not in said(study(table, variables=variables))


def test_opposite_links_that_cancel_in_the_sum_are_pointed_out():
    analysis = study(named([[[60, 20], [20, 60]], [[20, 60], [60, 21]]]))
    assert "within at least one wave, which summing over them hides" in analysis.reading[0].text


def test_untested_cells_get_a_description_and_left_out_levels_take_no_part():
    text = study(BERKELEY, cells="amounts").reading[0].text
    assert text.endswith("that link is reversed, though that is not tested against chance.")
    analysis = study(BERKELEY, left_out={"Dept": ["A"]})
    assert analysis.tables["within_levels"].index[0] == "B"


def test_weighted_cases_with_half_of_the_link_left_are_seldom_said_to_lose_it():
    (scene,) = [x for x in SCENES if "half" in x.title and "weighted" in x.title]
    assert (false_claims(scene, range(20))).get(LinkFadesWithin, 20) <= 2
