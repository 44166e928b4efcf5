"""Takes the manual's screenshots again: `python -m docs.images.take`."""

from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.explorer import Explorer
from tests.chromium import launch
from tests.serving import served

SHOTS = {
    "calibrated": ("hair_eye", {"scaling": "rows", "selected": ["hair: blond"]}),
    "taxicab": ("brands", {"method": "taxicab"}),
    "matched": (
        "referenda",
        {"method": "matched", "view": "complex", "selected": ["vote: oui", "province: Nord"]},
    ),
    "square": ("mobility", {"method": "square", "leave_out_diagonal": True}),
    "three-way": ("students", {"method": "nsca3", "ranks": [3, 4, 2], "view": "joint-2"}),
    "overview": ("hair_eye", {"regions": True, "size_by_mass": True}),
}

with served() as server, sync_playwright() as playwright:
    explorer = Explorer(launch(playwright), server.url)
    for name, (example, settings) in SHOTS.items():
        explorer.example(example, **settings)
        explorer.page.screenshot(path=Path(__file__).with_name(f"{name}.png"))
