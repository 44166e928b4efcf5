"""Encodings, separators and the spelling of numbers."""

import numpy as np
import pytest
from pydantic import ValidationError

from ca_io.reader import ReadError, ReadOptions, read_file
from tests.io.helpers import CSV, ROWS, assert_hair_eye, lines, note, read, refusal


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("utf-8-sig", ("Îles", "東京")),
        ("utf-16-le", ("Îles", "東京")),
        ("utf-16-be", ("Îles", "Köln")),
        ("utf-32", ("Îles", "東京")),
        ("cp1252", ("Größe", "cœur €")),
        ("cp1250", ("Łódź", "Białystok")),
        ("mac_roman", ("châtain", "élevé")),
        ("cp850", ("grün", "Mädchen")),
        ("cp1251", ("карие глаза", "голубые глаза")),
        ("big5", ("台北地區", "高雄地區")),
        ("cp932", ("茶色のひとみ", "青いひとみ")),
    ],
)
def test_encodings_are_recognised(encoding, labels):
    data = f"x,a,b\n{labels[0]},5,9\n{labels[1]},7,3\n".encode(encoding)
    assert read(data).table.rows == labels


def test_an_encoding_can_be_chosen():
    data = "x,a,b\nİzmir,5,9\nMuğla,7,3\n".encode("cp1254")
    assert note(read(data), "does not name its encoding")
    assert read(data, encoding="cp1254").table.rows == ("İzmir", "Muğla")
    assert "not utf-8 text" in str(refusal(data, encoding="utf-8"))


@pytest.mark.parametrize("encoding", ["klingon", "hex", "a\0b"])
def test_an_unknown_encoding_is_refused(encoding):
    assert "not a known text encoding" in str(refusal(CSV, encoding=encoding))


def test_one_stray_byte_does_not_spoil_utf8():
    reading = read("x,été,à\nÎles,5,9\n".encode() + b"caf\xe9,7,3\n")
    assert reading.table.labels == (("Îles", "café"), ("été", "à"))


@pytest.mark.parametrize(
    "content",
    [
        "sep=;\n" + lines(ROWS, ";"),
        "sep=:\r\n" + lines(ROWS, ":"),
        lines(ROWS, ", "),
        lines(ROWS, " ; "),
        lines(ROWS, "    "),
        lines(ROWS, "\t").rstrip(),
        f"```csv\n{CSV}```\n",
        CSV.replace("\n", "\r"),
        CSV.replace("\n", "\r\r\n"),
        CSV.replace("\n", ",,\n"),
        CSV.replace("brown", '="brown"') + "\x1a",
        CSV.replace("brown", "\u200bbrown\xa0"),
        lines([["", *row, ""] for row in [ROWS[0], ["---"] * 5, *ROWS[1:]]], " | "),
    ],
)
def test_dialects(content):
    assert_hair_eye(read(content))


def test_the_sep_line_keeps_its_line_number():
    assert refusal("sep=;\nx;a;b\nu;1;?\nv;3;4\n").cell == (2, 2)


def test_quoted_cells_may_hold_anything():
    reading = read('x,"a, b","say ""c"""\n"two\nlines",5,9\n"u;v",7,3\n')
    assert reading.table.labels == (("two lines", "u;v"), ("a, b", 'say "c"'))


@pytest.mark.parametrize(
    "content",
    [
        "eye black red\ndark brown 68 26\nblue 20 17\npale grey green 5 14\n",
        "eye   black  red\ndark brown   68   26\nblue   20   17\npale grey green  5  14\n",
        "           black red\ndark brown    68  26\nblue          20  17\npale grey green 5 14\n",
    ],
)
def test_spaces_inside_labels(content):
    table = read(content).table
    assert table.labels == (("dark brown", "blue", "pale grey green"), ("black", "red"))


def test_a_gap_between_spaces_is_not_guessed():
    assert "spaces do not show" in str(refusal("x a b c\nu 1 2 3\nv 4 6\nw 7 8 9\nz 2 5 1\n"))


