"""A tasting file and a grid of ratings, from the upload on."""

import pandas as pd
from playwright.sync_api import expect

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
    explorer.upload(("brands.csv", survey()[0].to_csv(index=False).encode()))
    explorer.press("Top two boxes")
    expect(explorer.label("Acme")).to_be_visible()
    expect(explorer.note("counts as a tick")).to_contain_text("“Agree” or “Strongly agree”")
    explorer.press("Keep the ratings")
    expect(explorer.note("counts as a tick")).to_have_count(0)
