"""The files that a user saves in black and white hold no colour."""

import io
import re
from zipfile import ZipFile

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from ca_io.examples import EXAMPLES
from layouts.page.open_menu import open_example
from tests.browser.test_printed_size_and_scripts import run, saved


def is_grey(png):
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))
    assert pixels.min() < 60  # something is drawn
    return not np.ptp(pixels, axis=2).any()


def hues(markup):
    colours = re.findall(r'(?:"#|srgbClr val="|w:color w:val=")([0-9a-fA-F]{6})"', markup)
    assert colours
    return {x for x in colours if len(set(bytes.fromhex(x))) > 1}


def parts(file, pattern):
    archive = ZipFile(io.BytesIO(file))
    return [archive.read(name) for name in archive.namelist() if re.fullmatch(pattern, name)]


def show(explorer, example, **settings):
    opened = open_example(example)["study"]["settings"]
    explorer.example(example, **opened | settings, black_and_white=True)


@pytest.mark.parametrize("example", EXAMPLES)
def test_no_example_has_a_colour_in_its_svg(explorer, example):
    show(explorer, example)
    assert not hues(saved(explorer, "svg", "slide").decode())


@pytest.mark.parametrize(
    ("example", "settings"),
    [("yoghurts", {}), ("election", {"view": "respondents", "colour_by": "Vote"})],
)
def test_the_other_formats_have_none_either(explorer, example, settings):
    show(explorer, example, **settings)
    assert is_grey(saved(explorer, "png"))
    assert is_grey(run("pdftoppm", "-png", "-", given=saved(explorer, "pdf")))
    deck = saved(explorer, "pptx", "slide")
    assert not hues(b"".join(parts(deck, r"ppt/(slides|charts)/\w+\.xml")).decode())
    figures = parts(saved(explorer, "docx"), r"word/media/.*\.png")
    assert figures
    assert all(map(is_grey, figures + parts(deck, r"ppt/media/.*\.png")))


def test_the_dialogs_switch_changes_the_study_and_the_file(explorer):
    page = explorer.page
    assert not is_grey(saved(explorer, "png"))
    page.evaluate("caExplorer.actions.previewMap()")
    switch = page.locator("#publish-dialog").get_by_role("switch", name="Black and white")
    expect(switch).not_to_be_checked()
    switch.click()
    expect(switch).to_be_checked()
    save = page.locator("#publish-dialog").get_by_role("button", name="PNG", exact=True)
    assert is_grey(explorer.download(save.click))
    assert explorer.settings()["black_and_white"]
    expect(page.locator("#maps .map-legend i.outlined")).to_have_count(2)


def test_a_report_is_grey_and_hatches_the_cells_below_expected(explorer, browser):
    show(explorer, "hair_eye")
    page = browser.new_page()
    page.set_content(explorer.export("Report (HTML)").decode())
    hatching = re.compile("repeating-linear-gradient")
    expect(page.locator(".cells td[data-shade^='-']").first).to_have_css(
        "background-image", hatching
    )
    expect(page.locator(".cells td[data-shade='4']").first).to_have_css("background-image", "none")
    assert is_grey(page.screenshot(full_page=True))
    page.close()
