import pytest
from playwright.sync_api import expect

from ca_io.examples import EXAMPLES
from ca_study.methods import METHODS
from tests.support import EXAMPLES as FILES

# Every control but those that only close something, with every fold open.
UNEXPLAINED = """() => {
    for (const fold of document.querySelectorAll("details")) fold.open = true;
    const {controlsOnShow, entryOf} = caExplorer.help;
    return controlsOnShow()
        .filter(x => !entryOf(x) && !/^{"(close|dismiss)"/.test(x.dataset.act))
        .map(x => x.outerHTML.slice(0, 200));
}"""
FIRST_POINT = """document.querySelector("#maps .js-plotly-plot").data
    .flatMap(({meta}) => meta?.keys ?? []).slice(0, 1)"""
DOTTED = "[...CSS.highlights.get('term') ?? []].map(String)"
PLACE_OF = """word => {
    const range = [...CSS.highlights.get("term")].find(x => String(x) === word);
    range.startContainer.parentElement.scrollIntoView({block: "center"});
    const {x, y, width, height} = range.getBoundingClientRect();
    return [x + width / 2, y + height / 2];
}"""
# Controls that appear only after another choice.
FURTHER = [
    ("hair_eye", {"scaling": "rows", "clusters": "rows", "tab": "clusters", "cells": "weighted"}),
    ("hair_eye", {"hidden": ["eye: blue"], "colours": {"eye": "#000000"}, "angle": 15}),
    ("hair_eye", {"left_out": {"eye": ["green"]}, "supplementary": {"hair": ["red"]}}),
    ("hair_eye", {"method": "matched"}),
    ("hair_eye", {"method": "cca"}),
    ("brands", {"focus": "brand: Nokia"}),
    ("glass", {"method": "taxicab", "log_ratio": True, "constant": 0.005}),
    ("meadows", {"colour_by": "valley", "filter_by": "pH", "arrows": ["pH"]}),
    ("meadows", {"method": "cca", "conditions": ["valley"], "filter_by": "valley"}),
    ("meadows", {"method": "dca"}),
    ("graves", {"method": "seriation", "moved_rows": [["grave: G1", "grave: G2"]]}),
    ("election", {"method": "mca", "segments": 3, "view": "respondents", "tab": "segments"}),
    ("election", {"method": "ca", "filters": {"Vote": ["Dole"]}}),
    ("coffee", {"method": "matched", "view": "complex"}),
    ("coffee", {"third": "slice"}),
]


def with_help(explorer):
    explorer.page.evaluate("caExplorer.help.load()")
    return explorer.page


def click_term(explorer, word, act):
    page = explorer.page
    explorer.unfold("Statistics and more")
    page.wait_for_function(f"word => {DOTTED}.includes(word)", arg=word)
    page.evaluate(PLACE_OF, word)
    explorer.settle()
    act(*page.evaluate(PLACE_OF, word))


def test_every_control_has_an_explanation(explorer):
    page, lacking, seen_tabs = with_help(explorer), set(), set()

    page.click("#open-drawer")
    explorer.edit()

    def look():
        lacking.update(page.evaluate(UNEXPLAINED))
        explorer.close_menus()

    studies = [(key, x.settings) for key, x in EXAMPLES.items()]
    shown_off = {settings.get("method", "ca") for _, settings in studies}
    studies += [(x.example, {"method": key}) for key, x in METHODS.items() if key not in shown_off]
    for name, settings in studies:
        explorer.example(name, **settings)
        is_matrix = settings.get("method") == "seriation"
        explorer.change(selected=["grave: G1"] if is_matrix else page.evaluate(FIRST_POINT))
        look()
        for tab in explorer.tab_titles():
            if (key := (settings.get("method"), tab)) not in seen_tabs:
                seen_tabs.add(key)
                explorer.tab(tab)
                look()
    for name, settings in FURTHER:
        explorer.example(name, **settings)
        assert settings.items() <= ({"method": "ca"} | explorer.settings()).items()
        look()

    for name in ("election.csv", "brands.csv"):
        explorer.upload(FILES / name)
        look()
        for question in page.locator("button.question-name").all():
            question.dispatch_event("click")
            for box in page.locator(".answers input").all()[:2]:
                box.dispatch_event("click")
            look()
        explorer.press("Check how it was read")
        expect(page.locator("#preview-cells td").first).to_be_visible()
        look()
        page.keyboard.press("Escape")
    page.evaluate("caExplorer.act({previewMap: 1, mapSize: 'custom'})")
    expect(page.locator("#publish-width")).to_be_visible()
    look()
    page.keyboard.press("Escape")
    for opener in ("Paste cells", "Paste a wave", "Recent", "Edit the title"):
        explorer.press(opener)
        look()
        page.keyboard.press("Escape")
    explorer.share()
    look()
    assert sorted(lacking) == []
    page.evaluate("document.querySelector('header').append(document.createElement('select'))")
    assert page.evaluate(UNEXPLAINED) == ["<select></select>"]


