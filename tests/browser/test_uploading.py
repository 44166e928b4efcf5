"""A file on its way to the server."""

from playwright.sync_api import expect

from tests.io.helpers import CASES, lines

PADDED = [[*case, "an unread remark " * 40] for case in CASES]
LARGE = lines([["eye", "hair", "remark"], *PADDED * 24]).encode()


def test_a_large_file_shows_its_progress_can_be_cancelled_and_outlives_a_lost_piece(explorer):
    page, before, held = explorer.page, explorer.drawn(), []
    file = {"name": "large.csv", "mimeType": "text/csv", "buffer": LARGE}
    page.route("**/upload/*/2", lambda route: held.append(route))
    page.set_input_files("#file-first", file)
    expect(page.locator("#job")).to_contain_text(" of 9.4 MB")
    page.wait_for_function("() => document.querySelector('#job progress').value > 0.4")
    explorer.press("Cancel")
    expect(page.locator("#job")).to_be_hidden()
    explorer.settle()
    assert (explorer.drawn(), page.text_content("#alert")) == (before, "")

    page.unroute("**/upload/*/2")
    page.route("**/upload/*/1", lambda route: route.fulfill(status=502), times=1)
    page.set_input_files("#file-first", file)
    expect(page.locator("body")).to_contain_text("n = 14,208", timeout=60_000)
    explorer.errors[:] = [x for x in explorer.errors if "Failed to load resource" not in x]
