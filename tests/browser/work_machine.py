"""A seeded user who loads, edits, shares, goes back and comes back, with the server in trouble.

Its rule: whatever the user made can still be reached, or they were told that it would go.

The user makes work by typing a word that no other has: as a title, a subtitle or the footnote.
Nothing here reads the page's storage or asks its scripts what is saved. A piece of work is the
words that were seen together on a table of some size. It is reached if a new tab, pressing each
Open in Recent, is shown just those words on a table of that size.

    python -m tests.browser.work_machine --seeds 1 2 3 --steps 40
"""

import argparse
import copy
import random
import re
import sqlite3
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import expect, sync_playwright

from tests.browser.explorer import Explorer, new_profile
from tests.chromium import launch
from tests.services import free_port
from tests.serving import served
from tests.support import ROOT

WORD = re.compile(r"\bmine\d+\b")
SIZE = re.compile(r"\d+(?: × \d+)+")
OPEN = "#recent-studies button:text-is('Open')"
SKIPPED = object()  # what a move returns when the page offers no way to make it
UNFOLD = "document.querySelectorAll('#recent-studies details').forEach(x => x.open = true)"


class Work(NamedTuple):
    words: frozenset
    size: str


class Machine:
    def __init__(self, browser, seed, cwd=ROOT):
        self.browser, self.cwd, self.random = browser, cwd, random.Random(seed)
        self.made, self.log, self.links, self.count = set(), [], [], 0
        # By tab: the work that it has made since it last opened anything, which it may edit on.
        self.in_hand = {}
        self.files = []  # each study file that was saved, with the work on show then

    def __enter__(self):
        self.stack, self.serving = ExitStack(), ExitStack()
        self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        self.stack.enter_context(self.serving)
        self.port = free_port()
        self.serve()
        self.profile = self.stack.enter_context(closing(new_profile(self.browser)))
        self.tabs = [self.new_tab()]
        self.tab = self.tabs[0]
        return self

    def __exit__(self, *_):
        self.stack.close()

    def serve(self):
        options = {"workers": 1, "data_dir": self.folder, "upload_hours": 24}
        self.url = self.serving.enter_context(served(cwd=self.cwd, port=self.port, **options)).url

    def new_tab(self):
        return Explorer(self.browser, self.url, profile=self.profile, as_a_visitor=True)

    def seen(self, tab):
        """The words are read from what the server drew, as the footnote is in no view."""
        text = tab.page.evaluate("JSON.stringify(caExplorer.study.accepted().settings)")
        size = SIZE.search(tab.page.text_content("#read-summary"))
        return Work(frozenset(WORD.findall(text)), size[0] if size else "")

    def word(self):
        self.count += 1
        return f"mine{self.count}"

    def cells(self, rows):
        lines = [
            "\t".join([f"r{rows}x{k}", *(str(self.random.randint(5, 60)) for _ in range(4))])
            for k in range(rows)
        ]
        return "\n".join(["\ttea\tcoffee\tjuice\tmilk", *lines]).encode()

    def run(self, moves):
        for move in moves:
            self.log.append(move)
            is_skipped = getattr(self, move)() is SKIPPED
            self.tab.settle()
            if move in OPENINGS and not is_skipped:
                self.in_hand.pop(self.tab, None)

    def random_moves(self, steps):
        return self.random.choices(list(MOVES), list(MOVES.values()), k=steps)

    def edited(self, word=None):
        """An edit replaces only what the same tab made just before."""
        self.tab.settle()
        work = self.seen(self.tab)
        assert word is None or word in work.words, f"{word} was not taken: {self.log}"
        self.made.discard(self.in_hand.pop(self.tab, None))
        if work.words and work not in self.made:
            self.made.add(work)
            self.in_hand[self.tab] = work

    def edit(self):
        page, word = self.tab.page, self.word()
        self.tab.close_menus()
        opener = page.locator("[aria-label='Edit the title']")
        if not opener.count():
            return
        self.tab.reveal(opener).click()
        box = self.random.choice(["Title", "Subtitle"])
        page.locator(".edit-form").get_by_label(box, exact=True).fill(word)
        page.keyboard.press("Enter")
        self.edited(word)

    def footnote(self):
        page, word = self.tab.page, self.word()
        self.tab.press("Image, with a preview (SVG, PNG, PDF)…")
        page.get_by_label("Add to the footnote").fill(word)
        self.tab.press("Close")
        self.edited(word)

    def look(self):
        self.tab.page.get_by_role("tab").nth(self.random.randrange(2)).click()

    def undo(self):
        """It may take back an edit, which the user has then chosen to lose."""
        before = self.seen(self.tab)
        if self.tab.page.get_attribute("#undo", "aria-disabled") != "true":
            self.tab.press("Undo")
        if self.seen(self.tab) != before:
            self.made.discard(self.in_hand.pop(self.tab, None))

    def load(self):
        rows = self.random.randint(3, 6)  # the same rows make it an updated file
        self.tab.upload((f"drinks {rows}.tsv", self.cells(rows)))
        self.carried()

    def rows_on_show(self):
        rows = re.search(r"r(\d)x0", " ".join(self.tab.labels()))
        return int(rows[1]) if rows else 0

    def wave(self):
        if rows := self.rows_on_show():
            self.tab.upload((f"wave {len(self.log)}.tsv", self.cells(rows)), second=True)
            self.carried()

    def update(self):
        """The same labels with other numbers, under the file's first name or a new one."""
        if rows := self.rows_on_show():
            name = self.random.choice([f"drinks {rows}.tsv", "drinks updated.tsv"])
            self.tab.upload((name, self.cells(rows)))
            self.carried()

    def read_again(self):
        """With one column left out, or back in."""
        page = self.tab.page
        if not page.get_by_text("Check how it was read").count():
            return
        self.tab.press("Check how it was read")
        if not page.locator("#preview-dialog").is_visible():
            return  # its file is gone, as the page has said
        is_whole = page.locator("#preview-cells td.count[data-j='4']").count()
        page.locator("#preview-cells [data-i='-1'][data-j='4']").click()
        self.tab.press("Leave out" if is_whole else "Counts", role="menuitemradio")
        self.tab.press("Show the map")
        self.carried()

    def save_file(self):
        self.files.append((self.tab.export("Study file (JSON)"), self.seen(self.tab).words))

    def open_file(self):
        """One that was saved earlier, or else now. It must show the words that it had."""
        if not self.files:
            self.save_file()
        data, words = self.random.choice(self.files)
        self.tab.upload(("saved.study.json", data))
        assert self.seen(self.tab).words == words, self.log
        self.carried()

    def carried(self):
        """New data that kept the words are work too, until that tab edits them."""
        self.in_hand.pop(self.tab, None)
        self.edited()

    def afresh(self):
        self.load()
        if not self.tab.page.get_by_role("button", name="Start afresh").count():
            return SKIPPED
        return self.tab.press("Start afresh")

    def example(self):
        self.tab.example("hair_eye")

    def share(self):
        self.links.append(self.tab.share())
        self.tab.page.keyboard.press("Escape")

    def open_link(self):
        if not self.links:
            return SKIPPED
        return self.tab.page.goto(self.random.choice(self.links))

    def reload(self):
        self.tab.page.reload()

    def back(self):
        if not self.tab.page.evaluate("navigation.canGoBack"):
            return SKIPPED
        return self.tab.page.go_back()

    def recent(self):
        buttons = self.open_recent(self.tab)
        if count := buttons.count():
            buttons.nth(self.random.randrange(count)).click()
        else:
            self.tab.press("Close")

    def delete(self):
        """One version, from the only tab. The user is told of the one whose line they press."""
        for other in self.tabs:
            if other is not self.tab:
                other.page.close()
        self.tabs, page = [self.tab], self.tab.page
        self.open_recent(self.tab)
        lines = page.locator("#recent-studies details .line")
        if count := lines.count():
            line = lines.nth(self.random.randrange(count))
            words = WORD.findall(line.locator("button").first.get_attribute("data-act"))
            sizes = (
                SIZE.search(line.locator(".hint").inner_text())[0],
                "",
            )  # an example's summary gives none
            self.made -= {Work(frozenset(words), size) for size in sizes}
            line.get_by_role("button", name="Delete").click()
            page.get_by_text("Delete for good").click()
            expect(page.get_by_text("Delete for good")).to_have_count(0)
        self.tab.press("Close")
        if self.seen(self.tab) != self.in_hand.get(self.tab):
            self.in_hand.pop(self.tab, None)

    def open_recent(self, tab):
        tab.press("Recent")
        tab.page.evaluate(UNFOLD)
        return tab.page.locator(OPEN)

    def duplicate_tab(self):
        """A window that a page opens gets a copy of its session, as a duplicated tab does."""
        if len(self.tabs) == 3:
            self.switch_tab()
            self.tabs.remove(self.tab)
            self.tab.page.close()
            self.tab = self.tabs[0]
        with self.profile.expect_page() as opening:
            self.tab.page.evaluate("void open(location.href)")
        self.tab = copy.copy(self.tab)
        self.tab.page = opening.value
        self.tab.page.wait_for_load_state()
        self.tabs.append(self.tab)

    def switch_tab(self):
        self.tab = self.tabs[(self.tabs.index(self.tab) + 1) % len(self.tabs)]
        self.tab.page.bring_to_front()

    def expire(self):
        """Hours pass, so a copy that was on its way has arrived."""
        for tab in self.tabs:
            expect(tab.page.locator("body")).not_to_have_attribute("data-copying", "true")
        with closing(sqlite3.connect(self.folder / "ca-explorer.sqlite3")) as database, database:
            database.execute("update scratch set expires_at = 0")

    def restart(self):
        self.serving.close()
        self.serve()

    def lost(self):
        """The work that a new tab cannot reach, once every other is closed."""
        for tab in self.tabs:
            expect(tab.page.locator("body")).not_to_have_attribute("data-copying", "true")
            tab.page.close()
        tab, reached = self.new_tab(), set()
        count = self.open_recent(tab).count()
        # Opening a study moves it up the list, so each button is known by its action.
        actions = [tab.page.locator(OPEN).nth(k).get_attribute("data-act") for k in range(count)]
        tab.press("Close")
        for action in dict.fromkeys(actions):
            if not WORD.search(action):
                continue
            buttons = self.open_recent(tab)
            now = buttons.evaluate_all("all => all.map(x => x.dataset.act)")
            buttons.nth(now.index(action)).click()
            tab.settle()
            if not tab.page.locator("#alert .alert").count():
                reached.add(self.seen(tab))
        return self.made - reached


