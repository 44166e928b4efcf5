"""An upload that has expired comes back from the browser's own copy, whatever needs it."""

import io
import json
import sqlite3
from contextlib import closing

import numpy as np
import openpyxl
import pytest
import requests
from playwright.sync_api import expect

from ca_io.formats.content import PIECE_BYTES
from tests.browser.explorer import Explorer
from tests.serving import served
from tests.support import SURVEY, as_csv, structured_counts

ROWS = ["tea", "coffee", "juice", "milk", "water"]
EDITS = {"left_out": {"row": ["milk"]}, "flip_x": True, "names": {"row: tea": "Assam"}}
FACTS = b"drink,kind\ntea,hot\ncoffee,hot\njuice,cold\nmilk,cold\nwater,cold\n"
BLOCK_INDEXEDDB = (
    "IDBFactory.prototype.open = () => { throw new DOMException('', 'SecurityError') }"
)
FILL_INDEXEDDB = (
    "IDBObjectStore.prototype.put = () => { throw new DOMException('', 'QuotaExceededError') }"
)
STORED_NAMES = """new Promise(done => {
    indexedDB.open("ca-explorer-copies").onsuccess = ({target: {result: database}}) => {
        const asked = database.transaction("contents").objectStore("contents").getAllKeys();
        asked.onsuccess = () => (database.close(), done(asked.result));
    };
})"""


@pytest.fixture(scope="module")
def server():
    with served(upload_hours=24, workers=1) as running:
        yield running
        assert "Unexpected" not in running.log()


@pytest.fixture
def explorer(visit, server):
    return visit(server.url)


def wave(seed, rows=ROWS):
    return f"drinks_{seed}.csv", as_csv(structured_counts(seed, len(rows), 4), rows)


def in_database(server, statement):
    with closing(sqlite3.connect(server.folder / "ca-explorer.sqlite3")) as database, database:
        return database.execute(statement).fetchall()


def table_of(explorer):
    return explorer.page.evaluate("caExplorer.study.accepted().table")


def expire(explorer, server):
    """Once the page has its copy, or has given up."""
    explorer.settle()
    explorer.page.wait_for_selector("body:not([data-copying=true])", state="attached")
    in_database(server, "update scratch set expires_at = 0 where key_hash != 'filler'")


def assert_quiet(explorer):
    expect(explorer.page.locator("#alert")).to_be_empty()
    expect(explorer.page.locator("#copy-notice")).to_be_empty()


def edited(explorer):
    explorer.upload(wave(1))
    explorer.change(**EDITS)
    return table_of(explorer), explorer.drawn()


def test_a_change_a_reload_undo_back_and_recent_bring_it_back_unasked(explorer, server):
    page, (table, drawn) = explorer.page, edited(explorer)

    def assert_as_it_was():
        page.wait_for_function("x => caExplorer.study.accepted()?.table === x", arg=table)
        explorer.settle()
        assert (explorer.settings(), explorer.drawn()) == (EDITS, drawn)
        assert_quiet(explorer)

    expire(explorer, server)
    explorer.change(flip_y=True)
    assert (table_of(explorer), explorer.settings()) == (table, EDITS | {"flip_y": True})
    expire(explorer, server)
    explorer.press("Undo")
    assert_as_it_was()
    expire(explorer, server)
    page.reload()
    assert_as_it_was()
    explorer.example("brands")
    expire(explorer, server)
    page.go_back()
    assert_as_it_was()
    explorer.example("brands")
    expire(explorer, server)
    explorer.press("Recent")
    page.locator(f"#recent-dialog [data-act*='{table}']", has_text="Open").first.click()
    assert_as_it_was()


