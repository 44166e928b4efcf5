"""Takes the pictures again: `python -m docs.images.take`, or only `guide`, `walks`, `gallery`."""

import io
import sys
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import expect, sync_playwright

from ca_io.examples import EXAMPLES
from ca_study.methods import as_opened
from docs.images.walks import WALKS
from docs.write_help import picture_name
from layouts.help.contents import contents
from layouts.page.bundles import ASSETS
from tests.browser.explorer import Explorer
from tests.chromium import launch
from tests.serving import served
from tests.support import DATA

IMAGES = Path(__file__).parent
SHOTS = {
    "calibrated": ("Hair and eye colour", {"selected": ["hair: blond"]}),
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
}

_ONLY_THE_MAP = """
    .map-area { position: fixed !important; inset: 0; z-index: 99; height: auto !important;
                margin: 0 !important; background: #fff }
    .axis-end { display: none !important }
"""


def with_few_colours(picture, colours):
    """A third of the size. Each colour is the commonest that it stands for, so white stays so."""
    few = picture.quantize(colours, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    pairs = Image.merge("RGBA", (*picture.split(), Image.frombytes("L", few.size, few.tobytes())))
    palette = few.getpalette()
    for _, (*colour, index) in sorted(pairs.getcolors(few.width * few.height)):
        palette[3 * index : 3 * index + 3] = colour
    few.putpalette(palette)
    return few


def save(explorer, path, part=None, colours=256):
    page = explorer.page
    page.mouse.move(0, 0)
    page.evaluate("document.activeElement.blur(), scrollTo(0, 0)")
    page.wait_for_timeout(900)  # for the labels to be placed, and the help's mark to go
    taken = Image.open(io.BytesIO((page.locator(part) if part else page).screenshot()))
    with_few_colours(taken.convert("RGB"), colours).save(path, optimize=True)


def guide(browser, url):
    explorer = Explorer(browser, url)
    for name, (example, settings) in SHOTS.items():
        explorer.choose("Or pick an example", example)
        explorer.change(**settings)
        save(explorer, IMAGES / f"{name}.png")
    explorer.upload(DATA / "layouts" / "turnout_columns.csv")
    explorer.press("Check how it was read")
    explorer.page.wait_for_selector("#preview-dialog table")
    save(explorer, IMAGES / "check-the-file.png")


def walks(browser, url):
    for walk in contents()["walks"]:
        explorer = Explorer(browser, url)
        done = zip(walk["steps"], WALKS[walk["page"]](explorer), strict=True)
        for k, (step, part) in enumerate(done, 1):
            if "picture" in step:
                save(explorer, IMAGES / picture_name(walk, k), part)
        assert explorer.errors == []


def gallery(browser, url):
    explorer = Explorer(browser, url, width=480, height=300)
    explorer.page.add_style_tag(content=f"#maps figure:first-child {{ {_ONLY_THE_MAP} }}")
    for key, example in EXAMPLES.items():
        explorer.example(key, **as_opened(example.settings))
        path = ASSETS / "examples" / f"{key}.png"
        if example.settings.get("method") == "seriation":
            _small_matrix(Explorer(browser, url, width=1366, height=800), key, path)
        else:
            save(explorer, path, colours=64)


def _small_matrix(explorer, key, path):
    """A matrix needs more room than the gallery's pictures have, so it is shrunk afterwards."""
    explorer.example(key, **as_opened(EXAMPLES[key].settings))
    save(explorer, path, "#plot-matrix")
    small = ImageOps.pad(Image.open(path).convert("RGB"), (480, 300), color="white")
    with_few_colours(small, 64).save(path, optimize=True)


if __name__ == "__main__":
    expect.set_options(timeout=90_000)
    parts = {part.__name__: part for part in (guide, walks, gallery)}
    with served() as server, sync_playwright() as playwright:
        chromium = launch(playwright)
        for name in sys.argv[1:] or parts:
            parts[name](chromium, server.url)
