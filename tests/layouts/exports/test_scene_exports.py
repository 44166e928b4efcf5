import io
import re

import numpy as np
import pytest
import typst
from pptx import Presentation
from pptx.enum.shapes import MSO_SHAPE_TYPE
from pypdf import PdfReader

from ca_core.errors import InputError
from ca_io.notes import Piece
from ca_io.writer.result_table import matrix_table
from ca_study.messages import Statement
from layouts.exports import pdf_fonts
from layouts.exports.deck.slides import deck
from layouts.exports.pdf import pdf
from layouts.exports.scene import read_scene


def text(words, **more):
    shape = {"kind": "text", "lines": [words], "x": 20, "y": 40, "width": 200, "size": 12}
    return shape | more


def marker(x, y, **more):
    return {"kind": "marker", "symbol": "circle", "x": x, "y": y, "size": 9} | more


def path(*points, **more):
    return {"kind": "path", "points": points, "stroke": "#000000"} | more


def scene(*shapes, width=400, height=300):
    return read_scene({"width": width, "height": height, "shapes": shapes})


def slides(*parts, **more):
    return list(Presentation(io.BytesIO(deck(*parts, **more))).slides)


@pytest.mark.parametrize(
    ("shapes", "place"),
    [
        ([marker(float("nan"), 0)], "shapes.0.marker.x"),
        ([marker(0, 0), marker(1e9, 0)], "shapes.1.marker.x"),
        ([marker(0, 0, fill="url(#a)")], "fill"),
        ([{"kind": "image"}], "shapes.0"),
        ([text("a" * 3000)], "lines"),
        ([marker(0, 0)] * 20_001, "shapes"),
        ([path(*[(0, 0)] * 10_000)] * 11, "too many lines"),
    ],
)
def test_a_scene_out_of_bounds_is_refused_with_the_place(shapes, place):
    with pytest.raises(InputError, match=re.escape(place)):
        scene(*shapes)


def page_of(file):
    (page,) = PdfReader(io.BytesIO(file)).pages
    return page


def test_a_pdf_has_the_size_asked_for_and_real_text():
    words = 'Copper (Kettle) <b> #panic("x") $a$ *b* -- \\n'
    drawn = scene(text(words, width=380), marker(5, 5, fill="#0b62a480"))
    page = page_of(file := pdf(drawn))
    assert list(page.mediabox) == [0, 0, 300, 225]
    assert page.extract_text().strip() == words
    assert not page.images
    assert pdf(drawn) == file


def test_a_server_without_fonts_uses_those_that_come_with_typst(monkeypatch):
    monkeypatch.setattr(pdf_fonts, "installed", lambda: typst.Fonts(include_system_fonts=False))
    assert page_of(pdf(scene(text("Caffè β")))).extract_text().strip() == "Caffè β"
    with pytest.raises(InputError, match="cannot show “東” in “é 東京”"):
        pdf(scene(text("Caffè β"), text("é 東京")))


@pytest.mark.parametrize("words", ["tea \U00050000", "\u200d\ufeff \u0378", "\ufdd0\u0378"])
def test_a_pdf_refuses_a_letter_that_no_font_has(words):
    with pytest.raises(InputError, match=r"cannot show .* SVG, PNG or PowerPoint"):
        pdf(scene(text(words)))


@pytest.mark.parametrize("words", ["", " ", "می\u200cخواهم", "\u200fa\u2028b\u00ad", "e\u0301"])
def test_letters_that_are_not_seen_are_no_cause_to_refuse(words):
    assert page_of(pdf(scene(text(words))))


def test_a_pdf_of_too_much_text_is_refused():
    with pytest.raises(InputError, match="4,001 lines of text"):
        pdf(scene(*[text("a")] * 4_001))


def test_a_slide_says_which_labels_read_from_the_right():
    (slide,) = slides(scene(text("25 قهوة ml"), text("Café قهوة"), text("שלום")))
    ways = [x.text_frame.paragraphs[0]._p.pPr.get("rtl") for x in slide.shapes]
    assert ways == ["1", None, "1"]