@pytest.mark.parametrize(
    ("spelling", "value"),
    [
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("1 234,5", 1234.5),
        ("1\u202f234", 1234),
        ("1'234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("12,34,567", 1234567),
        ("1.5E+03", 1500),
        ("0,125", 0.125),
        (".5", 0.5),
        ("+7", 7),
        ("−7", -7),
        ("$1,200.50", 1200.5),
        ("１２．５", 12.5),
        ("–", 0),
    ],
)
def test_number_spellings(spelling, value):
    assert read(f"x\ta\tb\nu\t{spelling}\t9\nv\t7\t3\n").table.counts[0, 0] == value


@pytest.mark.parametrize(
    "text",
    ["<6", "*", "x", "inf", "1e999", "1_000", "1,2,3", "12 34", "5*", "#DIV/0!", "2020-01-02"],
)
def test_text_among_the_numbers_is_refused_by_name(text):
    error = refusal(f"x\ta\tb\nu\t{text}\t9\nv\t7\t3\nw\t2\t8\n")
    assert f"u, a (line 2, column 2) holds “{text}”" in str(error)
    assert error.cell == (1, 1)


def test_missing_marks_become_nan():
    reading = read("x,a,b,c\nu,NA,9,1\nv,7,n/a,2\nw,4,4,NaN\n")
    np.testing.assert_array_equal(np.isnan(reading.table.counts), np.eye(3))
    assert note(reading, "3 cells")


@pytest.mark.parametrize(
    ("content", "taken", "other"),
    [
        ("x;a;b\nu;1.234;900\nv;700;3\n", 1234, 1.234),
        ("x,a,b\nu,1.234,900\nv,700,3\n", 1.234, 1234),
        ("x;a;b\nu;1,234;9,111\nv;7,222;3,005\n", 1.234, 1234),
        ("x\ta\tb\nu\t1,234\t9000\nv\t7\t3\n", 1.234, 1234),
    ],
)
def test_an_ambiguous_number_is_announced(content, taken, other):
    reading = read(content)
    assert reading.table.counts[0, 0] == taken
    assert read(content, **note(reading, "two ways").undo).table.counts[0, 0] == other


def test_mixed_decimal_marks_are_refused():
    assert "“2,5”" in str(refusal("x;a;b\nu;1.5;2,5\nv;7.5;3\n"))


def test_an_unquoted_separator_is_refused():
    assert "Line 3 has 6 cells" in str(refusal(CSV.replace("15,54", "1,500,54")))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n", "empty"),
        (b",,\n,,\n", "empty"),
        (b"%PDF-1.7\n1 0 obj", "a PDF"),
        (b"\x89PNG\r\n\x1a\n", "an image"),
        (b"\xff\xd8\xff\xe0", "an image"),
        (b"\x1f\x8b\x08\x00", "compressed"),
        (b"<html><table>", "web page"),
        (b'[{"a": 1, "b": 2}]', "JSON"),
        (bytes(range(256)), "neither text nor"),
        (CSV.replace("hazel", "h\0a\0z\0el").encode(), "3 zero bytes, the first in line 3"),
        (b"a\nb\nc\n", "one column"),
        (b"eye,black,red\n", "no rows"),
        (CSV[:-7].encode(), "cut short"),
        (CSV.replace("hazel", '"hazel').encode(), "never closed"),
        (CSV.encode("utf-16")[:-1], "cut short"),
    ],
)
def test_what_is_no_table_gets_a_plain_message(content, words):
    assert words in str(refusal(content))


def test_a_missing_file_is_a_read_error(tmp_path):
    with pytest.raises(ReadError, match="cannot be opened"):
        read_file(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    "options",
    [
        {"separator": ";;"},
        {"separator": '"'},
        {"variables": ["a", "a"]},
        {"header_row": -1},
        {"corrections": [(-1, 0, "x")]},
        {"colour": "red"},
    ],
)
def test_options_are_validated(options):
    with pytest.raises(ValidationError):
        ReadOptions(**options)


def test_one_variable_is_refused_unless_it_is_a_grid():
    with pytest.raises(ReadError, match="two or three"):
        read_file(b"a,b\nx,u\ny,v\nx,v\nx,u\ny,u\n", ReadOptions(variables=["a"]))
