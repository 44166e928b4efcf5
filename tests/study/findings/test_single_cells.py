"""A named cell has its own test, and a cell that makes an axis is pointed out."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import fisher_exact

from ca_core import Table, correspondence
from ca_core.inference import Sampling
from ca_core.inference.cells import cell_p_values
from ca_study.findings.claims import PENDING, UNTESTED, Support
from tests.study.findings.built import UNEVEN, frame, named, note, offers, said, study, with_axes


@pytest.mark.parametrize(
    "counts", [[[12, 3], [5, 14]], [[7, 1], [20, 300]], [[230, 270], [260, 240]]]
)
def test_a_cells_p_is_near_twice_fishers_exact_tail(counts):
    table, first = Table(counts), np.zeros(1, int)
    found = cell_p_values(
        correspondence(table), first, first, table.counts[0, :1], Sampling.counts()
    )
    tail = min(fisher_exact(counts, side).pvalue for side in ("less", "greater"))
    assert np.log(found[0]) == approx(np.log(2 * tail), rel=0.08)


def test_a_link_that_no_one_cell_bears_names_none():
    analysis = study(with_axes(0.11))
    assert analysis.reading[0].text == "There is a very weak link between shop and good."
    assert "Strongest cells" not in said(analysis)
    assert frame(analysis, "strongest_cells")["p"].min() > 0.05


def test_repeating_each_respondent_makes_no_cell_surer():
    rows, columns = np.divmod(np.repeat(np.arange(20), UNEVEN.ravel()), 4)
    people = np.arange(len(rows))

    def p_value(times):
        table = named(UNEVEN * times)
        codes = np.tile([rows, columns], times)
        sampling = Sampling.cases(table.labels, codes, respondents=np.tile(people, times))
        place = np.array([4]), np.array([0])
        return cell_p_values(correspondence(table), *place, table.counts[place], sampling)[0]

    assert p_value(1) == p_value(9) == 1


@pytest.mark.parametrize("code", ["Don't know", "-99", "(no answer)"])
def test_a_missing_code_is_never_headlined(code):
    table = Table(UNEVEN, ["abcde", [code, "Q", "R", "S"]], ["shop", "good"])
    reading = said(study(table))
    assert "for one, “c” goes with “R”" in reading["Association"]
    assert code not in reading["Association"] + reading["Strongest cells"]


@pytest.mark.parametrize(
    ("first", "second", "outcome"),
    [
        (Support(0.01), Support(0.05), "real"),
        (Support(0.01), Support(0.06), "chance"),
        (Support(0.01), UNTESTED, "untested"),
        (Support(0.01), PENDING, "pending"),
        (Support(0.5), PENDING, "chance"),
        (PENDING, UNTESTED, "untested"),
    ],
)
def test_a_claim_with_two_tests_needs_both(first, second, outcome):
    assert first.and_also(second).outcome == second.and_also(first).outcome == outcome


def _gradient(spike):
    counts = np.round(40 * np.exp(0.3 * np.outer(np.linspace(-1, 1, 9), np.linspace(-1, 1, 7))))
    counts += np.round(6 * np.outer(np.cos(np.arange(9) * 2), np.cos(np.arange(7) * 2)))
    counts[4, 3] += spike
    return named(counts)


@pytest.mark.parametrize("method", ["ca", "nsca"])
def test_one_cell_that_makes_an_axis_is_named_and_can_be_levelled(method):
    assert not note(study(_gradient(0), method=method), "One cell")
    analysis = study(_gradient(300), method=method)
    warning = note(analysis, "of axis 1: “e” with “S” (339, where the totals would give")
    again = study(_gradient(300), method=method, **offers(warning)["Map without its excess"])
    assert again.table.counts[4, 3] == approx(40, abs=2)
    assert again.result.eigenvalues[0] == approx(
        study(_gradient(0), method=method).result.eigenvalues[0], rel=0.02
    )
    assert not note(again, "One cell") and note(again, "was set from 339 to")
    assert any("was set from 339" in x for x in again.method.omissions(again))


def test_a_cells_share_of_an_axis_is_its_part_of_the_singular_value():
    counts = _gradient(300).counts
    expected = np.outer(counts.sum(1), counts.sum(0)) / counts.sum()
    residuals = (counts - expected) / np.sqrt(expected)
    u, s, vt = np.linalg.svd(residuals)
    share = residuals[4, 3] * u[4, 0] * vt[0, 3] / s[0]
    assert note(study(_gradient(300)), f"One cell makes {share:.0%} of axis 1")


def test_a_cell_that_the_table_lacks_is_reported():
    analysis = study(named(UNEVEN), levelled_cells=[["shop: a", "good: nothing"]])
    assert note(analysis, "The cell of shop: a and good: nothing cannot be set")
    assert analysis.table.n == UNEVEN.sum()


def test_a_percentage_is_quoted_as_given_and_a_sum_of_them_as_a_ratio():
    one = np.array([[60, 20, 10], [20, 50, 30], [20, 30, 60]])
    assert (
        "(60%, where the totals would give 30%)"
        in study(named(one, percentages=True)).reading[0].text
    )
    summed = study(named(np.dstack([one, one]), percentages=True))
    assert "(2 times what the totals would give)" in summed.reading[0].text


def test_cells_above_100_are_never_quoted_as_percentages():
    per_thousand = 10 * np.array([[60, 20, 10], [20, 50, 30], [20, 30, 60]])
    analysis = study(named(per_thousand), cells="percentages")
    assert "(600, where the totals would give 300)" in analysis.reading[0].text
