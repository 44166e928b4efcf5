"""The table with significance letters, on the page."""

from playwright.sync_api import expect

from ca_study.settings import Settings
from ca_study.storage import study_file
from ca_study.study import Study
from tests.tastings import long_frame, tasting


def test_a_tasting_opens_on_its_letters_which_a_screen_reader_gets_as_names(explorer):
    study = Study("tasting", tasting(long_frame(200)), Settings())
    explorer.upload(("tasting.json", study_file.encode(study)))
    explorer.tab("Table")
    page = explorer.page
    creamy = page.locator(".cells tbody tr").first
    expect(creamy.locator(".letters")).to_have_text(["C", "A C D", "", "C", "C"])
    expect(creamy.get_by_role("cell").nth(1)).to_have_accessible_name(
        "64% , higher than Classic; Plain; Light"
    )
    expect(page.locator(".cells tfoot tr > *")).to_have_text(["Base", *["200"] * 5, ""])
    expect(page.locator(".user-table .hint")).to_contain_text("McNemar")
    assert explorer.accessibility_findings(".user-table") == []


def test_the_other_variable_can_be_compared(explorer):
    explorer.example("hair_eye", tab="table")
    explorer.press("% with letters")
    bases = explorer.page.locator(".cells tfoot td")
    expect(bases).to_have_text(["108", "286", "71", "127"])
    explorer.press("Swap rows and columns")
    expect(bases).to_have_text(["220", "93", "64", "215"])
