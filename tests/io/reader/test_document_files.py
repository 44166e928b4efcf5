"""Which files are documents, what they are called, and what is said of the rest."""

import os
import random
import struct
import zipfile

import numpy as np
import pytest

from ca_io import limits
from ca_io.reader import ReadError, ReadOptions, preview, read_file
from ca_io.reader.document_bundles import bundled_documents
from ca_io.texts.file_names import labels_of, name_facts
from ca_io.texts.prose import prose_odds
from tests.document_files import docx, pdf, prose, stories, written, zipped
from tests.io.helpers import CASES, CSV, FILES, ROWS, assert_hair_eye, lines, note, read, refusal


def facts_of(reading):
    return {y.name: list(y.values) for x in reading.dataset.annotations for y in x.columns}


def test_a_folder_and_its_zip_give_the_same_documents_in_natural_order(tmp_path):
    files = stories(each=11)
    shuffled = random.Random(0).sample(list(files), len(files))
    from_zip = read(zipped({f"all/{x}": files[x] for x in shuffled}))
    from_folder = read_file(written(tmp_path, files))
    labels = tuple(f"{x}{k}" for x in "fs" for k in range(1, 12))
    for reading in (from_zip, from_folder):
        assert reading.sure
        assert reading.table.rows == labels
        assert facts_of(reading)["folder"] == ["farm"] * 11 + ["sea"] * 11
        assert reading.dataset.corpus.texts[20] == prose("sea", 10)
    table = from_folder.table
    whales = sum(x.count(b"whale") for x in files.values())
    assert table.margins[1][table.columns.index("whale")] == whales


def test_names_that_repeat_get_only_the_folders_that_tell_them_apart():
    paths = ["x/a/intro.txt", "x/b/intro.txt", "x/a/end.md", "x/a/end.pdf", "x/b/Mr. Lee"]
    assert labels_of(paths) == ("a/intro", "b/intro", "end.md", "end.pdf", "Mr. Lee")


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (
            "1789-Washington 1793-Washington 1837-Van-Buren 1841-Van-Buren",
            {"year": [1789, 1793, 1837, 1841], "group": ["Washington"] * 2 + ["Van-Buren"] * 2},
        ),
        (
            "smith_2019_budget smith_2020_health jones_2019_health jones_2020_budget",
            {
                "year": [2019, 2020, 2019, 2020],
                "group": ["smith", "smith", "jones", "jones"],
                "group 2": ["budget", "health", "health", "budget"],
            },
        ),
        ("2020-01-05 20210317 2021-12-31", {"year": [2020, 2021, 2021]}),
        ("pos1 pos2 neg1 neg22", {"group": ["pos", "pos", "neg", "neg"]}),
        ("doc_1398 doc_1399 " + " ".join(f"doc_{k}" for k in range(1400, 1430)), {}),
        ("the_raven the_tell_tale_heart a_dream a_dream_within_a_dream the_black_cat", {}),
        ("interview_1 interview_2 interview_3 interview_4", {}),
    ],
)
def test_facts_come_only_from_names_that_share_a_pattern(names, expected):
    facts = name_facts([f"{x}.txt" for x in names.split()])
    assert {x.name: list(x.values) for x in facts} == expected


@pytest.mark.parametrize(("heading", "expected"), [("size", ["year"]), ("Jahr", [])])
def test_beside_a_table_the_names_add_only_a_year_that_it_lacks(heading, expected):
    files = {f"{1990 + k}-{'ab'[k % 2]}.txt": prose("sea", k) for k in range(4)}
    rows = [[x, x[:4] if heading == "Jahr" else 7] for x in files]
    reading = read(zipped(files | {"t.csv": lines([["file", heading], *rows])}))
    assert list(facts_of(reading)) == expected
    assert [name for name, _ in reading.fact_files] == ["t.csv"]


