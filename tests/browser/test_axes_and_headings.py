"""From a crowded survey map to the one that a paper prints."""

from playwright.sync_api import expect

from tests.support import DATA

TEA = DATA / "surveys" / "tea.csv"


def test_the_axes_tab_lights_its_points_and_maps_only_those(explorer):
    page = explorer.page
    explorer.upload(TEA)
    explorer.tab("Axes")
    first = page.locator("#contributions details").first
    first.locator("summary").click()
    line = first.locator("td > div", has_text="chain store+tea shop")
    line.hover()
    expect(page.locator(".lit-points text")).to_have_text("where: chain store+tea shop")
    expect(first.locator("td:last-child").first).to_contain_text("chain store+tea shop")
    assert not explorer.accessibility_findings("#contributions")

    first.get_by_role("button", name="Map only these").click()
    expect(page.locator("#maps .point-label")).to_have_count(19)
    explorer.change(flip_x=True)
    expect(first.locator("td:first-child").first).to_contain_text("chain store+tea shop")
    expect(line).to_be_visible()
    page.locator("#maps").get_by_role("button", name="Map all points again").click()
    expect(page.locator("#maps")).not_to_contain_text("Drawn:")
    assert "min_contribution" not in {x for x, value in explorer.settings().items() if value}


def test_the_count_of_hidden_labels_leads_to_fewer_points(visit, server):
    explorer = visit(server.url, width=1000, height=560)
    explorer.upload(TEA)
    page, offers = explorer.page, explorer.page.locator(".label-offers summary")
    offers.click()
    page.get_by_role("button", name="Show all labels").click()
    expect(page.locator("#maps .point-label")).to_have_count(45)
    page.get_by_role("button", name="Hide labels that do not fit").click()
    offers.click()
    page.get_by_role("button", name="Map only the answers that build the axes").click()
    expect(page.locator("#maps")).to_contain_text("Drawn: 23 of the 45 active answers")
    expect(offers).to_be_hidden()


def test_questions_get_a_role_or_a_heading_together_by_mouse_or_keyboard(explorer):
    page, keys = explorer.page, explorer.page.keyboard
    legend = page.locator("#maps .map-legend li:visible .key")
    explorer.upload(TEA)
    explorer.reveal(page.get_by_label("Tick how", exact=True)).click()
    page.get_by_label("Tick price").click(modifiers=["Shift"])
    explorer.press("Make those listed supplementary")
    assert explorer.settings()["supplementary_variables"] == ["how", "where", "price"]

    page.get_by_label("Tick breakfast").focus()
    for key in ("Shift+ArrowDown", "Shift+ArrowDown", "Enter", "Enter"):
        keys.press(key)
    keys.type("<b>When</b>")
    keys.press("Enter")
    expect(legend).to_have_text(["<b>When</b>", "Other questions", "Supplementary"])
    expect(page.get_by_label("Tick evening")).to_be_focused()
    for key in ("ArrowDown", "Space", "Enter", "Enter"):
        keys.press(key)
    page.locator(".edit-form").get_by_role("button", name="<b>When</b>").click()
    expect(page.locator("[data-question=lunch] small")).to_contain_text("<b>When</b>")
    assert not explorer.accessibility_findings("#question-list")

    explorer.edit()
    page.get_by_role("button", name="Rename <b>When</b>").click()
    keys.type("Time of day")
    page.get_by_role("button", name="Magenta").click()
    page.get_by_role("button", name="Done", exact=True).last.click()
    expect(legend.first).to_have_text("Time of day")
    expect(legend.first.locator("i")).to_have_css("color", "rgb(162, 59, 126)")
    expected = {"Time of day": ["breakfast", "tea.time", "evening", "lunch"]}
    assert explorer.settings()["headings"] == expected
