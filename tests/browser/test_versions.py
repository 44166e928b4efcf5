"""A study's name, its saved versions, and what the page says when it cannot save."""

import json

from playwright.sync_api import expect

from ca_study.storage import study_file
from tests.browser.explorer import new_profile
from tests.browser.test_choices import DRINKERS, upload
from tests.browser.test_copies import wave
from tests.browser.test_history import NAME, paste
from tests.browser.work_machine import Machine
from tests.support import DATA

STUDIES = "#recent-studies > li"
FILL_STORAGE = """() => {
    for (let size = 2 ** 22; size >= 1; size /= 2)
        try { for (;;) localStorage[`filler ${localStorage.length}`] = "x".repeat(size); } catch {}
}"""
BLOCK_STORAGE = """Object.defineProperty(window, "localStorage", {
    get() { throw new DOMException("Denied", "SecurityError"); }})"""


def test_whatever_a_user_makes_can_still_be_reached(browser):
    with Machine(browser, seed=1) as machine:
        machine.run(["load", "edit", "wave", "back", "duplicate_tab", "edit", "switch_tab", "edit"])
        machine.run(["open_file", "read_again", "update", *machine.random_moves(2), "expire"])
        assert len(machine.made) >= 4
        assert machine.lost() == set(), machine.log


def test_a_study_is_renamed_in_the_drawer_and_in_recent_and_keeps_its_footnote(explorer):
    page = explorer.page
    paste(explorer)
    expect(page).to_have_title(f"{NAME} · CA Explorer")
    explorer.press("Rename the study")
    page.get_by_label("Name", exact=True).fill("<b>Łódź")
    explorer.press("Done")
    explorer.press("Image, with a preview (SVG, PNG, PDF)…")
    page.get_by_label("Add to the footnote").fill("Source: us")
    page.reload()
    explorer.settle()
    expect(page).to_have_title("<b>Łódź · CA Explorer")
    with page.expect_download() as download:
        explorer.reveal("#maps [data-image=svg]").click()
    assert download.value.suggested_filename == "b-Łódź.svg"
    assert b"Source: us" in download.value.path().read_bytes()
    explorer.press("Recent")
    explorer.press("Rename <b>Łódź")
    page.get_by_label("The study's name").fill("Drinks")
    page.keyboard.press("Enter")
    expect(page).to_have_title("Drinks · CA Explorer")
    expect(page.locator(f"{STUDIES} > .line strong")).to_have_text(["Drinks"])


def test_two_quick_changes_are_two_steps_and_a_double_click_deletes_nothing(explorer):
    page = explorer.page
    page.evaluate("for (const x of ['flip_x', 'flip_y']) caExplorer.study.change({[x]: true})")
    explorer.settle()
    explorer.press("Undo")
    assert explorer.settings() == {"flip_x": True}
    explorer.press("Recent")
    page.locator(STUDIES).get_by_role("button", name="Delete").dblclick()
    page.get_by_role("button", name="Keep").click()
    expect(page.locator(STUDIES)).to_have_count(1)
    assert explorer.accessibility_findings("#recent-dialog") == []


def test_format_3_opens_and_hundreds_of_studies_are_kept_and_searched(explorer):
    page = explorer.page
    stored = json.loads((DATA / "format-3" / "local-storage.json").read_bytes())
    model = json.loads(next(iter(stored.values())))
    for k in range(300):
        own = {"id": f"n{k}", "family": f"n{k}", "name": f"Tracker {k}", "time": 2e12 + k}
        stored[f"ca-explorer-version:n{k}"] = json.dumps(
            model | own | {"study": {"table": f"upload:{k}", "settings": {}}}
        )
    page.evaluate("stored => Object.assign(localStorage, stored)", stored)
    explorer.press("Recent")
    expect(page.get_by_role("button", name="Show more (271 left)")).to_be_attached()
    page.get_by_label("Search the studies").fill("FRIDAY")
    expect(page.locator(STUDIES)).to_have_count(1)
    page.get_by_role("button", name="Open Friday").click()
    explorer.settle()
    expect(page).to_have_title("Friday · CA Explorer")
    assert explorer.settings() == {"study_name": "Friday", "footnote": "Source: us", "beta": 0.5}


def test_a_full_storage_is_said_until_there_is_room(explorer):
    page = explorer.page
    page.evaluate(FILL_STORAGE)
    explorer.change(flip_x=True)
    expect(page.get_by_text("not being saved, as this browser's storage")).to_be_visible()
    page.evaluate("localStorage.clear()")
    explorer.tab("Table")
    expect(page.locator("#unsaved")).to_be_hidden()
    explorer.press("Recent")
    expect(page.locator(STUDIES)).to_have_count(1)


def test_a_blocked_storage_is_said_with_a_way_out(visit, browser, server):
    profile = new_profile(browser)
    profile.add_init_script(BLOCK_STORAGE)
    explorer = visit(server.url, profile=profile)
    explorer.change(study_name="Mine")
    expect(explorer.page.get_by_text("not being saved, as this browser blocks")).to_be_visible()
    saved = explorer.download(
        explorer.page.get_by_role("button", name="Export the whole study").click
    )
    assert json.loads(saved)["settings"]["study_name"] == "Mine"


def test_versions_are_known_by_their_waves_and_titles_also_while_one_is_deleted(explorer):
    page = explorer.page
    explorer.upload(wave(1))
    explorer.upload(wave(2), wave(3), second=True)
    page.go_back()
    explorer.settle()
    explorer.reveal("[aria-label='Edit the title']").click()
    page.get_by_label("Title", exact=True).fill("Old")
    page.get_by_label("Footnote in exports").fill("May")
    explorer.press("Done")
    assert explorer.settings() == {"titles": {"map": "Old"}, "footnote": "May"}
    explorer.press("Recent")
    expect(page.locator(f"{STUDIES} > .line")).to_contain_text("× 3 ·")
    page.get_by_text("3 versions · drinks_1 was changed last").click()
    lines = page.locator(f"{STUDIES} details .line")
    lines.first.get_by_role("button", name="Delete").click()
    expect(lines.locator("strong")).to_have_text(
        ["drinks_1 · “Old”", "drinks 1 to drinks 3", "drinks_1"]
    )
    expect(lines.first.locator(".hint")).to_contain_text(["footnote “May”", "no undo"])


def test_recent_counts_a_surveys_cases_and_its_safeguard_holds_them(explorer):
    upload(explorer, DRINKERS)
    explorer.press("Recent")
    expect(explorer.page.locator(STUDIES)).to_contain_text("400 cases")
    saved = explorer.download(explorer.page.get_by_text("export the whole study on show").click)
    assert len(study_file.decode(saved).dataset.data) == 400
