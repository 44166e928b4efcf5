"""The table beside the map, the lighting between them, and the other tabs in a narrow panel."""

import pytest
from playwright.sync_api import expect

from tests.support import as_csv, structured_counts

OVERLAPS = """plot => {
    const boxes = [...plot.querySelectorAll(".xtick text, .ytick text, .heatmap-label text")]
        .map(text => [text.textContent, text.getBoundingClientRect()]);
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
    return boxes.flatMap(([one, a], k) =>
        boxes.slice(k + 1).filter(([, b]) => meet(a, b)).map(([other]) => [one, other]));
}"""


def line(page, label):
    return page.locator(".cells tbody tr", has=page.get_by_text(label, exact=True))


def test_the_table_switches_lights_and_picks(explorer):
    page = explorer.page
    explorer.example("hair_eye", tab="cells")  # as older studies have it
    expect(line(page, "blue").locator("td")).to_have_text(["20", "84", "17", "94", "215"])
    expect(line(page, "blue").locator(".marked")).to_have_text(["20", "84", "94"])
    explorer.press("Row %")
    expect(line(page, "blue").locator("td")).to_have_text(["9%", "39%", "8%", "44%", "100%"])

    asked = []
    page.on("request", lambda request: asked.append(request.url))
    line(page, "blue").get_by_text("44%").hover()
    expect(page.locator(".lit-points text")).to_have_count(2)
    assert sorted(page.locator(".lit-points text").all_text_contents()) == ["blond", "blue"]
    explorer.label("hazel").hover()
    expect(page.locator(".cells th.is-lit")).to_have_text(["hazel"])
    expect(page.locator(".lit-points")).to_have_count(0)
    assert asked == []

    line(page, "green").get_by_role("button").click()
    explorer.settle()
    assert explorer.settings()["selected"] == ["eye: green"]
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator(".cells [aria-pressed=true]")).to_have_text(["blue"])

    explorer.change(tab=None, selected=[])
    name = page.locator("#aside [data-lights]", has_text="blond").first
    name.hover()
    expect(page.locator(".lit-points text")).to_have_text(["blond"])
    name.click()
    explorer.settle()
    assert explorer.settings()["selected"] == ["hair: blond"]


def test_a_crowds_dots_are_lit_and_a_picked_one_is_scrolled_to(explorer):
    page = explorer.page
    explorer.upload(("sites.csv", as_csv(structured_counts(0, 3_000, 6))))
    explorer.change(tab="table", cells="amounts")
    expect(page.locator("#plot-map .backdrop")).to_be_visible()
    expect(page.locator(".user-table .hint")).to_contain_text("of 3,000 rows")
    listed, labelled = page.locator(".cells tbody th").all_text_contents(), explorer.labels()
    unlabelled = next(x for x in listed if x not in labelled)
    line(page, unlabelled).locator("th").hover()
    expect(page.locator(".lit-points text")).to_have_text([unlabelled])

    unlisted = next(f"site {k}" for k in range(1, 3_000) if f"site {k}" not in listed)
    explorer.change(selected=[f"row: {unlisted}"])
    expect(line(page, unlisted)).to_be_in_viewport()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_table_is_accessible(visit, server, scheme):
    explorer = visit(server.url, color_scheme=scheme)
    for name, method in (("hair_eye", "ca"), ("referenda", "matched")):
        explorer.example(name, method=method, tab="table", selected=["eye: blue"])
        assert explorer.accessibility_findings("#tab") == []


def test_on_a_phone_charts_keep_every_label_and_overprint_none(visit, server):
    explorer = visit(server.url)
    page = explorer.page
    page.set_viewport_size({"width": 390, "height": 844})
    explorer.example("meadows", tab="ordered", order_view="battleship")
    ticks = explorer.figure("ordered")["layout"]["meta"]["matrix"]["columns"]["labels"]
    expect(page.locator("#plot-ordered .matrix-head text")).to_have_count(len(ticks))
    explorer.example("mobility", method="square", tab="parts")
    expect(page.locator("#plot-cells-skew .heatmap-label")).to_have_count(64)
    assert page.eval_on_selector("#plot-cells-skew", OVERLAPS) == []
    explorer.example("hair_eye", tab="axes", axes_test=True)
    expect(page.locator("#plot-scree .xtick")).to_have_text(["189.4%", "29.5%", "31.1%"])
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