def test_exports_a_link_the_preview_and_a_wave_bring_it_back(explorer, server):
    page, _ = explorer.page, edited(explorer)
    expire(explorer, server)
    book = openpyxl.load_workbook(io.BytesIO(explorer.export("All tables as a workbook")))
    assert any("Assam" in row for sheet in book for row in sheet.values)
    expire(explorer, server)
    assert explorer.export("PowerPoint").startswith(b"PK")
    expire(explorer, server)
    assert requests.get(explorer.share(), timeout=30).ok
    page.keyboard.press("Escape")
    expire(explorer, server)
    explorer.press("Check how it was read")
    expect(page.locator("#preview-cells")).to_contain_text("juice")
    page.keyboard.press("Escape")
    expire(explorer, server)
    explorer.upload(wave(2), second=True)
    assert explorer.settings() == EDITS | {"method": "matched"}


def load_waves_with_facts(explorer):
    explorer.upload(wave(1), wave(2), wave(3), ("kinds.csv", FACTS))


def load_a_survey_from_a_study_file(explorer):
    explorer.upload(("survey.csv", SURVEY.to_csv(index=False).encode()))
    whole = explorer.download(lambda: explorer.page.evaluate("caExplorer.actions.export('cases')"))
    explorer.upload(("survey.study.json", whole))


def add_a_wave_to_an_example(explorer):
    hair = b",black,brunette,red,blond\nbrown,60,99,26,7\nhazel,15,54,20,12\ngreen,9,30,14,16\n"
    explorer.upload(("later.csv", hair + b"blue,25,80,9,90\n"), second=True)


def delete_a_link_that_is_on_show(explorer):
    link = explorer.share().rpartition("/")[2]
    explorer.page.evaluate("table => caExplorer.study.open({table})", f"link:{link}")
    explorer.settle()
    explorer.page.evaluate("link => caExplorer.actions.unshare(link)", link)


@pytest.mark.parametrize(
    "make",
    [
        load_waves_with_facts,
        load_a_survey_from_a_study_file,
        add_a_wave_to_an_example,
        delete_a_link_that_is_on_show,
    ],
)
def test_whatever_an_upload_stands_for_comes_back_with_its_files(explorer, server, make):
    page = explorer.page
    make(explorer)
    page.wait_for_function("() => caExplorer.copies.has(caExplorer.study.accepted().table)")
    explorer.settle()
    table, source, labels = table_of(explorer), page.text_content("#source"), explorer.labels()
    record = json.loads(page.evaluate("x => localStorage['ca-explorer-copy ' + x]", table))
    expire(explorer, server)
    page.reload()
    explorer.settle()
    assert (table_of(explorer), page.text_content("#source")) == (table, source)
    expect(page.locator("#maps .point-label")).to_have_count(len(labels))
    kept = in_database(server, "select 1 from scratch where key_hash not like 'r%' and expires_at")
    assert len(kept) == 1 + len(record["parts"]) + len(record["annotations"])
    assert_quiet(explorer)


def test_a_file_that_expires_while_it_is_being_checked_is_sent_again(explorer, server):
    wards = b"Ward,Electors,Red,Green,Blue\nAsh,1850,74,503,60\nElm,4714,1128,652,449\n"
    explorer.upload(("wards.csv", wards + b"Oak,1713,336,228,84\nYew,2819,515,640,139\n"))
    expect(explorer.page.locator("#preview-confirm")).to_be_enabled()
    in_database(server, "update scratch set expires_at = 0")
    explorer.page.click("#preview-confirm")
    expect(explorer.label("Yew")).to_be_visible()


def test_a_deleted_upload_loses_its_copy_and_no_other_copy_brings_it_back(explorer, server, visit):
    page, (table, _) = explorer.page, edited(explorer)
    explorer.share()
    other = visit(server.url)
    other.page.evaluate("table => caExplorer.study.open({table})", table)
    for one in (explorer, other):
        one.page.wait_for_function("x => caExplorer.copies.has(x)", arg=table)
    assert len(page.evaluate(STORED_NAMES)) == 2
    assert page.evaluate("x => caExplorer.deleteUploads([x])", table)
    other.change(beta=2)
    expect(other.page.locator("#alert")).to_contain_text("was deleted")
    explorer.change(beta=2)
    expect(page.locator("#alert")).to_contain_text("was deleted")  # and not gone on from the link
    for one in (explorer, other):
        assert not one.page.evaluate("x => caExplorer.copies.has(x)", table)
        assert one.page.evaluate(STORED_NAMES) == []


