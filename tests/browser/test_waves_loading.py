import io
import json

import openpyxl
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from tests.callbacks.page import coffee_waves
from tests.support import DATA, as_csv, structured_counts

ROWS = ["tea", "coffee", "juice", "milk", "water"]
CHOICES = {
    "left_out": {"row": ["milk"]},
    "flip_x": True,
    "moved_labels": {"map": {"row: tea": [40, 9]}},
}


def wave(seed, rows=ROWS):
    return as_csv(structured_counts(seed, len(rows), 4), rows)


def paste_wave(explorer, data):
    explorer.press("Paste a wave")
    explorer.page.fill("#pasted", data.decode())
    explorer.press("Add them as the next wave")


def test_waves_are_added_by_file_and_by_paste_and_every_choice_stays(explorer):
    counts = structured_counts(1, len(ROWS), 4)
    explorer.upload(("drinks_wave_1.csv", as_csv(counts, ROWS)))
    explorer.change(**CHOICES)
    explorer.upload(("drinks_wave_2.csv", as_csv(counts + 1, ROWS)), second=True)
    assert explorer.settings()["left_out"] == CHOICES["left_out"]
    assert explorer.settings()["moved_labels"] == {"common": CHOICES["moved_labels"]["map"]}
    expect(explorer.page.locator("#bar")).to_contain_text("Wave 2 against Wave 1")
    paste_wave(explorer, as_csv(counts + 2, ROWS))
    assert explorer.settings() == CHOICES | {"method": "waves"}
    expect(explorer.page.locator("#name-line")).to_contain_text("drinks, Wave 1 to Wave 3")


def test_a_second_wave_stays_on_the_map_of_waves(explorer):
    explorer.upload(("Pasted cells", wave(1)))
    explorer.method("waves")
    paste_wave(explorer, wave(2))
    assert explorer.settings() == {"method": "waves"}
    expect(explorer.page.locator("#name-line")).to_contain_text("Wave 1 and Wave 2")


def test_one_table_pasted_over_waves_gets_a_map(explorer):
    explorer.example("coffee", method="waves")
    explorer.upload(("Pasted cells", wave(1)))
    assert (explorer.settings().get("method", "ca"), explorer.page.text_content("#alert")) == (
        "ca",
        "",
    )
    expect(explorer.label("juice")).to_be_visible()


def test_a_refused_reading_offers_the_options_that_fix_it(explorer):
    explorer.upload(("cases.csv", (DATA / "files" / "cases.csv").read_bytes()))
    part = json.loads(explorer.page.get_attribute("#read-summary button", "data-act"))
    (part,) = part["preview"]["parts"]
    part["options"] = {"shape": "crosstab", "column_roles": {"2": "variable"}}
    explorer.example("brands")
    explorer.page.evaluate("part => caExplorer.act({load: {parts: [part]}})", part)
    explorer.press("Read as one row per case")
    expect(explorer.label("hazel")).to_be_visible()


def test_a_wave_is_added_to_a_link(explorer, visit):
    explorer.upload(*((f"drinks {year}.csv", wave(year)) for year in (2023, 2021, 2022)))
    recipient = visit(explorer.share())
    recipient.upload(("drinks 2024.csv", wave(0)), second=True)
    expect(recipient.page.locator("#read-summary")).to_contain_text("5 × 4 × 4")
    recipient.method("matched")
    expect(recipient.page.locator("#bar")).to_contain_text("2022 against 2021")


def test_sheets_are_added_one_by_one_or_all_at_once(explorer):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for seed, name in enumerate(("Spring", "Summer", "Autumn", "Winter")):
        sheet = book.create_sheet(name)
        sheet.append(["", "x", "y", "z"])
        for label, counts in zip(ROWS, structured_counts(seed, 5, 3), strict=True):
            sheet.append([label, *counts])
    book.save(data)
    summary = explorer.page.locator("#read-summary")
    explorer.upload(("year.xlsx", data.getvalue()))
    explorer.choose("Add a sheet", "Autumn")
    explorer.choose("Add a sheet", "Winter")
    expect(explorer.page.locator("#name-line")).to_contain_text("Spring to Winter")
    expect(summary).to_contain_text("Read 3 waves")
    explorer.example("brands")
    explorer.upload(("year.xlsx", data.getvalue()))
    explorer.choose("Add a sheet", "All 4 sheets")
    expect(summary).to_contain_text("Read 4 waves")


def test_choices_survive_a_new_reading(explorer):
    explorer.upload(DATA / "files" / "totals.csv")
    eye = next(iter(explorer.drawn())).split(":")[0]
    choices = {"left_out": {eye: ["green"]}, "flip_y": True}
    explorer.change(**choices)
    before = explorer.drawn()
    explorer.press("Check how it was read")
    explorer.press("Show the map")
    assert (explorer.settings(), explorer.drawn()) == (choices, before)


def test_an_updated_file_keeps_the_choices_that_it_can_and_another_table_none(explorer):
    explorer.upload(("draft.csv", wave(1)))
    explorer.change(**CHOICES)
    explorer.upload(("final.csv", wave(2, ROWS[1:])))
    expect(explorer.page.locator("#alert")).to_contain_text("moved labels (tea)")
    assert (explorer.settings()["flip_x"], "milk" in explorer.labels()) == (True, False)
    explorer.press("Start afresh")
    assert explorer.settings() == {}
    explorer.change(flip_x=True)
    explorer.upload(DATA / "files" / "cases.csv")
    assert explorer.settings() == {}


def test_a_finished_map_comes_back_the_same_when_it_is_held_at_its_wave(explorer):
    first, *later = coffee_waves()
    explorer.upload(first)
    explorer.change(on_right="column: Copper Kettle")
    explorer.edit()
    explorer.page.locator("""[data-edit*='"right"']""").first.click()
    explorer.page.keyboard.type("Premium")
    explorer.page.keyboard.press("Enter")
    explorer.settle()
    finished = {key: xy for key, xy in explorer.drawn().items() if key.startswith("row: ")}
    for file in later:
        explorer.upload(file, second=True)
        expect(explorer.page.locator("#aside")).to_contain_text("right (Premium)")
    explorer.choose("Axes from", "Wave 1")
    held = explorer.drawn()
    assert_allclose([held[key] for key in finished], list(finished.values()), atol=1e-3)
