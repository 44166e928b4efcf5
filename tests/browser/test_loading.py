import io

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support import DATA, paper_table

FILES = DATA / "files"


@pytest.mark.parametrize(
    ("name", "label", "said"),
    [
        ("french_excel.csv", "châtain", "decimal commas"),
        ("second_sheet.xlsx", "hazel", "sheet"),
        ("cases.csv", "hazel", "one row per case"),
        ("two_columns.csv", "hazel", "Two columns give one axis"),
    ],
)
def test_a_file_gives_its_map_at_once(explorer, name, label, said):
    explorer.example("brands")
    explorer.upload(FILES / name)
    assert label in explorer.labels()
    expect(explorer.page.locator(".columns")).to_contain_text(said)


def test_independence_gives_a_statement_and_no_map(explorer):
    explorer.upload(FILES / "independent.csv")
    expect(explorer.page.locator("#maps")).to_contain_text("no association to map")
    expect(explorer.page.locator("#maps .plot")).to_have_count(0)


def test_a_failed_upload_leaves_the_study_as_it_was(explorer):
    explorer.example("brands", beta=0.5)
    before = explorer.drawn()
    for file, message in [
        (FILES / "negative.csv", "hazel, brunette"),
        (FILES / "one_column.csv", "two rows and two columns"),
        (("report.pdf", b"%PDF-1.7\n\x00\x01\x02"), "PDF"),
        (("nothing.csv", b""), "empty"),
    ]:
        explorer.upload(file)
        expect(explorer.page.locator("#alert")).to_contain_text(message)
        assert (explorer.drawn(), explorer.beta()) == (before, 0.5)


def test_a_file_past_the_limit_is_refused_before_it_is_sent(explorer, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(501 * 2**20)
    explorer.page.set_input_files("#file-first", tmp_path / "huge.csv")
    expect(explorer.page.locator("#alert")).to_contain_text("larger than the 500 MB")


def test_a_bad_cell_is_corrected_in_the_preview(explorer):
    page = explorer.page
    explorer.example("brands")
    explorer.upload(FILES / "suppressed.csv")
    explorer.press("Open the preview to correct it")
    expect(page.get_by_role("button", name="Show the map")).to_be_disabled()
    page.locator(".bad-cell", has_text="<6").dblclick()
    page.locator("#preview-cells input").fill("5")
    page.keyboard.press("Enter")
    expect(page.locator("#preview-outcome")).to_contain_text("n = 592")
    explorer.press("Show the map")
    expect(page.locator("#aside")).to_contain_text("χ² = 138.3")


def test_a_guess_is_undone_from_its_note_or_overridden_in_the_preview(explorer):
    page = explorer.page
    explorer.upload(FILES / "totals.csv")
    explorer.press("Keep the totals")
    expect(page.locator("#read-summary")).to_contain_text("5 × 5")
    explorer.press("Check how it was read")
    page.get_by_text("Sheet, separator, encoding…").click()
    explorer.choose("Totals", "Set aside if sure")
    expect(page.locator("#preview-outcome")).to_contain_text("4 × 4")
    explorer.press("Show the map")
    expect(page.locator("#read-summary")).to_contain_text("4 × 4")


def test_cells_are_pasted_or_dropped(explorer):
    explorer.press("Paste cells")
    expect(explorer.page.locator("#pasted")).to_be_focused()
    explorer.page.fill("#pasted", "\ttea\tcoffee\tjuice\nyoung\t3\t9\t20\nold\t22\t8\t2\n")
    explorer.press("Read these cells")
    expect(explorer.label("juice")).to_be_visible()
    script = """() => { const carried = new DataTransfer();
        carried.items.add(new File([",x,y\\nup,1,9\\ndown,7,2"], "dropped.csv"));
        return carried; }"""
    explorer.page.dispatch_event(
        "#drop", "drop", {"dataTransfer": explorer.page.evaluate_handle(script)}
    )
    expect(explorer.label("down")).to_be_visible()


def test_other_variables_of_a_case_file_can_be_picked(explorer):
    lines = [f"{k},a{k % 2},b{k % 3},c{k * k % 5},d{k * k % 7}" for k in range(300)]
    explorer.upload(("survey.csv", "\n".join(["id,sex,age,town,brand", *lines]).encode()))
    explorer.method("ca")
    explorer.choose("Second variable", "brand")
    expect(explorer.page.locator("#read-summary")).to_contain_text("sex by brand")
    explorer.method("nsca3")
    explorer.press("Add town")
    expect(explorer.page.locator("#bar")).to_contain_text("town")


def test_two_sheets_are_compared(explorer):
    table, book, data = paper_table("referenda"), openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for k, year in enumerate(table.labels[2]):
        sheet = book.create_sheet(year)
        sheet.append(["vote", *table.columns])
        for vote, counts in zip(table.rows, table.counts[:, :, k], strict=True):
            sheet.append([vote, *counts])
    book.save(data)
    explorer.upload(("votes.xlsx", data.getvalue()))
    explorer.method("matched")
    explorer.press("Compare with the sheet 1998")
    expect(explorer.page.locator("#bar")).to_contain_text("1998 against 1988")
