import io

import numpy as np
import openpyxl
import pytest

from ca_io.writer.files import as_csv, as_workbook
from ca_io.writer.result_table import Format, ResultTable


def labelled(label):
    counts, formats = np.array([[1.0, 2.0], [3.0, 4.0]]), [Format("number")] * 2
    return ResultTable("Counts", [label, "b"], [label, "y"], counts, formats=formats)


def heading_and_first_line(table):
    sheet = openpyxl.load_workbook(io.BytesIO(as_workbook({"counts": table}))).active
    return list(sheet.iter_rows(min_row=4, max_row=5, values_only=True))


@pytest.mark.parametrize(
    "label", ["<r>a&b</r>", "<r><t>x</t></r>", "{=1+1}", "x" * 32_767], ids=lambda text: text[:16]
)
def test_a_label_comes_back_as_it_was(label):
    heading, line = heading_and_first_line(labelled(label))
    assert (heading[1:], line) == ((label, "y"), (label, 1, 2))


@pytest.mark.parametrize(
    "label", ["x" * 32_768, "😀" * 20_000, "x" + "😀" * 20_000], ids=["letters", "emoji", "odd"]
)
def test_a_label_too_long_for_a_cell_is_cut_says_so_and_keeps_its_line(label):
    heading, line = heading_and_first_line(labelled(label))
    assert (heading[1:], line[1:]) == ((line[0], "y"), (1, 2))
    kept, _, mark = line[0].partition("…")
    assert label.startswith(kept) and "cut to fit" in mark
    assert 32_766 <= len(line[0].encode("utf-16-le")) // 2 <= 32_767
    assert label in as_csv(labelled(label)).decode()
