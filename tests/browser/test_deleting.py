"""What Recent says of a study and its links, and what deleting either leaves."""

import re
import time

import pytest
from playwright.sync_api import expect

from tests.callbacks.test_share_requests import BRANDS
from tests.serving import served
from tests.study.sharing.test_small_groups import SURVEY, staff

# The keys of every store whose name or content holds one of the words.
HOLDERS = """async words => {
    const result = request => new Promise(done => request.onsuccess = () => done(request.result));
    const entries = [...Object.entries(localStorage), ...Object.entries(sessionStorage)];
    for (const {name} of await indexedDB.databases()) {
        const database = await result(indexedDB.open(name));
        for (const store of database.objectStoreNames) {
            const read = () => database.transaction(store).objectStore(store);
            for (const key of await result(read().getAllKeys()))
                entries.push([key, await new Blob([await result(read().get(key))]).text()]);
        }
        database.close();
    }
    return entries.filter(x => words.some(word => x.join().includes(word))).map(([key]) => key);
}"""
CANARY = {"footnote": "canary"}


def delete_only(explorer, kind):
    explorer.page.locator(f"#recent-{kind}").get_by_role("button", name="Delete ").last.click()
    explorer.page.get_by_role("button", name="for good").click()


def wait_until_nothing_holds(explorer, words):
    deadline = time.monotonic() + 30
    while (holders := explorer.page.evaluate(HOLDERS, words)) and time.monotonic() < deadline:
        explorer.page.wait_for_timeout(50)
    assert holders == []


def test_a_deleted_survey_leaves_only_the_tokens_of_its_links_and_requests(visit):
    with served(upload_hours=24, workers=1) as server:
        explorer = visit(server.url)
        page, dialog = explorer.page, explorer.page.locator("#share-dialog")
        explorer.upload(("staff.csv", staff().to_csv(index=False).encode()))
        explorer.method("mca")
        explorer.change(**SURVEY, **CANARY)
        link = explorer.share()
        explorer.unfold("Let others analyse the cases")
        explorer.press("Make a link that holds every case")
        expect(dialog).to_contain_text("This link has not been made yet. Your earlier link stays")
        page.keyboard.press("Escape")
        table = page.evaluate("caExplorer.study.accepted().table")
        page.wait_for_function("table => caExplorer.copies.has(table)", arg=table)
        words = ["canary", table, staff()["job"][0]]
        assert {table, "ca-explorer-link-requests"} <= set(page.evaluate(HOLDERS, words))
        explorer.press("Recent")
        page.locator("#recent-studies").get_by_role("button", name="Delete ").click()
        expect(page.locator("#recent-studies .warning")).to_contain_text("Its link stays")
        page.get_by_role("button", name="for good").click()
        wait_until_nothing_holds(explorer, words)
        assert page.request.get(link).ok
        delete_only(explorer, "links")
        wait_until_nothing_holds(explorer, [*words, "staff"])
        assert page.request.get(link).status == 404


@pytest.mark.parametrize("is_on_show", [True, False])
def test_a_deleted_study_of_an_example_leaves_no_step_to_undo(explorer, is_on_show):
    explorer.change(**CANARY)
    if not is_on_show:
        explorer.example("hair_eye")
    explorer.press("Recent")
    delete_only(explorer, "studies")
    wait_until_nothing_holds(explorer, ["canary"])


def test_a_viewers_study_is_said_to_need_its_link_and_is_marked_once_that_is_gone(explorer, visit):
    explorer.upload(("brands.csv", BRANDS.encode()))
    viewer = visit(explorer.share())
    viewer.change(**CANARY)
    viewer.example("hair_eye")
    viewer.press("Recent")
    studies = viewer.page.locator("#recent-studies")
    expect(studies).to_contain_text("lasts only as long as its link")
    viewer.page.keyboard.press("Escape")
    explorer.press("Delete this link")
    explorer.press("Delete for good")
    expect(explorer.page.locator("#alert")).to_contain_text("link is deleted")
    viewer.press("Recent")
    expect(studies).to_contain_text("its link was deleted")
    expect(studies.get_by_role("button", name="Open", include_hidden=True)).to_have_count(0)
    studies.get_by_role("button", name="Delete ").first.click()
    viewer.page.get_by_role("button", name="for good").click()
    wait_until_nothing_holds(viewer, ["canary", "link:"])


def test_deleting_a_study_counts_the_links_that_stay_whose_times_have_seconds(explorer):
    page = explorer.page
    explorer.upload(("brands.csv", BRANDS.encode()))
    explorer.share()
    explorer.change(**CANARY)
    explorer.share()
    explorer.press("Recent")
    expect(page.locator("#recent-links span.hint")).to_have_text([re.compile(r":\d\d:\d\d")] * 2)
    page.locator("#recent-studies").get_by_role("button", name="Delete ").click()
    expect(page.locator("#recent-studies .warning")).to_contain_text("Its 2 links stay")