def test_each_file_that_cannot_be_read_is_named_with_its_cause_and_the_rest_go_on():
    faults = {
        "scan.pdf": (pdf([[], []]), "a scan"),
        "locked.pdf": (pdf([["Some words"]], encrypt="secret"), "password"),
        "torn.pdf": (pdf([["Some words"]])[:300], "damaged"),
        "torn.docx": (docx("<w:p>")[:-5], "damaged"),
        "old.doc": (b"\xd0\xcf\x11\xe0" + bytes(600), "old format"),
        "blank.txt": (b" \n", "empty"),
        "noise.txt": (bytes(range(256)) * 9, "not text"),
        "inner.zip": (b"PK\x03\x04 cut short", "not a kind"),
        "cover.png": (b"\x89PNG", "not a kind"),
        "prices.csv": (CSV, "names no documents"),
    }
    rest = {"README.md": "About", ".DS_Store": "x", "sea/twin.txt": prose("sea", 1)}
    reading = read(zipped(stories() | rest | {name: x for name, (x, _) in faults.items()}))
    assert len(reading.table.rows) == 7
    for name, (_, cause) in faults.items():
        assert cause in note(reading, name).text
    assert note(reading, "Passed").text == "Passed over: 1 hidden or system file and README.md."
    assert "sea/twin.txt (as sea/s1.txt)" in note(reading, "same text").text


def test_each_file_has_its_own_encoding():
    french = "Le café est très près de la fenêtre, où l'été dernier nous étions déjà allés."
    russian = "Мы долго шли по берегу моря, и никто не хотел возвращаться домой."
    files = {
        "a": french.encode("cp1252"),
        "b": french.encode("utf-16"),
        "c": russian.encode("cp1251"),
    }
    reading = read(zipped(files))
    assert list(reading.dataset.corpus.texts) == [french, french, russian]
    assert note(reading, "cp1251").text.endswith(": c.")


def test_the_sample_tables_are_no_prose_and_prose_with_commas_is_no_table():
    tables = [x.read_bytes() for x in FILES.iterdir() if x.suffix in (".csv", ".tsv", ".txt")]
    answers = [["id", "answer"], *([k, prose("sea", k, 2).replace(",", "")] for k in range(20))]
    for separator in ("\t", ",", ";", ", "):
        tables += [lines(x, separator).encode() for x in (ROWS, CASES[::9], answers)]
    assert len(tables) > 20
    assert max(map(prose_odds, tables)) < 0
    one_comma_a_line = "\n".join(prose("farm", k, 1) for k in range(30))
    assert prose_odds(one_comma_a_line.encode()) > 2


def test_tables_keep_opening_as_tables():
    assert_hair_eye(read_file(CSV.encode(), name="counts.txt"))
    notes = {"codebook.pdf": pdf([["What each column means."]]), "notes.md": prose("sea", 1)}
    assert_hair_eye(read(zipped({"counts.txt": CSV, **notes})))
    waves = [(f"{k}.txt", CSV.encode()) for k in range(3)]
    assert bundled_documents(waves, ReadOptions()) is None


@pytest.mark.parametrize("separator", [",", "\t"])
def test_a_small_table_under_long_notes_is_a_table(separator):
    notes = "".join(f"It was {'very ' * (k % 9)}cold on the day of the count.\n" for k in range(30))
    assert_hair_eye(read(f"{notes}\n{lines(ROWS, separator)}"))


def test_one_table_among_many_pdfs_is_a_question():
    data = zipped({f"{k}.pdf": pdf([[prose("sea", k, 1)]]) for k in range(5)} | {"n.csv": CSV})
    reading = read(data)
    assert not reading.sure
    assert_hair_eye(read(data, **reading.readings[-1].options))


def test_one_file_of_prose_is_cut_into_its_largest_pieces():
    chapters = [f"Chapter {k}\n\n{prose('sea', k)}" for k in (1, 2, 3)]
    book = "Chapter 1\nChapter 2\nChapter 3\n\n" + "\n\n".join(chapters)
    reading = read(book)
    assert not reading.sure
    assert reading.table.rows == ("chapter 1", "chapter 2", "chapter 3")
    assert reading.dataset.corpus.texts[1] == chapters[1]
    assert [x.title for x in reading.readings][1:] == ["34 paragraphs of text", "36 lines of text"]
    assert read(book, **reading.readings[1].options).sure
    assert "is one document" in str(refusal(prose("sea", 1, 2)))


