"""Small writers and checks that the reader's tests share."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from odf import opendocument, table, text

from ca_io.notes import Target
from ca_io.reader import ReadError, ReadOptions, read_file
from tests.support import DATA, paper_table

FILES = DATA / "files"
HAIR_EYE = paper_table("hair_eye")
ROWS = [
    ["eye", *HAIR_EYE.columns],
    *([eye, *map(int, line)] for eye, line in zip(HAIR_EYE.rows, HAIR_EYE.counts, strict=True)),
]
CELLS = [
    [eye, hair, int(HAIR_EYE.counts[i, j])]
    for i, eye in enumerate(HAIR_EYE.rows)
    for j, hair in enumerate(HAIR_EYE.columns)
]
CASES = [[eye, hair] for eye, hair, count in CELLS for _ in range(count)]


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


CSV = lines(ROWS)


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_file(data, ReadOptions(**options))


def refusal(content, **options):
    with pytest.raises(ReadError) as caught:
        read(content, **options)
    return caught.value


def note(reading, words):
    """The one note that has these words."""
    found = [note for note in reading.notes if words in note.text]
    assert len(found) == 1, [note.text for note in reading.notes]
    return found[0]


def suspects(reading, words):
    """The categories that the note with these words offers to leave out, as (way, label)."""
    (offer,) = note(reading, words).offers_for(Target.LEFT_OUT)
    ways = reading.table.variables
    return tuple((ways.index(name), x) for name, labels in offer.change.items() for x in labels)


def assert_hair_eye(reading):
    assert reading.table.labels == HAIR_EYE.labels
    np.testing.assert_array_equal(reading.table.counts, HAIR_EYE.counts)


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def xlsx_book(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def xlsx(**sheets):
    return saved(xlsx_book(**sheets))


def xls(**sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    return saved(book)


def ods_book(**sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        book.spreadsheet.addElement(sheet)
        for row in rows:
            line = table.TableRow()
            sheet.addElement(line)
            for value in row:
                if isinstance(value, str):
                    cell = table.TableCell(valuetype="string")
                else:
                    cell = table.TableCell(valuetype="float", value=value)
                cell.addElement(text.P(text=str(value)))
                line.addElement(cell)
    return book


def ods(**sheets):
    return saved(ods_book(**sheets))


def statistics_file(folder, suffix, columns, **metadata):
    path = folder / f"data.{suffix}"
    write = pyreadstat.write_dta if suffix == "dta" else pyreadstat.write_sav
    write(pd.DataFrame(columns), path, **metadata)
    return path.read_bytes()
