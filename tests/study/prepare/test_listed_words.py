"""A long file of words gets a stop list and a threshold, but only if it has a whole vocabulary."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from ca_io.cells.years import are_years
from ca_io.examples import example_dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.prediction import Prediction
from ca_study.intake.stacking import stack
from ca_study.run import run
from ca_study.settings import validate
from ca_study.sharing.shared_study import shared_study, whole_study
from ca_study.storage.study_file import decode, encode
from ca_study.study import Study
from tests.io.helpers import read
from tests.io.texts_to_read import csv
from tests.open_questions import WHY, survey


@pytest.fixture(scope="module")
def lines():
    corpus = example_dataset("inaugural").corpus
    speeches = list(zip(corpus.labels, corpus.texts, strict=True))[::4]
    counts = Counter(
        (x, word) for x, text in speeches for word in re.findall("[a-z]+", text.lower())
    )
    return pd.DataFrame([(*x, n) for x, n in counts.items()], columns=["document", "term", "count"])


def dataset_of(lines):
    return read(csv(lines), survey="auto").dataset


def analysed(dataset, **settings):
    return run(dataset, validate(settings))


@pytest.mark.parametrize("name", ["term", "word", "mot"])
@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2]])
def test_it_opens_as_texts_do_and_says_so(lines, name, order):
    analysis = analysed(dataset_of(lines.rename(columns={"term": name}).iloc[:, order]))
    table, totals = analysis.table, lines.groupby("term")["count"].sum()
    assert table.variables == ("document", name) and 60 < table.shape[1] <= 120
    assert "the" not in table.columns and [*totals[[*table.columns]]] == [*table.margins[1]]
    assert " versus " in analysis.presentation.title
    said = " ".join(x.text for x in analysis.notes)
    assert "English stop words" in said and "those that occur at least" in said


def test_its_offer_and_a_threshold_of_one_bring_back_every_word(lines):
    dataset = dataset_of(lines)
    (note,) = (x for x in analysed(dataset).notes if "as stop words" in x.text)
    whole = analysed(dataset, **note.offers[0].change, min_total={"term": 1})
    assert whole.table.n == lines["count"].sum()


def test_the_users_vocabulary_applies(lines):
    settings = {
        "own_stop_words": ["Government"],
        "kept_words": ["we"],
        "merged": {"term": {"land": ["country", "nation", "the"]}},
        "left_out": {"term": ["people", "of"]},
    }
    table = analysed(dataset_of(lines), **settings).table
    assert {"we", "land"} <= {*table.columns} and not {"government", "people"} & {*table.columns}
    land = lines["count"][lines.term.isin(["land", "country", "nation"])].sum()
    assert table.margins[1][table.columns.index("land")] == land
    assert analysed(dataset_of(lines), distinctive={"term": 20}).table.shape[1] == 20


@pytest.mark.parametrize("pooled_by", ["", "half"])
@pytest.mark.parametrize("shared", [whole_study, lambda x: shared_study(x, Scheduler())])
def test_a_study_file_and_a_link_open_on_the_same_map(lines, shared, pooled_by):
    dataset = dataset_of(lines.assign(half=np.where(lines.document < "1900", "early", "late")))
    study = Study("words", dataset, validate({"pooled_by": pooled_by}))
    opened = decode(encode(shared(study)))
    before, after = (run(x.dataset, x.settings) for x in (study, opened))
    assert after.table.digest == before.table.digest and after.dataset.is_words("term")
    assert after.presentation.title == before.presentation.title


def test_waves_keep_every_word_and_can_be_stored(lines):
    few = lines[lines.document > "1990"]
    waves = stack([Study(x, dataset_of(few), validate({})) for x in ("2023", "2024")])
    opened = decode(encode(waves.study))
    assert opened.dataset.is_words("term")
    assert run(opened.dataset, opened.settings).dataset.table.n == 2 * few["count"].sum()


@pytest.mark.parametrize("most", [12, 150])
def test_a_list_of_the_commonest_words_loses_none(lines, most):
    commonest = lines.groupby("term")["count"].sum().nlargest(most)
    table = analysed(dataset_of(lines[lines.term.isin(commonest.index)])).table
    assert (table.shape[1], table.n) == (most, commonest.sum())


def test_genes_under_the_heading_feature_are_no_words(lines):
    genes = lines.assign(term=[f"ENSG{k}" for k in pd.factorize(lines.term)[0] % 300])
    genes = genes.groupby(["document", "term"], as_index=False).sum()
    assert not dataset_of(genes.rename(columns={"term": "feature"})).of_words


@pytest.mark.parametrize("variables", [["document", "term"], ["term", "document"]])
def test_nonsymmetric_ca_names_the_words_that_build_its_first_axis(lines, variables):
    analysis = analysed(dataset_of(lines), method="nsca", variables=variables)
    words = analysis.fit.result.clouds()[variables.index("term")]
    assert f"“{words.labels[words.contributions[:, 0].argmax()]}”" in analysis.presentation.title


def test_nonsymmetric_ca_names_a_groups_own_words():
    analysis = analysed(survey(), text=WHY, pooled_by="age", method="nsca")
    assert "stands out for" in analysis.presentation.title
    assert "stands out for" in analysis.findings.fact(Prediction).finding()


def test_numbers_that_are_not_named_as_years_must_look_like_them():
    assert are_years("year", [1066, np.nan]) and are_years("published", [1813, 2020])
    assert not are_years("total", [1066, 2150]) and not are_years("price", [1500.5, 1999])
