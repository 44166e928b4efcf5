import numpy as np
from playwright.sync_api import expect

from tests.support import as_csv

# Two blocks and a row without counts, so that there are more notes than may be open.
COUNTS = np.array([[900, 300, 0, 0], [200, 800, 0, 0], [0, 0, 700, 100], [0, 0, 300, 500], [0] * 4])


def test_what_a_cell_is_decides_the_verdict_and_two_notes_at_most_are_open(explorer):
    page = explorer.page
    aside, notes = page.locator("#aside"), page.locator("#notes")
    explorer.upload(("sites.csv", as_csv(COUNTS)))
    expect(aside).to_contain_text("There is a strong link")

    explorer.choose("A cell is", "a sum of survey weights")
    expect(aside).to_contain_text("not tested against chance")
    expect(aside).not_to_contain_text("χ²")
    expect(notes.locator("li")).to_have_count(3)
    expect(notes.locator("li:visible")).to_have_count(2)
    expect(notes.locator("li").first).to_contain_text("2 separate blocks")
    explorer.unfold("1 more note")
    expect(notes.get_by_text("Give the effective n")).to_be_visible()

    size = page.get_by_label("Effective n, for tests")
    for n, verdict in (("400", "There is a strong link"), ("4", "No link")):
        size.fill(n)
        size.press("Enter")
        expect(aside).to_contain_text(verdict)
        expect(aside).to_contain_text("at the effective n that was given")
        expect(notes).not_to_contain_text("Give the effective n")
