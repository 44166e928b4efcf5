"""A tasting's liking on the page: the chart, the means on the map, and the deck."""

import io

import pytest
from playwright.sync_api import expect
from pptx import Presentation

from ca_study.settings import Settings
from ca_study.storage import study_file
from ca_study.study import Study
from tests.browser.test_frame import FIRST_SCREEN
from tests.tastings import tasting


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


def test_the_deck_has_the_chart_under_its_finding(opened):
    slides = Presentation(io.BytesIO(opened.export("PowerPoint"))).slides
    (slide,) = [x for x in slides if any(shape.has_chart for shape in x.shapes)]
    assert slide.shapes.title.text == "Higher liking goes with creamy; lower with bitter"
