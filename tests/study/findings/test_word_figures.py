"""The shares and counts that are quoted for words have a base, and add up."""

import re

import numpy as np
import pandas as pd
import pytest

from ca_api import read_dataset
from ca_io.examples import example_dataset
from ca_study.findings.association import Association
from ca_study.names.answers import with_variable
from ca_study.names.titles import plain
from ca_study.report_sentence import report_sentence
from ca_study.run import run
from ca_study.settings import validate
from layouts.figures.series import all_series
from layouts.figures.style import INK, MUTED
from layouts.figures.trait_styles import styles_of
from tests.open_questions import WHY, documents, survey


def analysed(dataset, **settings):
    return run(dataset, validate(settings))


def note_with(analysis, start):
    (note,) = (x for x in analysis.fit.prepared.notes if start in x.text)
    return plain(analysis.names.pieces(note.text)), note.offers


@pytest.fixture
def answers(tmp_path):
    texts = ["bread coffee", "music garden", "coffee music"] * 20
    texts += ["", "", "the and of", "zebra", "bread music", "bread garden"]
    size = len(texts)
    region = [*["North", "South"] * 32, "", ""]
    columns = {"age": 18 + np.arange(size), "stars": np.arange(size) % 5 + 1, "region": region}
    sex = (["f", "f", "m"] * size)[:size]
    pd.DataFrame({**columns, "sex": sex, "why": texts}).to_csv(tmp_path / "a.csv", index=False)
    return read_dataset(tmp_path / "a.csv", text="why", variables=["region"])


@pytest.mark.parametrize("variables", [["document", "word"], ["word", "document"]])
def test_a_share_of_words_is_of_the_mapped_words_of_its_document(variables):
    analysis = analysed(documents(), variables=variables)
    cells = analysis.method.strongest_cells(analysis.fit, analysis.scheduler)
    way = variables.index("document")
    total = analysis.table.margins[way][cells.commoner[0].place[way]]
    assert f"% of its {total:,.0f} mapped words" in cells.description()
    assert analysis.findings.fact(Association).leading.startswith("the main contrast is")


def test_a_groups_words_lead_the_full_reading_and_agree_with_their_verb():
    analysis = analysed(survey(), text=WHY, pooled_by="age")
    assert "stands out for" in analysis.findings.fact(Association).leading
    assert "each of these words was significant" in report_sentence(analysis)


def test_taxicab_names_words_and_years_are_pooled_by_decade():
    analysis = analysed(
        example_dataset("inaugural"), method="taxicab", pooled_by="year", distinctive={"word": 30}
    )
    assert analysis.table.rows[:2] == ("1780s", "1790s")
    named = re.findall("“(.*?)”", analysis.presentation.title.lower())
    assert named and {*named} <= {*analysis.table.columns}
    text, (offer,) = note_with(analysis, "different words")
    every = re.search(r"30 of ([\d,]+)", text)[1]
    parts = re.findall(r"[:;] ([\d,]+) ", text)
    assert 30 + sum(int(x.replace(",", "")) for x in parts) == int(every.replace(",", ""))
    assert offer.change == {"distinctive": {}}


def test_a_number_gets_bands_only_if_it_has_many_values(answers):
    by_age = analysed(answers, pooled_by="age")
    assert len(by_age.table.rows) == 4
    assert note_with(by_age, "is cut into")[1][0].change == {"bands": {"age": 6}}
    assert len(analysed(answers, pooled_by="age", bands={"age": 6}).table.rows) == 6
    assert analysed(answers, pooled_by="stars").table.rows == ("1", "2", "3", "4", "5")


def test_one_note_accounts_for_every_answer(answers):
    analysis = analysed(answers)
    assert note_with(analysis, "rests on")[0] == (
        "The map rests on 60 of the 64 answers. The others: 1 with only stop words or no word; "
        "2 with a blank in region; 1 with none of the mapped words. Another 2 are blank."
    )
    assert analysis.method.sample_size(analysis).startswith("60 answers")


def test_dropping_a_word_leaves_the_count_of_different_words(answers):
    text, _ = note_with(analysed(answers, left_out={"word": ["bread"]}), "different words")
    assert "3 of 5 different words" in text


def test_several_codes_are_not_quoted_as_one_label():
    assert with_variable("Age", ["48", "77"]).count("“") == 2


def test_words_stay_dark_when_documents_are_coloured():
    chart = analysed(documents(), colour_by="author").maps[0]
    settings = validate({"colour_by": "author"})
    pairs = [(x, np.arange(len(x.labels))) for x in chart.sets]
    series = all_series(pairs, settings, styles_of(chart.sets, settings))
    (words,) = (x for x in series if x.points.variable == "word")
    assert (words.label_colour, words.colour, words.is_small) == (INK, MUTED, True)
