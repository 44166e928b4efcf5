"""The centred switch and subsets, as they are used on the page."""

import numpy as np
from playwright.sync_api import expect


def test_the_centred_slider_glides_to_log_ratio_analysis(explorer):
    explorer.press("Centred", role="switch")
    classical = explorer.drawn()
    drag_to = explorer.hold_thumb()
    drag_to(0)
    explorer.page.mouse.up()
    explorer.wait_for_exact(0)
    expect(explorer.page.locator("#aside")).to_contain_text("weighted log-ratio analysis")
    assert explorer.settings() == {"centred": True, "beta": 0}
    before, after = (np.array([x[key] for key in classical]) for x in (classical, explorer.drawn()))
    assert 0.9 < np.corrcoef(before[:, 0], after[:, 0])[0, 1] < 0.9999


def test_points_selected_on_the_map_become_the_subset(explorer):
    explorer.example("brands", method="ca")
    for text in ("innovative", "essential", "leader"):
        explorer.label(text).click(modifiers=["Shift"])
    explorer.press("Map only these, as a subset")
    assert set(explorer.settings()["subset"]["attribute"]) == {"innovative", "essential", "leader"}
    assert "trusted" not in explorer.labels() and "Nokia" in explorer.labels()
    explorer.unfold("Rows and columns")
    explorer.choose("Map a subset of attribute", "trusted")
    assert "trusted" in explorer.labels()
    explorer.press("Map all")
    assert "rapport" in explorer.labels()
