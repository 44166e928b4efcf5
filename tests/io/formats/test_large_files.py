"""Large text read in blocks gives what it gives read whole; and Parquet."""

import io

import numpy as np
import pandas as pd
import pytest

from ca_cli import main
from ca_io import limits
from ca_io.formats import large_text
from ca_io.formats.bulk_cells import split_in_bulk
from ca_io.formats.content import Streamed
from ca_io.formats.decoding import decode
from ca_io.formats.delimited import split_text
from ca_io.log import ReadLog
from ca_io.reader import ReadError, ReadOptions, read_file
from tests.io.helpers import CASES, HAIR_EYE, assert_hair_eye, lines, read, refusal, statistics_file

USUAL = ["yes", "no", "1", "2.5", "", "café", '"a, b; c"', " padded ", '"say ""so"""', '""', "NA"]
USUAL += ["Strongly agree", "Strongly disagree", "Strongly disagreed", "Strongly"]
RARE = ['"two\nlines"', '5" nail', ' "a,b"', '"x"y', "１２", '="007"', "\ufeffz", '"\r\n\r\n"']


def random_text(seed):
    random = np.random.default_rng(seed)
    separator, end = random.choice([",", ";", "\t"]), random.choice(["\n", "\r\n", "\r"])
    oddity = random.choice([0, 0.002, 0.02])
    cells = np.where(
        random.random((300, 5)) < oddity,
        random.choice(random.choice(RARE, 2), (300, 5)),
        random.choice(USUAL, (300, 5)),
    )
    rows = [[f"r{k}", *row] for k, row in enumerate(cells.tolist())]
    rows = [row[: random.integers(5)] if random.random() < oddity else row for row in rows]
    top = random.choice(["", f"A title{end}{end}", f"sep={separator}{end}"])
    text = top + end.join(map(separator.join, [list("abcdef"), *rows])) + random.choice(["", end])
    return text.encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]), "replace")


