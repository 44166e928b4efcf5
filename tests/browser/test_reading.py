"""The short reading on the page."""

import pytest
from playwright.sync_api import expect

WITHOUT_HTTPS = """() => {
    Object.defineProperty(navigator, "clipboard", {value: undefined});
    document.addEventListener("copy", ({target}) => { window.copiedText = target.value; });
}"""


def test_the_sentence_is_copied_without_https(explorer):
    page = explorer.page
    page.evaluate(WITHOUT_HTTPS)
    explorer.press("Copy for a report")
    expect(page.locator("#sentence-copied")).to_have_text("Copied.")
    assert "χ²(9) = 138.3, p < .001" in page.evaluate("copiedText")
    expect(page.get_by_role("button", name="Copy for a report")).to_be_focused()


def test_the_statistics_unfold_and_stay_open_while_the_study_changes(explorer):
    page, evidence = explorer.page, explorer.page.locator(".part", has_text="Evidence").first
    expect(evidence).to_be_hidden()
    page.click("#full-reading > summary")
    explorer.example("brands")
    expect(evidence).to_be_visible()
    expect(evidence).to_contain_text("219.1")


def test_a_name_has_its_sets_colour_and_picks_its_point(explorer):
    name = explorer.page.locator(".is-finding b.side-1")
    expect(name).to_have_text("blond")
    name.click()
    explorer.settle()
    assert explorer.settings()["selected"] == ["hair: blond"]
    explorer.change(clusters="rows")
    expect(explorer.page.locator(".brief b[class^=side]")).to_have_count(0)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_reading_is_accessible(visit, server, scheme):
    explorer = visit(server.url, color_scheme=scheme)
    explorer.page.click("#full-reading > summary")
    assert explorer.accessibility_findings("#aside") == []
