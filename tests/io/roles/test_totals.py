"""Totals, subtotals, NET lines and percentages."""

import numpy as np
import pytest

from tests.io.helpers import (
    CELLS,
    CSV,
    HAIR_EYE,
    ROWS,
    assert_hair_eye,
    lines,
    note,
    read,
    suspects,
)

SUMS = [108, 286, 71, 127]
DARK, LIGHT = [83, 173, 40, 17], [25, 113, 31, 110]


def crosstab(cells):
    return lines([ROWS[0], *([x, *row] for x, row in zip(HAIR_EYE.rows, cells, strict=True))])


@pytest.mark.parametrize("label", ["Total", "Gesamt", "合計", "All", "Ensemble", "Yekun", ""])
@pytest.mark.parametrize("position", [1, 3, 5])
@pytest.mark.parametrize("turned", [False, True])
def test_totals_in_any_position_and_language(label, position, turned):
    rows = [*ROWS[:position], [label, *SUMS], *ROWS[position:]]
    reading = read(lines(zip(*rows, strict=True) if turned else rows))
    table = reading.table.transpose() if turned else reading.table
    np.testing.assert_array_equal(table.counts, HAIR_EYE.counts)
    assert note(reading, "Set aside").undo == {"totals": "keep"}


@pytest.mark.parametrize("label", ["Total", "Yekun"])
def test_rounded_totals(label):
    assert_hair_eye(read(CSV + f"{label},109,285,71,128\n"))


def test_a_total_that_does_not_add_up_says_so():
    reading = read(CSV + "Total,150,300,90,200\n")
    assert_hair_eye(reading)
    assert note(reading, "do not add up")


def test_a_brand_called_total_stays():
    reading = read("brand,cheap,clean,near\nShell,30,50,20\nTotal,25,10,45\nEsso,40,15,31\n")
    assert reading.table.rows == ("Shell", "Total", "Esso")
    assert suspects(reading, "but kept") == ((0, "Total"),)


def test_a_chance_sum_in_a_small_table_stays():
    content = "x,a,b,c\nu,10,20,30\nv,25,15,40\n"
    reading = read(content)
    assert reading.table.shape == (2, 3)
    assert read(content, **note(reading, "the column c").undo).table.columns == ("a", "b")


def test_both_margins_of_a_small_table_confirm_each_other():
    assert read("x,a,b,Σ\nu,1,2,3\nv,4,1,5\nΣ,5,3,8\n").table.counts.tolist() == [[1, 2], [4, 1]]


@pytest.mark.parametrize("names", [("Subtotal", "Subtotal"), ("Dark total", "Total light")])
def test_named_subtotals(names):
    rows = [*ROWS[:3], [names[0], *DARK], *ROWS[3:], [names[1], *LIGHT], ["Grand Total", *SUMS]]
    assert_hair_eye(read(lines(rows)))


def test_unnamed_subtotals_are_pointed_out():
    content = lines(
        [ROWS[0], ["Dark", *DARK], *ROWS[1:3], ["Light", *LIGHT], *ROWS[3:], ["World", *SUMS]]
    )
    assert suspects(read(content), "but kept") == ((0, "Dark"), (0, "Light"))
    assert_hair_eye(read(content, totals="drop"))


def test_net_and_base_lines_are_set_aside_and_can_be_kept():
    content = lines([ROWS[0], ["Base: all adults", *SUMS], *ROWS[1:], ["NET: dark", *DARK]])
    assert_hair_eye(read(content))
    kept = read(content, **note(read(content), "NET").undo)
    assert suspects(kept, "NET") == ((0, "Base: all adults"), (0, "NET: dark"))
    assert_hair_eye(read(content, totals="drop"))


@pytest.mark.parametrize("label", ["Net", "T2B", "Top 2 box"])
def test_a_line_that_is_smaller_than_every_other_is_no_net(label):
    reading = read(CSV + f"{label},9,4,30,2\n")
    assert reading.dataset.table.rows[-1] == label and not reading.notes


@pytest.mark.parametrize(("other", "label"), [("t2a", "t2b"), ("B2C", "B2B")])
def test_a_code_beside_others_of_its_shape_is_no_top_box(other, label):
    large = f"{label},90,140,30,99\n"
    assert label not in read(CSV + large).dataset.table.rows
    reading = read(CSV + f"{other},9,4,3,2\n" + large)
    assert reading.dataset.table.rows[-1] == label and not reading.notes


