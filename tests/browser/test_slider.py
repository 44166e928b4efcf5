import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from ca_core import Table, correspondence
from tests.support import DATA, as_csv, paper_table, structured_counts

HAIR_EYE = paper_table("hair_eye")


def rows_drawn(explorer, count=4):
    return np.array(list(explorer.drawn().values())[:count])


def exact_rows(beta, table=HAIR_EYE):
    return correspondence(table, beta=beta).row_coordinates[:, :2]


def test_a_moon_plot_with_groups_and_hidden_points_glides_without_redrawing(explorer):
    edits = {"hidden": ["eye: hazel"], "groups": {"Fair": ["eye: blue", "hair: blond"]}}
    explorer.change(rim="rows", **edits)
    before, move = explorer.drawn(), explorer.hold_thumb()
    explorer.page.route("**/_dash-update-component", lambda _: None)  # no exact map will come
    move(2)
    explorer.page.wait_for_selector("#plot-map.moving:not([data-beta='1'])")
    assert explorer.page.evaluate("!!caExplorer.plots.all()[0].motion.parts")
    after = explorer.drawn()
    assert set(after) == set(before) and "eye: hazel" not in after
    assert after["hair: blond"] != before["hair: blond"]
    assert explorer.page.locator(".moving-tick").count() == 0


def test_upload_then_drag_glides_without_the_server_and_rests_on_the_exact_map(explorer):
    counts = structured_counts(4, 9, 6)
    explorer.upload(("finds.csv", as_csv(counts)))
    explorer.change(scaling="principal", tab="results")
    assert_allclose(rows_drawn(explorer, 9), exact_rows(1, Table(counts)), atol=1e-12)
    move = explorer.hold_thumb()
    held_back = []
    explorer.page.route("**/_dash-update-component*", lambda route: held_back.append(route))
    for beta in (1.4, 2.27, 0.33):
        move(beta)
        explorer.page.wait_for_selector(f"#plot-map[data-exact=false][data-beta='{beta}']")
        assert_allclose(rows_drawn(explorer, 9), exact_rows(beta, Table(counts)), atol=2e-3)
    explorer.page.mouse.up()
    explorer.page.unroute("**/_dash-update-component*")
    explorer.wait_for_exact(0.33)
    exact = exact_rows(0.33, Table(counts))
    assert_allclose(rows_drawn(explorer, 9), exact, atol=1e-12)
    expect(explorer.page.locator("#tab")).to_contain_text(f"{abs(exact[0, 0]):.4f}")


def test_the_marks_on_screen_do_not_jump_when_the_exact_map_arrives(explorer):
    def on_screen():
        script = "marks => marks.map(x => x.getBoundingClientRect()).map(({x, y}) => [x, y])"
        return np.array(explorer.page.eval_on_selector_all("#plot-map .point", script))[:8]

    start, move, held_back = on_screen(), explorer.hold_thumb(), []
    explorer.page.route("**/_dash-update-component*", lambda route: held_back.append(route))
    move(2.63)
    explorer.page.wait_for_selector("#plot-map[data-exact=false][data-beta='2.63']")
    gliding = on_screen()
    explorer.page.mouse.up()
    explorer.page.unroute("**/_dash-update-component*")
    explorer.wait_for_exact(2.63)
    assert np.abs(gliding - start).max() > 30
    assert_allclose(on_screen(), gliding, atol=1.5)


def test_a_late_reply_does_not_overwrite_a_newer_one(explorer):
    explorer.example("hair_eye")
    page, late = explorer.page, []
    page.route("**/_dash-update-component*", lambda route: late.append(route), times=1)
    with page.expect_request("**/_dash-update-component*"):
        page.evaluate("caExplorer.study.change({beta: 3})")
    explorer.change(beta=0.5)
    explorer.wait_for_exact(0.5)
    with page.expect_response("**/_dash-update-component*"):
        late[0].continue_()
    explorer.settle()
    assert_allclose(rows_drawn(explorer), exact_rows(0.5), atol=1e-12)
    assert explorer.beta() == 0.5
    expect(page.locator("#aside")).to_contain_text("β = 0.5")


def test_beta_can_be_typed_or_stepped_with_the_keyboard(explorer):
    explorer.example("hair_eye")
    explorer.reveal("#beta-box input").fill("0.2")
    explorer.page.keyboard.press("Enter")
    explorer.wait_for_exact(0.2)
    assert_allclose(rows_drawn(explorer), exact_rows(0.2), atol=1e-12)
    explorer.page.get_by_role("slider", name="β").press("End")
    explorer.wait_for_exact(3)
    explorer.page.get_by_role("slider", name="β").press("ArrowLeft")
    explorer.wait_for_exact(2.99)


