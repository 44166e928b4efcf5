"""What SPSS, Stata and Parquet files declare: labels, weights, sets, periods and indexes."""

import struct

import numpy as np
import pandas as pd
import pytest

from ca_io.formats.spss_records import DeclaredSet, spss_records
from tests.io.helpers import HAIR_EYE, lines, note, read, statistics_file

SIZE = 60
QUESTIONS = {
    name: np.random.default_rng(k).choice(list("abc"), SIZE)
    for k, name in enumerate(["region", "q1", "q2", "q3"])
}


def weighted_by_last(data):
    """Every variable of these files takes one record."""
    return data[:76] + data[68:72] + data[80:]


def with_sets(data, record, subtype=7):
    at = data.index(struct.pack("<3i", 7, 13, 1))
    return data[:at] + struct.pack("<4i", 7, subtype, 1, len(record)) + record + data[at:]


def ages(tmp_path, suffix, extra, label):
    values = [*range(20, 20 + SIZE - 2), extra, extra]
    labels = {"age": {extra: label}}
    data = statistics_file(
        tmp_path, suffix, {**QUESTIONS, "age": values}, variable_value_labels=labels
    )
    reading = read(data, survey=True)
    (age,) = reading.dataset.data.numbers
    return reading, age.values


@pytest.mark.parametrize(
    ("suffix", "value", "label"),
    [("sav", 89, "89 or older"), ("dta", 99, "99+"), ("sav", 0, "Baby"), ("sav", 80, "Top")],
)
def test_a_label_on_a_number_keeps_the_number(tmp_path, suffix, value, label):
    reading, values = ages(tmp_path, suffix, value, label)
    assert values[-2:].tolist() == [value, value]
    assert label in note(reading, "without their labels").text


@pytest.mark.parametrize(
    ("value", "label"), [(999, "Ei osaa sanoa"), (-1, "IAP"), (98, "98. N.v.t."), (0, "Refused")]
)
def test_a_code_for_no_answer_is_no_number(tmp_path, value, label):
    reading, values = ages(tmp_path, "sav", value, label)
    assert np.isnan(values).sum() == 2
    assert label in note(reading, "with a blank for 2 cells").text


def test_a_short_scale_keeps_its_labels(tmp_path):
    columns = {**QUESTIONS, "kids": np.arange(SIZE) % 9}
    data = statistics_file(tmp_path, "sav", columns, variable_value_labels={"kids": {8: "8+"}})
    assert read(data, variables=("kids", "q1")).table.rows == (*"01234567", "8+")


@pytest.mark.parametrize("low", [0, -1])
def test_a_weight_of_zero_or_less_counts_nobody(tmp_path, low):
    columns = {**QUESTIONS, "pw": [low] * 10 + [1.5] * (SIZE - 10)}
    labels = {"pw": {low: "Not in panel"}}
    data = statistics_file(tmp_path, "sav", columns, variable_value_labels=labels)
    reading = read(weighted_by_last(data))
    assert reading.table.n == 75
    assert any("negative for 10 cases" in x.text for x in reading.notes) == (low < 0)


def drinks(tmp_path, no, yes, **metadata):
    ticks = np.random.default_rng(9).random((3, SIZE)) < 0.5
    boxes = dict(zip(["cola", "lemonade_bought", "tea"], np.where(ticks, yes, no), strict=True))
    columns = {"region": QUESTIONS["region"], "q1": QUESTIONS["q1"], **boxes}
    return ticks, statistics_file(tmp_path, "sav", columns, **metadata)


@pytest.mark.parametrize(
    ("no", "yes", "kind", "subtype"), [(0, 1, b"D1 1", 7), (1, 2, b"E 1 1 2", 19)]
)
def test_a_declared_set_is_one_question(tmp_path, no, yes, kind, subtype):
    labels = {"tea": {no: "Nie", yes: "Tak"}}
    texts = {"cola": "Cola", "lemonade_bought": "Lemonade", "tea": "Tea"}
    ticks, data = drinks(tmp_path, no, yes, variable_value_labels=labels, column_labels=texts)
    data = with_sets(data, b"$drinks=%s 13 Drinks bought cola lemonade tea\n" % kind, subtype)
    reading = read(data, variables=("region", "drinks"))
    assert reading.table.columns == ("Cola", "Lemonade", "Tea")
    assert reading.table.counts.sum(axis=0).tolist() == ticks.sum(axis=1).tolist()
    assert reading.dataset.names["drinks"] == "Drinks bought"


