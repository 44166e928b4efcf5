"""A deck in a client's template."""

import io
import random
import re

import numpy as np
import pytest
from PIL import Image
from pptx import Presentation
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls

from ca_core.errors import InputError
from ca_io.writer.result_table import matrix_table
from ca_study.messages import Statement
from layouts.exports.deck.slides import deck
from layouts.exports.deck.template import Template
from layouts.exports.deck.template_layouts import Box, box_of
from layouts.figures.style import INK, SIDE_COLOURS
from tests.layouts.exports.test_scene_exports import marker, scene, text
from tests.templates import LOGO, SECRET, clients, parts_of, png, rewritten, saved, zipped

OWN = "#a23b7e"
TITLE = "A title of such a length that it cannot stand in the 44 points of the master"


def deck_in(file, own=(OWN,)):
    # The browser keeps the emptied file, and sends that with each deck.
    template = Template(Template(file).as_file(), own)
    _, _, width, height = template.room
    shapes = (
        text(TITLE, role="title"),
        text("Acme", role="label", colour=INK),
        marker(10, 10, name="one", fill=SIDE_COLOURS[0]),
        marker(210, 10, name="two", fill=SIDE_COLOURS[1]),
        marker(10, 210, name="own", fill=OWN),
        marker(width - 5, height - 5, name="far"),
    )
    table = matrix_table("Counts", "", [*"abcdefghij" * 3], [*"xyz"], np.ones((30, 3)), "Cells.")
    findings = [Statement("Finding", "Words. " * 40)] * 9
    drawn = scene(*shapes, width=width, height=height)
    return deck(drawn, findings, [table], receipts=["Read."], template=template)


def slides_of(file):
    return list(Presentation(io.BytesIO(file)).slides)


def colour_of(slide, name):
    (shape,) = (x for x in slide.shapes if x.name == name)
    return shape.element.xpath(".//a:solidFill/*/@val")[0]


def test_nothing_of_the_old_slides_or_links_is_left_and_the_logo_stays():
    before, after = parts_of(clients()), parts_of(deck_in(clients()))
    assert sum(SECRET.encode() in x for x in before.values()) == 5
    assert [name for name, x in after.items() if SECRET.encode() in x or b"External" in x] == []
    assert sum(name.startswith("ppt/media") for name in after) == 1
    assert b"<p:pic" in after["ppt/slideMasters/slideMaster1.xml"]
    assert b"template.main" not in after["[Content_Types].xml"]
    for name, content in after.items():
        relations = after.get(re.sub(r"([^/]+)$", r"_rels/\1.rels", name), b"")
        for key in re.findall(rb'r:(?:id|embed)="(\w+)"', content):
            assert b'Id="%s"' % key in relations


@pytest.mark.parametrize("scale", [1, 2])
def test_all_stays_in_the_room_of_the_layouts_that_fit_and_clear_of_the_logo(scale):
    def scaled(found):
        return b'%s="%d"' % (found[1], scale * int(found[2]))

    lengths = rb'( c?[xy])="(\d+)"'
    file = zipped({k: re.sub(lengths, scaled, x) for k, x in parts_of(clients()).items()})
    slides = slides_of(deck_in(file))
    left, top, width, height = (scale * x for x in LOGO)
    logo = Box(left, top, left + width, top + height)
    assert {x.slide_layout.element.get("type") for x in slides} == {"titleOnly", "obj"}
    assert slides[0].shapes.title.text == TITLE
    # On a slide twice as large, the master's 44 points do fit.
    sizes = slides[0].shapes.title.element.xpath(".//@sz")
    assert [int(x) < 4400 for x in sizes] == ([True] if scale == 1 else [])
    for slide in slides:
        assert all(x.text for x in slide.placeholders)
        body = box_of(slide.slide_layout.slide_master.placeholders[1])
        for shape in slide.shapes:
            if not shape.is_placeholder or shape.placeholder_format.idx == 1:
                assert not box_of(shape).meets(logo)
                assert box_of(shape).within(body).area >= 0.999 * box_of(shape).area
    at = {x.name: x for x in slides[0].shapes}
    across = at["Point: two"].left - at["Point: one"].left
    assert across == pytest.approx(at["Point: own"].top - at["Point: one"].top, abs=3)
    assert across == pytest.approx(200 * 9525 * scale, abs=3)


def test_colours_and_fonts_are_the_theme_s_but_for_the_user_s_own():
    first, *rest = slides_of(deck_in(clients()))
    names = ("Point: one", "Point: two", "Point: own", "Label: Acme")
    assert [colour_of(first, x) for x in names] == ["accent1", "accent3", "A23B7E", "tx1"]
    assert not any(x.element.xpath(".//a:srgbClr | .//a:latin") for x in rest)
    # Verdana is wider than the Arial in which the label found its place.
    assert first.element.xpath(".//p:sp[.//a:t='Acme']//@sz") == ["780"]
    first, *_ = slides_of(deck_in(clients(), own=[SIDE_COLOURS[0]]))
    assert colour_of(first, "Point: one") == "0B62A4"


def on_picture(picture):
    slides = Presentation()
    master = slides.slide_master
    _, key = master.part.get_or_add_image_part(png(picture))
    fill = f'<p:bgPr {nsdecls("p", "a", "r")}><a:blipFill><a:blip r:embed="{key}"/></a:blipFill>'
    master.element.xpath(".//p:bg")[0][:] = [parse_xml(f"{fill}</p:bgPr>")]
    return saved(slides)


def test_a_background_picture_decides_the_ink_and_its_painted_logo_is_avoided():
    picture = Image.new("RGB", (400, 300), "#101830")
    picture.paste("orange", (340, 200, 400, 300))
    left, _, width, _ = Template(on_picture(picture)).room
    assert 0.8 < (left + width) / 960 < 340 / 400
    assert colour_of(slides_of(deck_in(on_picture(picture)))[0], "Label: Acme") == "bg1"
    for slide in slides_of(deck_in(on_picture(Image.new("RGB", (4, 3), "#777777")))):
        assert slide.shapes[0].name == "Panel"


def without_titles():
    parts = parts_of(clients())
    return zipped({k: re.sub(rb'"(title|ctrTitle)"', b'"body"', x) for k, x in parts.items()})


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "not a PowerPoint file"),
        (lambda: zipped({"word/document.xml": b"<a/>"}), "not a PowerPoint presentation"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), r"old Office format, such as \.ppt"),
        (lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (lambda: zipped(parts_of(clients()) | {"ppt/vbaProject.bin": b""}), "macros"),
        (lambda: clients()[:-900], "damaged"),
        (lambda: rewritten(clients(), "ppt/theme/theme1.xml", b"</a:theme>", b""), "damaged"),
        (without_titles, "none of its layouts has a title"),
        (lambda: b"PK" + bytes(30 * 2**20), "larger than 30 MB"),
        (lambda: zipped({"a.xml": bytes(41 * 2**20)}), "unpacks to 41 MB of XML"),
    ],
)
def test_a_file_that_cannot_serve_is_refused_with_the_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        Template(make())


def test_a_file_that_lacks_a_part_gives_a_deck_or_is_refused_when_chosen():
    parts, served = parts_of(clients()), []
    for lost in random.Random(0).sample(sorted(parts), 12):
        file = zipped({name: x for name, x in parts.items() if name != lost})
        try:
            Template(file)
        except InputError:
            continue
        served.append(slides_of(deck_in(file))[0].shapes.title.text)
    assert set(served) == {TITLE}