def in_pieces(data, size):
    # The first is long enough to show the encoding, as a real one is.
    starts = [0, *range(2_000, len(data), size)]
    pieces = [data[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
    return Streamed("", len(data), lambda: iter(pieces))


def test_blocks_give_the_grid_of_the_whole_text(monkeypatch):
    monkeypatch.setattr(large_text, "_BLOCK_CHARACTERS", 700)
    monkeypatch.setattr("ca_io.formats.delimited.SAMPLE_CHARACTERS", 1_000)
    in_bulk, split = [], large_text.split_in_bulk
    monkeypatch.setattr(large_text, "split_in_bulk", lambda *x: in_bulk.append(y := split(*x)) or y)
    compared = 0
    for seed in range(120):
        data, plain, blocked = random_text(seed), ReadLog(), ReadLog()
        found = large_text.split_large_text(
            in_pieces(data, 37 + 11 * seed), ReadOptions(), blocked, ""
        )
        if found is None:
            assert (blocked.settled, blocked.notes) == ({}, [])
            continue
        wanted = split_text(decode(data, ReadOptions(), plain, ""), ReadOptions(), plain)
        assert found.texts == wanted.texts, seed
        np.testing.assert_array_equal(found.codes, wanted.codes)
        np.testing.assert_array_equal(found.lengths, wanted.lengths)
        assert (found.ends_mid_line, found.separator) == (wanted.ends_mid_line, wanted.separator)
        assert (blocked.settled, blocked.notes) == (plain.settled, plain.notes)
        compared += 1
    assert compared > 90
    assert 0.3 < np.mean([x is not None for x in in_bulk]) < 0.99


def test_cells_that_share_a_slot_stay_apart():
    rows = np.random.default_rng(0).integers(10**7, 10**7 + 30_000, (20_000, 3)).astype(str)
    cells = split_in_bulk(lines(rows.tolist()), ",")
    assert cells.texts[1:] == list(dict.fromkeys(rows.ravel().tolist()))
    np.testing.assert_array_equal(np.array(cells.texts)[cells.codes], rows)


@pytest.fixture(scope="module")
def long_text():
    rows = ([k, *case, "filler " * 100] for k, case in enumerate(CASES * 11))
    return lines([["id", "eye", "hair", "remark"], *rows]).encode()


def test_a_file_on_disk_is_read_in_pieces(tmp_path, long_text, capsys):
    (path := tmp_path / "long.csv").write_bytes(long_text)
    np.testing.assert_array_equal(read_file(path).table.counts, 11 * HAIR_EYE.counts)
    assert main(["analyse", str(path), "--method", "mca"]) == 0
    assert "6,512 respondents" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("ending", "cause"), [(b'1,"blue,red\n', "never closed"), (b"\0" * 99 + b"1\n", "zero byte")]
)
def test_a_late_fault_is_explained_as_in_a_small_file(long_text, ending, cause):
    assert cause in str(refusal(long_text + ending))


def test_too_many_different_values(monkeypatch, long_text):
    monkeypatch.setattr(limits, "MAX_DISTINCT_CELLS", 1_000)
    with pytest.raises(ReadError, match="1,000 different values"):
        read(long_text)


@pytest.mark.parametrize("suffix", ["sav", "dta"])
def test_a_statistics_file_read_some_columns_at_a_time(monkeypatch, tmp_path, suffix):
    columns = dict(zip("abcde", np.random.default_rng(0).integers(1, 4, (5, 40)), strict=True))
    labels = {"variable_value_labels": {"d": {1: "x", 2: "y"}}, "column_labels": list("VWXYZ")}
    data = statistics_file(tmp_path, suffix, columns, **labels)
    wanted = read(data, survey=True).dataset
    monkeypatch.setattr("ca_io.formats.native._MOST_VALUES_AT_ONCE", 80)
    assert read(data, survey=True).dataset.digest == wanted.digest
    assert (wanted.data.labels[3], wanted.names["e"]) == (("x", "y", "3"), "Z")


def parquet(frame):
    frame.to_parquet(file := io.BytesIO(), row_group_size=50)
    return file.getvalue()


def test_a_table_in_parquet_keeps_its_row_labels():
    assert_hair_eye(read(parquet(pd.DataFrame(HAIR_EYE.counts, HAIR_EYE.rows, HAIR_EYE.columns))))


def test_a_survey_in_parquet_keeps_its_types_and_every_digit():
    random = np.random.default_rng(0)
    sizes = pd.Categorical(random.choice(["S", "M", "L", None], 120), ["S", "M", "L"], ordered=True)
    frame = pd.DataFrame(
        {
            "id": np.arange(120) + 500,
            "size": sizes,
            "owns": random.random(120) < 0.5,
            "score": random.choice([1, 2, 3, np.nan], 120),
            "pets": [["cat", "dog"][: k % 3] for k in range(120)],
            "none": None,
            "height": random.normal(size=120),
        }
    )
    reading = read(parquet(frame), survey="auto")
    cases = reading.dataset.data
    assert reading.summary.startswith("Read a Parquet file as a survey: 120 respondents")
    assert cases.variables[:3] == ("size", "owns", "score")
    assert (cases.labels[0], cases.labels[2]) == (("S", "M", "L"), ("1", "2", "3"))
    assert (cases.ordered, cases.identifiers) == (("size", "score"), ("id",))
    np.testing.assert_array_equal(cases.codes[0], sizes.codes)
    np.testing.assert_array_equal(cases.number("height"), frame["height"])


def test_parquet_that_is_cut_short_or_too_long_is_refused(monkeypatch):
    data = parquet(pd.DataFrame(CASES, columns=["eye", "hair"]))
    assert "damaged or cut short" in str(refusal(data[:-20]))
    monkeypatch.setattr(limits, "MAX_CASE_ROWS", 10)
    assert "limit of 10 rows" in str(refusal(data))