def test_a_typed_beta_takes_a_comma_and_never_stays_when_it_is_refused(explorer):
    explorer.upload(DATA / "files" / "blank_cells.csv")
    box, alert = explorer.reveal("#beta-box input"), explorer.page.locator("#alert")
    for typed, message in (("0,125", ""), ("5", "from 0 to 3"), ("0", "is zero")):
        box.select_text()
        explorer.page.keyboard.type(f"{typed}\n")
        expect(alert).to_contain_text(message)
        explorer.wait_for_exact(0.125)
        expect(box).to_have_value("0.125")
        assert explorer.beta() == 0.125


def test_the_log_limit_with_zeros_explains_itself_and_offers_a_constant(explorer):
    explorer.upload(DATA / "files" / "blank_cells.csv")
    explorer.page.get_by_role("slider").press("Home")
    expect(explorer.page.locator("#alert")).to_contain_text("north, b is zero")
    explorer.wait_for_exact(1)
    assert explorer.beta() == 1
    explorer.press("Add 0.5 to every cell")
    explorer.wait_for_exact(0)
    assert explorer.settings() == {"beta": 0, "constant": 0.5}


@pytest.mark.parametrize("size", [(1366, 768), (1900, 700), (900, 1000), (390, 800)])
def test_maps_keep_equal_scales_and_the_page_fits_its_window(explorer, size):
    explorer.page.set_viewport_size({"width": size[0], "height": size[1]})
    for example, method, name in [("hair_eye", "ca", "map"), ("brands", "taxicab", "tcov")]:
        explorer.example(example, method=method)
        across, up = explorer.view(name)
        assert across[2] == pytest.approx(up[2], rel=1e-3)
        assert explorer.page.evaluate("document.documentElement.scrollWidth") <= size[0]


def test_the_map_and_the_slider_are_in_sight_on_a_laptop(explorer):
    for part in ("#plot-map", "#beta", "#aside .brief"):
        expect(explorer.page.locator(part).first).to_be_in_viewport(ratio=1)


def test_the_marks_set_their_exact_values_by_click_key_and_touch(visit, server):
    explorer = visit(server.url, width=390, height=844, has_touch=True)
    marks = explorer.page.locator("#beta button")
    uses = (marks.nth(0).click, marks.nth(2).tap, lambda: marks.nth(1).press("Enter"))
    for use, beta in zip(uses, (0.25, 2.5, 1), strict=True):
        use()
        explorer.wait_for_exact(beta)
        assert explorer.settings().get("beta", 1) == explorer.beta() == beta
    explorer.press("Hellinger β = 0.5")
    expect(explorer.page.locator("#beta-menu summary")).to_contain_text("β = 0.5")
    assert explorer.settings()["beta"] == 0.5
    boxes = [mark.bounding_box() for mark in marks.all()]
    edges = [edge for x in boxes for edge in (x["x"], x["x"] + x["width"])]
    assert [0, *edges, 390] == sorted([0, *edges, 390])
    explorer.page.get_by_role("slider").press("Control+z")
    explorer.wait_for_exact(1)


def test_trails_lead_from_the_standard_map_and_the_verdict_to_its_tab(explorer):
    explorer.example("hair_eye")
    page, trails = explorer.page, explorer.page.locator(".beta-trails path")
    explorer.hold_thumb()(2)
    expect(trails).to_have_count(2)
    page.mouse.up()
    explorer.wait_for_exact(2)
    (left, _, unit), (_, top, _) = explorer.view()
    lines = re.findall(r"M([^Ma]+L[^Ma]+)", trails.first.get_attribute("d"))
    pixels = np.array([[x.split("L")[k].split(",") for k in (0, -1)] for x in lines], dtype=float)
    ends = pixels * [unit, -unit] + [left, top]
    assert_allclose(ends, np.stack([exact_rows(1), exact_rows(2)], axis=1), atol=unit)
    assert explorer.accessibility_findings(".under") == []
    explorer.press("standard")
    expect(trails).to_have_count(0)
    expect(page.locator("#beta-trails-key")).to_be_hidden()
    explorer.press("Pattern holds, β 0.1 to 3")
    expect(page.locator("#tab")).to_contain_text("same pattern from β = 0.1 to 3")


def test_passing_the_exact_maps_beta_draws_that_map_only_once_the_thumb_rests(explorer):
    page = explorer.page
    explorer.hold_thumb()
    # The page's timers stand still, so the thumb does not rest however slow the machine is.
    page.evaluate("() => { window.timer = setTimeout; window.setTimeout = () => 1; }")
    slide = """beta => { const slider = document.querySelector("#beta input[type=range]");
        slider.value = beta; slider.dispatchEvent(new Event("input")); }"""
    for beta in (2, 1):
        page.evaluate(slide, beta)
        page.wait_for_selector(f"#plot-map[data-exact=false][data-beta='{beta}']")
    page.evaluate("() => { window.setTimeout = timer; }")
    page.evaluate(slide, 1)
    explorer.wait_for_exact(1)
    page.mouse.up()
