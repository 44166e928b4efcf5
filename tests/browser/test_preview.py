"""A file's reading is seen on its own cells, and put right there."""

import numpy as np
from playwright.sync_api import expect

from tests.io.texts_to_read import csv, reviews
from tests.support import DATA, as_csv

EXPORTS = DATA / "exports"
VOTES = (
    "votes.csv",
    b"Ward,Red,Green,Blue,<b>Grey</b>\nAsh,74,503,60,91\nElm,128,52,449,30\n"
    b"Oak,336,228,84,170\nYew,15,64,139,290\n",
)
# The first number is far larger than the others, but it may be a count all the same.
IN_DOUBT = (
    "wards.csv",
    b"Ward,Electors,Red,Green,Blue\nAsh,1850,74,503,60\nElm,4714,1128,652,449\n"
    b"Oak,1713,336,228,84\nYew,2819,515,640,139\n",
)


def check(explorer, file):
    explorer.upload(file)
    if not explorer.page.locator("#preview-dialog").is_visible():
        explorer.press("Check how it was read")
    return explorer.page.locator("#preview-outcome")


def cell(page, line, column):
    """Counted from 1 among those on show. 0 stands for a whole line or column."""
    return page.locator(f"#preview-cells [data-i='{line - 1}'][data-j='{column - 1}']")


def give(explorer, role):
    explorer.press(role, role="menuitemradio")


def press_keys(explorer, *keys):
    for key in keys:
        explorer.page.keyboard.press(key)
    explorer.settle()


def test_a_drag_picks_the_counts_and_can_be_undone(explorer):
    page, outcome = explorer.page, check(explorer, VOTES)
    expect(cell(page, 1, 5)).to_have_text("<b>Grey</b>")
    cell(page, 2, 3).drag_to(cell(page, 4, 5))
    expect(outcome).to_contain_text("3 × 3, n = 1,667")
    expect(page.locator("#preview-cells td.count")).to_have_count(9)
    assert explorer.accessibility_findings("#preview-dialog") == []
    press_keys(explorer, "Control+z")
    expect(outcome).to_contain_text("4 × 4")
    cell(page, 5, 3).drag_to(cell(page, 2, 2))
    explorer.press("Show the map")
    expect(page.locator("#read-summary")).to_contain_text("4 × 2, n = 1,400")


def test_a_drag_scrolls_on_to_the_end_of_a_large_file(explorer):
    counts = np.random.default_rng(0).integers(1, 30, (90, 300))
    page, outcome = explorer.page, check(explorer, ("wide.csv", as_csv(counts)))
    cell(page, 3, 4).hover()
    page.mouse.down()
    page.mouse.move(1300, 760, steps=4)
    expect(page.locator("#preview-cells td").last).to_have_attribute("aria-selected", "true")
    page.mouse.up()
    expect(outcome).to_contain_text(f"89 × 298, n = {counts[1:, 2:].sum():,}")
    explorer.press("265 more columns")
    expect(page.get_by_role("button", name="193 more columns")).to_have_count(1)


def test_several_columns_take_a_role_and_closing_keeps_the_study(explorer):
    page, outcome = explorer.page, check(explorer, VOTES)
    before = explorer.drawn()
    cell(page, 1, 2).click()
    cell(page, 1, 4).click(modifiers=["Shift"])
    cell(page, 1, 3).click(modifiers=["Control"])
    expect(page.locator("#role-menu")).to_contain_text("2 columns")
    give(explorer, "A fact about each row")
    expect(outcome).to_contain_text("4 × 2, n = 1,428")
    press_keys(explorer, "Escape")
    expect(page.locator("#preview-dialog")).to_be_hidden()
    assert explorer.drawn() == before


def test_a_column_shows_its_evidence_and_takes_another_role(explorer):
    page, outcome = explorer.page, check(explorer, EXPORTS / "wide_code_column.csv")
    expect(cell(page, 0, 2)).to_contain_text("Fact")
    cell(page, 0, 2).click()
    expect(page.locator("#role-menu p")).to_contain_text("Column 2. ")
    give(explorer, "Counts")
    expect(outcome).to_contain_text("n = 20,817")
    cell(page, 0, 2).click()
    explorer.press("Go back to the guess", role="menuitem")
    expect(outcome).to_contain_text("n = 401")


def test_everything_works_from_the_keyboard(explorer):
    page, outcome = explorer.page, check(explorer, VOTES)
    expect(page.get_by_role("button", name="Show the map")).to_be_focused()
    for _ in range(page.locator("#preview-readings button").count() + 1):
        page.keyboard.press("Shift+Tab")
    press_keys(explorer, "ArrowDown", "ArrowDown", "ArrowRight", "ArrowRight")
    press_keys(explorer, "Control+Shift+End", "Enter")
    expect(outcome).to_contain_text("4 × 3, n = 2,160")
    press_keys(explorer, "Enter", "9", "Enter")
    expect(outcome).to_contain_text("n = 1,879")
    press_keys(explorer, "Shift+Space", "Enter", "ArrowDown", "ArrowDown", "Enter")
    expect(outcome).to_contain_text("3 × 3, n = 1,667")
    press_keys(explorer, "Space", "Escape")
    expect(page.locator("#role-menu")).to_have_count(0)
    expect(cell(page, 5, 5)).to_be_focused()


