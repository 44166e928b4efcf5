"""Scenes as the browser makes them, read by the server's own code."""

import io

import numpy as np
import pytest
from pptx import Presentation

from ca_study.methods import METHODS
from layouts.exports.deck.slides import deck
from layouts.exports.pdf import pdf
from layouts.exports.scene import Marker, Path, Text, read_scene
from layouts.page.open_menu import open_example
from tests.browser.test_maps import MARKUP
from tests.support import DATA


def scene_of(explorer, width=1280, height=720, **words):
    script = """options => caExplorer.scene.of(
        caExplorer.plots.all().filter(({host}) => host.closest('#maps')), options)"""
    return read_scene(explorer.page.evaluate(script, {"width": width, "height": height, **words}))


def texts(scene, role=None):
    return ["".join(x.lines) for x in scene.shapes if isinstance(x, Text) and x.role == role]


def test_every_method_gives_a_scene_with_all_its_labels(explorer):
    for key, method in METHODS.items():
        offered = open_example(method.example, method=key)["study"]
        explorer.example(method.example, **offered["settings"])
        scene = scene_of(explorer, title=key)
        assert sorted(texts(scene, "label")) == sorted(explorer.labels()) != []
        assert (scene.title, scene.dropped) == (key, 0)
        assert pdf(scene).startswith(b"%PDF")


@pytest.mark.parametrize("size", [(1280, 720), (340, 420)])
def test_points_and_ticks_are_at_equal_scales_and_overlays_stay_inside(explorer, size):
    explorer.change(scaling="rows", selected=["hair: blond"], regions=True, axis_ticks=True)
    explorer.page.wait_for_selector("#plot-map[data-figure*='\"regions\"']")
    scene = scene_of(explorer, *size)
    data = {key.split(": ")[1]: xy for key, xy in explorer.drawn().items()}
    drawn = {x.name: (x.x, -x.y) for x in scene.shapes if isinstance(x, Marker) and x.name}
    given, got = (np.array([points[name] for name in data]) for points in (data, drawn))
    (across, x0), (up, _) = (np.polyfit(given[:, k], got[:, k], 1) for k in (0, 1))
    assert across == pytest.approx(up, rel=1e-3)
    centred = (x for x in scene.shapes if isinstance(x, Text) and x.anchor == "middle")
    *ticks, across_title, up_title = (x for x in centred if not x.role)
    assert across_title.lines[0] == "Axis 1 (89.4%)" and across_title.y > ticks[0].y
    assert up_title.upright
    values = np.array([float(x.lines[0].replace("−", "-")) for x in ticks])
    assert len(ticks) > 1
    assert [x.x for x in ticks] == pytest.approx(x0 + across * values, abs=0.1)
    paths = [x for x in scene.shapes if isinstance(x, Path)]
    assert sum(x.fill is not None for x in paths) == 8
    corners = np.vstack([x.points for x in paths])
    assert (corners >= 0).all()
    assert (corners <= size).all()


def test_users_text_reaches_the_deck_as_text(explorer):
    explorer.upload(DATA / "files" / "markup_labels.csv")
    file = deck(scene_of(explorer, title="<i>R&D</i>"))
    (slide,) = Presentation(io.BytesIO(file)).slides
    assert slide.shapes.title.text == "<i>R&D</i>"
    assert set(MARKUP) <= {x.text_frame.text for x in slide.shapes if x.has_text_frame}