def test_the_pieces_of_several_files_keep_their_files_facts():
    facts = facts_of(read(zipped(stories(each=1)), documents="paragraphs"))
    assert facts == {"file": ["f1"] * 10 + ["s1"] * 10, "folder": ["farm"] * 10 + ["sea"] * 10}


def test_the_preview_lists_the_documents():
    listed = preview(zipped({"a/x.txt": "One two three.", "b/y.txt": "Four, five."})).documents
    assert listed.headings == ("Document", "folder", "Words", "Starts with")
    assert listed.rows == (("x", "a", "3", "One two three."), ("y", "b", "2", "Four, five."))


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [
        ("MAX_FILES", 5, "limit of 5 files"),
        ("MAX_UNPACKED_BYTES", 5000, "unpacks to more than"),
        ("MAX_FOLDER_DEPTH", 0, "folders within folders"),
    ],
)
def test_a_folder_or_a_zip_past_a_limit_is_refused_unopened(
    monkeypatch, tmp_path, limit, value, words
):
    data, folder = zipped(stories()), written(tmp_path, stories())
    monkeypatch.setattr(limits, limit, value)
    monkeypatch.setattr(zipfile.ZipFile, "open", lambda *_, **__: pytest.fail("It was unpacked."))
    assert words in str(refusal(data))
    with pytest.raises(ReadError, match=words):
        read_file(folder)


def test_a_false_count_of_files_does_not_pass_the_limit(monkeypatch):
    data = bytearray(zipped(stories()))
    struct.pack_into("<HH", data, len(data) - 14, 1, 1)
    monkeypatch.setattr(limits, "MAX_FILES", 5)
    assert "limit of 5 files" in str(refusal(bytes(data)))


def test_a_file_that_is_larger_than_its_archive_says_is_left_out():
    data = bytearray(zipped(stories() | {"sea/long.txt": "many words " * 100_000}))
    struct.pack_into("<I", data, data.rfind(b"PK\x01\x02") + 24, 100)
    reading = read(bytes(data))
    assert "damaged" in note(reading, "sea/long.txt").text
    assert len(reading.table.rows) == 6


def test_zips_within_zips_are_folders_up_to_a_limit():
    inner = {
        f"{x}.zip": zipped({f"{x}/{k}.txt": prose(x, k) for k in (1, 2)}) for x in ("farm", "sea")
    }
    twice = zipped({"all.zip": zipped(inner)})
    assert read(twice).table.rows == ("farm/1", "farm/2", "sea/1", "sea/2")
    assert "zips within zips" in str(refusal(zipped({"more.zip": twice})))


def test_links_and_pipes_in_a_folder_are_not_followed_out_of_it(tmp_path):
    folder = written(tmp_path / "texts", stories())
    (tmp_path / "private.txt").write_text(prose("sea", 99))
    (folder / "away.txt").symlink_to(tmp_path / "private.txt")
    (folder / "up").symlink_to(tmp_path)
    (folder / "sea" / "round").symlink_to(folder)
    os.mkfifo(folder / "pipe.txt")
    reading = read_file(folder)
    assert len(reading.table.rows) == 6
    assert note(reading, "a link out of the folder").text.endswith("away.txt and up.")
    assert "could not be opened" in note(reading, "pipe.txt").text


def test_a_folder_with_nothing_to_read_says_so(tmp_path):
    with pytest.raises(ReadError, match="no files in it"):
        read_file(tmp_path)
    with pytest.raises(ReadError, match=r"has no table or document. Its files: a\.png"):
        read_file(written(tmp_path, {"a.png": b"\x89PNG"}))


def test_a_damaged_archive_gives_documents_or_a_refusal():
    files = stories() | {"a.docx": docx("<w:p><w:t>Some words here.</w:t></w:p>"), "b.md": "# Hi"}
    whole, rng, outcomes = zipped(files), np.random.default_rng(0), set()
    for _ in range(150):
        data = np.frombuffer(whole, np.uint8).copy()
        data[rng.integers(len(data), size=4)] = rng.integers(256, size=4)
        try:
            outcomes.add(bool(preview(data.tobytes()).documents))
        except ReadError:
            outcomes.add(False)
    assert outcomes == {True, False}
