import numpy as np
from playwright.sync_api import expect

from tests.support import as_csv

# Two blocks and a row without counts, so that there are more notes than may be open.
COUNTS = np.array([[900, 300, 0, 0], [200, 800, 0, 0], [0, 0, 700, 100], [0, 0, 300, 500], [0] * 4])


def test_what_a_cell_is_decides_the_verdict(explorer):
    page = explorer.page
    aside, notes = page.locator("#aside"), page.locator("#aside .notes")
    explorer.upload(("sites.csv", as_csv(COUNTS)))
    expect(aside).to_contain_text("There is a strong link")

    explorer.choose("A cell is", "a sum of survey weights")
    expect(aside).to_contain_text("not tested against chance")
    expect(aside).not_to_contain_text("χ²")
    expect(page.locator("#warnings li")).to_contain_text(["2 separate blocks"])
    expect(notes.locator("li:visible")).to_have_count(2)
    explorer.unfold("1 more note")
    expect(notes.locator("li:visible")).to_have_count(3)
    expect(explorer.note("Give the effective n")).to_be_visible()

    size = page.get_by_label("Effective n, for tests")
    for n, verdict in (("400", "There is a strong link"), ("4", "No link")):
        size.fill(n)
        size.press("Enter")
        expect(aside).to_contain_text(verdict)
        expect(aside).to_contain_text("at the effective n that was given")
        expect(explorer.note("Give the effective n")).to_have_count(0)
