import pytest
from playwright.sync_api import expect

from tests.label_faults import MEASURE, Faults, brand_table, count_faults, exported
from tests.support import as_csv, structured_counts


def faults(explorer):
    return count_faults(**explorer.page.eval_on_selector("#plot-map", MEASURE))


def places(explorer):
    script = (
        "nodes => nodes.map(x => [x.textContent, x.getAttribute('x') + ' ' + x.getAttribute('y')])"
    )
    return dict(explorer.page.eval_on_selector_all("#plot-map .point-label", script))


def test_faults_are_counted():
    labels = [[0, 0, 50, 10], [40, 5, 90, 15], [0, 50, 50, 60]]
    markers = [[45, 55, 55, 65], *[[200, 200, 205, 205]] * 3]
    leaders = [[(10, 40), (10, 70)], [(0, 45), (30, 45)], [(70, 40), (70, 15)]]
    assert count_faults(labels, markers, leaders) == Faults(1, 1, 1, 1, 1)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_brand_map_is_fully_and_cleanly_labelled_on_the_page_and_in_exports(explorer, seed):
    explorer.upload(("brands.csv", brand_table(seed)))
    assert len(explorer.labels()) == 39
    for found in (
        faults(explorer),
        *(exported(explorer.page, x).faults for x in ("slide", "page")),
    ):
        assert found.acceptable, found
    expect(explorer.page.locator(".dropped-labels")).to_be_hidden()


def test_the_layout_repeats_and_picking_a_label_leaves_most_others_in_place(explorer):
    explorer.upload(("brands.csv", brand_table(2)))
    before = places(explorer)
    explorer.page.reload()
    explorer.settle()
    assert places(explorer) == before
    explorer.pick("Sprout")
    assert sum(place != before[text] for text, place in places(explorer).items()) <= 12
    found = faults(explorer)  # whose markers now include those of the calibrated axis
    assert (len(explorer.labels()), found.overlaps, found.crossings) == (39, 0, 0)


def test_a_crowded_map_counts_its_hidden_labels_and_draws_the_smaller_set_on_top(explorer):
    page = explorer.page
    explorer.upload(("wide.csv", as_csv(structured_counts(0, 12, 250))))
    assert list(explorer.drawn())[-1].endswith("site 12")
    expect(page.locator("#maps .map-legend .key")).to_contain_text(["Rows", "Columns"])
    shown = len(explorer.labels())
    explorer.press(f"{262 - shown} labels hidden: show all")
    assert len(explorer.labels()) == 262
    explorer.press("Hide labels that do not fit")
    assert len(explorer.labels()) == shown


def test_the_map_fills_the_window_until_escape(explorer):
    plot = explorer.page.locator("#plot-map")
    before = plot.bounding_box()
    explorer.press("Fill window")
    assert plot.bounding_box()["width"] > 1300
    assert plot.bounding_box()["height"] > 660
    explorer.pick("green")
    explorer.page.locator("#picked h3").click(trial=True)  # which nothing covers
    assert plot.locator("svg").first.bounding_box()["width"] > 1300
    explorer.page.keyboard.press("Escape")
    assert plot.bounding_box() == before


def test_a_font_size_and_the_colours_and_emphasis_of_points_are_honoured(explorer):
    script = """() => {
      const [plot] = caExplorer.plots.all();
      plot.figure.layout.meta.fontSize = 17;
      Object.assign(plot.figure.data[0].meta, {colours: ['#00795c'], emphasis: [true]});
      caExplorer.plots.draw(plot);
      return caExplorer.scene.of([plot], caExplorer.scene.SIZES.slide).shapes;
    }"""
    shapes = explorer.page.evaluate(script)
    for name, value in (("font-size", "17"), ("fill", "#00795c"), ("font-weight", "700")):
        expect(explorer.label("brown")).to_have_attribute(name, value)
    expect(explorer.label("blue")).to_have_attribute("font-weight", "400")
    expect(explorer.page.locator("#plot-map .point").first).to_have_css("fill", "rgb(0, 121, 92)")
    (label,) = [x for x in shapes if x.get("lines") == ["brown"]]
    assert (label["colour"], label["bold"]) == ("#00795c", True)
    assert 17 <= label["size"] <= 21  # a slide is larger than the page's map
    markers = {x.get("name"): x for x in shapes}
    assert markers["brown"]["fill"] == "#00795c" != markers["blue"]["fill"]
    assert markers["brown"]["size"] > markers["blue"]["size"]
