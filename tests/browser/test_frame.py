"""The page's frame: how little is in sight, and that nothing covers anything else."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.vegan import community
from ca_study.methods import METHODS
from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports.documents import STUDY_ENDING
from layouts.page.open_menu import open_example
from tests.open_questions import WHY, survey
from tests.support import DATA

FILES = DATA / "files"
FIRST_SCREEN = """() => {
    const inSight = (node) => {
        const {top, width, height} = node.getBoundingClientRect();
        return width > 1 && height > 1 && top < innerHeight
            && node.checkVisibility({visibilityProperty: true});
    };
    const all = (selector) => [...document.querySelectorAll(selector)].filter(inSight);
    const area = ({offsetWidth, offsetHeight}) => offsetWidth * offsetHeight;
    const size = (node) => parseFloat(getComputedStyle(node).fontSize);
    return {
        controls: all("button, select, input, textarea, summary, a[href], [tabindex='0']")
            .map(x => x.ariaLabel ?? x.textContent),
        tabs: all("[role=tab]").length,
        share: all("#maps .plot").reduce((sum, x) => sum + area(x), 0) / innerWidth / innerHeight,
        text: Math.min(...all("#aside p, #aside li").map(size)),
        scrolls: document.documentElement.scrollHeight > innerHeight,
    };
}"""
# What sticks out of the window, or is cut short by its own box.
CUT_OFF = """() => [...document.querySelectorAll("#page *")]
    .filter(x => x.checkVisibility() && !x.closest(".plot, .unseen") && x.offsetWidth > 1)
    .filter(x => x.getBoundingClientRect().right > innerWidth + 1
        || (getComputedStyle(x).overflowX === "hidden" && x.scrollWidth > x.clientWidth + 1))
    .map(x => x.outerHTML.slice(0, 120))"""


def open_method(explorer, key):
    action = open_example(METHODS[key].example, method=key)
    explorer.page.evaluate("action => caExplorer.act(action)", action)
    explorer.settle()
    expect(explorer.page.locator("#job")).to_be_hidden()


def box(explorer, selector):
    found = explorer.page.locator(selector).first.bounding_box()
    return found | {"right": found["x"] + found["width"], "bottom": found["y"] + found["height"]}


def test_the_first_screen_of_every_method_is_calm(explorer):
    for key in METHODS:
        open_method(explorer, key)
        seen = explorer.page.evaluate(FIRST_SCREEN)
        assert 15 < len(seen["controls"]) <= 24, (key, seen["controls"])
        assert seen["share"] >= 0.42, key
        assert (seen["tabs"] <= 4, seen["text"] >= 14, seen["scrolls"]) == (True, True, False), key


def test_the_first_screen_of_texts_is_calm_with_predictors_and_with_a_warning(explorer):
    def controls():
        return explorer.page.evaluate(FIRST_SCREEN)["controls"]

    explorer.example("inaugural", method="cca")
    expect(explorer.page.get_by_text("Fitted (LC)").first).to_be_visible()
    assert len(controls()) <= 24, controls()
    study = Study("shops", survey(), validate({"text": WHY, "pooled_by": "spend"}))
    explorer.upload((f"shops{STUDY_ENDING}", study_file.encode(study)))
    expect(explorer.page.locator("#warnings")).to_contain_text("Pool by age")
    assert len(controls()) <= 24, controls()
    explorer.change(pooled_by="", method="cca")
    expect(explorer.page.get_by_text("Fitted (LC)").first).to_be_visible()
    assert len(controls()) <= 24, controls()


def test_a_visitor_gets_the_finding_and_their_own_table_keeps_its_labels(visit, server):
    explorer = visit(server.url, as_a_visitor=True)
    title = explorer.page.locator("#maps .map-title > span")
    expect(title).to_have_text("Blue eyes and blond hair go together")
    explorer.upload(FILES / "totals.csv")
    assert ("blond" in explorer.labels(), explorer.page.text_content("#alert")) == (True, "")


def test_on_a_phone_the_finding_leads_to_the_map_and_nothing_is_cut_off(visit, server):
    explorer = visit(server.url, width=360, height=740, has_touch=True)
    for key in METHODS:
        open_method(explorer, key)
        tops = [box(explorer, x)["y"] for x in (".map-title", "#maps .plot", ".under", "#aside")]
        assert tops == sorted(tops) and tops[1] < 740 / 2, key
        assert explorer.page.evaluate(CUT_OFF) == [], key
    for menu in ("#open-menu", "#question-menu", "#export-menu", "#view-menu"):
        explorer.page.click(f"{menu} > summary")
        assert explorer.page.evaluate(CUT_OFF) == [], menu
        explorer.close_menus()
    open_method(explorer, "ca")
    explorer.label("blond hair").tap()
    expect(explorer.page.locator("#picked")).to_be_in_viewport(ratio=0.9)


def test_an_error_and_the_bar_that_edits_cover_nothing(explorer):
    explorer.change(beta=30)
    assert box(explorer, "#alert")["bottom"] <= box(explorer, ".map-title")["y"]
    expect(explorer.page.get_by_role("slider")).to_be_in_viewport(ratio=1)

    explorer.pick("blond")
    expect(explorer.page.locator(".selection-bar")).to_be_hidden()
    explorer.page.keyboard.press("F2")
    expect(explorer.page.get_by_label("Name of the point")).to_be_focused()
    assert box(explorer, ".selection-bar")["x"] > box(explorer, ".stage")["right"]
    explorer.label("red").click(modifiers=["Shift"])
    expect(explorer.page.locator(".selection-bar strong")).to_have_text("2 points")
    assert box(explorer, ".selection-bar")["x"] > box(explorer, ".stage")["right"]


def test_enter_in_find_leaves_a_picked_point_picked(explorer):
    explorer.page.fill("#find", "blond")
    for _ in range(2):
        explorer.page.keyboard.press("Enter")
        explorer.settle()
        assert explorer.settings()["selected"] == ["hair: blond"]


def test_receipts_are_under_the_files_name_and_only_warnings_are_yellow(explorer):
    page = explorer.page
    explorer.upload(FILES / "totals.csv")
    expect(page.locator("#study-name")).to_have_text("totals n = 592 1 note")
    expect(page.locator("#warnings")).to_have_count(0)
    page.click("#open-drawer")
    expect(page.locator("#receipts li")).to_be_visible()
    explorer.pick("hazel")
    explorer.press("Leave out")
    expect(page.locator("#study-name")).to_contain_text("n = 499")
    explorer.choose("A cell is", "a percentage")
    expect(page.locator("#study-name")).to_contain_text("percentages")
    explorer.upload(FILES / "disconnected.csv")
    expect(page.locator("#warnings")).to_contain_text("separate blocks")


@pytest.mark.parametrize("stored", ["clusters", "results", "gone"])
def test_any_stored_tab_opens_and_can_take_the_window(explorer, stored):
    page = explorer.page
    explorer.change(tab=stored)
    selected = page.locator("[role=tab][aria-selected=true]")
    if stored == "gone":
        expect(selected).to_have_text("Summary")
        return
    expect(selected).to_have_text("More")
    expect(page.locator("#more-tabs [aria-pressed=true]")).to_have_text(stored.title())
    explorer.press("Widen")
    assert box(explorer, ".side-panel")["width"] == 1366
    explorer.tab("Summary")
    expect(explorer.label("blond")).to_be_visible()


def test_the_first_screen_of_an_unnamed_species_table_is_calm_once_transformed(explorer):
    cells, facts = community(np.random.default_rng(0), 70, 40)
    table = pd.DataFrame(cells.astype(int), [f"p{k}" for k in range(70)]).add_prefix("sp")
    explorer.upload(("plots.csv", table.to_csv().encode()))
    soil = pd.DataFrame(facts[:, :2], table.index, ["pH", "moisture"])
    explorer.upload(("soil.csv", soil.to_csv().encode()), second=True)
    explorer.method("cca")
    explorer.change(abundance="sqrt", downweight=True)
    expect(explorer.page.locator("#job")).to_be_hidden()
    explorer.page.mouse.move(0, 0)
    expect(explorer.page.get_by_text("Place of each site")).to_be_visible()
    controls = explorer.page.evaluate(FIRST_SCREEN)["controls"]
    assert len(controls) <= 24, controls
