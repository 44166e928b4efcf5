"""A Word document from the Export menu and its dialog, and a table as LaTeX."""

import io

import docx
from PIL import Image
from playwright.sync_api import expect

from tests.browser.test_scenes import scene_of


def figure_of(file):
    """The document, with its one figure's shape, SVG and PNG."""
    document = docx.Document(io.BytesIO(file))
    (shape,) = document.inline_shapes
    png, svg = (document.part.related_parts[x].blob for x in shape._inline.xpath(".//@r:embed"))
    return document, shape, svg.decode(), Image.open(io.BytesIO(png))


def test_the_figure_leaves_its_title_and_footnote_to_the_caption(explorer):
    document, shape, svg, png = figure_of(explorer.export("Word, for a journal paper"))
    assert round(shape.width.mm) == 160 and png.width / shape.width.inches > 300
    caption = next(x.text for x in document.paragraphs if x.style.name == "Caption")
    assert caption == "Figure 1. Map of eye and hair (correspondence analysis)."
    assert ">blond<" in svg and "together" not in svg and "n = " not in svg

    page = explorer.page
    explorer.unfold("Export")
    page.get_by_role("button", name="Image, with a preview").click()
    page.get_by_role("button", name="Journal column").click()
    save = page.locator("#publish-dialog").get_by_role("button", name="Word")
    _, shape, svg, _ = figure_of(explorer.download(save.click))
    assert round(shape.width.mm) == 90 and 'width="90mm"' in svg


def test_the_table_on_show_is_copied_as_latex(explorer):
    explorer.tab("Results")
    explorer.change(grid="axes")
    explorer.press("Copy as LaTeX")
    expect(explorer.page.locator("#latex")).to_contain_text(r"1 & 0.209 & 89.4 & 89.4 \\")
    expect(explorer.page.locator("#latex-dialog .copied")).to_have_text("Copied.")
    explorer.page.keyboard.press("Escape")
    explorer.unfold("Export")
    explorer.page.get_by_role("button", name="Copy a paper's tables").click()
    expect(explorer.page.locator("#latex")).to_contain_text(r"\caption{Counts of eye by hair}")


def test_a_journal_size_has_a_scale_and_can_leave_its_words_to_the_caption(explorer):
    page, dialog = explorer.page, explorer.page.locator("#publish-dialog")
    explorer.unfold("Export")
    page.get_by_role("button", name="Image, with a preview").click()
    page.get_by_role("button", name="Journal column").click()
    svg = explorer.download(dialog.get_by_role("button", name="SVG").click).decode()
    assert "n = 592" in svg and ">0.5<" in svg and ">Axis 1 (89.4%)<" in svg
    dialog.get_by_role("switch", name="Title and footnote").click()
    expect(page.locator("#publish-caption")).to_contain_text("n = 592")
    svg = explorer.download(dialog.get_by_role("button", name="SVG").click).decode()
    assert ">blond<" in svg and "together" not in svg and "n = " not in svg
    assert explorer.download(dialog.get_by_role("button", name="PDF").click).startswith(b"%PDF")


def test_a_title_leaves_no_word_alone_on_its_last_line(explorer):
    title = "Answers above the average contribution to axis 1 or axis 2"
    scene = scene_of(explorer, 340, 420, title=title)
    first, last = next(x.lines for x in scene.shapes if getattr(x, "role", "") == "title")
    assert first + last == title and len(last) > len(title) / 3
