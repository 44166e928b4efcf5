"""Undo, Redo, Back, and the list of this browser's studies and links."""

import sqlite3
from contextlib import closing

import requests
from playwright.sync_api import expect

from tests.serving import served
from tests.support import SURVEY

CELLS = "\ttea\tcoffee\tjuice\nyoung\t3\t9\t20\nmiddle\t9\t19\t7\nold\t22\t8\t2\n"
NAME = "Young, middle, old by tea, coffee, juice"


def paste(explorer):
    explorer.press("Paste cells")
    explorer.page.fill("#pasted", CELLS)
    explorer.press("Read these cells")


def keys(explorer, *combinations):
    for combination in combinations:
        explorer.page.keyboard.press(combination)
    explorer.settle()


def in_database(server, statement):
    with closing(sqlite3.connect(server.folder / "ca-explorer.sqlite3")) as database, database:
        return database.execute(statement).fetchall()


def expire_uploads(server):
    in_database(server, "delete from scratch")


def test_every_change_is_undone_and_redone_a_replaced_table_included(explorer):
    expect(explorer.page.locator("#undo")).to_be_disabled()
    paste(explorer)
    explorer.change(flip_x=True)
    mine = explorer.drawn()
    explorer.method("matched")
    explorer.press("See it on an example")
    example = explorer.labels()
    explorer.page.reload()
    explorer.settle()
    keys(explorer, "Control+z", "Control+z")
    assert explorer.drawn() == mine
    keys(explorer, "Control+Shift+z")
    explorer.press("Redo")
    assert explorer.labels() == example
    expect(explorer.page.locator("#redo")).to_be_disabled()


def test_a_new_change_ends_redo_and_tabs_refusals_and_typing_make_no_step(explorer):
    explorer.change(flip_x=True)
    explorer.change(flip_y=True)
    explorer.press("Undo")
    explorer.change(beta=2)
    expect(explorer.page.locator("#redo")).to_be_disabled()
    explorer.press("Table", "tab")
    explorer.change(beta=30)
    explorer.press("Dismiss")
    explorer.page.locator("#find").press_sequentially("haz")
    keys(explorer, "Control+z")
    assert explorer.settings()["beta"] == 2
    explorer.press("Undo")
    assert (explorer.settings(), explorer.beta()) == ({"flip_x": True, "tab": "table"}, 1)


def test_a_drag_is_one_step_however_often_it_rests(explorer):
    explorer.change(flip_x=True)
    drag = explorer.hold_thumb()
    for beta in (1.5, 2, 2.5):
        drag(beta)
        explorer.page.wait_for_function(
            "beta => Math.abs(caExplorer.study.accepted().settings.beta - beta) < 0.1", arg=beta
        )
    drag(3)
    explorer.page.mouse.up()
    explorer.wait_for_exact(3)
    keys(explorer, "Control+z")
    assert explorer.settings() == {"flip_x": True}


def test_back_returns_to_the_previous_table_as_it_was_left(explorer, server):
    paste(explorer)
    explorer.change(beta=0.5)
    mine, link = explorer.drawn(), explorer.share()
    explorer.example("brands")
    explorer.change(flip_y=True)
    assert explorer.page.url == server.url
    explorer.page.go_back()
    explorer.settle()
    assert (explorer.drawn(), explorer.page.url) == (mine, link)
    explorer.page.go_forward()
    explorer.settle()
    assert explorer.settings() == {"flip_y": True}


def test_recent_studies_are_reopened_in_another_tab_and_deleted_from_the_server(visit):
    with served(workers=1) as server:
        explorer = visit(server.url)
        explorer.upload(("<b>drinks.tsv", CELLS.encode()))
        explorer.change(flip_x=True)
        explorer.upload(("later.tsv", CELLS.replace("22", "12").encode()), second=True)
        mine = explorer.settings()
        explorer.page = explorer.context.new_page()
        explorer.page.goto(server.url)
        explorer.settle()
        explorer.press("Recent")
        expect(explorer.page.locator("#recent-studies li")).to_have_count(1)
        explorer.press("Open <b>drinks and later")
        assert explorer.settings() == mine
        explorer.press("Recent")
        explorer.press("Delete <b>drinks and later")
        assert len(in_database(server, "select 1 from scratch where key_hash not like 'r%'")) == 4
        explorer.press("Delete <b>drinks and later for good")
        expect(explorer.page.locator("#recent-studies li")).to_have_count(0)
        assert in_database(server, "select * from scratch where size > 0") == []
        explorer.settle()
        assert "hazel eyes" in explorer.labels()


def test_a_tab_whose_upload_expired_goes_on_from_its_link_or_else_stays_as_it_is(explorer, server):
    explorer.upload(("survey.csv", SURVEY.to_csv(index=False).encode()))
    explorer.method("ca")
    explorer.choose("First variable", "town")
    explorer.share()
    explorer.change(beta=2)
    expire_uploads(server)
    explorer.change(flip_x=True)
    expect(explorer.page.locator("#alert")).to_contain_text("goes on from the link")
    assert (explorer.settings(), "Leeds" in explorer.labels()) == (
        {"beta": 2, "flip_x": True},
        True,
    )
    paste(explorer)
    mine = explorer.drawn()
    expire_uploads(server)
    explorer.change(flip_y=True)
    expect(explorer.page.locator("#alert")).to_contain_text("expired")
    assert explorer.drawn() == mine


def test_a_link_is_deleted_from_the_list_after_its_upload_has_expired(explorer, server):
    paste(explorer)
    link = explorer.share()
    explorer.example("brands")
    expire_uploads(server)
    explorer.press("Recent")
    explorer.press(f"Delete the link to {NAME}")
    explorer.press(f"Delete the link to {NAME} for good")
    expect(explorer.page.locator("#recent-links li")).to_have_count(0)
    assert requests.get(link, timeout=30).status_code == 404