def test_a_finger_marks_the_counts_by_a_corner(visit, server):
    explorer = visit(server.url, width=390, height=800, has_touch=True)
    outcome = check(explorer, VOTES)
    cell(explorer.page, 3, 3).tap()
    explorer.page.get_by_role("menuitem", name="The counts start here").tap()
    expect(outcome).to_contain_text("3 × 3, n = 1,506")


def test_a_refusal_keeps_the_cells_and_offers_the_way_back(explorer):
    page, outcome = explorer.page, check(explorer, VOTES)
    cell(page, 1, 2).drag_to(cell(page, 1, 4))
    give(explorer, "Leave out")
    expect(page.locator("#preview")).to_contain_text("two rows and two columns")
    expect(page.get_by_role("button", name="Show the map")).to_be_disabled()
    expect(cell(page, 2, 2)).to_have_text("74")
    explorer.press("Undo that change")
    expect(outcome).to_contain_text("4 × 4")


def test_a_column_of_a_survey_becomes_its_weight(explorer):
    page, outcome = explorer.page, check(explorer, EXPORTS / "body_weight.csv")
    expect(cell(page, 0, 1)).to_contain_text("Question")
    cell(page, 1, 4).click()
    give(explorer, "Weight")
    expect(outcome).to_contain_text("weighted by weight")


def test_a_column_of_facts_is_left_out(explorer):
    page = explorer.page
    check(explorer, VOTES)
    explorer.press("Show the map")
    facts = b"Ward,side,soil\nAsh,north,clay\nElm,south,sand\nOak,north,peat\nYew,south,clay\n"
    explorer.upload(("wards.csv", facts))
    explorer.press("Check the facts in wards.csv")
    cell(page, 1, 3).click()
    give(explorer, "Leave out")
    explorer.press("Show the map")
    expect(page.locator("#annotation-controls")).to_contain_text("side")
    expect(page.locator("#annotation-controls")).not_to_contain_text("soil")


def test_a_matrix_market_role_is_explained_and_cannot_be_changed(explorer):
    page = explorer.page
    matrix = b"%%MatrixMarket matrix coordinate integer general\n2 2 3\n1 1 4\n1 2 2\n2 2 5\n"
    check(explorer, ("cells.mtx", matrix))
    cell(page, 0, 3).click()
    expect(page.locator("#role-menu")).to_contain_text("It gives the cell's")
    expect(page.get_by_role("menuitemradio")).to_have_count(0)


def test_an_unsure_reader_asks_before_it_shows_anything(explorer):
    page, before = explorer.page, explorer.drawn()
    explorer.upload(IN_DOUBT)
    expect(page.get_by_role("heading", name="Are these your counts?")).to_be_visible()
    press_keys(explorer, "Escape")
    assert explorer.drawn() == before
    explorer.press("Check it again")
    cards, counted = page.locator("#preview-readings button"), page.locator("#preview-cells .count")
    at_first, offered = counted.count(), cards.all_inner_texts()
    cards.nth(1).click()
    expect(counted).not_to_have_count(at_first)
    expect(cards.nth(1)).to_have_attribute("aria-pressed", "true")
    assert cards.all_inner_texts() == offered
    summary = page.inner_text("#preview-outcome p")
    explorer.press("Show the map")
    expect(page.locator("#read-summary")).to_contain_text(summary)


def test_a_column_of_texts_is_pooled_otherwise_and_loses_its_role(explorer):
    page, outcome = explorer.page, check(explorer, ("reviews.csv", csv(reviews())))
    expect(outcome).to_contain_text("120 texts in the column “text”, pooled by stars")
    page.locator("#preview-more summary").click()
    explorer.choose("Group of the texts", "sex")
    expect(outcome).to_contain_text("pooled by sex")
    cell(page, 0, 2).click()
    give(explorer, "Leave out")
    expect(outcome).to_contain_text("stars by sex")
    explorer.choose("Count the words of", "text")
    expect(outcome).to_contain_text("120 texts in the column “text”, each on its own")
    page.locator("#preview-confirm").click()
    expect(explorer.label("coffee")).to_be_visible()


def test_a_second_file_of_texts_is_a_wave(explorer):
    first, second = (csv(reviews(seed)[["sex", "text"]]) for seed in (0, 1))
    explorer.upload(("2023.csv", first))
    expect(explorer.label("woman")).to_be_visible()
    explorer.upload(("2024.csv", second), second=True)
    expect(explorer.label("2024")).to_be_visible()
