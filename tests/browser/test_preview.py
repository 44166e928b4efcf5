"""Roles are seen on the preview's grid, and changed there."""

from playwright.sync_api import expect

from tests.support import DATA

EXPORTS = DATA / "exports"


def open_preview(explorer, name):
    explorer.upload(EXPORTS / name)
    explorer.press("Check how it was read")
    return explorer.page.locator("#preview-outcome")


def column_role(page, number):
    return page.locator(f".role-grid .ag-row-pinned [col-id=c{number - 1}]")


def line_role(page, number):
    return page.locator(f".role-grid [row-id='{number - 1}'] [col-id=role]")


def test_a_column_shows_its_evidence_and_takes_another_role(explorer):
    page = explorer.page
    outcome = open_preview(explorer, "wide_code_column.csv")
    expect(column_role(page, 1)).to_have_text("Label")
    expect(column_role(page, 2)).to_have_text("Annotation")
    column_role(page, 2).click()
    expect(page.locator("#role-menu")).to_contain_text("Column 2. Sure. The numbers lie closer")
    page.get_by_role("menuitemradio", name="Count goes").click()
    expect(outcome).to_contain_text("n = 20,817")
    expect(column_role(page, 2)).to_have_text("Count")
    column_role(page, 2).click()
    page.get_by_role("menuitemradio", name="As found").click()
    expect(outcome).to_contain_text("n = 401")
    page.get_by_role("button", name="Count it").last.click()
    expect(outcome).to_contain_text("n = 20,817")
    explorer.press("Use this reading")
    expect(page.locator("#read-summary")).to_contain_text("n = 20,817")


def test_a_line_takes_another_role_from_the_keyboard(explorer):
    page = explorer.page
    outcome = open_preview(explorer, "banner_letters.csv")
    roles = {1: "Ignored", 3: "Header", 5: "Total", 6: "Data", 7: "Statistic"}
    for number, role in roles.items():
        expect(line_role(page, number)).to_have_text(role)
    line_role(page, 6).click()
    page.keyboard.press("Escape")
    expect(page.locator("#role-menu")).to_have_count(0)
    for key in ["Enter", *["ArrowDown"] * 4, "Enter"]:
        page.keyboard.press(key)
    expect(outcome).to_contain_text("3 × 3, n = 321")
    expect(line_role(page, 6)).to_have_text("Ignored")
    expect(line_role(page, 6)).to_be_focused()


def test_a_column_of_a_survey_becomes_its_weight(explorer):
    page = explorer.page
    outcome = open_preview(explorer, "body_weight.csv")
    expect(column_role(page, 1)).to_have_text("Variable")
    page.locator(".role-grid .ag-header-cell[col-id=c3]").click()
    page.get_by_role("menuitemradio", name="Weight says").click()
    expect(outcome).to_contain_text("weighted by weight")


def test_a_matrix_market_role_is_explained_and_cannot_be_changed(explorer):
    page = explorer.page
    matrix = b"%%MatrixMarket matrix coordinate integer general\n2 2 3\n1 1 4\n1 2 2\n2 2 5\n"
    explorer.upload(("cells.mtx", matrix))
    explorer.press("Check how it was read")
    column_role(page, 3).click()
    expect(page.locator("#role-menu")).to_contain_text("It gives the cell's")
    expect(page.get_by_role("menuitemradio")).to_have_count(0)
    assert not explorer.errors
