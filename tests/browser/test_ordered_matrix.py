"""A seriation's matrix and battleships: on the page, in the report and in exports."""

import io
import re

import numpy as np
import pytest
from lxml import etree
from playwright.sync_api import expect
from pptx import Presentation

LABELS = "#maps .matrix-side .point-label"


def finds(rows, columns, *, as_presences=False):
    """Types that each swell and dwindle, in a file whose rows are shuffled."""
    random = np.random.default_rng(1)
    apart = np.subtract.outer(np.linspace(0, 1, rows), np.linspace(0, 1, columns))
    counts = random.poisson(40 * np.exp(-np.square(apart / 0.15)))
    counts = 1 * (counts > 5) if as_presences else counts
    lines = [["layer", *(f"T{j}" for j in range(columns))]]
    lines += [[f"<i>L{i}", *map(str, counts[i])] for i in random.permutation(rows)]
    return counts, ("finds.csv", "\n".join(map(",".join, lines)).encode())


def seriate(explorer, rows, columns, **options):
    counts, file = finds(rows, columns, **options)
    explorer.upload(file)
    explorer.change(method="seriation")
    expect(explorer.page.locator("#maps .matrix-head")).to_contain_text("Rank", timeout=60_000)
    expect(explorer.page.locator("#job")).to_be_hidden(timeout=60_000)
    explorer.settle()
    return counts


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def saved(explorer, size, kind):
    page = explorer.page
    explorer.press("Image, with a preview (SVG, PNG, PDF)…")
    dialog = page.locator("#publish-dialog")
    dialog.get_by_role("button", name=size).click()
    file = explorer.download(dialog.get_by_role("button", name=kind, exact=True).click)
    page.keyboard.press("Escape")
    return file


def texts_of(svg):
    return {"".join(x.itertext()): x for x in etree.fromstring(svg).iter("{*}text")}


def test_a_cell_is_named_and_lines_are_picked_found_and_dragged(explorer):
    page, counts = explorer.page, seriate(explorer, 20, 10)
    (_, y), (x, _) = middle(explorer.label("<i>L4")), middle(explorer.label("T2"))
    page.mouse.move(x, y)
    expect(page.locator(".map-tip")).to_contain_text(f"<i>L4 × T2{counts[4, 2]}, ")
    explorer.pick("T2")
    expect(page.locator("#picked h3")).to_contain_text("T2")
    expect(page.locator(".matrix .is-picked")).to_have_count(2)  # its cells, and its battleship

    before = page.locator(LABELS).all_text_contents()
    page.focus("#plot-matrix")
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#picked h3")).to_contain_text(before[1])
    page.fill("#find", "l19")
    expect(page.locator("#found")).to_have_text("1 found")
    page.press("#find", "Enter")
    expect(page.locator("#picked h3")).to_contain_text("L19")
    explorer.settle()

    page.mouse.move(*middle(explorer.label(before[2])))
    page.mouse.down()
    page.mouse.move(*middle(explorer.label(before[9])), steps=3)
    page.mouse.up()
    expect(page.locator(LABELS)).to_have_text([*before[:2], *before[3:10], before[2], *before[10:]])
    expect(page.locator("#maps .matrix")).to_contain_text("Moved by hand")
    explorer.choose("Show", "Battleships")
    expect(page.locator("#maps .matrix")).not_to_contain_text("Share of the row")
    assert explorer.accessibility_findings(".stage") == []


def test_a_long_table_says_that_labels_are_thinned_and_can_show_them_all(explorer):
    page = explorer.page
    seriate(explorer, 180, 8)
    expect(page.locator(".matrix-omissions")).to_contain_text("only one row in")
    assert any("only one row in" in x for x in texts_of(saved(explorer, "Journal page", "SVG")))
    page.locator(".matrix-omissions").get_by_role("button", name="Show every label").click()
    expect(page.locator(LABELS)).to_have_count(180)
    last = page.locator(LABELS).last
    last.click()
    expect(page.locator("#picked h3")).to_contain_text(last.text_content())
    expect(explorer.label("T3")).to_be_in_viewport()


def test_graves_keep_every_label_on_the_page_in_print_and_in_a_deck(explorer, tmp_path):
    page = explorer.page
    seriate(explorer, 59, 70, as_presences=True)
    labels = {*(f"<i>L{i}" for i in range(59)), *(f"T{j}" for j in range(70))}
    expect(page.locator("#maps .point-label")).to_have_count(len(labels))
    expect(page.get_by_label("Show", exact=True)).to_have_count(0)
    explorer.change(black_and_white=True, footnote="From the cemetery")

    svg = saved(explorer, "Journal page", "SVG")
    root, texts = etree.fromstring(svg), texts_of(svg)
    assert labels <= set(texts) and min(float(x.get("font-size")) for x in texts.values()) >= 8
    assert root.get("width") == "190mm" and 150 < float(root.get("height")[:-2]) < 230
    foot = next(x for words, x in texts.items() if "From the cemetery" in words)
    bottom = float(foot.get("y")) + sum(float(line.get("dy")) for line in foot)
    assert bottom == pytest.approx(float(root.get("viewBox").split()[3]) - 7, abs=5)
    assert all(x[:2] == x[2:4] == x[4:] for x in re.findall(r'"#(\w{6})"', svg.decode()))

    slide = Presentation(io.BytesIO(saved(explorer, "16:9 slide", "PowerPoint"))).slides[0]
    assert labels <= {x.text_frame.text for x in slide.shapes if x.has_text_frame}

    (report := tmp_path / "report.html").write_bytes(explorer.export("Report (HTML)"))
    page.goto(report.as_uri())
    expect(page.locator(".maps .matrix .point-label")).to_have_count(len(labels))


def test_a_table_whose_types_are_its_rows_can_be_turned(explorer):
    seriate(explorer, 12, 7)
    explorer.press("Swap rows and columns")
    expect(explorer.page.locator(LABELS)).to_have_text([re.compile(r"^T\d$")] * 7)


def test_a_found_or_moved_row_is_named_and_the_count_follows_the_table(explorer):
    page = explorer.page
    seriate(explorer, 110, 12)
    shown = page.locator(LABELS).all_text_contents()
    hidden = next(x for k in range(40, 70) if (x := f"<i>L{k}") not in shown)
    page.fill("#find", hidden)
    expect(explorer.label(hidden)).to_be_visible()
    page.press("#find", "Enter")
    expect(page.locator("#picked")).to_contain_text(re.compile(r"Rank \d+ of 110 \(95% interval"))
    explorer.press("Move up")
    expect(page.locator("#picked")).to_contain_text("computed as")
    page.fill("#find", "")
    explorer.change(selected=[])
    expect(explorer.label(hidden)).to_be_visible()
    assert {f"<i>L{k}" for k in range(110)} <= set(texts_of(saved(explorer, "Journal page", "SVG")))

    page.fill("#find", hidden)
    expect(page.locator("#found")).to_have_text("1 found")
    page.set_viewport_size({"width": 420, "height": 844})
    expect(page.locator("#maps .map-title > span").first).to_have_css("margin-right", "0px")
    explorer.example("hair_eye")
    expect(page.locator("#found")).to_have_text("None found")


@pytest.mark.parametrize("width", [390, 420])
def test_a_phone_draws_the_matrix(explorer, width):
    explorer.page.set_viewport_size({"width": width, "height": 844})
    explorer.example("graves", method="seriation")
    expect(explorer.page.locator(LABELS)).to_have_count(36)