MOVES = {
    **{"edit": 9, "footnote": 2, "look": 1, "undo": 2},
    **{"load": 2, "wave": 3, "afresh": 1, "example": 1, "share": 2, "open_link": 2},
    **{"update": 2, "read_again": 2, "save_file": 1, "open_file": 2},
    **{"reload": 1, "back": 3, "recent": 2, "duplicate_tab": 1, "switch_tab": 3},
    **{"expire": 2, "restart": 0.5, "delete": 1},
}
OPENINGS = {"afresh", "example", "open_link", "reload", "back", "recent"}


def main():
    expect.set_options(timeout=30_000)
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--steps", type=int, default=40)
    parser.add_argument("--moves", nargs="+", choices=list(MOVES), help="in place of random ones")
    parser.add_argument("--checkout", default=ROOT, help="the source to serve")
    given, failed = parser.parse_args(), False
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for seed in given.seeds:
            with Machine(browser, seed, given.checkout) as machine:
                machine.run(given.moves or ["load", *machine.random_moves(given.steps)])
                lost = machine.lost()
            print(f"Seed {seed}: {len(lost)} of {len(machine.made)} lost.", *lost, flush=True)
            if lost:
                failed = True
                print("Moves:", *machine.log)
    raise SystemExit(failed)


if __name__ == "__main__":
    main()
