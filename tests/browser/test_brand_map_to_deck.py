"""A market researcher's whole job, through the page's own controls.

The coffee waves are simulated, and their brands are invented.
"""

import io

import numpy as np
import pytest
from playwright.sync_api import expect
from pptx import Presentation
from pptx.enum.shapes import MSO_SHAPE_TYPE

from tests.support import DATA

TITLE, SUBTITLE = "Who owns value in coffee?", "Adults who buy coffee out <weekly>"


def wave(number):
    return (DATA / f"coffee_wave_{number}.tsv").read_text("utf-8")


def slides_of(explorer):
    return list(Presentation(io.BytesIO(explorer.export("PowerPoint"))).slides)


def named(slide, prefix):
    return {x.name.removeprefix(prefix): x for x in slide.shapes if x.name.startswith(prefix)}


def text_of(slide):
    return "\n".join(x.text_frame.text for x in slide.shapes if x.has_text_frame).replace("\v", " ")


def places(slide):
    """Each point as x + iy. A triangle's point is two thirds down its box."""

    def place(shape):
        down = 1 / 2 if shape.width == shape.height else 2 / 3
        return complex(shape.left + shape.width / 2, -(shape.top + down * shape.height))

    return {name: place(shape) for name, shape in named(slide, "Point: ").items()}


def fill_in(explorer, opener, **boxes):
    explorer.press(opener)
    for label, text in boxes.items():
        explorer.page.locator(".edit-form").get_by_label(label, exact=True).fill(text)
    explorer.press("Done")


def test_from_a_pasted_table_to_a_titled_coloured_rotated_deck_and_two_more_waves(explorer):
    page = explorer.page
    head, *lines = (line.split("\t") for line in wave(1).splitlines())
    brands, statements = head[1:], [line[0] for line in lines[:-2]]
    explorer.press("Paste cells")
    page.fill("#pasted", wave(1))
    explorer.press("Read these cells")
    expect(page.locator("#maps .point-label")).to_have_count(39)
    before = {key.split(": ", 1)[1]: complex(*xy) for key, xy in explorer.drawn().items()}

    fill_in(explorer, "Edit the title", Title=TITLE, Subtitle=SUBTITLE)
    explorer.pick("Copper Kettle")
    explorer.press("Colour")
    swatch = page.locator(".edit-form .swatch[aria-pressed=false]").nth(2)
    colour = swatch.get_attribute("value")[1:].upper()
    swatch.click()
    explorer.settle()
    explorer.press("Emphasise")
    explorer.press("Close this point")
    fill_in(explorer, "Name the right end", Name="Value for money")
    explorer.press("Rotate left")
    explorer.press("Rotate left")

    chart, findings, details, *tables, notes = slides_of(explorer)
    assert chart.shapes.title.text == TITLE
    for words in (SUBTITLE, "Value for money →", "β = 1; based on percentages."):
        assert words in text_of(chart)
    assert "n =" not in text_of(chart)
    assert MSO_SHAPE_TYPE.PICTURE not in {x.shape_type for x in chart.shapes}
    labels, points = named(chart, "Label: "), named(chart, "Point: ")
    assert set(labels) == set(points) == {*brands, *statements}
    assert [x for x in points if str(points[x].fill.fore_color.rgb) == colour] == ["Copper Kettle"]
    font = labels["Copper Kettle"].text_frame.paragraphs[0].runs[0].font
    assert (str(font.color.rgb), font.bold) == (colour, True)
    # One complex factor fits only if the scales are equal, and its angle is the rotation.
    given, drawn = (np.array([x[name] for name in before]) for x in (before, places(chart)))
    factor, shift = np.polyfit(given, drawn, 1)
    assert np.degrees(np.angle(factor)) == pytest.approx(30, abs=0.05)
    assert np.abs(factor * given + shift - drawn).max() < 2_000  # a fifth of a pixel
    for slide, on_page in ((findings, ".is-finding p"), (details, "#full-reading .part p")):
        first = slide.placeholders[1].text_frame.paragraphs[0].text
        unquoted = first.replace("“", "").replace("”", "")
        assert unquoted.endswith(page.locator(on_page).first.text_content())
    grids = [x.table for slide in tables for x in slide.shapes if x.has_table]
    parts = [[[cell.text for cell in row.cells] for row in grid.rows] for grid in grids]
    for part in parts:
        assert part[0][1:] == [f"{x} ({chr(65 + k)})" for k, x in enumerate(brands)]
        assert [x.replace(",", "") for x in part[-1][1:]] == lines[-1][1:]
    body = [[x[0], *(cell.split()[0] for cell in x[1:])] for part in parts for x in part[1:-1]]
    assert body == lines[:-2]
    assert "NET and Base" in notes.notes_slide.notes_text_frame.text
    assert "NET and Base" not in text_of(notes)
    assert details.shapes.title.text == "Statistics and more"

    for number in (2, 3):
        explorer.press("Paste a wave")
        page.fill("#pasted", wave(number))
        explorer.press("Add them as the next wave")
        expect(page.locator("#read-summary")).to_contain_text(f"25 × 14 × {number}")
    expect(page.locator("#maps .map-legend")).to_contain_text("Moves from Wave 1 to Wave 3")
    # The bases give tests, which an export waits for.
    expect(page.locator(".is-finding p")).to_contain_text("For Copper Kettle, ")
    chart, *rest = slides_of(explorer)
    assert chart.shapes.title.text == TITLE
    assert "Arrows run from “Wave 1” to “Wave 3”" in text_of(chart)
    assert str(named(chart, "Point: ")["Copper Kettle"].fill.fore_color.rgb) == colour
    assert set(named(chart, "Label: ")) == {*brands, *statements}
    # The second axis of the pooled waves comes out mirrored, so the same turn is written so.
    assert (explorer.settings()["angle"], explorer.settings()["flip_y"]) == (330, True)
    assert "“Copper Kettle” moved between" in text_of(rest[1])
    assert "The table behind the map: Wave 3" in [slide.shapes.title.text for slide in rest]
