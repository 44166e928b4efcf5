import io
from itertools import combinations

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from pptx import Presentation
from pypdf import PdfReader

from ca_study.settings import Settings
from ca_study.storage import study_file
from ca_study.study import Study
from tests.browser.test_copies import expire
from tests.logos import SQUARE, TALL, WIDE, logo_file
from tests.tastings import tasting

BRANDS = ("Alpen", "Café Noir", "Brisk", "Dune", "Everly", "Fjord")
GREEN = (0, 200, 80)
LOGOS = [
    ("alpen.png", logo_file("A", WIDE, GREEN)),
    ("cafe-noir_logo.png", logo_file("C", TALL, GREEN)),
    ("BRISK.jpg", logo_file("B", SQUARE, GREEN, "JPEG")),
]
DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of files)
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""
BOXES = "nodes => nodes.map(node => node.getBoundingClientRect().toJSON())"


def brand_table(columns=12, seed=0):
    counts = np.random.default_rng(seed).integers(5, 90, (len(BRANDS), columns))
    lines = [["Brand", *(f"Trait {chr(65 + k % 26) * (1 + k // 26)}" for k in range(columns))]]
    lines += [[name, *map(str, line)] for name, line in zip(BRANDS, counts, strict=True)]
    return "brands.csv", "\n".join(map(",".join, lines)).encode()


def logos_of(explorer):
    return explorer.page.locator("#maps .logo-label")


def logo(explorer, name):
    return explorer.page.locator("#maps").get_by_role("img", name=name, exact=True)


def with_logos(explorer, columns=12):
    explorer.upload(brand_table(columns))
    explorer.page.evaluate(DROP, [[name, list(file)] for name, file in LOGOS])
    expect(logos_of(explorer)).to_have_count(3)
    explorer.settle()
    return explorer.page


def choose(explorer, opener, files):
    with explorer.page.expect_file_chooser() as chooser:
        opener.click()
    chooser.value.set_files([{"name": x, "mimeType": "image/png", "buffer": y} for x, y in files])


def test_dropped_logos_take_their_labels_places_and_can_be_undone(explorer):
    page = with_logos(explorer)
    expect(page.locator("#alert")).to_contain_text("Added 3 logos, for Alpen, Café Noir and Brisk.")
    expect(page.locator("#maps text.point-label")).to_have_count(15)
    others = page.eval_on_selector_all("#maps .point-label", BOXES)
    for a, b in combinations(others, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        assert min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) < 1
    assert explorer.accessibility_findings("#maps") == []
    page.fill("#find", "cafe")
    expect(page.locator("#found")).to_have_text("1 found")

    page.reload()
    expect(logos_of(explorer)).to_have_count(3)
    explorer.settle()
    page.click("#undo")
    expect(logos_of(explorer)).to_have_count(0)
    page.click("#redo")
    expect(logos_of(explorer)).to_have_count(3)


def test_a_logo_is_dragged_picked_resized_and_removed(explorer):
    page = with_logos(explorer)
    box = logo(explorer, "Alpen").bounding_box()
    logo(explorer, "Alpen").hover()
    page.mouse.down()
    page.mouse.move(box["x"] + 80, box["y"] + 40, steps=3)
    page.mouse.up()
    page.wait_for_function("() => caExplorer.study.accepted().settings.moved_labels")
    explorer.choose("Logo size", "200%")
    page.wait_for_function(
        "old => [...document.querySelectorAll('.logo-label')].some(x => x.getBBox().width > old)",
        arg=1.4 * box["width"],
    )

    logo(explorer, "Brisk").click()
    expect(page.locator("#picked h3")).to_contain_text("Brisk")
    explorer.press("Remove its logo")
    expect(logos_of(explorer)).to_have_count(2)
    choose(explorer, page.locator("#picked").get_by_text("Logo…"), [("any.png", logo_file())])
    expect(logo(explorer, "Brisk")).to_be_visible()
    explorer.press("Remove all logos")
    expect(logos_of(explorer)).to_have_count(0)


def test_other_pictures_are_refused_and_the_table_stays(explorer):
    opener = explorer.reveal("button:text('Logos…')")
    choose(explorer, opener, [("red.svg", b"<svg/>"), ("zed.png", logo_file())])
    alert = explorer.page.locator("#alert")
    expect(alert).to_contain_text("red.svg is an SVG drawing, so save it as PNG or JPEG")
    expect(alert).to_contain_text("zed.png matches no point's name")
    explorer.upload(brand_table(), *LOGOS)
    expect(alert).to_contain_text("Give the table first")
    expect(explorer.label("red")).to_be_visible()


@pytest.mark.parametrize("columns", [12, 90])  # the frames of a larger map are painted
def test_a_logo_moves_with_the_slider(explorer, columns):
    page = with_logos(explorer, columns)
    move = explorer.hold_thumb()
    move(2)
    expect(page.locator("#maps .moving .logo-label[transform]:visible")).to_have_count(3)
    page.mouse.up()


def test_logos_outlive_an_updated_file_and_reach_a_link(explorer, visit):
    page = with_logos(explorer)
    before = page.evaluate("caExplorer.study.accepted().table")
    explorer.upload(brand_table(seed=1))
    page.wait_for_function("old => caExplorer.study.accepted().table !== old", arg=before)
    expect(logos_of(explorer)).to_have_count(3)
    address = explorer.share()
    expect(page.locator("#share-dialog")).to_contain_text("3 pictures, for Alpen")
    expect(logos_of(visit(address))).to_have_count(3)


def test_logos_are_added_to_an_expired_upload_and_come_back_from_recent(explorer, server):
    page = with_logos(explorer)
    expire(explorer, server)
    explorer.upload(("dune.png", logo_file()))
    expect(logos_of(explorer)).to_have_count(4)
    explorer.settle()
    explorer.example("brands")
    expect(logos_of(explorer)).to_have_count(0)
    explorer.press("Recent")
    page.locator(".recent").get_by_role("button", name="brands").first.click()
    expect(logos_of(explorer)).to_have_count(4)


def test_a_products_mean_liking_stays_under_its_logo(explorer):
    study = Study("Oat drinks", tasting(), Settings(scaling="sqrt"))
    explorer.upload(("drinks.study.json", study_file.encode(study)))
    explorer.upload(("classic.png", logo_file("Classic", WIDE)))
    expect(logos_of(explorer).locator("text")).to_have_text("(5.1)")
    assert b">(5.1)<" in explorer.map_as("svg")


def test_every_export_has_the_logos(explorer):
    page = with_logos(explorer)
    assert explorer.map_as("svg").count(b"<image") == 3
    pixels = np.asarray(Image.open(io.BytesIO(explorer.map_as("png"))).convert("RGB"))
    assert (np.abs(pixels - np.array(GREEN)).max(axis=2) < 9).sum() > 10_000

    pdf = explorer.download(lambda: page.evaluate("caExplorer.publishing.save('pdf', {})"))
    images = [x.image for x in PdfReader(io.BytesIO(pdf)).pages[0].images]
    corners = sorted(x.convert("RGBA").getpixel((0, 0))[3] for x in images)
    assert corners == [0, 0, 255]

    deck = Presentation(io.BytesIO(explorer.export("PowerPoint")))
    shapes = {x.name: x for x in deck.slides[0].shapes}
    assert {"Logo: Café Noir", "Logo: Brisk", "Label: Dune"} <= set(shapes)
    assert "Label: Alpen" not in shapes
    wide = shapes["Logo: Alpen"]
    assert wide.width / wide.height == pytest.approx(WIDE[0] / WIDE[1], rel=0.02)
