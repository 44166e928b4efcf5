"""What is said and drawn of the centred form, of log-ratios and of subsets."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.calibration import ratios
from benchmarks.calibration.designs import Scene
from ca_core import InputError, Table, correspondence
from ca_study import analyse
from ca_study.compute.result_codec import decode, encode
from ca_study.maps.calibration import calibrated_axis
from ca_study.messages import Refusal
from layouts.exports.footnote import footnote
from tests.study.findings.built import UNEVEN, expected, named, note, offers, said, study, values
from tests.study.findings.test_one_sided_axes import GRADIENT
from tests.support import keyframes_of

SHOPS = named(UNEVEN)
LOG_RATIOS = ({"centred": True, "beta": 0}, {"method": "taxicab", "log_ratio": True})
SOME_GOODS = {"good": ["P", "R"]}
WITH_ZEROS = named([[0, 7, 2], [0.04, 5, 3], [0.1, 0, 9]])


def double_centred(cells, counts):
    r, c = counts.sum(axis=1) / counts.sum(), counts.sum(axis=0) / counts.sum()
    return cells - (cells @ c)[:, None] - r @ cells + r @ cells @ c


def centred_logs(counts):
    return double_centred(np.log(counts), counts)


def test_the_note_on_zeros_offers_the_centred_form_whose_axes_oppose_points():
    change = offers(note(study(GRADIENT, beta=0.1), "counts zeros"))["Use the centred form"]
    analysis = study(GRADIENT, beta=0.1, **change)
    assert note(analysis, "counts zeros") is None
    assert said(analysis)["Axis 1"].startswith("Left:")
    assert "centre of the whole table" in said(analysis)["β = 0.1, centred"]
    assert analysis.maps[0].centroids is None


def test_a_centred_map_of_presence_and_absence_says_so():
    assert (
        "100% of the whole pattern"
        in note(study(GRADIENT, beta=0.001, centred=True), "absent").text
    )
    assert note(study(SHOPS, beta=0.001, centred=True), "absent") is None


@pytest.mark.parametrize("settings", LOG_RATIOS)
def test_zeros_get_a_constant_and_the_map_is_said_to_depend_on_it(settings):
    with pytest.raises(Refusal, match="a, P is zero") as refusal:
        study(WITH_ZEROS, **settings)
    change = offers(refusal.value)["Add 0.02 to every cell"]
    analysis = study(WITH_ZEROS, **settings | change)
    warning = note(analysis, "It stands in for 2 zeros, so the map depends on it")
    assert_allclose(analysis.table.counts, WITH_ZEROS.counts + 0.02)
    other = study(WITH_ZEROS, **settings | offers(warning)["Try 0.004"])
    assert other.result.singular_values[0] > 1.1 * analysis.result.singular_values[0]
    assert study(WITH_ZEROS, **settings | change | offers(warning)["Remove it"]).table.has_zeros
    assert "log-ratio" in footnote(analysis, analysis.maps)
    assert "0.02 added" in footnote(analysis, analysis.maps)


def test_taxicab_uses_the_constant_only_for_log_ratios():
    plain, logs = (analyse(SHOPS, method="taxicab", constant=1, log_ratio=x) for x in (False, True))
    assert (plain.summary["n"], logs.summary["n"]) == (UNEVEN.sum(), UNEVEN.sum() + UNEVEN.size)
    assert "does not apply" in str(plain.notes)
    assert "does not apply" not in str(logs.notes)


@pytest.mark.parametrize(
    "settings",
    [
        {"centred": True, "beta": 0, "scaling": "rows"},
        {"centred": True, "beta": 0, "scaling": "contribution"},
        {"method": "taxicab", "log_ratio": True, "scaling": "sqrt"},
    ],
)
def test_a_log_ratio_ruler_reads_cells_against_the_geometric_means(settings):
    counts = UNEVEN[:, :3]  # which two axes show exactly
    scale = calibrated_axis(study(named(counts), **settings).maps[0], ("good: Q",))
    assert "geometric means" in scale.ruler.meaning
    assert_allclose(
        [scale.read_off, scale.ruler.observed], [np.exp(centred_logs(counts))[:, 1]] * 2
    )


@pytest.mark.parametrize("scaling", ["rows", "contribution"])
def test_a_centred_ruler_reads_the_centred_powers(scaling):
    counts = UNEVEN[:, :3]
    analysis = study(named(counts), centred=True, beta=0.5, scaling=scaling)
    scale = calibrated_axis(analysis.maps[0], ("good: Q",))
    truth = double_centred(2 * np.sqrt(counts / expected(counts)), counts)[:, 1]
    assert_allclose([scale.read_off, scale.ruler.observed], [truth, truth])


def test_a_cell_is_headlined_only_if_the_centred_map_agrees():
    counts = np.array([[400, 300, 1], [300, 100, 300], [40, 200, 300]])
    centred, above = centred_logs(counts), counts > expected(counts)
    assert ((centred > 0) != above).any()
    analysis = study(named(counts), centred=True, beta=0)
    cells = analysis.method.strongest_cells(analysis.fit, analysis.scheduler)
    sizes = centred**2 * expected(counts)
    for found, agreeing in ((cells.commoner, above & (centred > 0)), (cells.rarer, centred < 0)):
        best = np.sort(sizes[agreeing])[::-1][: len(found)] / sizes.sum()
        assert_allclose([cell.share for cell in found], best)


def test_centred_regions_are_not_compared_with_the_average_profile():
    assert "p over all axes" in study(SHOPS, beta=0.5, regions=True).tables["regions"].columns
    analysis = study(SHOPS, beta=0.5, centred=True, regions=True)
    assert "p over all axes" not in analysis.tables["regions"].columns


@pytest.mark.parametrize("settings", [{"centred": True}, {"subset": SOME_GOODS}])
def test_the_keyframes_are_the_exact_maps(settings):
    frames = keyframes_of(study(SHOPS, **settings), finer=False)["frames"]
    for frame in (frames[0], frames[7]):
        chart = study(SHOPS, beta=frame["beta"], **settings).maps[0]
        xy = np.vstack([points.xy for points in chart.sets])
        assert_allclose(np.column_stack([frame["x"], frame["y"]]), xy, atol=1e-4)


def test_a_subset_keeps_what_the_whole_table_expects_and_says_how_leaving_out_differs():
    analysis = study(SHOPS, subset=SOME_GOODS, scaling="rows", units="percent")
    assert_allclose(values(analysis, "quotients"), (UNEVEN / expected(UNEVEN))[:, [0, 2]])
    scale = calibrated_axis(analysis.maps[0], ("good: R",))
    assert_allclose(scale.read_off, 100 * UNEVEN[:, 2] / UNEVEN.sum(axis=1))
    squares = (UNEVEN - expected(UNEVEN)) ** 2 / expected(UNEVEN)
    explained = note(analysis, "A subset is mapped: P and R (good, 2 of 4).")
    assert f"holds {squares[:, [0, 2]].sum() / squares.sum():.1%} of the whole" in explained.text
    assert "of the pattern of the subset" in said(analysis)["How much is shown"]
    assert "pooled into one" in said(analysis)["Evidence"]
    left_out = study(SHOPS, **offers(explained)["Leave the others out"])
    assert left_out.table.n == UNEVEN[:, [0, 2]].sum()
    caption = footnote(analysis, analysis.maps)
    assert f"n = {UNEVEN.sum()}" in caption and "A subset" in caption and "Left out" not in caption


def test_a_link_outside_the_subset_is_not_claimed_for_it():
    counts = np.array([[50, 51, 90, 10], [50, 49, 10, 90], [49, 50, 50, 50]])
    assert "There is a" in study(named(counts)).reading[0].text
    headline = study(named(counts), subset={"good": ["P", "Q"]}).reading[0].text
    assert headline.startswith("This subset differs from the whole table's average no more than")


def test_a_subset_of_identical_rows_differs_from_the_average_and_has_no_link():
    counts = np.full((6, 5), 100)
    counts[5] = [800, 200, 200, 200, 200]
    headline = study(named(counts), subset={"shop": list("abcde")}).reading[0].text
    assert headline.startswith("This subset differs from the whole table's average")
    assert "link" not in headline and "no more than" not in headline


def test_a_subset_yields_to_leaving_out_and_refuses_a_misspelt_label():
    analysis = study(SHOPS, subset=SOME_GOODS, left_out={"good": ["P"]})
    assert (analysis.table.columns, analysis.table.n) == (("R",), UNEVEN[:, 1:].sum())
    analysis = study(SHOPS, subset={"good": ["P"]}, supplementary={"good": ["P"]})
    assert analysis.table.columns == ("Q", "R", "S")
    assert offers(note(analysis, "has no active point")) == {"Forget it": {"subset": {}}}
    with pytest.raises(InputError, match="good has no category p"):
        study(SHOPS, subset={"good": ["p"]})


def test_a_subset_of_presences_says_why_it_has_no_tests():
    band = named(np.eye(6) + np.eye(6, k=1))
    analysis = study(band, subset=SOME_GOODS, regions=True, axes_test=True)
    assert note(analysis, "not in a subset") and "p_value" not in analysis.summary


def test_a_subset_keeps_its_margins_on_the_way_to_another_worker():
    result = decode(encode(correspondence(Table(UNEVEN), subset_rows=["row 2", "row 4"])))
    assert_allclose(result.table.margins[1], UNEVEN.sum(axis=0))


@pytest.mark.parametrize("name", ratios.FITS)
def test_regions_cover_about_as_often_as_they_claim(name):
    assert 0.9 < ratios.coverage(Scene("ca", "counts", 200.0, True, 0.5), name, 20).mean() < 0.995


def test_tests_of_a_subset_keep_their_level_whatever_lies_outside_it():
    scene, name = ratios.LinkedOutside("ca", "counts", 100.0, True), "some columns"
    rates = [
        *ratios.subset_rejections(scene, name, 200),
        ratios.axis_rejections(scene, name, 1, 200),
    ]
    assert all(0.01 < rate < 0.1 for rate in rates)


def test_a_second_log_ratio_axis_is_found_by_chance_alone():
    scene = ratios.OneLogRatioAxis("ca", "counts", 200.0, True)
    assert 0.01 < ratios.axis_rejections(scene, "log-ratios", 2, 200) < 0.1
