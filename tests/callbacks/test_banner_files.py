"""On the page, a banner opens with no question, from one file or from several."""

import io

import openpyxl
import pytest

from tests.callbacks.page import Page
from tests.study.test_banners import COUNTS, with_columns

GENDER, AGE = (
    (f"{name}.csv", with_columns(*kept).encode())
    for name, kept in (("Gender", (2, 3)), ("Age", (4, 5, 6)))
)


def workbook():
    book, stored = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, data in (GENDER, AGE):
        sheet = book.create_sheet(name.removesuffix(".csv"))
        for line in data.decode().splitlines():
            sheet.append([int(x) if x.isdigit() else x for x in line.split(",")])
    book.save(stored)
    return "q3.xlsx", stored.getvalue()


@pytest.mark.parametrize(
    "steps", [[[("q3.csv", COUNTS.encode())]], [[GENDER, AGE]], [[GENDER], [AGE]], [[workbook()]]]
)
def test_it_opens_coloured_by_breakdown(tmp_path, steps):
    page = Page(tmp_path)
    for k, files in enumerate(steps):
        page.choose(*files, second=k > 0)
    assert page.analysis.presentation.title.startswith("Answers differ by Age")
    assert page.analysis.settings.colour_by == "Breakdown"
