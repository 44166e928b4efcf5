"""A tasting file and a grid of ratings, from the upload on."""

import pandas as pd
from playwright.sync_api import expect

from tests.browser.test_frame import FIRST_SCREEN
from tests.study.prepare.test_top_boxes import survey
from tests.tastings import long_frame


def test_a_tasting_opens_with_its_ideal_aside_and_its_liking_listed_once(explorer):
    frame = long_frame()
    ideal = frame[frame["product"] == "Plain"].assign(product="Ideal", liking=None)
    explorer.upload(("drinks.csv", pd.concat([frame, ideal]).to_csv(index=False).encode()))
    expect(explorer.note("taken as imagined")).to_contain_text("Ideal")
    listed = explorer.reveal("#question-list").locator("[data-question]")
    expect(listed).to_contain_text(["product", "attribute", "sex", "liking"])
    expect(listed).to_have_count(4)
    explorer.press("Make it active")
    expect(explorer.note("taken as imagined")).to_have_count(0)


def test_ratings_become_top_boxes_in_one_step_and_come_back(explorer):
    frame, from_top = survey()
    explorer.upload(("brands.csv", frame.to_csv(index=False).encode()))
    offer = explorer.page.locator("#map-top-boxes")
    expect(offer).to_be_in_viewport()
    expect(explorer.page.locator("#job")).to_be_hidden()
    explorer.page.wait_for_function(f"() => ({FIRST_SCREEN})().controls.length <= 24")
    offer.click()
    expect(offer).to_have_count(0)
    expect(explorer.label("Acme")).to_be_visible()
    expect(explorer.note("counts as a tick")).to_contain_text("“Agree” or “Strongly agree”")
    explorer.page.get_by_role("tab", name="Table").click()
    share = (from_top[:, 0, 0] < 2).sum() / (from_top[:, 0, 0] >= 0).sum()
    expect(explorer.page.locator(".cells tbody td").first).to_contain_text(f"{share:.0%}")
    explorer.page.get_by_role("tab", name="Summary").click()
    explorer.press("Keep the ratings")
    expect(explorer.note("counts as a tick")).to_have_count(0)
