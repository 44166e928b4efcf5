"""Waves that do not fit together are noticed, on the page, on the command line and in Python."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ca_cli import main
from ca_core import InputError, Table
from ca_io import example
from ca_io.notes import Rank
from ca_study import analyse
from ca_study.prepare.spellings import plain_spelling, similar_labels
from layouts.exports import documents
from tests.callbacks.page import Page, coffee_waves
from tests.support import DATA, SURVEY, WEIGHTED_SURVEY, structured_counts

WAVES = list(coffee_waves())
THIRD = pd.read_csv(io.BytesIO(WAVES[2][1]), sep="\t", index_col=0).map(lambda x: int(x[:-1]))
THIRD = THIRD.rename_axis(None)  # its corner said that the cells are percentages
OTHER = DATA / "files" / "totals.csv"


@pytest.fixture
def page(tmp_path):
    return Page(tmp_path)


@pytest.fixture
def command(tmp_path, capfd):
    def run(files, *words):
        for name, data in files:
            (tmp_path / name).write_bytes(data)
        status = main(["analyse", *(str(tmp_path / name) for name, _ in files), *words])
        return status, capfd.readouterr().err

    return run


def spelt(wave, text):
    return wave[0], wave[1].replace(b"Copper Kettle", text.encode())


def warnings_of(page):
    notes = [note for note in page.analysis.notes if note.rank is Rank.MISLEADING]
    return [note for note in notes if not note.text.startswith("Small bases")]


@pytest.mark.parametrize(
    ("one", "other", "verdict"),
    [
        ("Copper Kettle", " copper  KETTLE.", "same"),
        ("Caffè Lume", "Caffe Lume®", "same"),
        ("Quick & Fresh", "Quick and Fresh", "same"),
        ("McDonald's", "McDonalds", "same"),
        ("Roast No. 9", "Roast no 9", "same"),
        ("Roast No. 9", "Roast No.9", "same"),
        ("18-24", "18 – 24", "same"),
        ("Copper Kettle", "Coper Kettle", "similar"),
        ("Northbean", "Nrothbean", "similar"),
        ("Favourite colour", "Favorite color", "similar"),
        ("UK", "uk", "similar"),
        ("Brand 1", "Brand 2", ""),
        ("Brand A", "Brand B", ""),
        ("Type VIII", "Type XIII", ""),
        ("Model 1000", "Model 1001", ""),
        ("1.5 litres", "15 litres", ""),
        ("1,500 to 2,000", "1,500 to 3,000", ""),
        ("Score -1", "Score 1", ""),
        ("Grade A-", "Grade A", ""),
        ("Age <18", "Age >18", ""),
        ("Visual C++", "Visual C#", ""),
        ("Very likely", "Very unlikely", ""),
        ("Austria", "Australia", ""),
        ("Iran", "Iraq", ""),
        ("かきくけ", "がきくけ", ""),
    ],
)
def test_labels_are_the_same_or_similar_or_neither(one, other, verdict):
    assert (plain_spelling(one) == plain_spelling(other)) == (verdict == "same")
    assert similar_labels([one, other], [{0}, {1}]) == ([[one, other]] if verdict else [])
    assert similar_labels([one, other], [{0}, {0, 1}]) == []


def test_another_spelling_is_matched_with_a_note_and_can_be_kept_apart(page, command):
    page.choose(*WAVES)
    right = page.source.study.table
    files = [*WAVES[:2], spelt(WAVES[2], "Copper kettle")]
    page.study = None
    page.choose(*files)
    assert page.source.study.table.digest == right.digest
    assert "Wave 3: read “Copper kettle” as “Copper Kettle”" in page.reply["notice"]
    page.take("Keep them apart")
    assert page.source.study.table.shape[1] == right.shape[1] + 1
    assert "Keep them apart: --no-match-labels" in command(files)[1]
    assert "Treat them as one: --set 'merged=" in command(files, "--no-match-labels")[1]


def test_two_labels_of_one_wave_are_not_matched(page):
    both = THIRD.rename(columns={"Copper Kettle": "copper kettle", "Sprout": "COPPER KETTLE"})
    page.choose(*WAVES[:2], ("coffee_wave_3.csv", both.to_csv().encode()))
    assert {"Copper Kettle", "copper kettle", "COPPER KETTLE"} < {*page.source.study.table.columns}
    assert not warnings_of(page)


@pytest.mark.parametrize("frame", [SURVEY, WEIGHTED_SURVEY])
def test_the_answers_of_cases_are_matched_too(page, frame):
    frame = frame.assign(brand=frame.brand.map("Brand {}".format, na_action="ignore"))
    halves = frame[:200], frame[200:].assign(brand=frame.brand.str.upper())
    page.choose(*((f"{k}.csv", x.to_csv(index=False).encode()) for k, x in enumerate(halves)))
    assert {*page.source.study.dataset.ways["brand"]} == {f"Brand {x}" for x in "ABCD"}


@pytest.mark.parametrize("bases", [False, True])
def test_a_slip_gets_a_warning_whose_offer_gives_the_results_of_the_right_spelling(page, bases):
    waves = list(coffee_waves(with_bases=bases))
    page.choose(*waves)
    right = page.analysis
    assert bool(right.fit.prepared.untestable) != bases
    page.study = None
    page.choose(*waves[:2], spelt(waves[2], "Coper Kettle"))
    (note,) = warnings_of(page)
    assert "Copper Kettle" in note.text and "Coper Kettle" in note.text
    page.change(**note.offers[0].change)
    assert (page.analysis.summary, warnings_of(page)) == (right.summary, [])


def test_two_tables_with_a_slip_are_refused_with_that_offer_first(page):
    page.choose(WAVES[0], spelt(WAVES[1], "Coper Kettle"))
    with pytest.raises(InputError, match="Spelt almost alike") as refusal:
        _ = page.analysis
    page.change(**refusal.value.offers[0].change)
    assert page.analysis.table.shape[1] == 14


@pytest.mark.parametrize(
    ("third", "said"),
    [
        ((THIRD / 100).to_csv().encode(), "It seems to hold fractions"),
        ((THIRD * 3 // 2).to_csv().encode(), "counts among percentages"),
        (WAVES[0][1], "Wave 3 is the same as Wave 1 in every cell"),
    ],
)
def test_other_units_and_a_repeated_wave_get_a_warning(page, command, third, said):
    files = [*WAVES[:2], ("coffee_wave_3.csv", third)]
    page.choose(*files)
    (note,) = warnings_of(page)
    assert said in note.text.replace("“", "").replace("”", "")
    assert note.text in command(files)[1]
    assert note.text in analyse(page.source.study.dataset, method="waves").notes
    page.change(**note.offers[-1].change)
    assert (page.analysis.summary["waves"], warnings_of(page)) == (["Wave 1", "Wave 2"], [])


def test_plain_numbers_of_the_same_size_after_percentages_are_named_but_no_warning(page):
    page.choose(*WAVES[:2], ("coffee_wave_3.csv", THIRD.to_csv().encode()))
    assert "plain numbers in Wave 3" in page.reply["notice"]
    assert not warnings_of(page)


@pytest.mark.parametrize(("factor", "warns"), [(1, False), (3, False), (10, True)])
@pytest.mark.parametrize("method", ["waves", "matched"])
def test_counts_may_come_from_a_larger_sample_but_not_on_another_scale(method, factor, warns):
    counts = structured_counts(0, 6, 5)
    later = np.random.default_rng(0).poisson(counts * factor)
    notes = analyse(Table(np.dstack([counts, later])), method=method).notes
    assert any("same units" in note for note in notes) == warns


@pytest.mark.parametrize("count", [1, 2])
def test_an_unrelated_table_is_named_and_can_be_opened_on_its_own(page, command, count):
    other = (OTHER.name, OTHER.read_bytes())
    page.choose(*WAVES[:count])
    page.choose(other, second=True)
    said = "totals.csv does not fit the other waves: it shares no row"
    assert page.reply["error"].startswith(said)
    page.take("Open it on its own")
    assert page.analysis.table.shape == (4, 4)
    status, printed = command([*WAVES[:count], other])
    assert status == 2 and said in printed


def test_in_python_the_wave_with_other_rows_is_named():
    cells = np.dstack([structured_counts(k, 6, 4) for k in range(3)]).astype(float)
    cells[3:, :, [0, 2]] = cells[:3, :, 1] = np.nan
    with pytest.raises(InputError, match=r"layer 2 cannot be compared .* shares no row"):
        analyse(Table(cells), method="waves")


@pytest.mark.parametrize("method", ["waves", "matched", "ca3", "nsca3", "ca"])
def test_the_workbook_and_the_report_hold_each_wave(page, method):
    page.choose(*WAVES)
    page.change(method=method, names={"wave: Wave 3": "Autumn"}, left_out={"column": ["Sprout"]})
    study, analysis = page.opened.study, page.analysis
    book = openpyxl.load_workbook(io.BytesIO(documents.WRITERS[".xlsx"](study, analysis)))
    title, _, _, heading, *lines = book["Table of Autumn"].values
    third = THIRD.drop(columns="Sprout")
    assert ("Autumn" in title[0], list(heading[1:])) == (True, list(third.columns))
    assert_allclose([line[1:] for line in lines], third)
    assert book.sheetnames[1 + 2 * (method == "matched")] == "Table of Wave 1"
    if method == "waves":
        assert (
            f"<summary>{title[0]}</summary>" in documents.WRITERS[".html"](study, analysis).decode()
        )


def test_a_third_variable_of_many_levels_is_one_table():
    cells = np.dstack([structured_counts(k, 3, 4) for k in range(13)])
    listed = analyse(Table(cells), method="ca3").tables["tables"]
    assert_allclose(listed.to_numpy()[-3:], cells[:, :, -1])
    assert "table_1" not in analyse(example("referenda"), method="matched").tables
