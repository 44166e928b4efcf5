"""The kinds of tests/data/exports again, with other headings, languages and sizes."""

import io
import struct
import zipfile

import numpy as np
import pandas as pd
import pytest

from tests.io.helpers import lines, read, statistics_file, xlsx

RNG = np.random.default_rng(7)
C = RNG.integers(3, 140, (6, 5))
ROWS = ["Ost", "West", "Nord", "Süd", "Mitte", "Küste"]
HEADS = ["Bahn", "Bus", "Auto", "Rad", "Fuß"]
BY_ROW, BY_COLUMN = 100 * C / C.sum(1, keepdims=True), 100 * C / C.sum(0)
EXPECTED = np.outer(C.sum(1), C.sum(0)) / C.sum()
BODY = [[label, *row] for label, row in zip(ROWS, C.tolist(), strict=True)]
HEADER = ["Gebiet", *HEADS]
CASES = [[ROWS[i], HEADS[j]] for (i, j), n in np.ndenumerate(C) for _ in range(n)]
CELLS = [[ROWS[i], HEADS[j], int(n)] for (i, j), n in np.ndenumerate(C)]
N = len(CASES)
FRAME = pd.DataFrame(C, ROWS, HEADS)


def beside(separator=";", before=(), after=()):
    """The table with more columns, each a heading and its cells."""
    rows = [HEADER, *BODY]
    return lines(
        (
            [row[0], *(x[k] for x in before), *row[1:], *(x[k] for x in after)]
            for k, row in enumerate(rows)
        ),
        separator,
    )


def under_each(*more, header=HEADER, end=(), separator="\t"):
    rows = [x for k, row in enumerate(BODY) for x in (row, *([a, *b[k]] for a, b in more))]
    return lines([header, *rows, *end], separator)


def paired(heading, values, first=False):
    def pair(a, b):
        return (b, a) if first else (a, b)

    heads = [x for head in HEADS for x in pair(head, heading.format(head))]
    rows = [
        [ROWS[i], *(x for j in range(5) for x in pair(C[i, j], values[i][j]))] for i in range(6)
    ]
    return lines([["Gebiet", *heads], *rows], "\t")


def cells(spell):
    return lines([HEADER, *([ROWS[i], *(spell(i, j) for j in range(5))] for i in range(6))], "\t")


def shown(values, pattern):
    return [[pattern.format(x).replace(".", ",") for x in row] for row in values]


def spss(*statistics):
    rows = [["Gebiet * Mittel Kreuztabelle"], ["", "", "", "Mittel", "", "", "", "", "Gesamt"]]
    rows.append(["", "", "", *HEADS, ""])
    for i, label in enumerate(ROWS):
        rows.append(["" if i else "Gebiet", label, "Anzahl", *C[i], C[i].sum()])
        rows += [["", "", name, *values[i], total] for name, values, total in statistics]
    return lines([*rows, ["Gesamt", "", "Anzahl", *C.sum(0), C.sum()]], "\t")


def printed(rows, widths, left=1):
    return "".join(
        " ".join(
            str(x).ljust(w) if k < left else str(x).rjust(w)
            for k, (x, w) in enumerate(zip(row, widths, strict=False))
        ).rstrip()
        + "\n"
        for row in rows
    )


def stata(with_shares):
    def line(label, values, total):
        return f"{label:>10} |" + " ".join(f"{x:>10}" for x in values) + f" |{total:>10}\n"

    rule = "-" * 11 + "+" + "-" * 55 + "+" + "-" * 10 + "\n"
    text = ". tab gebiet mittel, row chi2\n\n"
    if with_shares:
        text += "+----------------+\n| Key            |\n|----------------|\n|   frequency    |\n"
        text += "| row percentage |\n+----------------+\n\n"
    text += " " * 11 + "|" + "mittel".center(55).rstrip() + "\n" + line("gebiet", HEADS, "Total")
    for i, label in enumerate(ROWS):
        text += rule * (with_shares or not i) + line(label, C[i], C[i].sum())
        text += line("", [f"{x:.2f}" for x in BY_ROW[i]], "100.00") * with_shares
    text += rule + line("Total", C.sum(0), f"{C.sum():,}")
    return text + "\n          Pearson chi2(20) = 612.4410   Pr = 0.000\n"


