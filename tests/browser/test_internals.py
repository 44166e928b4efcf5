"""The page on a plotly.js whose undocumented parts are not those that the adapter knows."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.browser.test_slider import exact_rows, rows_drawn

RENAMED = {
    "classes": r'(scatterlayer|infolayer|\+"layer)',
    "fields": r"(__data__|_fullLayout|\b_length|\b_offset|\bl2p)",
}


def marks(explorer):
    script = "marks => marks.map(x => x.getBoundingClientRect()).map(({x, y}) => [x, y])"
    return np.array(explorer.page.eval_on_selector_all("#plot-map .point", script))[:8]


def label_from_mark(explorer):
    box = explorer.label("brown").evaluate("x => x.getBoundingClientRect().toJSON()")
    return np.array([box["x"], box["y"]]) - marks(explorer)[0]


@pytest.mark.parametrize("renamed", RENAMED)
def test_the_map_its_labels_the_drag_and_the_export_outlive_other_internals(explorer, renamed):
    explorer.change(scaling="principal")
    page, before = explorer.page, label_from_mark(explorer)
    is_known = "!!caExplorer.internals.partsOf(caExplorer.plots.all()[0].graph)"
    assert page.evaluate(is_known)

    def rename(route):
        code = re.sub(RENAMED[renamed], r"\1Renamed", route.fetch().text())
        route.fulfill(body=code, content_type="text/javascript")

    page.route(re.compile(r"/plotly[^/]*\.js"), rename)
    page.reload()
    explorer.settle()
    assert not page.evaluate(is_known)
    assert len(explorer.labels()) == 8
    assert_allclose(label_from_mark(explorer), before, atol=0.5)

    start, move = marks(explorer), explorer.hold_thumb()
    page.route("**/_dash-update-component*", lambda route: None)
    move(2.63)
    page.wait_for_selector("#plot-map[data-exact=false][data-beta='2.63']")
    assert_allclose(rows_drawn(explorer), exact_rows(2.63), atol=2e-3)
    assert np.abs(marks(explorer) - start).max() > 30
    assert_allclose(label_from_mark(explorer), before, atol=1.5)
    page.mouse.up()
    page.unroute_all()
    explorer.wait_for_exact(2.63)

    explorer.pick("green")
    assert explorer.settings()["selected"] == ["eye: green"]
    svg = ElementTree.fromstring(explorer.map_as("svg"))
    assert {x.text for x in svg.iter() if x.get("class") == "point-label"} == set(explorer.labels())


def test_labels_keep_up_with_a_pan(explorer):
    page, box = explorer.page, explorer.page.locator("#plot-map").bounding_box()
    start, before = marks(explorer), label_from_mark(explorer)
    page.mouse.move(box["x"] + 80, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 110, box["y"] + 70, steps=3)
    assert_allclose(label_from_mark(explorer), before, atol=1)
    page.mouse.up()
    explorer.change(fade=True)
    assert_allclose(marks(explorer) - start, [[30, 20]] * 8, atol=1)
