"""How well labels are placed on 50 seeded brand tables, beside adjustText.

Faults are counted from what was drawn, by code that the placer does not share. A number that
stands for a label is counted as one, and must be in the key. adjustText gets
the page's markers, area, font size and line breaks, its default forces, and 100 iterations:
about what its default of one second allows, but the same on every machine.
"""

import logging
from statistics import median
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.timing import report
from tests.browser.explorer import Explorer
from tests.chromium import launch
from tests.label_faults import MEASURE, Export, Faults, brand_table, count_faults, exported
from tests.serving import served

_SEEDS = range(1000, 1050)  # Tune the placer on others: it was tuned on 0 to 49.
_EXPORTS = {"slide": "16:9 slide", "page": "journal page", "column": "journal column"}

_PROBLEM = """() => {
  const [plot] = caExplorer.plots.all().filter(({labels}) => labels);
  const points = plot.items.map(({x, y, radius, font, shapes: [{lines}]}) =>
    ({x, y, radius: radius - 1, size: font.size, text: lines.map((x) => x.trim()).join('\\n')}));
  return {area: caExplorer.view.areaOf(plot), points};
}"""

# The view is nudged, so that the layout is not one that the placer remembers.
_TIME_A_LAYOUT = """() => {
  const [plot] = caExplorer.plots.all().filter(({labels}) => labels);
  plot.view.x += plot.view.unit / 100;
  const start = performance.now();
  caExplorer.labels.arrange(plot);
  return performance.now() - start;
}"""


def adjust_text_faults(area: dict[str, float], points: list[dict[str, Any]]) -> Faults:
    from adjustText import adjust_text
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    logging.getLogger("adjustText").setLevel(logging.ERROR)
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    np.random.seed(0)  # noqa: NPY002 (adjustText draws from the global generator)
    width, height = area["right"] - area["left"], area["bottom"] - area["top"]
    figure = Figure((width / 72, height / 72), dpi=72)  # a point is a pixel
    FigureCanvasAgg(figure)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    xy = np.array([[point["x"] - area["left"], area["bottom"] - point["y"]] for point in points])
    font = {"family": ["Liberation Sans", "Arial"], "ha": "center", "va": "center"}
    texts = [
        axes.text(*at, point["text"], size=point["size"], **font)
        for at, point in zip(xy, points, strict=True)
    ]
    adjust_text(texts, *xy.T, ax=axes, iter_lim=100)
    boxes = [text.get_window_extent().extents for text in texts]
    radii = [point["radius"] for point in points]
    # Leaders by the page's rule: to the nearest point of a label that is not beside its marker.
    ends = [np.clip(at, box[:2], box[2:]) for at, box in zip(xy, boxes, strict=True)]
    leaders = [(a, b) for a, b, r in zip(xy, ends, radii, strict=True) if np.hypot(*b - a) > r + 6]
    markers = [[*at - radius, *at + radius] for at, radius in zip(xy, radii, strict=True)]
    return count_faults(boxes, markers, leaders)


def _report(work: str, found: list[Faults], has_target: bool = True) -> None:
    means = Faults(*np.mean(found, axis=0))
    good = sum(faults.acceptable for faults in found)
    figure = (
        f"{good} of {len(found)} acceptable; per map {means.missing:.2f} missing,"
        f" {means.overlaps:.2f} overlaps, {means.on_markers:.2f} on markers,"
        f" {means.crossings:.2f} crossings, {means.through_text:.2f} leaders through text"
    )
    report(work, figure, "all" if has_target else "", good == len(found) if has_target else None)


def _report_keys(exports: list[Export]) -> None:
    keys = [len(export.numbers) for export in exports if export.numbers]
    figure = (
        f"{len(keys)} keys, of {median(keys or [0]):g} numbers at the median and"
        f" {max(keys, default=0)} at most; {sum(x.key_errors for x in exports)} errors in keys;"
        f" {np.mean([x.ambiguous for x in exports]):.2f} ambiguous labels per map;"
        f" smallest type {min(x.smallest_points for x in exports):g} pt"
    )
    report("  its numbered keys", figure)


def main() -> None:
    page, peer, times = [], [], []
    exports: dict[str, list[Export]] = {size: [] for size in _EXPORTS}
    with served() as server, sync_playwright() as playwright:
        explorer = Explorer(launch(playwright), server.url)
        for seed in _SEEDS:
            explorer.upload((f"brands {seed}.csv", brand_table(seed)))
            page.append(count_faults(**explorer.page.eval_on_selector("#plot-map", MEASURE)))
            peer.append(adjust_text_faults(**explorer.page.evaluate(_PROBLEM)))
            for size, found in exports.items():
                found.append(exported(explorer.page, size))
            times.append(explorer.page.evaluate(_TIME_A_LAYOUT))
    _report("Labels of 25 statements × 14 brands, at 1366 × 768", page)
    _report("The same by adjustText", peer, has_target=False)
    for size, found in exports.items():
        _report(f"The same on a {_EXPORTS[size]}", [export.faults for export in found])
        _report_keys(found)
    report("Placing and drawing those labels", f"{median(times):.0f} ms")


if __name__ == "__main__":
    main()
