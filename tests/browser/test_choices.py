"""Choices stay with their meaning while a user filters, cuts and updates a survey."""

import numpy as np
from playwright.sync_api import expect

from tests.browser.test_preparing import FRAME, open_entry, tick

_rng = np.random.default_rng(0)
_KINDS = np.repeat(["tea", "beer", "milk"], [160, 140, 100])
DRINKERS = FRAME[["id", "years", "town"]].assign(
    # Tea is the largest segment, and the smallest among women.
    sex=np.where(_rng.random(400) < np.repeat([0.2, 0.6, 0.6], [160, 140, 100]), "f", "m"),
    **{
        f"q{k}": np.where(_rng.random(400) < 0.9, _KINDS, _rng.permutation(_KINDS))
        for k in range(5)
    },
)


def upload(explorer, frame):
    explorer.upload(("drinks.csv", frame.to_csv(index=False).encode()))


def test_a_segments_name_follows_its_people_or_is_cleared_until_undone(explorer):
    page = explorer.page
    upload(explorer, DRINKERS)
    explorer.choose("Segments", "3")
    cards = page.locator(".segments section")
    expect(cards.first).to_contain_text("tea")
    explorer.press("Name the segments")
    form = page.locator(".edit-form")
    expect(form.locator(".hint").first).to_contain_text("tea")
    box = form.bounding_box()
    assert box["x"] + box["width"] <= cards.first.bounding_box()["x"]
    page.get_by_label("Name of Segment 1").fill("Kettles")
    page.keyboard.press("Enter")
    expect(cards.first).to_contain_text("Kettles")
    expect(page.get_by_label("Id column", exact=True).locator("option:checked")).to_have_text("id")

    explorer.change(filters={"sex": ["f"]})
    expect(cards.last).to_contain_text("Kettles")
    expect(cards.last).to_contain_text("tea")
    expect(cards.last).to_have_css("border-top-color", "rgb(11, 98, 164)")  # still the first colour
    legend = page.locator(".map-legend li", has_text="Kettles").locator("i")
    expect(legend).to_have_css("color", "rgb(11, 98, 164)")
    explorer.choose("Segments", "2")
    expect(page.locator("#alert")).to_contain_text("the same people as “Kettles”")
    explorer.press("Undo this change")
    expect(cards.last).to_contain_text("Kettles")


def test_filters_outlive_other_bands_and_let_a_new_answer_in(explorer):
    page = explorer.page
    upload(explorer, DRINKERS)
    open_entry(explorer, "town")
    tick(explorer, "Hull")
    explorer.press("Drop the cases with these answers")
    explorer.change(bands={"years": [40]})
    open_entry(explorer, "years")
    tick(explorer, "under 40")
    explorer.press("Keep only the cases with these answers")
    page.get_by_label("Cut points").fill("30, 60")
    explorer.press("Cut")
    expect(page.locator("#alert")).to_contain_text("is now a range, at most 39")

    updated = DRINKERS.assign(town=DRINKERS.town.mask(DRINKERS.index % 5 == 0, "Bath"))
    upload(explorer, updated)
    kept = ((updated.town != "Hull") & (updated.years < 40)).sum()
    expect(page.locator("#filtered")).to_contain_text(f"Only {kept} of 400 cases")
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function(
        "x => x.scrollWidth <= x.clientWidth && x.scrollHeight <= x.clientHeight",
        arg=page.locator("#filtered span").element_handle(),
    )
