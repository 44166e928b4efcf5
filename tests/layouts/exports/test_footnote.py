import numpy as np
import pytest

from ca_core import Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_io.examples import example_dataset
from ca_io.notes import reader_note
from ca_study.methods import METHODS
from ca_study.run import run
from ca_study.settings import validate
from ca_study.study import Study
from layouts.exports.deck.contents import details_of, findings_of, notes_of, receipts_of
from layouts.exports.footnote import footnote, words_of

COUNTS = np.array([[20, 5, 3], [4, 30, 6], [7, 2, 25], [10, 11, 12]], dtype=float)
TABLE = Table(COUNTS, [["a", "b", "c", "d"], ["x", "y", "z"]], ["brand", "trait"])


def said(data, **settings):
    analysis = run(data, validate(settings))
    return footnote(analysis, analysis.maps)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"beta": 0.5}, "Correspondence analysis, β = 0.5; n = 135."),
        ({"beta": 0, "constant": 0.5}, "β = 0, 0.5 added to every cell; n = 135."),
        ({"method": "taxicab", "beta": 0.5}, "Taxicab CA; n = 135."),
        ({"left_out": {"brand": ["d"]}}, "n = 102."),
        ({"left_out": {"brand": ["d"]}, "names": {"brand: d": "Dee"}}, "Left out: Dee."),
        ({"supplementary": {"brand": ["d"]}}, "n = 102."),
        ({"min_contribution": 0.05}, "Analysed but not shown: d."),
        ({"scaling": "rows"}, "Scaling: distances in brand (row-isometric)."),
        ({"regions": True}, "Outlines are 95% bootstrap confidence regions."),
    ],
)
def test_a_footnote_says_how_the_map_was_made(settings, expected):
    assert expected in said(TABLE, **settings)


def test_a_supplementary_point_is_not_said_to_be_left_out():
    assert "Left out" not in said(TABLE, supplementary={"brand": ["d"]})


@pytest.mark.parametrize("cells", ["percentages", "amounts", "weighted", "ticks"])
def test_only_a_number_of_cases_is_called_n(cells):
    assert "n =" not in said(TABLE, cells=cells)


@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        ({}, lambda a, b, c: a >= 0),
        ({"effective_n": 50}, lambda a, b, c: a >= 0),
        ({"constant": 1, "left_out": {"A": ["p"]}}, lambda a, b, c: a > 0),
        ({"supplementary": {"B": ["s"]}}, lambda a, b, c: (a >= 0) & (b < 3)),
        ({"third": "slice", "level": "two"}, lambda a, b, c: (a >= 0) & (c == 1)),
        ({"method": "waves", "held_at": "one"}, lambda a, b, c: a >= 0),
        ({"method": "matched"}, lambda a, b, c: (a >= 0) & (c < 2)),
        ({"method": "square", "leave_out_diagonal": True}, lambda a, b, c: (a >= 0) & (a != b)),
        ({"method": "ca3"}, lambda a, b, c: a >= 0),
    ],
)
def test_the_n_of_weighted_cases_is_the_number_that_were_analysed(settings, kept):
    random = np.random.default_rng(0)
    codes = np.array([random.integers(low, high, 900) for low, high in ((-1, 4), (0, 4), (0, 3))])
    labels = (tuple("pqrs"), tuple("pqrs"), ("one", "two", "three"))
    cases = Cases(("A", "B", "C"), labels, codes, random.uniform(1, 9, 900))
    text = said(Dataset(cases, "weighted", ("A", "B", "C")), **settings)
    assert f"n = {kept(*codes).sum()} cases, weighted." in text


def test_the_n_of_two_tables_is_that_of_both_as_given():
    table = example_dataset("referenda").table
    for settings in ({"method": "matched", "equal_totals": True}, {"method": "waves"}):
        assert f"n = {table.n:,.0f}." in said(table, **settings)
    assert "n = 88,262. " in said(table, third="slice", level="1988")
    assert "Only where year is “1988”." in said(table, third="slice", level="1988")


def test_the_coffee_example_says_that_it_is_simulated_and_shows_waves_unsummed():
    table, settings = example_dataset("coffee").table, validate({"method": "waves"})
    analysis = run(table, settings)
    study = Study("Coffee shops in three waves (simulated)", Dataset.of(table), settings)
    text = words_of(study, analysis)["footnote"]
    assert "Simulated" in text
    assert "Arrows run from “Wave 1” to “Wave 3”" in text
    first, last = analysis.method.data_tables(analysis)
    assert np.array_equal(np.dstack([first.data, last.data]), table.counts[:, :, [0, 2]])


@pytest.mark.parametrize("key", METHODS)
def test_a_deck_has_the_short_reading_and_then_the_whole_one(key):
    analysis = run(example_dataset(METHODS[key].example), validate({"method": key}))
    assert [x for x in findings_of(analysis) if x.heading != "Take care"] == analysis.short_reading
    findings = details_of(analysis)
    assert findings[0].text == analysis.reading[0].text
    assert {x.heading for x in findings} >= {x.heading for x in analysis.reading}
    assert not any("Pick a point to" in piece.text for x in findings for piece in x.pieces)
    if key == "mca":  # which analyses no one table
        assert len(analysis.method.data_tables(analysis)[0].index) == analysis.summary["categories"]
    else:
        assert analysis.method.data_tables(analysis)[0].data.size == np.prod(
            analysis.table.shape[:2]
        )


def test_a_slide_says_what_was_left_out_but_not_how_the_file_was_read():
    texts = [
        "“2,500” can be read in two ways.",
        "Left out as previews, tests or spam: 3 responses.",
    ]
    dataset, settings = example_dataset("hair_eye"), validate({})
    notes = (reader_note(texts[0], "Read it as 2.5", {"decimal": ","}), reader_note(texts[1]))
    study = Study("Mine", dataset, settings, notes)
    assert receipts_of(study) == texts[:1]
    assert [x.text for x in notes_of(study, run(dataset, settings)) if x.heading == "Data"] == [
        texts[1]
    ]


def test_a_numbered_site_that_is_left_out_does_not_read_as_a_count():
    sites = Table(COUNTS, [["5", "6", "7", "8"], ["x", "y", "z"]], ["site", "species"])
    assert "Left out: site 7." in said(sites, left_out={"site": ["7"]})
