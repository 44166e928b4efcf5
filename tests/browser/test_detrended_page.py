"""Detrended CA on the page."""

import re

from playwright.sync_api import expect


def test_its_map_is_in_sd_units_and_draws_as_many_species_as_are_asked_for(explorer):
    page = explorer.page
    explorer.example("meadows", method="ca")
    explorer.method("dca")
    expect(page.locator("#maps")).to_contain_text("The main gradient is 2.4 SD long")
    expect(page.locator("#maps .xtick text").first).to_be_visible()
    expect(page.locator("#maps")).to_contain_text("SD units")
    explorer.choose("Species drawn", "the commonest 10 of 24")
    expect(page.locator("#maps")).to_contain_text("58 of 72 points are drawn")
    explorer.choose("Species drawn", "none")
    expect(page.locator("#maps")).to_contain_text("48 of 72 points are drawn")
    explorer.change(selected=["column: Sour bent"])
    expect(explorer.label("Sour bent")).to_be_visible()
    expect(page.locator("#picked")).not_to_contain_text(re.compile("contribution|cos²"))
    assert b"SD units" in explorer.map_as("svg")


def test_a_table_in_parts_is_refused_and_the_way_on_leads_to_a_map(explorer):
    cells = b",a,b,c,d,e\nr1,5,1,0,0,0\nr2,1,4,2,0,0\nr3,0,2,6,0,0\nr4,0,0,0,3,1\nr5,0,0,0,1,4\n"
    explorer.upload(("parts.csv", cells))
    explorer.method("dca")
    explorer.press("Leave these out")
    expect(explorer.page.locator("#maps")).to_contain_text("SD long")
    expect(explorer.label("r4")).to_have_count(0)