@pytest.mark.parametrize(("label", "cells"), [("Base", "9,4,30,2"), ("Top 2", "6,30,15,17")])
def test_a_line_that_could_repeat_others_stays_with_a_warning(label, cells):
    reading = read(CSV + f"{label},{cells}\n")
    assert suspects(reading, "but kept") == ((0, label),)


def test_a_brand_called_base_is_a_row_like_its_neighbours():
    brands = [*ROWS[:3], ["Base", 9, 4, 30, 2], *ROWS[3:]]
    reading = read(lines(brands))
    assert "Base" in reading.table.rows and not reading.notes
    reading = read(lines([*brands, ["Total", 117, 290, 101, 129]]))
    assert [x.text for x in reading.notes] == ["Set aside as totals: the row Total."]
    # Beside the total, it may be a base on another scale.
    reading = read(lines([*ROWS, brands[3], ["Total", *SUMS]]))
    assert suspects(reading, "but kept") == ((0, "Base"),)


def test_a_brand_table_in_column_percentages():
    reading = read(
        "Column %,A,B,C\ncheap,17%,68%,50%\nnear,52%,51%,35%\nclean,39%,28%,14%\n"
        "NET,93%,92%,94%\nBase,1004,940,60\n"
    )
    assert reading.table.rows == ("cheap", "near", "clean")
    assert reading.table.variables == ("row", "column")
    assert note(reading, "the rows NET and Base").undo == {"totals": "keep"}


@pytest.mark.parametrize("margins", ["all", "rows", "grand"])
def test_totals_in_long_form(margins):
    extra = [["Total", "Total", 592]] if margins != "rows" else []
    if margins != "grand":
        extra += [[eye, "Total", sum(rest)] for eye, *rest in ROWS[1:]]
    if margins == "all":
        extra += [["Total", hair, n] for hair, n in zip(HAIR_EYE.columns, SUMS, strict=True)]
    reading = read(lines([["eye", "hair", "n"], *CELLS, *extra]))
    assert_hair_eye(reading)
    assert "do not add up" not in note(reading, "Set aside").text


def test_a_total_in_a_column_that_is_summed_over_is_not_counted_twice():
    rows = [
        [eye, hair, sex, part]
        for eye, hair, n in CELLS
        for sex, part in (("Total", n), ("f", n // 3), ("m", n - n // 3))
    ]
    assert_hair_eye(read(lines([["eye", "hair", "sex", "n"], *rows]), ways=2))


def test_a_pivot_table():
    reading = read(
        ",1988,,1988 Total,1998,,1998 Total,Grand Total\n"
        "vote,S,N,,S,N,,\n"
        "yes,1,2,3,30,40,70,73\nno,5,7,12,90,60,150,162\nGrand Total,6,9,15,120,100,220,235\n"
    )
    assert reading.table.counts.tolist() == [[[1, 30], [2, 40]], [[5, 90], [7, 60]]]


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize(("scale", "places"), [(100, 0), (100, 1), (1, 3)])
def test_percentages_without_signs(axis, scale, places):
    shares = np.round(scale * HAIR_EYE.counts / HAIR_EYE.counts.sum(axis, keepdims=True), places)
    reading = read(crosstab(shares))
    assert reading.table.percentages
    np.testing.assert_array_equal(reading.table.counts, shares)
    assert not read(crosstab(shares), **note(reading, "weights").undo).table.percentages


def test_the_margins_of_a_percent_table():
    reading = read(
        "x,a,b,Total\nu,60%,20%,45%\nv,30%,30%,30%\nw,10%,50%,25%\nTotal,100%,100%,100%\n"
    )
    assert reading.table.labels == (("u", "v", "w"), ("a", "b"))


def test_counts_are_preferred_to_the_percentages_beside_them():
    rows = [ROWS[0]]
    for row in ROWS[1:]:
        rows += [row, ["", *(f"{n / total:.0%}" for n, total in zip(row[1:], SUMS, strict=True))]]
    reading = read(lines(rows))
    assert_hair_eye(reading)
    assert not reading.table.percentages


def test_count_and_percent_columns_under_each_heading():
    reading = read(",men,,women,\nx,n,%,n,%\nu,30,75,10,20\nv,10,25,40,80\n")
    assert reading.table.counts.tolist() == [[30, 10], [10, 40]]
