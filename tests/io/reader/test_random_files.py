"""Seeded random files: sound ones read back exactly, and damaged ones raise only ReadError."""

import csv
import io
import random
import zipfile

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ca_io.reader import ReadError, ReadOptions, preview, read_file
from tests.io.helpers import CASES, FILES, ROWS, ods, read, statistics_file, xls, xlsx

WORDS = [
    "café",
    "a, b",
    "x;y",
    'the "best"',
    "NA",
    "new town",
    "18-24",
    "<b>",
    "Zürich",
    "it's",
    "up",
    "o|o",
]
OPTIONS = {
    "separator": [",", ";", " ", "\t", "e"],
    "decimal": [".", ","],
    "header_row": [0, 1, 2, 5],
    "header_rows": [1, 2],
    "label_columns": [0, 1, 2],
    "shape": ["crosstab", "long", "cases"],
    "variables": [("eye", "hair"), ("column", "eye"), ("black", "red", "eye")],
    "count": ["", "black", "eye", "Freq"],
    "totals": ["keep", "drop"],
    "blanks": ["missing"],
    "ways": [2, 3],
    "corrections": [[(0, 0, "")], [(1, 1, "x\ny")], [(2, 1, "-1e99")]],
}


def random_file(seed):
    """A table's labels and cells, and the bytes of it in a random shape and dialect."""
    rng = random.Random(seed)
    shape = rng.choice(["crosstab", "crosstab", "long", "cases"])
    words = rng.sample(WORDS, len(WORDS))
    rows, columns = words[: rng.randint(2, 6)], words[6 : 6 + rng.randint(2, 6)]
    most = 9 if shape == "cases" else rng.choice([900, 90_000])
    places = 0 if shape == "cases" else rng.choice([0, 0, 1, 2])
    cells = [[round(rng.uniform(most / 4, most), places) for _ in columns] for _ in rows]
    separator = rng.choice(",;\t| ")
    decimal = "." if separator == "," else rng.choice(".,")
    grouping = rng.choice(["", "", " ", "'", "," if decimal == "." else "."])

    def spell(value):
        return f"{value:,.{places}f}".translate({ord(","): grouping, ord("."): decimal})

    triples = [(a, b, cells[i][j]) for i, a in enumerate(rows) for j, b in enumerate(columns)]
    if shape == "crosstab":
        heads, labels, block = list(columns), list(rows), np.array(cells)
        if rng.random() < 0.3:
            heads, block = [*heads, "Total"], np.column_stack([block, block.sum(axis=1)])
        if rng.random() < 0.3:
            labels, block = [*labels, "Summe"], np.vstack([block, block.sum(axis=0)])
        body = [[label, *map(spell, line)] for label, line in zip(labels, block, strict=True)]
        table = [[rng.choice(["", "kind"]), *heads], *body]
    elif shape == "long":
        table = [["kind", "place", "count"], *([a, b, spell(n)] for a, b, n in triples)]
    else:
        table = [["kind", "place"], *([a, b] for a, b, n in triples for _ in range(int(n)))]
    if rng.random() < 0.2:
        table = [[k or "", *row] for k, row in enumerate(table)]
    if rng.random() < 0.2 and separator != " ":
        table = [[*row, ""] for row in table]
    if rng.random() < 0.3:
        table = [["Table 2. Kinds, by place"], *[[]] * rng.randint(0, 2), *table]
    if rng.random() < 0.3:
        table = [*table, *[[]] * rng.randint(0, 1), ["Source: a survey; 2024"]]
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=separator,
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=csv.QUOTE_ALL
        if separator == " "
        else rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(table)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    return (tuple(rows), tuple(columns)), cells, text.getvalue().encode(encoding)


@settings(max_examples=400)
@given(st.integers(0, 2**32))
def test_random_tables_in_random_dialects_read_back(seed):
    labels, cells, data = random_file(seed)
    reading = read(data)
    if not np.array_equal(reading.table.counts, cells):
        # The one doubt allowed is 1.234, and then the note must offer the other reading.
        (doubt,) = [note for note in reading.notes if "decimal" in note.undo]
        reading = read(data, **doubt.undo)
    assert reading.table.labels == labels
    np.testing.assert_array_equal(reading.table.counts, cells)


def mutate(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 5)):
        at = rng.randrange(len(data) + 1)
        piece = rng.choice(
            [
                rng.randbytes(1),
                b"",
                data[: rng.randrange(40)],
                *b'\n , " ; - % 0 . Total ,,, \n\n'.split(b" "),
            ]
        )
        data[at : at + rng.choice([0, 1, 1, len(piece), 8, 30])] = piece
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data)


def mutate_inside(data, rng):
    """Damage that the archive's checksums do not catch, and so reaches the compiled reader."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, mutate(part, rng) if "sheet1" in name or "content" in name else part)
    return file.getvalue()


def outcome(data, options):
    try:
        table = read_file(data, options).table
    except ReadError as error:
        assert str(error).endswith(".")
        return "refused"
    assert min(table.shape[:2]) >= 2
    assert all(all(labels) for labels in (*table.labels, table.variables))
    return "read"


def random_options(rng):
    names = rng.sample(sorted(OPTIONS), rng.choice([0, 0, 1, 2, 4]))
    return ReadOptions(**{name: rng.choice(OPTIONS[name]) for name in names})


def test_mutated_text_raises_only_the_readers_error():
    rng = random.Random(1)
    samples = [
        path.read_bytes()[:600] for path in sorted(FILES.iterdir()) if path.suffix != ".xlsx"
    ]
    outcomes = [outcome(mutate(rng.choice(samples), rng), random_options(rng)) for _ in range(1500)]
    assert set(outcomes) == {"read", "refused"}


def test_mutated_binary_files_raise_only_the_readers_error(tmp_path):
    rng = random.Random(2)
    columns = dict(zip(["eye", "hair"], zip(*CASES[::20], strict=True), strict=True))
    zipped = [xlsx(S=ROWS), ods(S=ROWS)]
    files = [mutate(data, rng) for data in [*zipped, xls(S=ROWS)] for _ in range(8)]
    files += [mutate_inside(data, rng) for data in zipped for _ in range(6)]
    for suffix in ("sav", "dta"):
        files += [mutate(statistics_file(tmp_path, suffix, columns), rng) for _ in range(3)]
    assert "refused" in {outcome(data, None) for data in files}


def test_whatever_is_read_can_be_previewed():
    for seed in range(20):
        *_, data = random_file(seed)
        assert preview(data, ReadOptions()).options == read(data).options
