"""Abundances on the page: the data panel, the arch's offers and a species' card."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from benchmarks.arch import graves
from tests.browser.test_frame import FIRST_SCREEN


def test_cells_are_transformed_from_the_data_panel_and_a_card_shows_a_response(explorer):
    page = explorer.page
    explorer.example("meadows", method="ca")
    explorer.press("Square root")
    expect(page.locator("#aside")).to_contain_text("each cell is replaced by its square root")
    explorer.change(selected=["column: Sour bent"])
    expect(page.locator("#picked")).to_contain_text("109 of 224")
    explorer.choose("Response to", "pH")
    expect(page.locator("#response .xtitle")).to_have_text("pH")
    expect(page.locator("#response .scatterlayer .point")).to_have_count(48)
    explorer.choose("Response to", "management")
    expect(page.locator("#response")).to_contain_text("each group's mean")
    assert explorer.accessibility_findings("#picked") == []


def test_an_arch_of_graves_offers_detrending_on_a_calm_first_screen(explorer):
    cells = pd.DataFrame(graves(np.random.default_rng(1), 59, 70))
    cells = cells.loc[cells.any(axis=1), cells.any()].add_prefix("G", axis=0).add_prefix("T")
    explorer.upload(("graves.csv", cells.to_csv().encode()))
    expect(explorer.page.locator("#warnings")).to_contain_text("What order are they in?")
    expect(explorer.page.locator("#beta")).to_be_hidden()
    assert len(explorer.page.evaluate(FIRST_SCREEN)["controls"]) <= 24
    explorer.press("Stress (β)")
    expect(explorer.page.locator("#beta")).to_be_visible()
    explorer.press("Detrend it")
    expect(explorer.page.locator("#aside")).to_contain_text("SD")
