"""A click on a point gives its numbers, and an axis that reads them."""

import pytest
from playwright.sync_api import expect

from ca_core import correspondence
from tests.support import paper_table


def ticks(explorer):
    return explorer.page.locator(".tick-label").all_text_contents()


def test_one_click_on_the_first_screen_gives_bars_and_an_axis_in_percent(explorer):
    page = explorer.page
    explorer.pick("blond")
    blue = page.locator("#picked .bars li").first
    expect(blue).to_have_text("blue44%94 of 215")
    expect(blue).to_have_attribute("data-lights", '["eye: blue"]')
    assert {"10%", "40%", "share of blond"} <= {*ticks(explorer)}
    assert float(explorer.label("red").get_attribute("opacity")) < 1
    assert page.locator("#picked").bounding_box()["height"] < 225

    page.get_by_label("More for this point").click()
    result = correspondence(paper_table("hair_eye"), axes=2)
    product = result.row_coordinates[3] @ (result.column_coordinates[3] / result.singular_values)
    cells = page.locator("#picked tr", has_text="blue").locator("td")
    expect(cells).to_have_text([f"{100 * 127 / 592 * (1 + product):.1f}%", "43.7%"])
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        assert explorer.accessibility_findings("#picked") == []
    explorer.press("Close this point")
    expect(page.locator("#picked")).to_have_count(0)


def test_a_stored_study_keeps_its_scaling_until_one_button_switches_it(explorer):
    explorer.example("hair_eye")
    explorer.pick("blond")
    expect(explorer.page.locator("#picked .bars")).to_contain_text("94 of 215")
    assert ticks(explorer) == []
    explorer.press("Show these on the map")
    assert "40%" in ticks(explorer)


@pytest.mark.parametrize("method", ["taxicab", "nsca"])
def test_another_method_has_an_axis_for_either_set(explorer, method):
    explorer.method(method)
    for label in ("blond", "green"):
        explorer.pick(label)
        assert any(label in text for text in ticks(explorer))