def grouped(below=False):
    rows = []
    for name, part in (("Binnen", slice(0, 3)), ("Rand", slice(3, 5)), ("Meer", slice(5, 6))):
        subtotal = [[name, *C[part].sum(0)]]
        rows += BODY[part] + subtotal if below else subtotal + BODY[part]
    return [["Zeilenbeschriftungen", *HEADS], *rows, ["Gesamtergebnis", *C.sum(0)]]


def with_cases(header, extra, *more_lines):
    return lines([header, *more_lines, *(extra(k, *case) for k, case in enumerate(CASES))], "\t")


def moved_workbook(folder):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(xlsx(S=[HEADER, *BODY]))) as old,
        zipfile.ZipFile(file, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(
                name.replace("xl/", folder), old.read(name).replace(b"xl/", folder.encode())
            )
    return file.getvalue()


def workbook_with_two_times():
    data = bytearray(xlsx(S=[HEADER, *BODY]))
    for member in zipfile.ZipFile(io.BytesIO(data)).infolist():
        struct.pack_into("<H", data, member.header_offset + 10, 1)
    return bytes(data)


CODES = [1001, 3241, 5315, 8111, 9162, 14612]
SURVEYS = {
    "qualtrics in french": with_cases(
        ["StartDate", "IPAddress", "Duration (in seconds)", "ResponseId", "Finished", "Q3", "Q7"],
        lambda k, a, b: [f"2023-01-{1 + k % 9:02}", "*", 60 + k % 7, f"R_{k}", k % 2, a, b],
        ["Date de début", "Adresse IP", "Durée", "ID de réponse", "Terminé", "Où ?", "Comment ?"],
        [f'{{"ImportId":"{x}"}}' for x in ("a", "b", "c", "d", "e", "QID3", "QID7")],
    ),
    "codes over questions": with_cases(
        ["id", "v1", "v2"],
        lambda k, a, b: [k + 1, a, b],
        ["Nummer", "Wo wohnen Sie zur Zeit?", "Wie fahren Sie zur Arbeit?"],
    ),
    "questions over codes": with_cases(
        ["¿Dónde vive usted?", "¿Cómo va al trabajo?"], lambda k, a, b: [a, b], ["P1", "P2"]
    ),
    "surveymonkey in dutch": with_cases(
        ["Respondent ID", "Collector ID", "Start Date", "IP Address", "Waar?", "Hoe?", "Waarom?"],
        lambda k, a, b: [9000 + 3 * k, 41 + k % 2, f"1/{1 + k % 5}/24", "", a, b, f"omdat {k}"],
        ["", "", "", "", "Antwoord", "Antwoord", "Open antwoord"],
    ),
    "limesurvey": with_cases(
        ["id", "submitdate", "lastpage", "startlanguage", "seed", "G1Q1", "G1Q2"],
        lambda k, a, b: [k + 5, "1980-01-01", 2 + k % 2, ("de", "en")[k % 2], 7 * k, a, b],
    ),
}
NOT_COUNTS = {
    "official key": beside(before=[["Kreisschlüssel", *CODES]]),
    "code under an unknown word": beside(before=[["Tunnus", *CODES]]),
    "code with zeros": beside(before=[["Dép", "01", "13", "07", "75", "59", "33"]]),
    "unsorted fips": beside(after=[["county_fips", 48201, 6037, 17031, 4013, 36047, 12086]]),
    "year in finnish": beside(before=[["Vuosi", *[2019] * 6]]),
    "varying year": beside(after=[["Erhebungsjahr", 2018, 2021, 2019, 2018, 2020, 2021]]),
    "projected coordinates": beside(
        before=[["Easting", *RNG.integers(4e5, 5e5, 6)], ["Northing", *RNG.integers(5e6, 6e6, 6)]]
    ),
    "coordinates with commas": beside(
        after=[[x, *shown([RNG.uniform(6, 54, 6)], "{:.4f}")[0]] for x in "xy"]
    ),
    "rank first": beside(before=[["Sija", *(np.argsort(np.argsort(-C.sum(1))) + 1)]]),
    "rough total first": beside(before=[["Asukkaat", *(np.add(C.sum(1), [4, -5, 0, 3, -4, 5]))]]),
    "population": beside(after=[["Einwohner", *(C.sum(1) * 3 + 17)]]),
    "errors in spanish": paired("Margen de error {}", RNG.integers(2, 30, C.shape)),
    "errors under an unknown word": paired("{} virhe", np.rint(1.6 * np.sqrt(C)).astype(int)),
    "soil and altitude": beside(
        before=[["Höhe (m)", 120, 80, 455, 30, 610, 5], ["pH", 6.5, 7, 5.2, 4.9, 6.1, 7.3]],
        after=[["Boden", "Ton", "Sand", "Ton", "Löss", "Sand", "Ton"]],
    ),
}
STATISTICS = {
    "spss in german": spss(
        ("Erwartete Anzahl", shown(EXPECTED, "{:.1f}"), "1,0"),
        ("% innerhalb von Gebiet", shown(BY_ROW, "{:.1f}%"), "100,0%"),
        ("Korrigierte Residuen", shown((C - EXPECTED) / 9, "{:.1f}"), ""),
    ),
    "whole column percentages": under_each(("", np.rint(BY_COLUMN).astype(int))),
    "percentages under an unknown word": under_each(("osuus", shown(BY_ROW, "{:.1f}"))),
    "expected counts without a label": under_each(("", shown(EXPECTED, "{:.2f}"))),
    "indices": under_each(
        ("Vert%", np.round(BY_COLUMN, 1)), ("Index", np.rint(100 * C / EXPECTED))
    ),
    "fractions before their counts": paired("p({})", np.round(BY_COLUMN / 100, 3), first=True),
    "a block of percentages": beside(
        after=[[f"{x} rel", *np.round(BY_ROW[:, j], 1)] for j, x in enumerate(HEADS)]
    ),
    "summaries in french": under_each(
        end=[["Moyenne", *["3,1", "2,9", "3,4", "3,0", "2,2"]], ["Médiane", 3, 3, 4, 3, 2]]
    ),
    "percent then count in a cell": cells(lambda i, j: f"{BY_ROW[i, j]:.0f}% ({C[i, j]})"),
    "count and unsigned percent": cells(lambda i, j: f"{C[i, j]} ({BY_COLUMN[i, j]:.1f})"),
    "share without a total": beside(after=[["Osuus", *np.round(100 * C.sum(1) / C.sum(), 1)]]),
    "long with a unit column": lines(
        [["alue", "tapa", "tieto", "arvo"]]
        + [[a, b, "henkeä", n] for a, b, n in CELLS]
        + [[a, b, "osuus", round(100 * n / C.sum(), 2)] for a, b, n in CELLS]
    ),
}
COUNT_COLUMNS = {
    "codes, year and share": lines(
        [["Jahr", "Gebiet_Nr", "Gebiet", "Mittel", "Pendler", "Quote"]]
        + [
            [2020, 11 + ROWS.index(a), a, b, n, round(BY_ROW[ROWS.index(a), HEADS.index(b)], 1)]
            for a, b, n in CELLS
        ]
    ),
    "count with an error": lines(
        [["NAME", "variable", "estimate", "moe"], *([*x, 3 + x[2] // 9] for x in CELLS)]
    ),
    "number of cars": with_cases(["wo", "wie", "Number of cars"], lambda k, a, b: [a, b, k % 4]),
    "frequency in german": with_cases(
        ["Nr", "wo", "wie", "Häufigkeit"], lambda k, a, b: [k + 1, a, b, 1 + k % 6]
    ),
    "body weight in german": with_cases(
        ["wo", "wie", "Gewicht"], lambda k, a, b: [a, b, 55 + k * 7 % 41]
    ),
    "birth weight": with_cases(
        ["wo", "wie", "birth_weight"], lambda k, a, b: [a, b, 2500 + k * 37 % 1900]
    ),
}
LABEL_COLUMNS = {
    "four label columns": lines(
        [["Land", "Art", "Kennung", "Gebiet", *HEADS]]
        + [["DE", "AB"[k % 2], f"DE{k}1", *row] for k, row in enumerate(BODY)]
    ),
    "taxonomy": lines(
        [["taxon", "phylum", "class", "order", *HEADS]]
        + [
            [row[0], "PQ"[k % 2], "CDE"[k % 3], "OR"[k // 3], *row[1:]]
            for k, row in enumerate(BODY)
        ]
    ),
    "descriptions on both sides": beside(before=[["Art", *"ABABAB"]], after=[["Lage", *"uuvvww"]]),
    "year, code and name": lines(
        [["anno", "codice", "comune", *HEADS], *([2021, CODES[k], *x] for k, x in enumerate(BODY))]
    ),
}
MARKS = {
    "bracketed flags": cells(lambda i, j: f"{C[i, j]}{' [p]' * (i == j)}"),
    "asterisks": cells(lambda i, j: f"{C[i, j]}{'*' * int(C[i, j] < 30)}"),
    "significance in the cell": cells(lambda i, j: f"{C[i, j]}{' AC' * ((i + j) % 3 == 0)}"),
    "a whole column flagged": cells(lambda i, j: f"{C[i, j]}{' e' * (j == 4)}"),
}
CONSOLES = {
    "stata with chi2": stata(False),
    "stata with row percentages": stata(True),
    "pandas": FRAME.to_string() + "\n",
    "pandas wrapped": FRAME.to_string(line_width=22) + "\n",
    "r with its prompt": "> m\n" + printed([["", *HEADS], *BODY], [5, 4, 3, 4, 3, 3]) + "> \n",
    "knitr": "".join(
        f"## {x}\n" for x in printed([["", *HEADS], *BODY], [5] + [4] * 5).splitlines()
    ),
    "labels ending in years": printed(
        [
            ["Zone", *(f"mit {x}" for x in HEADS)],
            *([f"{a} 20{k}0", *r] for k, (a, *r) in enumerate(BODY)),
        ],
        [10] + [8] * 5,
    ),
    "tibble with spaces": "# A tibble: 6 x 6\n"
    + printed(
        [["", *HEADER], ["", "<fct>", *["<int>"] * 5]]
        + [[k + 1, f"am {a}", *r] for k, (a, *r) in enumerate(BODY)],
        [1, 8] + [5] * 5,
        left=2,
    ),
    "wrapped with years": printed([["", 2001, 2002, 2003], *(r[:4] for r in BODY)], [5, 4, 4, 4])
    + printed([["", 2004, 2005], *([r[0], *r[4:]] for r in BODY)], [5, 4, 4]),
    "letters in brackets": lines([HEADER, ["", *(f"({x})" for x in "abcde")], *BODY]),
}
NOT_CATEGORIES = {
    "numbered from a letter": lines([HEADER, ["А", 1, 2, 3, 4, 5], *BODY]),
    "numbered in brackets": lines([HEADER, [f"({k})" for k in range(1, 7)], *BODY]),
    "pivot with a group of one": xlsx(
        S=[[x if isinstance(x, str) else int(x) for x in r] for r in grouped()]
    ),
    "subtotals below": lines(grouped(below=True)),
    "darunter without a total": lines(
        [HEADER, *BODY[:2], ["darunter Stadt", *C[1] // 2], *BODY[2:]]
    ),
    "parts under an unknown word": lines(
        [
            HEADER,
            BODY[0],
            ["joista a", *C[0] // 3],
            ["b", *C[0] // 4],
            *BODY[1:],
            ["Yhteensä", *C.sum(0)],
        ]
    ),
    "two parents with parts": lines(
        [
            HEADER,
            BODY[0],
            ["dont ville", *C[0] // 2],
            *BODY[1:],
            ["dont port", *C[5] // 3],
            ["Ensemble", *C.sum(0)],
        ]
    ),
    "group headings over a long table": lines(
        [["Merkmal", "", "Ergebnis"], ["wo", "wie", "Pendler"], *CELLS]
    ),
}
SCREENERS = {
    "consent and screener": lines(
        [
            ["Einwilligung", "Pendeln Sie", "wo", "wie"],
            ["nein", "", "", ""],
            *[["ja", "nein", "", ""]] * 9,
        ]
        + [["ja", "ja", *case] for case in CASES]
    ),
}
VALID_FILES = {
    "parts in another folder": moved_workbook("book/"),
    "two times": workbook_with_two_times(),
}
KINDS = SURVEYS | NOT_COUNTS | STATISTICS | COUNT_COLUMNS | LABEL_COLUMNS | MARKS | CONSOLES
KINDS |= NOT_CATEGORIES | SCREENERS | VALID_FILES


@pytest.mark.parametrize("name", KINDS)
def test_the_table_comes_back(name):
    assert read(KINDS[name]).table.counts.tolist() == C.tolist()


def test_names_with_several_commas():
    names = ["Where, if anywhere, do you live?", "How, mostly?"]
    content = with_cases(["sex", *names], lambda k, a, b: ["fm"[k % 2], a, b])
    pieces = [piece.strip() for piece in ",".join(names).split(",")]
    assert read(content, variables=pieces).table.variables == tuple(names)


@pytest.mark.parametrize("mark", ["+", "✓", "X"])
def test_presence(mark):
    present = C > 60
    reading = read(cells(lambda i, j: mark * int(present[i, j])))
    assert (reading.table.counts.tolist(), reading.dataset.cells) == (present.tolist(), "presence")


def test_thousands_with_spaces_and_blanks():
    large = C * 997 * (C > 20)
    rows = [
        [a, *(f"{x:,}".replace(",", " ") * bool(x) for x in r)]
        for a, r in zip(ROWS, large, strict=True)
    ]
    assert read(printed([HEADER, *rows], [7] + [9] * 5)).table.counts.tolist() == large.tolist()


def test_a_saved_weight_after_a_long_text_with_labels(tmp_path):
    columns = {"remark": [f"{'x' * 30}{k}" for k in range(N)], "wo": [x[0] for x in CASES]}
    columns |= {"wie": [x[1] for x in CASES], "Hochrechnung_2020": [2.0] * N}
    labels = {"wo": "Wo wohnen Sie?", "remark": "Sonst"}
    data = bytearray(statistics_file(tmp_path, "sav", columns, column_labels=labels))
    struct.pack_into("<i", data, 76, 8)  # the text takes five records
    dataset = read(bytes(data)).dataset
    assert (dataset.table.counts.tolist(), dataset.cells) == ((2 * C).tolist(), "weighted")
    assert dataset.names == {"wo": "Wo wohnen Sie?"}


def test_a_date_beyond_the_calendar_spoils_only_its_column(tmp_path):
    columns = {"day": [1.39e10, 1.391e10] * 6, "sex": [*"ffm"] * 4, "odd": [9e13, 1.39e10] * 6}
    formats = {"day": "ADATE10", "odd": "EDATE10"}
    data = statistics_file(tmp_path, "sav", columns, variable_format=formats)
    assert read(data, variables=("day", "sex")).table.rows == ("2023-04-04", "2023-07-29")


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1251", "Да Нет"),
        ("cp1251", "Київ"),
        ("koi8_r", "Москва Тверь"),
        ("cp1253", "Αθήνα"),
        ("cp1253", "ναι όχι"),
        ("cp1255", "חיפה אילת"),
        ("cp1256", "نعم لا"),
        ("cp874", "ชาย หญิง"),
        ("gbk", "男 女"),
        ("gbk", "苹果 香蕉 葡萄"),
        ("big5", "男性 女性"),
        ("cp932", "東京 大阪"),
        ("cp932", "はい"),
        ("cp949", "서울 부산"),
        ("cp949", "사과 포도"),
        ("cp1254", "Muğla Eskişehir"),
        ("cp1250", "Plzeň Třebíč"),
        ("cp1257", "Šiauliai Panevėžys"),
        ("cp1252", "Ísafjörður Tromsø"),
    ],
)
def test_short_texts_in_code_pages(encoding, words):
    labels = (*words.split(), "u", "v")[:3]
    content = lines([["x", *labels], ["a", 5, 9, 3], ["b", 7, 3, 8]])
    assert read(content.encode(encoding)).table.columns == labels
