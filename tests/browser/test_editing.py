"""Each way of editing a map, by mouse and by keyboard."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.label_faults import MEASURE, count_faults
from tests.support import DATA

MARKUP = "<b>R&D</b> $1 %{x}"
GREEN, MAGENTA = "#00795c", "#a23b7e"
SCENE = "caExplorer.scene.of([caExplorer.plots.all()[0]], caExplorer.scene.SIZES.slide).shapes"


def keys(explorer, *presses):
    for key in presses:
        explorer.page.keyboard.press(key)
    explorer.settle()


def enter(explorer, *texts):
    """Types over the box that has the focus and those after it, then presses Enter."""
    for k, text in enumerate(texts):
        explorer.page.keyboard.press("Tab" if k else "Delete")
        explorer.page.keyboard.insert_text(text)
    keys(explorer, "Enter")


def legend(explorer):
    return explorer.page.locator("#maps .map-legend .key").all_text_contents()


def exported_words(explorer):
    return {"".join(x["lines"]) for x in explorer.page.evaluate(SCENE) if "lines" in x}


def draw_round_the_right_half(explorer):
    box, mouse = explorer.page.locator("#plot-map").bounding_box(), explorer.page.mouse
    zero = explorer.page.locator("#plot-map .xzl").bounding_box()["x"]
    right, top, bottom = box["x"] + box["width"], box["y"] + 8, box["y"] + box["height"]
    mouse.move(zero, top)
    mouse.down()
    for corner in ((right, top), (right, bottom), (zero, bottom)):
        mouse.move(*corner)
    mouse.up()


def test_a_pasted_brand_table_gets_a_clean_first_map_that_can_be_retitled(explorer, visit):
    page = explorer.page
    explorer.upload(DATA / "coffee_wave_1.tsv")
    expect(page.locator("#maps .map-title > span")).to_contain_text("go together")
    assert legend(explorer) == ["Statements", "Brands"]
    faults = count_faults(**page.eval_on_selector("#plot-map", MEASURE))
    assert faults.acceptable, faults

    explorer.press("Edit the title")
    enter(explorer, MARKUP, "All adults")
    expect(page.get_by_role("button", name="Edit the title")).to_be_focused()
    explorer.press("Rename Brands")
    page.keyboard.insert_text(MARKUP)
    explorer.press("Magenta")
    explorer.press("Done")
    assert MARKUP in exported_words(explorer)

    guest = visit(explorer.share())
    expect(guest.page.locator("#maps .map-title > :is(span, small)")).to_have_text(
        [MARKUP, "All adults"]
    )
    assert legend(guest) == ["Statements", MARKUP]
    expect(guest.label("Sprout")).to_have_attribute("fill", MAGENTA)


def test_escape_drops_an_edit_a_click_elsewhere_keeps_it_and_an_empty_box_resets(explorer):
    page = explorer.page
    explorer.edit()
    page.get_by_role("button", name="Edit the title").focus()
    keys(explorer, "Enter", "x", "Escape")
    assert explorer.settings() == {}
    keys(explorer, "Enter", "y")
    page.locator("header h1").click()
    explorer.settle()
    assert explorer.settings() == {"titles": {"map": "y"}}
    explorer.press("Edit the title")
    enter(explorer, "")
    assert explorer.settings() == {}


def test_the_name_of_an_end_is_in_the_reading_and_follows_a_flip(explorer):
    page = explorer.page
    explorer.press("Name the right end")
    enter(explorer, "Fair")
    expect(page.locator("#aside")).to_contain_text("Right (Fair): blue")
    explorer.change(flip_x=True)
    expect(page.locator("#maps .axis-end.at-left")).to_have_text("Fair")
    expect(page.locator("#aside")).to_contain_text("Left (Fair): blue")
    explorer.press("Name the left end")
    enter(explorer, "Light")
    assert "← Light" in exported_words(explorer)
    assert len(explorer.settings()["axis_ends"]["map"]) == 1


def test_a_point_is_renamed_coloured_emphasised_and_hidden(explorer):
    page, before = explorer.page, explorer.drawn()
    explorer.pick("hazel")
    keys(explorer, "F2")
    enter(explorer, MARKUP)
    explorer.press("Colour")
    explorer.press("Green")
    (label,) = [x for x in page.evaluate(SCENE) if x.get("lines") == [MARKUP]]
    assert (label["colour"], label["bold"]) == (GREEN, True)  # as values are read off its axis
    explorer.press("Emphasise")
    keys(explorer, "Escape")
    assert "selected" not in explorer.settings()
    expect(explorer.label(MARKUP)).to_have_attribute("fill", GREEN)
    expect(explorer.label(MARKUP)).to_have_attribute("font-weight", "700")

    explorer.pick(MARKUP)
    explorer.press("Hide")
    assert explorer.drawn() == {key: xy for key, xy in before.items() if key != "eye: hazel"}
    assert "1 point hidden" in exported_words(explorer)
    explorer.press("Show all hidden points")
    assert explorer.drawn() == before

    explorer.unfold("Rows and columns")
    explorer.choose("Leave out eye", MARKUP)
    assert explorer.settings()["left_out"] == {"eye": ["hazel"]}
    expect(page.locator("#table-controls .chip")).to_have_text(MARKUP)


def test_the_legend_hides_a_set_and_the_labels_can_be_resized(explorer):
    explorer.edit()
    explorer.page.get_by_role("button", name="Hide eye").focus()
    keys(explorer, "Enter")
    assert sorted(explorer.labels()) == ["black", "blond", "brunette", "red"]
    expect(explorer.page.locator(".hidden-count")).to_contain_text("4 points hidden")
    assert "eye" not in exported_words(explorer)
    explorer.press("Hide hair")
    assert explorer.labels() == []
    explorer.press("Show hair")
    explorer.press("Show eye")
    for name in ("Larger labels", "Larger labels", "Smaller labels"):
        explorer.press(name)
    assert explorer.settings() == {"font_size": 16}
    expect(explorer.label("blue")).to_have_attribute("font-size", "16")


def test_a_lasso_makes_a_group_which_the_legend_renames_and_hides(explorer):
    page, view = explorer.page, explorer.view()
    on_right = {key for key, (x, _) in explorer.drawn().items() if x > 0}
    explorer.press("Select several")
    draw_round_the_right_half(explorer)
    assert explorer.view() == view
    expect(page.locator(".selection-rings circle")).to_have_count(len(on_right))
    explorer.label("red").click(modifiers=["Shift"])
    explorer.press("Group")
    assert explorer.accessibility_findings(".stage, .edit-form") == []
    enter(explorer, "constructor")
    assert set(explorer.settings()["groups"]["constructor"]) == on_right | {"hair: red"}
    expect(explorer.label("blond")).to_have_attribute("fill", GREEN)

    explorer.press("Clear the selection")
    explorer.press("Rename constructor")
    enter(explorer, MARKUP)
    assert legend(explorer) == ["eye", "hair", MARKUP] and MARKUP in exported_words(explorer)
    explorer.press(f"Hide {MARKUP}")
    assert sorted(explorer.labels()) == ["black", "brown", "brunette", "hazel"]


def test_several_points_are_selected_with_shift_and_from_the_keyboard(explorer):
    page = explorer.page
    page.keyboard.down("Shift")
    draw_round_the_right_half(explorer)
    page.keyboard.up("Shift")
    expect(page.locator(".selection-bar strong")).to_have_text("3 points")
    keys(explorer, "Escape")
    expect(page.locator(".selection-bar")).to_have_count(0)
    page.fill("#find", "br")
    keys(explorer, "Shift+Enter", "F2", "Tab", "Enter")
    assert explorer.settings() == {"emphasised": ["eye: brown", "hair: brunette"]}


def test_the_waves_are_named_in_the_legend(explorer):
    explorer.example("coffee", method="waves")
    explorer.press("Rename the waves")
    enter(explorer, "Spring", "Summer", "Autumn")
    assert legend(explorer)[-1] == "Moves from Spring to Autumn (thin: smaller changes)"
    expect(explorer.page.locator("#aside")).to_contain_text("from Spring to Autumn")


@pytest.mark.parametrize("method", ["ca", "waves"])
def test_a_moon_plot_keeps_each_label_on_its_side_above_one_line_of_controls(explorer, method):
    page = explorer.page
    explorer.example("coffee", method=method, rim="rows", angle=15)
    script = """() => {
      const [{labels, host}] = caExplorer.plots.all();
      const box = (node) => (({left, top, right, bottom}) => [left, top, right, bottom])(
        node.getBoundingClientRect());
      return [box(host.querySelector('.js-line')), labels.map(x => [x.key, box(x.node)])];
    }"""
    circle, labels = page.evaluate(script)
    centre, radius = np.reshape(circle, (2, 2)).mean(axis=0), (circle[2] - circle[0]) / 2
    assert len(labels) == 39
    for key, box in labels:
        low, high = np.reshape(box, (2, 2)) - centre
        if key.startswith("statement"):
            assert np.hypot(*np.clip(0, low, high)) > radius - 2, key
        else:
            assert np.hypot(*np.maximum(-low, high)) < radius + 2, key
    expect(page.locator("#plot-map :is(.xtick, .ytick)")).to_have_count(0)
    assert page.locator(".under").bounding_box()["height"] < 64


def test_a_map_that_fills_the_window_is_edited_without_leaving_it(explorer):
    explorer.press("Fill window")
    explorer.press("Edit the title")
    enter(explorer, "Colouring", "592 students")
    explorer.pick("blue")
    explorer.press("Group")
    enter(explorer, "Fair")
    keys(explorer, "Escape")
    assert legend(explorer) == ["eye", "hair", "Fair"] and "selected" not in explorer.settings()
    expect(explorer.page.locator("figure[data-fills-window]")).to_have_count(1)
    keys(explorer, "Escape")
    expect(explorer.page.locator("figure[data-fills-window]")).to_have_count(0)


def test_a_form_with_several_changes_is_undone_in_one_step(explorer):
    explorer.press("Edit the title")
    enter(explorer, "Colouring", "592 students")
    assert set(explorer.settings()) == {"titles", "subtitles"}
    explorer.press("Undo")
    assert explorer.settings() == {}
