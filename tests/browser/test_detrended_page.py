"""Detrended CA on the page."""

import re

from playwright.sync_api import expect


def test_its_map_is_in_sd_units_and_draws_as_many_species_as_are_asked_for(explorer):
    page = explorer.page
    explorer.example("meadows", method="ca")
    explorer.method("dca")
    expect(page.locator("#maps")).to_contain_text("The main gradient is 2.4 SD long")
    expect(page.locator("#maps .xtick").first).to_be_visible()
    expect(page.locator("#maps")).to_contain_text("SD units")
    explorer.choose("Species drawn", "the commonest 10 of 24")
    expect(page.locator("#maps")).to_contain_text("58 of 72 points are drawn")
    explorer.choose("Species drawn", "none")
    expect(page.locator("#maps")).to_contain_text("48 of 72 points are drawn")
    explorer.change(selected=["column: Sour bent"])
    expect(explorer.label("Sour bent")).to_be_visible()
    expect(page.locator("#picked")).not_to_contain_text(re.compile("contribution|cos²"))
    assert b"SD units" in explorer.map_as("svg")