def test_a_full_server_says_so_is_not_asked_again_and_takes_the_copy_later(explorer, server):
    page, (table, _) = explorer.page, edited(explorer)
    sent = []
    page.on("request", lambda x: x.method == "PUT" and sent.append(x.url))
    in_database(server, f"insert into scratch values ('filler', 1e12, {2**31}, x'00')")
    expire(explorer, server)
    explorer.change(beta=2)
    expect(page.locator("#copy-notice")).to_contain_text("storage for uploads is full")
    expect(page.locator("#alert")).to_be_empty()
    explorer.change(flip_y=True)
    assert len(sent) == 2  # its table and its file
    in_database(server, "delete from scratch where key_hash = 'filler'")
    explorer.press("Try again")
    assert (table_of(explorer), explorer.settings()) == (table, EDITS | {"flip_y": True})
    assert_quiet(explorer)


def test_two_tabs_that_need_it_at_once_both_go_on(explorer, server, browser):
    table, _ = edited(explorer)
    other = Explorer(browser, server.url, profile=explorer.context)
    other.page.evaluate("table => caExplorer.study.open({table})", table)
    other.settle()
    expire(explorer, server)
    for tab in (explorer, other):
        tab.page.evaluate("caExplorer.study.change({flip_y: true})")
    for tab in (explorer, other):
        tab.settle()
        assert (table_of(tab), tab.settings()["flip_y"], tab.errors) == (table, True, [])
        assert_quiet(tab)


def test_a_browser_with_no_room_says_so(explorer):
    explorer.page.evaluate(f"void ({FILL_INDEXEDDB})")
    explorer.upload(wave(1))
    expect(explorer.page.locator("#copy-notice")).to_contain_text("has no room for it")
    assert not explorer.page.evaluate("x => caExplorer.copies.has(x)", table_of(explorer))


@pytest.fixture
def without_a_copy(explorer):
    explorer.page.add_init_script(BLOCK_INDEXEDDB)
    explorer.page.reload()
    explorer.settle()
    return explorer


def choose_again(explorer, *files):
    with explorer.page.expect_file_chooser() as asked:
        explorer.page.locator("#alert").get_by_role("button", name="Choose the file").click()
    chosen = [{"name": name, "mimeType": "text/csv", "buffer": data} for name, data in files]
    asked.value.set_files(chosen)


def test_with_no_copy_it_says_so_and_the_same_file_keeps_its_reading_and_edits(
    without_a_copy, server
):
    explorer, page = without_a_copy, without_a_copy.page
    explorer.upload(wave(1))
    expect(page.locator("#copy-notice")).to_contain_text(
        "could not keep a copy of drinks_1. Its storage is blocked. The server keeps the table for "
        "24 hours after its last use."
    )
    offered = page.locator("#copy-notice").get_by_role("button", name="Export the whole study")
    assert json.loads(explorer.download(offered.click))["format"] == "ca-explorer-study"
    action = json.loads(page.get_attribute("#read-summary button", "data-act"))
    (part,) = action["preview"]["parts"]
    part["options"]["column_roles"] = {"2": "ignored"}
    page.evaluate("parts => caExplorer.actions.load({parts, again: true})", [part])
    expect(page.locator("#read-summary")).to_contain_text("5 × 3")
    explorer.change(**EDITS)
    before = table_of(explorer), explorer.settings(), explorer.drawn()
    expire(explorer, server)
    page.reload()
    choose_again(explorer, ("renamed.csv", wave(1)[1]))
    expect(page.locator("#alert")).to_contain_text("same data as before, and every edit is kept")
    explorer.settle()
    assert (table_of(explorer), explorer.settings(), explorer.drawn()) == before


