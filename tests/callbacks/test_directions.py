"""A finished map keeps its directions when data are added, and the notice of that is true."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks.aligning import congruence, samples
from ca_cli import main
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.aligning import aligned
from ca_study.messages import Refusal
from ca_study.run import run
from ca_study.storage import study_file
from tests.callbacks.page import Page, coffee_waves
from tests.support import as_csv, structured_counts

WAVES = list(coffee_waves())
KETTLE = "column: Copper Kettle"
NAMES = {"right": "Premium", "top": "Quick"}


@pytest.fixture
def page(tmp_path):
    return Page(tmp_path)


def places(chart):
    """Of a moving point, that in the first wave."""
    return {
        key: xy
        for x in chart.sets
        if not x.is_cloud
        for key, xy in zip(x.keys, x.xy if x.trails is None else x.trails[:, 0], strict=True)
    }


def agreement(old, new):
    """The lower of the correlations across and up."""
    before, after = places(old), places(new)
    both = np.array([[*before[key], *after[key]] for key in before if key in after])
    return min(np.corrcoef(both[:, k], both[:, k + 2])[0, 1] for k in (0, 1))


def finish(page, **settings):
    """Turn the map, name two ends as the page does, and move a label."""
    page.change(**settings)
    chart = page.analysis.maps[0]
    some = dict(list(places(chart).items())[-24:])
    ends = [
        {"text": text, "side": side, "scores": {key: xy[axis] for key, xy in some.items()}}
        for axis, (side, text) in enumerate(NAMES.items())
    ]
    moved = {next(iter(some)): [30, -12]}
    page.change(axis_ends={chart.key: ends}, moved_labels={chart.key: moved})
    return page.analysis.maps[0]


def assert_same_map(old, new):
    before, after = places(old), places(new)
    assert_allclose([after[key] for key in before], list(before.values()), atol=1e-7)
    assert new.end_names == NAMES


TURNS = [{}, {"on_right": KETTLE}, {"angle": 37, "flip_x": True}, {"on_right": KETTLE, "angle": 15}]


@pytest.mark.parametrize("turn", TURNS)
@pytest.mark.parametrize("batches", [[WAVES[1:2], WAVES[2:]], [WAVES[1:]]])
def test_added_waves_keep_the_map_and_held_at_the_first_it_is_the_same(page, turn, batches):
    page.choose(WAVES[0])
    finished = finish(page, **turn)
    for files in batches:
        page.choose(*files, second=True)
        chart = page.analysis.maps[0]
        assert agreement(finished, chart) > 0.85
        assert (chart.end_names, list(page.settings["moved_labels"])) == (NAMES, [chart.key])
        assert "kept" not in page.reply["notice"]
    page.change(held_at="Wave 1")
    assert_same_map(finished, page.analysis.maps[0])
    saved = study_file.decode(study_file.encode(page.opened.study))
    assert_same_map(finished, run(saved.dataset, saved.settings).maps[0])


def test_a_held_map_stays_as_it_is_when_a_wave_comes_and_so_does_a_change_of_method(page):
    page.choose(WAVES[0])
    finished = finish(page, on_right=KETTLE, scaling="rows")
    page.choose(WAVES[1], second=True)
    page.change(method="waves", flip_x=False, flip_y=False, held_at="Wave 1")
    page.choose(WAVES[2], second=True)
    held = page.analysis.maps[0]
    assert_same_map(finished, held)
    assert held.axis_titles == finished.axis_titles


@pytest.mark.parametrize("brand", [b"Nortbean", b"A newcomer"])
def test_the_map_is_aligned_after_a_refusal_and_after_a_warnings_offer(page, brand):
    page.choose(WAVES[0])
    finished = finish(page)
    page.choose((WAVES[1][0], WAVES[1][1].replace(b"Northbean", brand)), second=True)
    if brand == b"Nortbean":
        with pytest.raises(Refusal) as refusal:
            _ = page.analysis
        page.study["settings"] |= refusal.value.offers[0].change
    assert agreement(finished, page.analysis.maps[0]) > 0.85
    assert page.analysis.maps[0].end_names == NAMES
    page.choose((WAVES[2][0], WAVES[2][1].replace(b"Crumbs", b"Crumb")), second=True)
    (offer,) = (x for note in page.analysis.notes for x in note.offers if "merged" in x.change)
    page.change(**offer.change)
    assert agreement(finished, page.analysis.maps[0]) > 0.85
    page.change(left_out={"wave": ["Wave 2"]})
    assert agreement(finished, page.analysis.maps[0]) > 0.85


def test_a_study_file_chosen_with_new_waves_keeps_its_edits(page, tmp_path):
    page.choose(WAVES[0])
    finished = finish(page, on_right=KETTLE, names={KETTLE: "Us"}, left_out={"column": ["Sprout"]})
    saved = tmp_path / "mine.study.json"
    saved.write_bytes(study_file.encode(page.opened.study))
    page.study = {"table": "example:hair_eye", "settings": {"flip_x": True}}
    page.choose(*WAVES[1:], (saved.name, saved.read_bytes()))
    assert page.source.study.table.labels[2] == ("Wave 1", "Wave 2", "Wave 3")
    page.change(held_at="Wave 1", colours={KETTLE: "#112233"})
    assert_same_map(finished, page.analysis.maps[0])
    page.choose(("coffee_wave_4.tsv", WAVES[1][1]), second=True)
    assert (page.settings["names"], page.settings["colours"]) == (
        {KETTLE: "Us"},
        {KETTLE: "#112233"},
    )

    written = tmp_path / "all.study.json"
    for name, data in WAVES:
        (tmp_path / name).write_bytes(data)
    words = [
        saved,
        *sorted(tmp_path.glob("*.tsv"))[1:],
        "--set",
        "held_at=Wave 1",
        "--output",
        written,
    ]
    assert main(["analyse", *map(str, words)]) == 0
    study = study_file.decode(written.read_bytes())
    assert_same_map(finished, run(study.dataset, study.settings).maps[0])
    assert json.loads(written.read_bytes())["settings"]["names"] == {KETTLE: "Us"}


def test_a_file_that_is_added_as_a_wave_instead_goes_back_to_the_waves_and_their_names(page):
    page.choose(*WAVES[:2])
    names = {"wave: Wave 1": "Spring", "wave: Wave 2": "Summer"}
    page.change(method="waves", names=names, held_at="Wave 1", emphasised=[KETTLE])
    before = page.analysis.maps[0]
    page.choose(WAVES[2])
    assert "so some of your choices were kept" in page.reply["notice"]
    assert "names (Wave 1 and Wave 2)" in page.reply["notice"]
    page.take("Add it as a wave instead")
    assert (page.settings["names"], page.settings["held_at"]) == (names, "Wave 1")
    assert agreement(before, page.analysis.maps[0]) == pytest.approx(1)
    assert page.reply["notice"] == ""


def test_the_notice_names_what_a_new_method_passes_over_and_claims_no_more_than_is_kept(page):
    page.choose(WAVES[0])
    page.change(beta=0.5, emphasised=[KETTLE])
    page.choose(WAVES[1])
    assert page.reply["notice"].endswith("so your choices were kept.")
    page.choose(WAVES[2], second=True)
    assert page.reply["notice"].endswith("Of no effect in this method: beta.")


def test_names_and_moved_labels_are_cleared_with_a_notice_where_the_map_is_another(page):
    page.choose(("old.csv", as_csv(structured_counts(1, 14, 10))))
    finish(page)
    page.choose(("new.csv", as_csv(structured_counts(2, 14, 10))))
    assert not any(page.settings.get(name) for name in ("axis_ends", "moved_labels", "angle"))
    notice = page.reply["notice"]
    assert all(x in notice for x in ("some of", "“Premium”", "“Quick”", "moved labels"))


@pytest.mark.parametrize(
    ("example", "settings"),
    [
        ("brands", {"method": "ca", "beta": 0.5}),
        ("brands", {"method": "ca", "rim": "columns"}),
        ("brands", {"method": "taxicab"}),
        ("brands", {"method": "nsca"}),
        ("mobility", {"method": "square"}),
        ("mobility", {"method": "square", "view": "complex"}),
        ("referenda", {"method": "matched"}),
        ("referenda", {"method": "matched", "view": "complex"}),
        ("students", {"method": "ca3"}),
        ("students", {"method": "nsca3"}),
        ("election", {"method": "mca"}),
        ("meadows", {"method": "cca"}),
    ],
)
def test_every_method_is_brought_back_to_the_map_on_show(page, example, settings):
    page.study = {"table": f"example:{example}", "settings": {}}
    page.change(**settings)
    fresh = page.opened.study
    page.change(flip_x=True, angle=70, rotation=40)
    on_show = page.opened.study
    found = aligned(on_show, fresh, Scheduler()).settings
    maps = run(fresh.dataset, found).maps
    for old, new in zip(run(fresh.dataset, on_show.settings).maps, maps, strict=True):
        assert agreement(old, new) > 0.999


def test_a_new_reading_that_turns_the_table_keeps_the_map(page):
    frame = pd.DataFrame(structured_counts(3, 9, 6), [*"abcdefghi"], [*"UVWXYZ"])
    page.drop(frame)
    page.change(flip_y=True, on_right="row: c")
    before = {key[-1]: xy for key, xy in places(page.analysis.maps[0]).items()}
    page.drop(frame.T.iloc[::-1], "turned.csv")
    after = {key[-1]: xy for key, xy in places(page.analysis.maps[0]).items()}
    assert_allclose([after[x] for x in before], list(before.values()), atol=1e-7)


@pytest.mark.parametrize(
    ("scene", "planes"),
    [
        ("distinct axes", {(1, 2)}),
        ("axes 1 and 2 equal", {(1, 2), (2, 1)}),
        ("axes 1 and 2 swap", {(2, 1)}),
        ("axes 2 and 3 swap", {(1, 3)}),
    ],
)
def test_axes_that_trade_places_are_followed_under_their_own_numbers_and_shares(scene, planes):
    for seed in range(5):
        before, after = samples(scene, seed)
        result = aligned(before, after, Scheduler())
        settings = result.settings
        assert congruence(before, after, settings) > 0.88
        assert settings.plane in planes
        assert bool(result.notice) == bool(settings.angle or settings.plane != (1, 2))
        analysis = run(after.dataset, settings)
        titles = tuple(f"Axis {k} ({analysis.result.shares[k - 1]:.1%})" for k in settings.plane)
        rotated = ("Rotated axis 1", "Rotated axis 2")
        assert analysis.maps[0].axis_titles == (rotated if settings.angle else titles)