def test_controls_and_terms_are_explained_by_mouse_and_keyboard(explorer):
    page = with_help(explorer)
    mark, tip = page.locator(".help-mark"), page.get_by_role("dialog", name="Explanation")
    expect(mark).to_have_count(0)
    scaling = page.get_by_label("Scaling", exact=True)
    explorer.reveal(scaling).hover()
    mark.click()
    expect(tip).to_contain_text("Decides what can be read")
    tip.get_by_role("button", name="Isometric").click()
    expect(tip).to_contain_text("Keeping distances")
    assert explorer.accessibility_findings(".help, header") == []

    explorer.close_menus()
    slider = page.get_by_role("slider")
    slider.focus()
    expect(tip).to_have_count(0)
    page.keyboard.press("F1")
    expect(tip).to_contain_text("β = 1 is classical CA")
    page.keyboard.press("Escape")
    expect(slider).to_be_focused()

    click_term(explorer, "Cohen's w", page.mouse.click)
    expect(tip).to_contain_text("The strength of a link")
    page.keyboard.press("Escape")
    explorer.tab("Results")
    page.locator(".ag-header-cell", has_text="mass").hover()
    mark.click()
    expect(tip).to_contain_text("share of the table's total")

    table = b"size\\Inertia,Mass,Origin,c\nprofile,30,5,9\ny,4,40,8\nz,7,9,50\n"
    explorer.upload(("own.csv", table))
    expect(page.locator("#aside")).to_contain_text("size and Inertia")
    click_term(explorer, "Cohen's w", page.mouse.click)
    assert not {"inertia", "mass", "origin"} & {x.lower() for x in page.evaluate(DOTTED)}


@pytest.mark.parametrize("on_phone", [False, True])
def test_the_panel_searches_and_opens_examples(visit, server, on_phone):
    phone = {"width": 360, "height": 740, "has_touch": True, "color_scheme": "dark"}
    explorer = visit(server.url, **(phone if on_phone else {}))
    page = with_help(explorer)
    panel = page.get_by_role("dialog", name="Help")
    explorer.unfold("Statistics and more")
    if on_phone:
        click_term(explorer, "Cohen's w", page.touchscreen.tap)
        expect(page.locator(".help-tip")).to_contain_text("The strength of a link")
    explorer.press("Help")
    expect(panel).to_contain_text("Cohen's w")
    expect(panel).not_to_contain_text("Tucker ranks")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    panel.get_by_label("Search the help").fill("cos2")
    expect(panel.locator("h4").first).to_have_text("cos² (squared cosine)")
    panel.get_by_label("Search the help").fill("net gains")
    expect(panel.locator("h4").first).to_contain_text("Net gains and losses")
    for part in ("Which method?", "Walk-throughs", "Glossary", "Examples"):
        explorer.press(part)
        assert explorer.accessibility_findings(".help, header") == []
    explorer.press("Close help")

    menu = explorer.reveal(page.get_by_label("Or pick an example"))
    menu.select_option(label="See the gallery, by field…")
    expect(menu).to_have_value("Examples")
    expect(panel.locator("img")).to_have_count(len(EXAMPLES))
    page.evaluate("Promise.all([...document.querySelectorAll('#help img')].map(x => x.decode()))")
    saved = explorer.download(panel.get_by_role("link", name="Save meadows.csv").click)
    assert saved == (FILES / "meadows.csv").read_bytes()
    explorer.press(f"Open {EXAMPLES['meadows'].title}")
    assert explorer.settings()["constraints"] == EXAMPLES["meadows"].settings["constraints"]
    expect(panel).to_have_count(0 if on_phone else 1)
