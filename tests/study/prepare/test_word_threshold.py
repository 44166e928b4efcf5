"""The threshold that texts open with, and what is said of it."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from ca_core.data.texts import Texts
from ca_io.texts.documents import documents_dataset
from ca_study.run import run
from ca_study.settings import validate
from layouts.exports.footnote import footnote
from tests.open_questions import WHY, survey

AS_WRITTEN = {"language": "none"}
NAMES = [f"w{a}{b}" for a in "abcdefghijklmnopqrst" for b in "abcdefghijklmnopqrst"]


def zipf_texts(count=12, length=3000):
    random, shares = np.random.default_rng(0), 1 / np.arange(1, len(NAMES) + 1)
    return [" ".join(random.choice(NAMES, length, p=shares / shares.sum())) for _ in range(count)]


def analysed(texts, **settings):
    labels = tuple(f"text {k}" for k in range(len(texts)))
    return run(documents_dataset(Texts.of(texts), labels), validate(AS_WRITTEN | settings))


def threshold_note(analysis):
    return next(x for x in analysis.notes if x.text.startswith("The map has"))


def test_the_stated_threshold_is_the_one_that_picks_the_words():
    texts = zipf_texts()
    counts, analysis = Counter(" ".join(texts).split()), analysed(texts)
    said = threshold_note(analysis).text
    least = int(re.search(r"at least (\d+) times", said)[1])
    kept = {word for word, count in counts.items() if count >= least}
    assert {*analysis.table.columns} == kept and 100 < len(kept) <= 120
    assert sum(count >= least - 1 for count in counts.values()) > 120
    assert f"{len(kept)} of {len(counts)} different words" in said
    assert f"make up {sum(counts[x] for x in kept) / counts.total():.0%}" in said
    assert f"12 documents; {len(kept)} words" in footnote(analysis, analysis.maps)
    assert f"at least {least} times" in footnote(analysis, analysis.maps)


def test_dropping_a_word_brings_in_no_other_and_the_offer_brings_more():
    texts = zipf_texts()
    usual = analysed(texts)
    less = analysed(texts, left_out={"word": ["waa"]})
    assert {*less.table.columns} == {*usual.table.columns} - {"waa"}
    more = analysed(texts, **threshold_note(usual).offers[0].change)
    assert {*more.table.columns} > {*usual.table.columns}


def test_a_name_from_one_document_is_named_and_left_out_until_every_word_is_asked_for():
    texts = zipf_texts()
    texts[0] += " jones" * 400
    texts[1] += " jones" * 20
    usual = analysed(texts)
    assert "jones" not in usual.table.columns
    assert "mostly from one document: jones." in threshold_note(usual).text
    assert "jones" in analysed(texts, drop_concentrated=False).table.columns
    every = analysed(texts, min_total={"word": 1})
    assert every.table.n == len(" ".join(texts).split())


@pytest.mark.parametrize("texts", [["red blue blue", "red green"], ["red blue", "green pink"] * 3])
def test_a_few_short_texts_still_get_a_map(texts):
    assert analysed(texts).maps


def test_documents_that_share_few_words_keep_their_own():
    own = [" ".join([*NAMES[20 * k : 20 * k + 5] * 12, "both"]) for k in range(8)]
    assert analysed(own).table.shape[0] == 8


def test_weights_that_add_up_to_a_population_pick_the_same_words():
    plain, chosen = survey(more=["rarity", "rarity oddity"]), {"text": WHY, "pooled_by": "age"}
    cases = replace(plain.data, weights=np.full(len(plain.data), 2000.0))
    weighted = run(replace(plain, data=cases, cells="weighted"), validate(chosen))
    assert weighted.table.columns == run(plain, validate(chosen)).table.columns
    assert "oddity" not in weighted.table.columns