def test_a_set_of_mentions_is_pointed_out(tmp_path):
    data = with_sets(drinks(tmp_path, 1, 2)[1], b"$named=C 0  cola lemonade tea\n")
    assert note(read(data), "3 columns of the set named")


def test_several_sets_in_one_record(tmp_path):
    record = "$a=C 7 Größe cola tea\n$b=D3 yes 0  q1 region\n".encode()
    assert spss_records(with_sets(drinks(tmp_path, 0, 1)[1], record), None).sets == (
        DeclaredSet("a", "Größe", None, ("cola", "tea")),
        DeclaredSet("b", "", "yes", ("q1", "region")),
    )


def test_the_filter_is_no_question_and_can_be_applied(tmp_path):
    columns = {**QUESTIONS, "filter_$": np.arange(SIZE) % 3 // 2}
    data = statistics_file(tmp_path, "sav", columns, column_labels={"filter_$": "x > 1 (FILTER)"})
    reading = read(data, survey=True)
    assert reading.dataset.data.variables == tuple(QUESTIONS)
    assert reading.table.n == SIZE
    assert read(data, **note(reading, "filter “x > 1”").undo).table.n == SIZE / 3


APRIL, JANUARY = 13931308800, 13923446400


@pytest.mark.parametrize(
    ("suffix", "written_as", "values", "labels"),
    [
        ("sav", "MOYR8", [APRIL, JANUARY], ("2024-01", "2024-04")),
        ("sav", "QYR8", [APRIL, JANUARY], ("2024 Q1", "2024 Q2")),
        ("sav", "WKYR10", [APRIL, JANUARY], ("2024 week 1", "2024 week 14")),
        ("sav", "WKDAY9", [2, 1], ("Sunday", "Monday")),
        ("sav", "MONTH9", [12, 2], ("February", "December")),
        ("dta", "%tm", [769, -1], ("1959-12", "2024-02")),
        ("dta", "%tq", [257, 256], ("2024 Q1", "2024 Q2")),
        ("dta", "%th", [129, 128], ("2024 H1", "2024 H2")),
        ("dta", "%tw", [3329, 3328], ("2024 week 1", "2024 week 2")),
        ("dta", "%tdMon_dd,_CCYY", [23377, 23376], ("2024-01-01", "2024-01-02")),
    ],
)
def test_periods_are_labelled_and_in_order(tmp_path, suffix, written_as, values, labels):
    columns = {"wave": np.resize(values, SIZE).astype(float), "q1": QUESTIONS["q1"]}
    data = statistics_file(tmp_path, suffix, columns, variable_format={"wave": written_as})
    assert read(data).table.rows == labels


@pytest.mark.parametrize(
    ("frequency", "labels"), [("M", ("2024-01", "2024-04")), ("Q", ("2024Q1", "2024Q2"))]
)
def test_periods_in_parquet(frequency, labels):
    periods = pd.PeriodIndex(["2024-04", "2024-01", None] * (SIZE // 3), freq=frequency)
    frame = pd.DataFrame({"wave": periods, "q1": QUESTIONS["q1"]})
    assert read(frame.to_parquet()).table.rows == labels


def test_intervals_in_parquet():
    bands = pd.arrays.IntervalArray.from_tuples([(0, 18), (18, 65)] * (SIZE // 2))
    frame = pd.DataFrame({"age": bands, "q1": QUESTIONS["q1"]})
    assert read(frame.to_parquet()).table.rows == ("0 to 18", "18 to 65")


@pytest.mark.parametrize("index", [pd.RangeIndex(2020, 2024, name="year"), range(1990, 2030, 10)])
def test_a_range_index_gives_the_row_labels(index):
    frame = pd.DataFrame(HAIR_EYE.counts.astype(int), index, HAIR_EYE.columns)
    table = read(frame.to_parquet()).table
    assert table.rows == tuple(map(str, index))
    np.testing.assert_array_equal(table.counts, HAIR_EYE.counts)


def test_no_variable_is_named_after_a_comment():
    rows = [
        [993434 + 1117 * k, k * k, 3 + k % 2, 7 * k % 5, f"k__Bacteria; p__P{k}"] for k in range(6)
    ]
    header = ["#OTU ID", "S0", "S1", "S2", "taxonomy"]
    table = read(lines([["# Constructed from biom file"], header, *rows], "\t")).table
    assert (table.variables[1], table.columns) == ("column", ("S0", "S1", "S2"))
