"""Maps of more points than can be shapes of their own."""

import io
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect
from pptx import Presentation

from ca_core import Table, correspondence
from tests.support import as_csv, structured_counts

COUNTS = structured_counts(0, 6_000, 8)

# Whether the backdrop is painted at each of these pixels of the window.
IS_PAINTED = """(canvas, pixels) => {
  const { left, top } = canvas.getBoundingClientRect();
  const read = ([x, y]) => canvas.getContext('2d').getImageData(x - left, y - top, 1, 1).data;
  return pixels.map((pixel) => read(pixel)[0] < 245);
}"""
PIXELS = """(places) => {
  const plot = caExplorer.plots.all().find(({ labels }) => labels);
  const { left, top } = plot.host.getBoundingClientRect();
  const { across, down } = caExplorer.view.frameOf(plot);
  return places.map(([x, y]) => [left + across(x), top + down(y)]);
}"""


@pytest.fixture
def large(explorer):
    explorer.upload(("large.csv", as_csv(COUNTS)))
    explorer.change(scaling="principal")
    return explorer


def pixels_of(explorer, xy):
    return np.array(explorer.page.evaluate(PIXELS, xy[:, :2].tolist()))


def loneliest(pixels):
    """The positions of some points, from the one that is furthest from any other."""
    gaps = np.linalg.norm(pixels[:600, None] - pixels, axis=2)
    return np.argsort(-np.partition(gaps, 1, axis=1)[:, 1])


def test_any_point_of_a_large_map_can_be_pointed_at_picked_found_and_lassoed(large):
    page, result = large.page, correspondence(Table(COUNTS))
    pixels, labels = pixels_of(large, result.row_coordinates), large.labels()
    assert all(page.eval_on_selector(".backdrop", IS_PAINTED, pixels[::20].tolist()))
    is_free = "([x, y]) => !document.elementFromPoint(x, y).closest('.point-label')"
    k = next(
        k
        for k in loneliest(pixels)
        if f"site {k + 1}" not in labels and page.evaluate(is_free, pixels[k].tolist())
    )
    page.mouse.move(*pixels[k])
    expect(page.locator(".map-tip b")).to_have_text(f"site {k + 1}")
    expect(page.locator(".map-tip")).to_contain_text(f"{COUNTS[k].sum():.0f} in all")
    page.mouse.click(*pixels[k])
    expect(page.locator("#picked h3")).to_contain_text(f"site {k + 1}")

    page.fill("#find", "SITE 59")
    expect(page.locator("#found")).to_have_text("111 found")
    page.fill("#find", "")

    (left, top), (right, bottom) = np.quantile(pixels, [0.3, 0.6], axis=0).round()
    page.keyboard.down("Shift")
    page.mouse.move(left, top)
    page.mouse.down()
    for corner in ((right, top), (right, bottom), (left, bottom)):
        page.mouse.move(*corner)
    page.mouse.up()
    page.keyboard.up("Shift")
    inside = np.flatnonzero(((pixels > [left, top]) & (pixels < [right, bottom])).all(axis=1))
    selected = {x for x in page.evaluate("caExplorer.selection.keys()") if "site" in x}
    assert selected == {f"row: site {x + 1}" for x in (*inside, k)}

    large.change(selected=[])
    for _ in range(4):
        large.press(f"Zoom in: {page.locator('#maps .map-title > span').inner_text()}")
    assert len(set(large.labels()) - set(labels)) > 30
    farthest = f"site {result.row_coordinates[1000:, 0].argmax() + 1001}"
    page.fill("#find", farthest)
    page.press("#find", "Enter")
    expect(large.label(farthest)).to_be_visible()


def test_a_large_map_glides_whole_and_is_exported_as_a_picture_under_its_labels(large):
    page = large.page
    svg = large.map_as("svg")
    tags = [x.tag.split("}")[1] for x in ElementTree.fromstring(svg).iter()]
    assert (tags.count("image"), len(tags) < 1_000, len(svg) < 2e6) == (1, True, True)
    deck = Presentation(io.BytesIO(large.export("PowerPoint")))
    names = [shape.name for shape in deck.slides[0].shapes]
    assert names.count("Points") == 1 and "Label: type 1" in names

    move = large.hold_thumb()
    page.route("**/_dash-update-component*", lambda _: None)
    move(2)
    page.wait_for_selector("#plot-map.moving[data-beta='2']")
    exact = correspondence(Table(COUNTS), beta=2).row_coordinates
    pixels = pixels_of(large, exact)
    lonely = pixels[loneliest(pixels)[:40]]
    assert all(page.eval_on_selector(".backdrop", IS_PAINTED, lonely.tolist()))
    assert not all(page.eval_on_selector(".backdrop", IS_PAINTED, (lonely + 4).tolist()))
