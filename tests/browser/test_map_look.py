"""The words around a map's points: the axes' captions, dragged labels and a survey's legend."""

import numpy as np
import pytest
from playwright.sync_api import expect

ITEM = "key => caExplorer.plots.all().find(x => x.labels).labels.find(x => x.key === key).spot.gap"


@pytest.mark.parametrize("has_ticks", [False, True])
def test_the_titles_and_ticks_keep_up_with_a_drag(explorer, has_ticks):
    page = explorer.page
    explorer.change(axis_ticks=has_ticks)
    title = page.locator("#plot-map .axis-title.x")
    expect(title).to_have_text("Axis 1 · 89.4%" if has_ticks else "Axis 1 · 89%")
    before, move = title.text_content(), explorer.hold_thumb()
    page.route("**/_dash-update-component*", lambda route: None)
    move(2.8)
    page.wait_for_selector("#plot-map[data-exact=false]")
    expect(title).not_to_have_text(before)
    # Both are measured in one frame, as the map is still moving.
    gap = page.evaluate(
        """() => {
            const [box, axis] = [".axis-title.x", ".yzl"].map(
                x => document.querySelector(`#plot-map ${x}`).getBoundingClientRect());
            return Math.min(Math.abs(box.top - axis.y), Math.abs(box.bottom - axis.y));
        }"""
    )
    assert gap < 8
    assert bool(page.locator("#plot-map .moving-tick").count()) == has_ticks
    if has_ticks:  # centred on their values, as Plotly's are at rest
        page.wait_for_function(
            """() => {
                const middle = x => {
                    const { left, right } = x.getBoundingClientRect();
                    return (left + right) / 2;
                };
                const ticks = [...document.querySelectorAll("#plot-map .moving-tick.x")];
                const zero = ticks.find(x => x.textContent === "0");
                const axis = document.querySelector("#plot-map .xzl");
                return Math.abs(middle(zero) - middle(axis)) < 1.5;
            }"""
        )
    page.mouse.up()
    page.unroute_all()


def test_a_dragged_label_scales_with_the_map_and_one_stored_in_pixels_does_not(explorer):
    page, keys = explorer.page, ("eye: green", "hair: black")
    explorer.change(moved_labels={"map": {keys[1]: [0, -90]}})
    box = explorer.label("green").bounding_box()
    page.mouse.move(box["x"] + 5, box["y"] + 5)
    page.mouse.down()
    page.mouse.move(box["x"] + 205, box["y"] + 5, steps=3)
    page.mouse.up()
    explorer.settle()
    before = np.array([page.evaluate(ITEM, key) for key in keys])
    page.set_viewport_size({"width": 950, "height": 560})
    page.wait_for_function(f"key => ({ITEM})(key) < {0.75 * before[0]}", arg=keys[0])
    after = np.array([page.evaluate(ITEM, key) for key in keys])
    assert after[0] > 0.4 * before[0]
    assert after[1] == pytest.approx(before[1], abs=2)


def test_a_question_that_its_labels_name_is_in_the_legend_only_while_editing(explorer):
    explorer.example("election", method="mca")
    entries = explorer.page.locator("#maps .map-legend li")
    expect(entries.filter(has_text="Party")).to_be_visible()
    expect(entries.filter(has_text="Income")).to_be_hidden()
    explorer.edit()
    expect(entries.filter(has_text="Income")).to_be_visible()
    explorer.change(axis_ends={"categories": [{"text": "Right wing", "side": "right"}]})
    name, button = (
        explorer.page.locator(f"#maps {x}").bounding_box() for x in (".end-name", ".at-right")
    )
    assert (button["x"], button["y"]) == pytest.approx((name["x"], name["y"]), abs=5)
    assert explorer.accessibility_findings("#maps") == []
