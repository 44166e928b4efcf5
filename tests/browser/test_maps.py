import io
import struct
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

from ca_study.methods import METHODS
from tests.support import DATA, as_csv, structured_counts

MARKUP = ["=1+1", "<b>under 18</b>", "$5 to $10", "R&D *new*"]
LONG_NAMES = [
    f"{who} {what}"
    for who in ("Professional and managerial staff", "Self-employed craftspeople", "Retired people")
    for what in ("in large cities", "in the suburbs", "in small towns", "in the countryside")
]


def label_boxes(explorer):
    script = "labels => labels.map(x => x.getBoundingClientRect().toJSON())"
    return explorer.page.eval_on_selector_all("#maps .point-label", script)


def overlapping(boxes):
    return [
        (a, b)
        for a, b in combinations(boxes, 2)
        if a["left"] < b["right"]
        and b["left"] < a["right"]
        and a["top"] < b["bottom"]
        and b["top"] < a["bottom"]
    ]


@pytest.mark.parametrize(("seed", "method"), [(0, "ca"), (1, "ca"), (2, "nsca"), (3, "taxicab")])
def test_no_labels_overlap_on_a_table_with_long_names(explorer, seed, method):
    letters = [chr(ord("a") + k) for k in range(26)]
    explorer.upload(("long.csv", as_csv(structured_counts(seed, 12, 26), LONG_NAMES, letters)))
    explorer.method(method)
    boxes = label_boxes(explorer)
    assert len(boxes) == 38 * (2 if method == "taxicab" else 1)
    assert set(explorer.labels()) == {*LONG_NAMES, *letters}
    assert overlapping(boxes) == []


def test_a_crowded_map_labels_its_leading_points_and_finds_the_rest(explorer):
    explorer.upload(("large.csv", as_csv(structured_counts(0, 1500, 40))))
    assert len(explorer.drawn()) == 1540
    assert 20 < len(explorer.labels()) <= 100
    assert overlapping(label_boxes(explorer)) == []
    unlabelled = next(
        f"site {k}" for k in range(1000, 1500) if f"site {k}" not in explorer.labels()
    )
    explorer.page.fill("#find", unlabelled)
    expect(explorer.label(unlabelled)).to_be_visible()
    explorer.page.press("#find", "Enter")
    expect(explorer.page.locator("#picked h3")).to_contain_text(unlabelled)


def test_a_dragged_label_stays_through_other_changes_and_a_reload(explorer):
    page, before = explorer.page, explorer.label("green").bounding_box()
    page.mouse.move(before["x"] + 5, before["y"] + 5)
    page.mouse.down()
    page.mouse.move(before["x"] + 85, before["y"] + 45, steps=4)
    page.mouse.up()
    explorer.settle()
    explorer.press("Axes", "tab")
    page.reload()
    explorer.settle()
    expect(page.get_by_role("tab", name="Axes")).to_have_attribute("aria-selected", "true")
    explorer.tab("Summary")
    after = explorer.label("green").bounding_box()
    assert (after["x"] - before["x"], after["y"] - before["y"]) == pytest.approx((80, 40), abs=1.5)


def test_a_point_is_picked_and_its_label_moved_from_the_keyboard(explorer):
    explorer.page.fill("#find", "gre")
    explorer.page.keyboard.press("Enter")
    explorer.settle()
    before = explorer.label("green").bounding_box()
    for key in ("Tab", "Shift+ArrowUp", "Shift+ArrowUp"):
        explorer.page.keyboard.press(key)
        explorer.settle()
    assert explorer.label("green").bounding_box()["y"] == pytest.approx(before["y"] - 16, abs=1)


def test_the_map_and_the_grid_mark_each_other(explorer):
    page = explorer.page
    explorer.tab("Results")
    explorer.pick("hazel")
    expect(page.locator(".ag-row-selected [col-id=label]")).to_have_text(["hazel"])
    page.locator(".ag-cell", has_text="brunette").click()
    expect(explorer.label("brunette")).to_have_attribute("font-weight", "700")
    expect(page.locator(".ag-row-selected [col-id=label]")).to_have_text(["brunette"])
    page.locator(".ag-header-cell", has_text="mass").click()
    expect(page.locator(".ag-row[row-index='0'] [col-id=label]")).to_have_text("green")


def test_points_can_be_left_out_made_supplementary_and_transposed(explorer):
    explorer.unfold("Rows and columns")
    explorer.choose("Leave out eye", "hazel")
    assert "hazel" not in explorer.labels()
    explorer.pick("red")
    explorer.press("Make supplementary")
    expect(explorer.label("red")).to_have_attribute("font-style", "italic")
    explorer.press("Swap rows and columns")
    assert list(explorer.drawn())[:3] == ["hair: black", "hair: brunette", "hair: blond"]
    assert explorer.settings()["left_out"] == {"eye": ["hazel"]}
    explorer.page.locator(".chip", has_text="hazel").click()
    expect(explorer.label("hazel")).to_be_visible()


