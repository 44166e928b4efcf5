"""The Export menu's images, and the page on a phone and in the dark."""

import io
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support import DATA

PHONE = {"width": 390, "height": 844, "is_mobile": True, "has_touch": True}
READY = "#publish-preview[aria-busy=false]"


def open_dialog(explorer):
    explorer.unfold("Export")
    explorer.page.get_by_role("button", name="Image").click()
    explorer.page.wait_for_selector(READY)


def saved(explorer, name):
    button = explorer.page.locator("#publish-dialog").get_by_role("button", name=name)
    return explorer.download(button.click)


def words_in(svg):
    return "".join(ElementTree.fromstring(svg).itertext())


def test_the_preview_is_the_file_and_every_format_has_the_chosen_size(explorer):
    page = explorer.page
    explorer.change(beta=0.5, left_out={"eye": ["green"]}, hidden=["hair: red"])
    open_dialog(explorer)
    explorer.press("Custom")
    page.get_by_label("Width (mm)").fill("12")
    expect(page.locator("#publish-status")).to_have_text("Give a width from 40 to 1000 mm.")
    page.get_by_label("Width (mm)").fill("127")
    page.get_by_label("Height (mm)").fill("101,6")
    page.get_by_label("Add to the footnote").fill("Source: <R&D>")
    page.wait_for_selector(READY)
    svg = saved(explorer, "SVG")
    shown = page.get_attribute("#publish-preview img", "src")
    assert unquote(shown.partition(",")[2]) == svg.decode()
    for words in ("β = 0.5; n = 528.", "Left out: green.", "not shown: red.", "Source: <R&D>"):
        assert words in words_in(svg)
    png = Image.open(io.BytesIO(saved(explorer, "PNG")))
    assert [side / png.info["dpi"][0] for side in png.size] == pytest.approx([5, 4], rel=1e-3)
    box = PdfReader(io.BytesIO(saved(explorer, "PDF"))).pages[0].mediabox
    assert list(box) == pytest.approx([0, 0, 360, 288])

    explorer.press("Close")
    assert explorer.map_as("svg") == svg
    explorer.example("brands")
    assert "R&D" not in words_in(explorer.map_as("svg"))


def test_a_picked_point_s_axis_can_be_left_out_of_an_export(explorer):
    explorer.pick("blond")
    open_dialog(explorer)
    assert "share of blond" in words_in(saved(explorer, "SVG"))
    explorer.press("Leave out the picked point's lines")
    assert "share of blond" not in words_in(saved(explorer, "SVG"))


def test_two_maps_share_a_heading_and_a_map_in_a_tab_claims_no_other_s_method(explorer):
    explorer.example("brands", method="taxicab", subtitles={"tcov": "By weight"})
    explorer.press("Edit the heading")
    explorer.page.get_by_label("Heading", exact=True).fill("Twelve brands")
    explorer.press("Done")
    open_dialog(explorer)
    words = words_in(saved(explorer, "SVG"))
    for part in ("Twelve brands", "TCA map", "TCov map", "By weight", "Taxicab CA; n = 17,670."):
        assert part in words
    explorer.press("Close")
    explorer.press("Beside classical CA", "tab")
    words = words_in(explorer.download(explorer.page.locator("#tab [data-image=svg]").first.click))
    assert "n = 17,670." in words
    assert "Taxicab" not in words


def test_with_no_map_the_menu_says_so(explorer):
    explorer.method("matched")
    explorer.unfold("Export")
    explorer.press("PowerPoint")
    expect(explorer.page.locator("#alert")).to_contain_text("There is no map to export.")


def brightness(picture):
    return Image.open(io.BytesIO(picture)).convert("L").resize((1, 1)).getpixel((0, 0)) / 255


def test_the_page_follows_a_dark_preference_and_exports_stay_light(visit, server, tmp_path):
    light, dark = visit(server.url), visit(server.url, color_scheme="dark")
    page = dark.page
    assert brightness(page.locator("#plot-map").screenshot()) < 0.2
    svgs = [x.map_as("svg") for x in (light, dark)]
    assert svgs[0] == svgs[1]
    dark.tab("Results")
    assert brightness(page.locator(".grid").screenshot()) < 0.2
    dark.press("Axes", "tab")
    expect(page.locator("#plot-scree .main-svg").first).to_be_visible()
    assert brightness(dark.download(page.locator("#tab [data-image=png]").first.click)) > 0.7
    (tmp_path / "report.html").write_bytes(dark.export("Report"))
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#plot-map .point-label")).to_have_count(8)
    assert brightness(page.screenshot()) > 0.9
    assert dark.download(page.locator(".maps [data-image=svg]").click) == svgs[0]


@pytest.mark.parametrize(
    "options", [{}, {"color_scheme": "dark"}, PHONE], ids=["light", "dark", "phone"]
)
def test_notes_grids_and_dialogs_have_no_serious_accessibility_finding(visit, server, options):
    explorer, findings = visit(server.url, **options), set()

    def check(part=None):
        findings.update(explorer.accessibility_findings(part))

    explorer.upload(("shares.csv", b",x,y,z\na,10%,40%,5%\nb,30%,9%,25%\nc,7%,8%,50%\n"))
    explorer.pick("a")
    explorer.page.evaluate("caExplorer.alert('A refusal')")
    check()
    explorer.press("Dismiss")
    explorer.press("Check how it was read")
    expect(explorer.page.locator("#preview-dialog table").first).to_be_visible()
    check("#preview-dialog")
    explorer.press("Close")
    open_dialog(explorer)
    check("#publish-dialog")
    assert findings == set()
    explorer.page.eval_on_selector("#publish-preview img", "x => x.removeAttribute('alt')")
    assert explorer.accessibility_findings("#publish-dialog")[0].startswith("image-alt")


def test_on_a_phone_pasting_and_a_shared_link_both_show_the_map_and_its_finding(visit, server):
    def assert_first_screen(page):
        expect(page.locator("#plot-map")).to_be_in_viewport(ratio=1)
        expect(page.locator("#maps .map-title")).to_be_in_viewport(ratio=1)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]

    sender = visit(server.url, **PHONE)
    expect(sender.page.get_by_text("Open your data")).to_be_in_viewport()
    sender.press("Paste cells")
    sender.page.fill("#pasted", (DATA / "coffee_wave_1.tsv").read_text("utf-8"))
    sender.press("Read these cells")
    expect(sender.page.locator("#maps .map-title > span")).to_contain_text("go together")
    assert_first_screen(sender.page)

    recipient = visit(sender.share(), **PHONE)
    assert_first_screen(recipient.page)
    recipient.method("nsca")
    expect(recipient.page.locator("#plot-map")).to_be_in_viewport(ratio=1)
