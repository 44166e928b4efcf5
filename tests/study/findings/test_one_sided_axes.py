"""Axes that the centroid carries, away from β = 1."""

import numpy as np
import pytest
from pytest import approx

from ca_io.notes import Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.messages import Refusal
from ca_study.methods.power.centroid import OneSidedAxis, one_sided_axes
from tests.study.findings.built import UNEVEN, named, note, offers, said, study, values

# Species of different reach along a gradient: most cells are zero.
_DISTANCES = np.abs(np.subtract.outer(np.linspace(0, 9, 12), np.arange(10)))
GRADIENT = named(np.where(np.tile([1, 2, 3, 4, 1.5], 2) > _DISTANCES, 40 - 8 * _DISTANCES, 0) // 1)


def centroid_shares(analysis, side):
    masses, x = values(analysis, f"{side}_masses")[:, 0], values(analysis, f"{side}_coordinates")
    return (masses @ x) ** 2 / (masses @ x**2)


@pytest.mark.parametrize(("table", "beta"), [(GRADIENT, 0.1), (GRADIENT, 0.5), (named(UNEVEN), 2)])
def test_an_axis_is_one_sided_when_a_centroid_carries_over_half_of_it(table, beta):
    analysis = study(table, beta=beta)
    shares = {"shop": centroid_shares(analysis, "row"), "good": centroid_shares(analysis, "column")}
    larger = np.maximum(*shares.values())
    found = one_sided_axes(analysis.fit, Scheduler())
    assert [x.axis for x in found] == np.flatnonzero(larger > 0.5).tolist() != []
    for x in found:
        assert x.share == approx(larger[x.axis]) == shares[x.variable][x.axis]


def test_an_axis_that_counts_zeros_is_not_read_as_an_opposition():
    analysis = study(GRADIENT, beta=0.1)
    (first,) = one_sided_axes(analysis.fit, Scheduler())
    correlation = max(
        abs(np.corrcoef(values(analysis, key)[:, 0], (GRADIENT.counts == 0).sum(axis))[0, 1])
        for key, axis in (("row_coordinates", 1), ("column_coordinates", 0))
    )
    assert said(analysis)["Axis 1"] == (
        f"It opposes little: {first.share:.0%} of it only shifts the points of {first.variable} "
        "all one way. A point's place on it follows how many of its cells are zero "
        f"(r = {correlation:.2f}, where 1 would be perfect)."
    )
    assert said(analysis)["Axis 2"].startswith("Bottom:")
    warning = analysis.notes[0]
    assert (
        warning.text == "At β = 0.1, axis 1 mostly counts zeros. Do not read it as an opposition."
    )
    assert warning.rank == Rank.MISLEADING
    assert offers(warning) == {
        "Use the centred form": {"centred": True},
        "Use β = 1": {"beta": 1},
        "Show axes 2 and 3": {"plane": [2, 3]},
    }


def test_the_warning_follows_the_axes_on_show():
    assert note(study(GRADIENT, beta=0.1, plane=[2, 3]), "mostly") is None
    assert note(study(GRADIENT), "mostly") is None
    turned = said(study(GRADIENT, beta=0.1, plane=[3, 1]))
    assert turned["Axis 3"].startswith("Left:")
    assert turned["Axis 1"].startswith("It opposes little")


@pytest.mark.parametrize(("columns", "ways_out"), [(2, 1), (3, 2)])
def test_without_zeros_the_axis_only_shifts_the_points(columns, ways_out):
    analysis = study(named(UNEVEN[:, :columns]), beta=0.8, plane=[1, columns])
    warning = note(analysis, f"axis {columns} mostly shifts all points one way")
    assert len(warning.offers) == 1 + ways_out
    assert "zeros" not in said(analysis)[f"Axis {columns}"]


def test_an_axis_counts_zeros_from_a_correlation_of_seven_tenths():
    assert [OneSidedAxis(0, "x", 0.9, r).counts_zeros for r in (0.69, 0.7)] == [False, True]


def test_a_beta_that_leads_there_is_offered_with_the_warning():
    with pytest.raises(Refusal) as refusal:
        study(GRADIENT, beta=0)
    assert offers(refusal.value)["Use β = 0.1 (where axis 1 mostly counts zeros)"] == {"beta": 0.1}
