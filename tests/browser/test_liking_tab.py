"""A tasting's liking on the page: the chart, the means on the map, and the deck."""

import io

import pytest
from playwright.sync_api import expect
from pptx import Presentation

from ca_study.settings import Settings
from ca_study.storage import study_file
from ca_study.study import Study
from tests.browser.test_frame import FIRST_SCREEN
from tests.tastings import long_frame, tasting


@pytest.fixture
def opened(explorer):
    study = Study("Oat drinks", tasting(), Settings(scaling="sqrt"))
    explorer.upload(("drinks.study.json", study_file.encode(study)))
    expect(explorer.label("Classic (5.1)")).to_be_visible()
    return explorer


def test_the_chart_is_one_click_away_and_lights_the_map(opened):
    page = opened.page
    expect(page.get_by_role("button", name="Pattern holds")).to_be_visible()
    seen = page.evaluate(FIRST_SCREEN)
    assert len(seen["controls"]) <= 24, seen["controls"]
    page.get_by_role("tab", name="Liking").click()
    expect(page.locator(".lift-chart .solid th")).to_have_text(["creamy", "bitter"])
    page.locator(".lift-chart tbody tr").first.hover()
    expect(page.locator(".lit-points text")).to_have_text("creamy")
    assert opened.accessibility_findings() == []


def test_a_product_is_renamed_without_its_mean(opened):
    opened.pick("Classic (5.1)")
    expect(opened.page.locator(".picked-head")).to_contain_text("mean liking 5.")
    name = opened.reveal(opened.page.get_by_label("Name of the point"))
    expect(name).to_have_value("Classic")
    name.fill("Original")
    name.press("Enter")
    expect(opened.label("Original (5.1)")).to_be_visible()


def test_a_link_keeps_the_means_and_says_what_the_chart_needs(opened, visit):
    viewer = visit(opened.share())
    expect(viewer.label("Classic (5.1)")).to_be_visible()
    viewer.tab("Liking")
    expect(viewer.page.locator("#tab")).to_contain_text("needs each taster's answers")


def test_another_score_is_chosen_in_the_tab(explorer):
    frame = long_frame().assign(purchase_intent=lambda x: 10 - x["liking"])
    explorer.upload(("drinks.csv", frame.to_csv(index=False).encode()))
    explorer.tab("Liking")
    explorer.choose("Score", "purchase_intent")
    expect(explorer.page.locator(".lift-chart .solid th")).to_have_text(["bitter", "creamy"])
    expect(explorer.label("Classic (4.9)")).to_be_visible()


def test_the_deck_has_the_chart_under_its_finding(opened):
    slides = Presentation(io.BytesIO(opened.export("PowerPoint"))).slides
    (slide,) = [x for x in slides if any(shape.has_chart for shape in x.shapes)]
    assert slide.shapes.title.text == "Higher liking goes with creamy; lower with bitter"
