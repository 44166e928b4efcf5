"""The walk-throughs, performed. Each function yields after a step, with the part to picture."""

import re

from playwright.sync_api import expect

from tests.support import EXAMPLES


def _open(explorer, name, summary):
    with explorer.page.expect_file_chooser() as asking:
        explorer.press("Choose a file")
    asking.value.set_files(EXAMPLES / name)
    expect(explorer.page.locator("#read-summary")).to_contain_text(summary)
    explorer.settle()


def _fill_in(explorer, opener, texts):
    explorer.press(opener)
    for box, text in zip(explorer.page.locator(".edit-form input").all(), texts, strict=True):
        box.fill(text)
    explorer.press("Done")


def _preview_image(explorer):
    explorer.unfold("Export")
    explorer.page.get_by_role("button", name="Image, with a preview").click()
    expect(explorer.page.locator("#publish-preview img")).to_be_visible()


def brand_map(explorer):
    page = explorer.page
    _open(explorer, "brands.csv", "12 × 8")
    yield
    explorer.choose("A cell is", "a count of ticks, several a person")
    explorer.press("Close the data panel")
    yield
    expect(page.locator("#aside")).to_contain_text("not tested")
    yield
    explorer.pick("innovative")
    expect(page.locator("#picked")).to_contain_text("overall")
    yield
    explorer.pick("Nokia")
    explorer.press("Colour")
    page.locator(".edit-form .swatch[aria-pressed=false]").nth(2).click()
    explorer.settle()
    explorer.press("Rotate it to the right")
    explorer.press("Close this point")
    yield
    _fill_in(explorer, "Edit the title", ["Nokia stands for innovation", "", ""])
    yield
    _preview_image(explorer)
    save = page.locator("#publish-dialog").get_by_role("button", name="PowerPoint")
    assert explorer.download(save.click).startswith(b"PK")
    yield "#publish-dialog"


def survey_segments(explorer):
    page = explorer.page
    _open(explorer, "election.csv", "944 cases")
    page.click("#choose-variables")
    yield
    roles = dict.fromkeys(("Vote", "Education", "Age"), "Supplementary")
    for name, role in (roles | dict.fromkeys(("Income", "Days of TV news"), "Unused")).items():
        explorer.choose(f"Role of {name}", role)
    assert len(explorer.settings()["questions"]) == 4
    yield
    expect(page.locator("#aside .is-direction").first).to_contain_text("Strong Republican")
    yield
    explorer.press("Close the data panel")
    explorer.choose("Segments", "best number")
    expect(page.locator(".segments section")).to_have_count(3)
    yield
    cards = page.locator(".segments section").all_inner_texts()
    assert "Clinton" in cards[0] and "Dole" in cards[1]
    names = ["Clinton's camp", "Dole's camp", "See Clinton on the right"]
    _fill_in(explorer, "Name the segments", names)
    yield
    save = page.get_by_role("button", name="Save the cases with their scores (CSV)")
    assert b"Dole's camp" in explorer.download(save.click)
    yield


def species(explorer):
    page = explorer.page
    _open(explorer, "meadows.csv", "48 × 24")
    page.click("#open-drawer")
    expect(explorer.note("moisture")).to_be_visible()
    explorer.press("Close the data panel")
    yield
    page.locator(".map-legend").get_by_text("Rename", exact=True).click()
    page.locator(".edit-form").get_by_label("Name", exact=True).fill("species")
    explorer.press("Done")
    yield
    explorer.unfold("Annotations")
    explorer.choose("Colour by", "management")
    for name in ("pH", "moisture"):
        explorer.choose("Fit as arrows", name)
    explorer.press("Labels of site", "switch")
    yield
    explorer.method("cca")
    for name in ("altitude (m)", "slope (°)", "valley"):
        explorer.reveal(page.locator("#bar .chip", has_text=name)).click()
        explorer.settle()
    explorer.close_menus()
    yield
    expect(page.locator("#aside")).to_contain_text("pH, management and moisture together account")
    expect(page.locator("#aside")).to_contain_text("more than chance")
    yield
    explorer.press("Predictors", "tab")
    expect(page.locator("#tab")).to_contain_text("adjusted p")
    yield
    explorer.choose("Allow for", "valley")
    assert explorer.settings()["conditions"] == ["valley"]
    yield
    assert b"moisture" in explorer.export("Report (HTML)")
    yield


def speeches(explorer):
    page = explorer.page
    _open(explorer, "inaugural.zip", "60")
    expect(explorer.label("1997 Clinton")).to_be_visible()
    yield
    explorer.pick("union")
    expect(page.locator("#picked mark").first).to_have_text(re.compile("union", re.IGNORECASE))
    yield
    explorer.press("Close this point")
    explorer.pick("let")
    explorer.press("Drop this word")
    yield
    explorer.press("Choose words")
    page.locator("[data-list-for=phrases] textarea").fill("United States")
    page.locator("[data-list-for=phrases] button").click()
    page.wait_for_function("() => caExplorer.study.accepted().settings.phrases?.length === 1")
    explorer.settle()
    explorer.press("Close the data panel")
    yield
    page.select_option("#menu-pooled-by", label="year, by decade")
    expect(page.locator("#aside")).to_contain_text("60 documents")
    yield
    explorer.tab("Key words")
    expect(page.locator(".with-quotes h3").first).to_contain_text("1780s")
    yield
    _preview_image(explorer)
    yield


def tasting(explorer):
    page = explorer.page
    _open(explorer, "yoghurts.csv", "120 tasters")
    expect(page.locator("#maps .point-label", has_text="Bramble (")).to_be_visible()
    yield
    explorer.tab("Table")
    expect(page.locator("#tab")).to_contain_text("McNemar")
    yield
    explorer.tab("Liking")
    expect(page.locator("#tab")).to_contain_text("creamy")
    yield
    assert explorer.export("PowerPoint").startswith(b"PK")
    yield


def graves(explorer):
    page = explorer.page
    _open(explorer, "graves.csv", "36 × 20")
    explorer.method("seriation")
    expect(page.locator("#aside")).to_contain_text("Earlier to later")
    yield
    explorer.tab("Dates")
    expect(page.locator("#tab")).to_contain_text("One row disagrees with its phase: G14")
    yield
    explorer.tab("Other orders")
    expect(page.locator("#other-orders-table")).to_contain_text("Taxicab CA")
    yield
    explorer.tab("Summary")
    page.locator("#maps .matrix-side text").get_by_text("G14", exact=True).click()
    explorer.press("Move down")
    expect(explorer.note("changed by hand")).to_be_visible()
    explorer.press("Back to the computed order")
    yield
    _preview_image(explorer)
    yield


WALKS = {
    "graves": graves,
    "tasting": tasting,
    "speeches": speeches,
    "brand-map": brand_map,
    "survey-segments": survey_segments,
    "species": species,
}