def test_another_file_is_not_taken_for_the_old_one(without_a_copy, server):
    explorer, (table, _) = without_a_copy, edited(without_a_copy)
    expire(explorer, server)
    explorer.change(flip_y=True)
    expect(explorer.page.locator("#copy-notice")).to_be_empty()  # as it is too late to export
    choose_again(explorer, wave(2, ["tea", "coffee", "juice", "cola", "water"]))
    alert = explorer.page.locator("#alert")
    expect(alert).to_contain_text("drinks_2 does not give the data that the study had")
    expect(alert).to_contain_text("left out (milk)")
    explorer.settle()
    assert table_of(explorer) != table
    assert explorer.settings() == {"flip_x": True, "flip_y": True, "names": EDITS["names"]}
    explorer.press("Start afresh")
    assert explorer.settings() == {}


def test_an_export_asks_for_the_file_and_loading_it_in_the_usual_way_will_do(
    without_a_copy, server
):
    explorer, (table, _) = without_a_copy, edited(without_a_copy)
    expire(explorer, server)
    explorer.page.evaluate("caExplorer.actions.export('xlsx')")
    expect(explorer.page.locator("#alert button", has_text="Choose the file")).to_be_visible()
    explorer.upload(wave(1))
    expect(explorer.page.locator("#alert")).to_contain_text("every edit is kept")
    assert (table_of(explorer), explorer.settings()) == (table, EDITS)


def test_an_expired_study_of_an_earlier_release_keeps_its_edits(explorer):
    study = {"table": "upload:" + "x" * 24, "settings": EDITS}
    entry = {"study": study, "name": "drinks_1", "time": 1, "tables": [study["table"]]}
    script = "text => { localStorage.clear(); localStorage['ca-explorer-recent'] = text; }"
    explorer.page.evaluate(script, json.dumps([entry]))
    explorer.page.reload()
    explorer.settle()
    explorer.press("Recent")
    explorer.press("Open drinks_1")
    explorer.press("Paste the cells")
    explorer.page.fill("#pasted", wave(1)[1].decode())
    explorer.press("Read these cells")
    expect(explorer.page.locator("#alert")).to_contain_text(
        "Check that Pasted cells is what the study was made from, as that was called drinks_1."
    )
    assert explorer.settings() == EDITS


def test_a_large_copy_goes_in_pieces_and_as_a_job(explorer, server):
    page, jobs, downloads = explorer.page, [], []
    page.on("request", lambda x: "/copy/" in x.url and downloads.append(x.url.rpartition("/")[2]))
    amounts = np.random.default_rng(0).random((1500, 160)) * 1000
    lines = (f"site {k}," + ",".join(map(repr, x.tolist())) for k, x in enumerate(amounts))
    data = "\n".join(["site," + ",".join(f"taxon {k}" for k in range(160)), *lines]).encode()
    assert len(data) > PIECE_BYTES
    explorer.upload(("sites.csv", data))
    page.wait_for_function("() => caExplorer.copies.has(caExplorer.study.accepted().table)")
    assert downloads == ["record", "table"]  # and not the file, which the page has
    table = table_of(explorer)
    expire(explorer, server)
    page.on("request", lambda x: x.method == "POST" and jobs.append(x.post_data or ""))
    explorer.change(flip_y=True)
    assert (table_of(explorer), explorer.settings()) == (table, {"flip_y": True})
    assert any('"task":"copy"' in x for x in jobs)
    assert_quiet(explorer)


def test_a_server_that_keeps_uploads_for_good_has_no_copies_made(visit):
    with served(upload_hours="never", workers=1) as lasting:
        explorer = visit(lasting.url)
        table, _ = edited(explorer)
        assert explorer.page.get_attribute("body", "data-copying") is None
        assert not explorer.page.evaluate("x => caExplorer.copies.has(x)", table)
        explorer.page.close()
