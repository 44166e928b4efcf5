"""Takes the manual's screenshots again: `python -m docs.images.take`."""

from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.explorer import Explorer
from tests.chromium import launch
from tests.serving import served

SHOTS = {
    "calibrated": ("Hair and eye colour", {"scaling": "rows", "selected": ["hair: blond"]}),
    "taxicab": ("Brands and their attributes", {"method": "taxicab"}),
    "matched": (
        "Two referenda in New Caledonia",
        {"method": "matched", "view": "complex", "selected": ["vote: oui", "province: Nord"]},
    ),
    "square": ("Status of fathers and sons", {"method": "square", "leave_out_diagonal": True}),
    "three-way": (
        "Studies, parents' work and sex",
        {"method": "nsca3", "ranks": [3, 4, 2], "view": "joint-2"},
    ),
    "overview": ("Hair and eye colour", {"regions": True, "size_by_mass": True}),
}

with served() as server, sync_playwright() as playwright:
    explorer = Explorer(launch(playwright), server.url)
    for name, (example, settings) in SHOTS.items():
        explorer.choose("Or pick an example", example)
        explorer.change(**settings)
        explorer.page.screenshot(path=Path(__file__).with_name(f"{name}.png"))