def test_axes_can_be_chosen_flipped_and_points_filtered(explorer):
    start = np.array(explorer.drawn()["eye: green"])
    explorer.unfold("Points and labels")
    explorer.press("Flip left and right", "switch")
    assert explorer.drawn()["eye: green"] == list(start * [-1, 1])
    explorer.choose("Filter by contribution", "10% or more")
    assert sorted(explorer.labels()) == ["black", "blond", "blue", "brown"]
    expect(explorer.page.locator("#maps")).to_contain_text("4 of 8 points are drawn")
    explorer.choose("Up", "Axis 3")
    expect(explorer.page.locator("#plot-map .axis-title.y")).to_have_text("Axis 3 · 1.1%")


def test_labels_stay_text_on_the_map_in_hovers_grids_and_exports(explorer, tmp_path):
    page = explorer.page
    explorer.upload(DATA / "files" / "markup_labels.csv")
    assert set(MARKUP) <= set(explorer.labels())
    explorer.tab("Results")
    expect(page.locator(".ag-row [col-id=label]")).to_contain_text(MARKUP)
    for k, label in enumerate(MARKUP):
        page.locator("#plot-map .point").nth(k).hover(force=True)
        expect(page.locator("#plot-map .hovertext")).to_contain_text(label)
    explorer.press("Table", "tab")
    assert set(page.locator(".cells tbody th").all_text_contents()) == set(MARKUP)
    sheet = openpyxl.load_workbook(io.BytesIO(explorer.export("workbook")))["row_coordinates"]
    assert [(x.value, x.data_type) for x in sheet["A"][4:]] == [(x, "s") for x in MARKUP]

    (tmp_path / "report.html").write_bytes(explorer.export("Report"))
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#plot-map .point-label")).to_have_count(8)
    assert set(MARKUP) <= set(explorer.labels("#plot-map"))
    assert set(MARKUP) <= set(page.locator("tbody th").all_text_contents())
    assert "under 18" not in page.locator("b").all_text_contents()
    assert [url for url in asked if url.startswith("http")] == []


def test_the_saved_figure_has_the_title_and_the_part_of_the_map_that_is_on_screen(explorer):
    explorer.change(scaling="rows", selected=["hair: blond"])
    explorer.press("Zoom in")
    page = explorer.page
    svg = ElementTree.fromstring(explorer.map_as("svg"))
    assert page.text_content("#maps .map-title > span") in svg.itertext()
    saved = {x.text for x in svg.iter() if x.get("class") == "point-label"}
    assert saved >= set(explorer.labels())
    assert 0 < len(saved) < 8
    assert "some points lie outside it" in "".join(svg.itertext())
    assert "20%" in [x.text for x in svg.iter() if x.get("class") == "tick-label"]
    png = explorer.map_as("png")
    size = [4 * float(side) for side in svg.get("viewBox").split()[2:]]
    assert struct.unpack(">II", png[16:24]) == pytest.approx(size, abs=4)
    assert size == [4 * 1280, 4 * 720]


def test_regions_the_test_of_the_axes_and_clusters(explorer):
    page = explorer.page
    explorer.unfold("Method options")
    explorer.press("Confidence regions", "switch")
    expect(page.locator("#aside")).to_contain_text("95% confidence region")
    assert [x["name"] for x in explorer.figure()["data"][:2]] == ["regions", "regions"]
    explorer.press("Axes", "tab")
    explorer.press("Test the axes against noise", "switch")
    expect(page.locator("#aside")).to_contain_text("The first 2 axes stand above noise")
    explorer.press("Clusters", "tab")
    explorer.press("eye")
    explorer.press("2")
    colours = {x: explorer.label(x).get_attribute("fill") for x in ("brown", "hazel", "blue")}
    assert colours["brown"] == colours["hazel"] != colours["blue"]
    expect(page.locator("#plot-dendrogram .ytick")).to_have_count(4)


@pytest.mark.parametrize("key", METHODS)
def test_every_tab_draws_and_has_no_serious_accessibility_finding(explorer, key):
    page, findings = explorer.page, set()
    explorer.example(METHODS[key].example, method=key)
    explorer.pick(explorer.labels()[0])
    page.click("#open-drawer")
    explorer.edit()
    page.evaluate("document.querySelectorAll('details:not(.menu)').forEach(x => x.open = true)")
    findings |= set(explorer.accessibility_findings())
    page.click("#open-drawer")
    for menu in ("#question-menu", "#view-menu"):
        page.click(f"{menu} > summary")
        findings |= set(explorer.accessibility_findings(menu))
        explorer.close_menus()  # as one can lie over the next
    for tab in explorer.tab_titles()[1:]:
        explorer.tab(tab)
        contents = page.locator("#tab :is(.main-svg, .ag-row, table, .hint):visible")
        expect(contents.first).to_be_visible()
        expect(page.locator(".plot:not(:has(.main-svg, .matrix-body))")).to_have_count(0)
        findings |= {(tab, x) for x in explorer.accessibility_findings("#details")}
    assert findings == set()
