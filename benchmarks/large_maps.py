"""Maps of many points and many labels, in headless Chromium against gunicorn on this machine."""

import time
from statistics import median

import numpy as np
import orjson
from playwright.sync_api import Browser, sync_playwright

from benchmarks.page import drag
from benchmarks.timing import report
from ca_study.maps.map import Map, unlabelled_cloud
from ca_study.settings import Settings
from layouts.figures.biplot import biplot
from tests.browser.explorer import Explorer
from tests.chromium import launch
from tests.serving import served
from tests.support import as_csv, structured_counts

# Milliseconds of script for each thing that is done to the map, a few times over.
_TIME_THE_MAP = """() => {
  const ca = caExplorer;
  const plot = ca.plots.all().find(({ labels }) => labels);
  const times = (action) => [1, 2, 3, 4, 5].map((k) => {
    const start = performance.now();
    action(k);
    return performance.now() - start;
  });
  return {
    "to point at one": times((k) => ca.crowd.nearest(plot, 300 + 20 * k, 200)),
    "to find a name": times((k) => ca.maps.find(`site ${k}7`)),
    "to zoom, with new labels": times(() => { ca.maps.find(""); ca.maps.zoom(plot, 1.2); }),
  };
}"""


def handling(browser: Browser, url: str, rows: int, columns: int) -> None:
    explorer = Explorer(browser, url)
    explorer.upload(("large.csv", as_csv(structured_counts(0, rows, columns))))
    page, name = explorer.page, f"A map of {rows + columns:,} points"
    sent = len(page.get_attribute("#plot-map", "data-figure") or "")
    svg = explorer.map_as("svg")
    report(name, f"{sent / 1e6:.2f} MB before compression; {len(svg) / 1e6:.2f} MB as SVG")
    for work, times in page.evaluate(_TIME_THE_MAP).items():
        report(f"{name}: {work}", f"{median(times):.0f} ms")
    explorer.context.close()


def cloud(count: int) -> None:
    random = np.random.default_rng(0)
    groups = random.integers(1, 5, count)
    points = unlabelled_cloud("people", random.normal(groups, 1, (2, count)).T, clusters=groups)
    start = time.process_time()
    figure = biplot(Map("map", "", ("Axis 1", "Axis 2"), (points,)), Settings())
    sent = len(orjson.dumps(figure, option=orjson.OPT_SERIALIZE_NUMPY))
    seconds = time.process_time() - start
    report(f"A cloud of {count:,} in four groups", f"{seconds:.2f} s of CPU, {sent / 1e6:.2f} MB")


def main() -> None:
    cloud(1_000_000)
    with served() as server, sync_playwright() as playwright:
        browser = launch(playwright)
        drag(browser, server.url, 200, 50, all_labels=True)
        drag(browser, server.url, 20_000, 20)
        handling(browser, server.url, 70_000, 20)


if __name__ == "__main__":
    main()
