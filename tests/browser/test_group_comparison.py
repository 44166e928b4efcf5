"""Comparing groups of respondents on the page, and in its exports."""

from playwright.sync_api import expect

from layouts.exports.pdf import pdf
from tests.browser.test_scenes import scene_of, texts
from tests.study.methods.multiple.test_group_comparison import AGES, QUESTIONS, TEA


def test_groups_are_chosen_drawn_crossed_and_exported(explorer):
    page = explorer.page
    explorer.upload(("tea.csv", TEA.to_csv(index=False).encode()))
    explorer.change(method="mca", questions=QUESTIONS, supplementary_variables=["sex", "age_Q"])
    explorer.tab("Groups")
    page.select_option("#menu-first-factor", label="age_Q")
    expect(page.locator("#maps .point-label")).to_have_count(len(AGES))
    expect(page.locator("#maps .map-legend")).to_contain_text("Concentration ellipse")
    expect(page.locator("#group-reading")).to_contain_text("differ on axis 2")
    assert sorted(texts(scene_of(explorer), "label")) == AGES
    assert explorer.accessibility_findings("#tab") == []
    explorer.pick("60+")
    expect(page.locator("#picked")).to_contain_text("38 respondents")
    explorer.change(selected=[])

    explorer.press("A panel each")
    expect(page.locator("#maps .tick-label", has_text="45-59")).to_be_visible()
    column = scene_of(explorer, 340, 420)
    assert {*AGES, "Across: Axis 1 (40.8%)", "Up: Axis 2 (20.6%)"} <= {*texts(column, "tick")}
    places = [x for x in column.shapes if getattr(x, "role", "") == "tick"]
    assert len({x.y for x in places if x.anchor == "middle" and x.lines[0] not in AGES}) == 1
    assert pdf(column).startswith(b"%PDF")

    page.select_option("#menu-crossed-with", label="sex")
    expect(page.locator("#maps .point-label")).to_have_count(2 * len(AGES))
    expect(page.locator("#table-crossed_factors")).to_contain_text("34.6%")
