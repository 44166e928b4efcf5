"""Exports as other programs read them: librsvg for size, and Poppler against Chromium for text."""

import io
import subprocess
from html import escape

import numpy as np
import pytest
from PIL import Image, ImageFilter
from pypdf import PdfReader

from layouts.exports.pdf import pdf
from layouts.exports.scene import read_scene

LABELS = (
    *("قهوة عربية", "محمد 25 Pro", "قهوة 250 ml (كبير)", "Café القاهرة 2024", "اردو ہے ٹھیک"),
    *("שלום 12 abc!", "תה ירוק (חם)", "कॉफ़ी क्षत्रिय", "हिन्दी किताब 42", "বাংলা কোর্ট"),
    *("தமிழ் கொடி", "ภาษาไทย น้ำ", "Tea office AVATAR"),
)
FONTS = "'Liberation Sans', 'Noto Sans Arabic', 'DejaVu Sans', " + ", ".join(
    f"'Noto Sans {script}'" for script in ("Devanagari", "Bengali", "Tamil", "Thai")
)
WIDTH, LINE, SIZE = 600, 80, 40
ALIKE = 0.93


def run(*command, given):
    return subprocess.run(command, input=given, capture_output=True, check=True).stdout


def saved(explorer, kind, size="column"):
    script = "([kind, size]) => caExplorer.publishing.save(kind, {size})"
    return explorer.download(lambda: explorer.page.evaluate(script, [kind, size]))


@pytest.mark.parametrize(("size", "millimetres"), [("column", 90), ("page", 190)])
def test_a_figure_has_its_width_whatever_a_program_counts_to_the_inch(explorer, size, millimetres):
    svg = saved(explorer, "svg", size)
    for dpi in (72, 96, 600):
        png = run("rsvg-convert", f"--dpi-x={dpi}", f"--dpi-y={dpi}", given=svg)
        assert Image.open(io.BytesIO(png)).width == pytest.approx(millimetres * dpi / 25.4, abs=1)
    png = Image.open(io.BytesIO(saved(explorer, "png", size)))
    assert 25.4 * png.width / png.info["dpi"][0] == pytest.approx(millimetres, abs=0.05)
    (page,) = PdfReader(io.BytesIO(saved(explorer, "pdf", size))).pages
    assert 25.4 * page.mediabox.width / 72 == pytest.approx(millimetres, abs=0.01)


def scene_with(labels):
    shapes = [
        {"kind": "text", "lines": [label], "x": 20, "y": LINE * k + 55, "width": 0, "size": SIZE}
        | {"colour": "#000000", "leading": 1.2, "anchor": "start"}
        for k, label in enumerate(labels)
    ]
    return {"width": WIDTH, "height": LINE * len(labels), "shapes": shapes}


def inks(png):
    """Each line's ink, cut to its extent and blurred, as programs smooth letters differently."""
    whole = Image.open(io.BytesIO(png)).convert("L").point(lambda level: 255 - level)
    lines = [whole.crop((0, LINE * k, WIDTH, LINE * (k + 1))) for k in range(len(LABELS))]
    cut = [line.crop(line.point(lambda level: level > 100).getbbox()) for line in lines]
    blurred = [x.resize((300, 40)).filter(ImageFilter.GaussianBlur(1.5)) for x in cut]
    return [(x.width, np.asarray(y, float).ravel()) for x, y in zip(cut, blurred, strict=True)]


def unlike(png, reference):
    """The labels that differ in their width or in their letters."""
    return {
        label
        for label, (width, ink), (right_width, right_ink) in zip(
            LABELS, inks(png), inks(reference), strict=True
        )
        if abs(width - right_width) > 3 or np.corrcoef(ink, right_ink)[0, 1] < ALIKE
    }


def in_poppler(labels):
    return run("pdftoppm", "-r", "96", "-png", "-", given=pdf(read_scene(scene_with(labels))))


@pytest.fixture
def in_chromium(browser):
    page = browser.new_page(viewport={"width": WIDTH, "height": LINE * len(LABELS)})

    def shown(markup):
        style = f"margin:0;font:{SIZE}px/{LINE}px {FONTS};text-rendering:geometricPrecision"
        page.set_content(f'<body style="{style}">{markup}</body>')
        return page.screenshot()

    yield shown
    page.close()


def as_html(labels):
    style = f"height:{LINE}px;text-align:left;padding-left:20px"
    return "".join(f'<div dir="auto" style="{style}">{escape(x)}</div>' for x in labels)


def test_a_pdf_joins_and_orders_letters_as_chromium_does(in_chromium):
    reference = in_chromium(as_html(LABELS))
    assert unlike(in_poppler(LABELS), reference) == set()
    # The comparison sees letters that do not join, and words in the wrong order.
    unjoined = unlike(in_poppler(["\u200c".join(x) for x in LABELS]), reference)
    assert {"قهوة عربية", "कॉफ़ी क्षत्रिय", "தமிழ் கொடி"} <= unjoined
    from_the_left = unlike(in_poppler([f"\u200e{x}" for x in LABELS]), reference)
    assert from_the_left == {"محمد 25 Pro", "قهوة 250 ml (كبير)", "שלום 12 abc!"}


def test_an_svg_orders_a_labels_words_by_its_first_letter(explorer, in_chromium):
    script = """([scene, fonts]) => {
        const svg = caExplorer.sceneSvg(scene);
        svg.setAttribute("font-family", fonts);
        return svg.outerHTML;
    }"""
    svg = explorer.page.evaluate(script, [scene_with(LABELS), FONTS])
    assert unlike(in_chromium(svg), in_chromium(as_html(LABELS))) == set()


def test_every_word_of_a_pdf_can_be_found():
    found = run("pdftotext", "-", "-", given=pdf(read_scene(scene_with(LABELS)))).decode()
    words = [word.strip("()!") for label in LABELS for word in label.split()]
    assert [word for word in words if word not in found] == []


def test_a_wider_font_is_narrowed_to_the_room_that_the_layout_gave():
    scene = scene_with(LABELS)
    scene["shapes"] = [shape | {"width": 120} for shape in scene["shapes"]]
    png = run("pdftoppm", "-r", "96", "-png", "-", given=pdf(read_scene(scene)))
    assert [width for width, _ in inks(png)] == pytest.approx([118] * len(LABELS), abs=6)
