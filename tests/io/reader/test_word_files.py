"""Long files of words, as text-mining programs write them, open on documents by words."""

import numpy as np
import pandas as pd
import pytest

from tests.io.helpers import note, read
from tests.io.texts_to_read import cells, counted, csv


def tokens(seed, documents=6):
    rng = np.random.default_rng(seed)
    words = ["the", "of", "and", "total", *(x + y for x in "bcdfgh" for y in ("at", "og", "un"))]
    shares = 1 / np.arange(1, len(words) + 1)
    owner = np.sort(rng.integers(0, documents, 1_500))
    place = np.arange(len(owner)) - np.searchsorted(owner, owner)
    return pd.DataFrame(
        {
            "document": [f"Tale {k}" for k in owner],
            "author": np.array(["Ash", "Elm"])[owner % 2],
            "line": place // 8 + 1,
            "chapter": place // 70 + 1,
            "word": rng.choice(words, len(owner), p=shares / shares.sum()),
            "pos": rng.choice(["NOUN", "VERB", "ADJ"], len(owner)),
        }
    )


def tf_idf(lines):
    counts = lines.value_counts(["document", "author", "word"]).rename("n").reset_index()
    counts["total"] = counts.groupby("document").n.transform("sum")
    counts["tf"] = counts.n / counts.total
    counts["idf"] = np.log(7 / counts.groupby("word").n.transform("size"))
    return counts.assign(tf_idf=counts.tf * counts.idf)


@pytest.mark.parametrize("survey", [False, "auto"])
@pytest.mark.parametrize(
    "columns",
    [
        "document word n total tf idf tf_idf",
        "word:term n tf_idf document:book",
        "author document:title word n:Häufigkeit tf",
        "document line chapter word",
        "line:linenumber chapter document:book author word",
        "document:doc_id line:sentence_id word:token pos",
        "word:mot line:ligne chapter:chapitre document:livre",
        "document:документ line:строка word:слово",
    ],
)
def test_they_open_on_documents_by_words(columns, survey):
    lines = tokens(seed=len(columns))
    headings = {x.split(":")[0]: x.split(":")[-1] for x in columns.split()}
    file = (tf_idf(lines) if "n" in headings else lines)[list(headings)].rename(columns=headings)
    reading = read(csv(file), survey=survey)
    assert cells(reading.dataset.data) == counted(lines.document, lines.word)
    assert reading.sure and reading.dataset.of_words and not reading.is_survey
    facts = {x.name for own in reading.dataset.annotations for x in own.columns}
    assert facts == {"author", "total"} & {*headings}
    for offered in reading.readings:
        assert read(csv(file), **offered.options).readings[0].title == offered.title


def test_a_taggers_lemmas_are_counted_without_punctuation():
    lines = tokens(0).rename(columns={"document": "doc_id", "line": "sentence_id"})
    lines.loc[::10, "word"] = "."
    file = lines.assign(token=lines.word.str.title(), lemma=lines.word).drop(columns="word")
    reading, words = read(csv(file), survey="auto"), lines[lines.word != "."]
    assert cells(reading.table) == counted(words.doc_id, words.word)
    assert read(csv(file), **note(reading, "150 lines").undo).table.n == len(lines)


def test_named_columns_are_crossed_as_ever():
    reading = read(csv(tokens(0)), variables=("author", "pos"))
    assert reading.table.shape == (2, 3) and not reading.dataset.of_words


def test_an_experiment_on_words_is_still_cases():
    lines = tokens(0)[["document", "word", "author", "pos"]].rename(columns={"document": "subject"})
    trials = lines.assign(latency=np.random.default_rng(0).normal(600, 50, len(lines)).round(1))
    assert read(csv(trials)).options.shape == "cases"
