"""Reading, drawing, the β path and exports, where each is too heavy for a request."""

import io
import re
import zipfile

import numpy as np
from playwright.sync_api import expect

from tests.serving import served, with_limit
from tests.support import as_csv, structured_counts

LONG = 120_000
TALL = as_csv(structured_counts(0, 101_000, 3))


def test_a_tall_file_is_read_drawn_and_previewed_by_jobs_and_can_be_cancelled(explorer):
    page, before = explorer.page, explorer.drawn()
    page.set_default_timeout(LONG)
    page.set_input_files(
        "#file-first", {"name": "tall.csv", "mimeType": "text/csv", "buffer": TALL}
    )
    expect(page.locator("#job")).to_contain_text("Reading the file", timeout=LONG)
    explorer.press("Cancel")
    expect(page.locator("#job")).to_be_hidden()
    assert explorer.drawn() == before
    explorer.upload(("tall.csv", TALL))
    expect(page.locator("#job")).to_contain_text("Drawing this large table")
    expect(explorer.label("type 3")).to_be_visible(timeout=LONG)
    explorer.press("Check how it was read")
    expect(page.locator("#preview progress")).to_be_visible()
    expect(page.locator("#preview-outcome")).to_contain_text("101,000 × 3", timeout=LONG)


def test_the_beta_path_and_an_export_of_a_large_table_come_from_jobs(explorer):
    page = explorer.page
    page.set_default_timeout(LONG)
    explorer.upload(("wide.csv", as_csv(np.minimum(structured_counts(0, 2600, 200, 3), 9))))
    expect(page.locator("#job")).to_contain_text("Preparing the β slider", timeout=LONG)
    page.wait_for_selector("#beta[data-keyframes]")
    explorer.upload(("middling.csv", as_csv(structured_counts(0, 600, 40))))
    page.locator("summary", has_text="Export").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="All tables as CSV (zip)").click()
        expect(page.locator("#job")).to_contain_text("Preparing the export")
    assert download.value.suggested_filename == "middling.zip"
    with zipfile.ZipFile(io.BytesIO(download.value.path().read_bytes())) as archive:
        assert b"site 600" in archive.read("row_coordinates.csv")
    expect(page.locator("#job")).to_be_hidden()


def test_a_long_menu_in_the_drawer_is_filled_when_that_opens(explorer):
    explorer.upload(("long.csv", as_csv(structured_counts(0, 1000, 4))))
    entry = explorer.page.locator("#drawer option", has_text="site 999")
    expect(entry).to_have_count(0)
    explorer.page.click("#open-drawer")
    expect(entry.first).to_be_attached()


def test_the_footnote_and_the_deck_of_a_map_that_a_job_drew_come_from_jobs(visit):
    with served(command=with_limit("_DRAWN_POINTS", 1), workers=1) as server:
        explorer, tasks = visit(server.url), []
        page = explorer.page
        expect(explorer.label("hazel")).to_be_visible(timeout=LONG)
        page.on(
            "request", lambda x: tasks.extend(re.findall(r'"task":"(map-.*?)"', x.post_data or ""))
        )
        deck = explorer.download(lambda: page.evaluate("caExplorer.actions.saveDeck()"))
        assert "ppt/slides/slide1.xml" in zipfile.ZipFile(io.BytesIO(deck)).namelist()
        assert tasks == ["map-words", "map-file"]