def test_a_slide_holds_native_shapes_at_equal_scales_whatever_the_scene_s_shape():
    points = [marker(x, y, name="a", fill="#0b62a4") for x, y in ((50, 50), (150, 50), (50, 150))]
    lines = [path((0, 0), (9, 9)), path((0, 0), (9, 0), (9, 9), closed=True, fill="#00795c20")]
    (slide,) = slides(scene(*points, *lines, text("=1+1 <b>\x00&"), width=300, height=600))
    a, b, c, *_, words = slide.shapes
    assert b.left - a.left == pytest.approx(c.top - a.top, abs=2)
    assert b.left > a.left
    kinds = [MSO_SHAPE_TYPE.LINE, MSO_SHAPE_TYPE.FREEFORM, MSO_SHAPE_TYPE.TEXT_BOX]
    assert [x.shape_type for x in slide.shapes] == [MSO_SHAPE_TYPE.AUTO_SHAPE] * 3 + kinds
    assert len({x.shape_id for x in slide.shapes}) == 6
    assert words.text_frame.text == "=1+1 <b> &"


def test_long_findings_run_on_to_further_slides_and_lose_nothing():
    findings = [Statement(f"Heading {k}", f"Finding {k}. {'word ' * 70}end.") for k in range(12)]
    _, *rest = slides(scene(), findings)
    written = [x.text for slide in rest for x in slide.placeholders[1].text_frame.paragraphs]
    assert len(rest) > 1
    assert written == [f"{x.heading}\t{x.text}" for x in findings]


@pytest.mark.parametrize(("rows", "kept"), [(25, 25), (130, 100)])
def test_a_table_runs_on_and_says_when_it_is_cut(rows, kept):
    labels = [f"row {k}" for k in range(rows)]
    table = matrix_table("Scores", "name", labels, ["a"], -np.arange(rows)[:, None] - 1.0)
    _, *rest = slides(scene(), tables=[table])
    grids = [x.table for slide in rest for x in slide.shapes if x.has_table]
    lines = [[cell.text for cell in row.cells] for grid in grids for row in list(grid.rows)[1:]]
    assert lines == [[f"row {k}", f"−{k + 1}"] for k in range(kept)]
    words = "".join(x.text for x in rest[0].shapes if x.has_text_frame)
    assert ("first 100 of 130 rows" in words) == (kept < rows)


def test_a_line_on_a_slide_keeps_its_direction_and_a_point_its_name():
    name = """<b a="1">'&"""
    (slide,) = slides(scene(path((90, 10), (10, 50)), marker(5, 5, name=name)))
    line, point = slide.shapes
    assert line.begin_x > line.end_x
    assert line.begin_y < line.end_y
    assert point.name == f"Point: {name}"


def test_a_deck_refuses_more_text_than_it_can_write_in_a_request():
    with pytest.raises(InputError, match="1,001 of them text"):
        deck(scene(*[text("a")] * 1_001))


def test_a_wide_table_runs_on_and_no_part_leaves_its_slide():
    rows, columns = ["a long statement " * 5] * 18, [f"Brand{k}Name" for k in range(30)]
    table = matrix_table("Scores", "", rows, columns, np.full((18, 30), 12_345.0))
    _, *rest = slides(scene(), tables=[table])
    frames = [x for slide in rest for x in slide.shapes if x.has_table]
    assert sum((len(x.table.rows) - 1) * (len(x.table.columns) - 1) for x in frames) == 18 * 30
    assert max(x.left + x.width for x in frames) <= 1280 * 9525
    assert max(x.top + x.height for x in frames) <= 676 * 9525


def test_a_phrase_is_quoted_and_receipts_go_to_the_speakers_notes():
    pieces = (Piece("41% of "), Piece("Is always first", is_label=True, quoted=True))
    said = [Statement("Association", "", pieces=pieces)]
    _, slide = slides(scene(), details=said, receipts=["2,500 was taken as 2500."])
    assert slide.placeholders[1].text == "Association\t41% of “Is always first”"
    assert "taken as 2500" in slide.notes_slide.notes_text_frame.text
