"""A seriation's direction and its moved rows, on the page."""

import re

from playwright.sync_api import expect


def rows(explorer):
    return explorer.page.locator("#maps .matrix-side text", has_text=re.compile(r"^G\d+$"))


def test_a_row_moves_from_the_keyboard_and_comes_back(explorer):
    explorer.example("graves", method="seriation", selected=["grave: G9"])
    expect(rows(explorer).first).to_have_text("G9")
    expect(explorer.page.get_by_role("button", name="Move up")).to_be_disabled()
    for place in (1, 2):
        explorer.page.keyboard.press("Alt+ArrowDown")
        expect(rows(explorer).nth(place)).to_have_text("G9")
        explorer.settle()
    expect(explorer.note("changed by hand")).to_contain_text("the computed one has")
    explorer.page.keyboard.press("Control+z")
    expect(rows(explorer).nth(1)).to_have_text("G9")
    explorer.settle()
    explorer.press("Put it back")
    expect(rows(explorer).first).to_have_text("G9")
    expect(explorer.note("changed by hand")).to_have_count(0)


def test_the_dates_can_be_read_the_other_way_and_the_order_reversed(explorer):
    explorer.example("graves", method="seriation")
    explorer.choose("Date by", "date (BC)")
    expect(explorer.note("years BC count down")).to_be_visible()
    explorer.choose("Earliest", "180")
    expect(rows(explorer).last).to_have_text("G9")
    explorer.press("Reverse the order", "switch")
    expect(rows(explorer).first).to_have_text("G9")
    expect(explorer.page.locator("#aside")).to_contain_text("Later to earlier")
