"""Records the README's picture of a β drag: `python -m docs.images.drag`."""

import io
from itertools import pairwise
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

from tests.browser.explorer import TWO_FRAMES, Explorer
from tests.chromium import launch
from tests.serving import served

_STOPS, _STEPS_A_UNIT = (1.0, 2.2, 0.1, 1.0), 10
_FRAME_MS, _PAUSE_MS = 70, 1_100


def record(explorer):
    """Yields each frame with how long it stays."""

    def frame():
        explorer.page.evaluate(TWO_FRAMES)
        return Image.open(io.BytesIO(explorer.page.screenshot())).convert("RGB")

    for start, end in pairwise(_STOPS):
        yield frame(), _PAUSE_MS
        drag_to = explorer.hold_thumb()
        for beta in np.linspace(start, end, round(_STEPS_A_UNIT * abs(end - start)) + 1)[1:]:
            drag_to(beta)
            yield frame(), _FRAME_MS
        explorer.page.mouse.up()
        explorer.wait_for_exact(explorer.beta())
        explorer.page.mouse.move(0, 0)
        explorer.page.wait_for_timeout(600)  # for the labels to be placed


if __name__ == "__main__":
    with served() as server, sync_playwright() as playwright:
        frames, times = zip(
            *record(Explorer(launch(playwright), server.url, 1_280, 640, as_a_visitor=True)),
            strict=True,
        )
    palette = frames[0].quantize(96, Image.Quantize.MAXCOVERAGE)
    first, *rest = (x.quantize(palette=palette, dither=Image.Dither.NONE) for x in frames)
    path = Path(__file__).with_name("drag.gif")
    first.save(path, save_all=True, append_images=rest, duration=times, loop=0, optimize=True)
