"""The table of words, against ICU, against a naive count, and against `spans`."""

import gc
import json
import weakref
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ca_core import InputError
from ca_core.data.texts import Texts
from ca_io.texts import tokens
from ca_io.texts.corpus import corpus_of
from ca_io.texts.documents import documents_dataset
from ca_io.texts.suggestions import suggested_phrases
from ca_io.texts.vocabulary import WordChoices, vocabulary, word_names, word_table
from ca_study.settings import Settings
from ca_study.storage import study_file
from ca_study.study import Study
from tests.support import ROOT

ICU = json.loads((ROOT / "tests/data/words/icu.json").read_text("utf-8"))["texts"]
PLAIN = {"stop_words": False, "lemmas": False}
seeded = settings(max_examples=120, deadline=None, derandomize=True, database=None)


def rows(table):
    cells = table.matrix.toarray().tolist()
    return [{x: n for x, n in zip(table.columns, row, strict=True) if n} for row in cells]


def counted(*texts, language="en", **choices):
    corpus = corpus_of(Texts.of(texts), language=language)
    return rows(word_table(corpus, WordChoices(**choices), "document"))


def words(text, **choices):
    return counted(text, **choices)[0]


@pytest.mark.parametrize("language", ICU)
def test_the_plain_counts_are_those_of_icu(language):
    text, theirs = ICU[language]["text"], ICU[language]["words"].replace("’", "'").split()
    assert words(text, language=None, **PLAIN) == Counter(theirs)
    assert corpus_of(Texts.of([text])).language == language


@pytest.mark.parametrize(
    ("language", "present", "absent"),
    [
        ("en", "child run sister price good work problem home year paris", "the i wasn't 7 us"),
        (
            "fr",
            "homme cheval hôtel école prix travail bon problème",
            "l'homme n'est qu'il être",
        ),
        ("de", "haus kind apfel preis gut arbeit zeit straße", "die sind sein häuser aber"),
        ("es", "niño casa comprar precio trabajo bueno estado", "los están estar ser dónde"),
        ("it", "arte acqua idea ragazzo prezzo lavoro stato paese", "l'arte c'è della essere"),
        ("pt", "criança preço casa trabalho bom escola", "as não foram ser porque"),
        ("nl", "kind huis prijs goed werk", "de zijn waren niet"),
        ("ru", "улица цена магазин работа хороший женщина москва", "и по будет быть всё"),
    ],
)
def test_content_words_stay_as_lemmas_and_function_words_go(language, present, absent):
    found = words(ICU[language]["text"], language=None)
    assert not {*present.split()} - {*found}
    assert not {*absent.split()} & {*found}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("cafe\u0301 CAFÉ café", "café café café"),
        ("don’t don't don´t ‘quoted’", "don't don't don't quoted"),
        ("co\u00adoperate ﬁnal ＡＢＣ \ufeffmark", "cooperate final abc mark"),
        ("Straße ΟΔΟΣ İzmir", "straße οδος izmir"),
        ("see https://a.example/b?c=d, www.b.example or jo.b@c.example.", "see or"),
        ("good😀bad 👍🏽 _stress_ snake_case", "good bad stress snake_case"),
        ("late.Again note:this U.S.A. example.org", "late again note this u.s.a example.org"),
        ("a\u00a0b c\u2003d " + "x" * 101, "a b c d"),
    ],
)
def test_what_is_a_word(text, expected):
    assert words(text, **PLAIN) == Counter(expected.split())


def test_numbers_and_letters_are_stop_words_that_can_be_kept():
    text = "In 1984 plan B cost 3.50 for the 2nd time"
    assert {*words(text)} == {"plan", "cost", "2nd", "time"}
    assert {"1984", "b"} < {*words(text, kept_words=("1984", "B"))}


def test_names_keep_their_form_and_their_capitals():
    text = "Prices rose in the United States, the USA of Americans. He states it in Wales."
    corpus = corpus_of(Texts.of([text + " Go to the States." * 3]), language="en")
    assert {"price", "united", "states", "american", "wales"} < {
        *vocabulary(corpus, WordChoices()).words
    }
    names = word_names(corpus, WordChoices())
    assert {*names.values()} == {"United", "States", "USA", "American", "Wales"}
    assert not word_names(corpus, WordChoices(lemmas=False))
    assert "paris" in words("Nous allons à Paris", language="fr")
    assert words("arbeit und häuser", language="de") == {"arbeit": 1, "haus": 1}


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("fr", "les États, les Etats, un État. Etats", {"état": 4}),
        ("fr", "les Etats et un état", {"état": 2}),
        ("fr", "la SECURITE et la sécurité", {"sécurité": 2}),
        ("fr", "la côte et la cote", {"côte": 1, "cote": 1}),
        ("fr", "un pari à Paris", {"pari": 1, "paris": 1}),
        ("de", "die GRÜNE, die GRÜNEN, ein GRÜNER", {"grün": 3}),
        ("de", "die Europäische und das europäische, die Europäischen", {"europäisch": 3}),
        ("de", "die Stimme und wir stimmen", {"stimme": 1, "stimmen": 1}),
        ("ru", "в Организации и с Организацией", {"организация": 2}),
        ("en", "the States, " * 6 + "the states, a state", {"state": 8}),
        ("en", "the Presidents, a President", {"president": 2}),
        ("en", "to Sparks, a spark", {"sparks": 1, "spark": 1}),
        ("en", "to Roberts, to Robert", {"roberts": 1, "robert": 1}),
        ("en", "to Mars, to mar", {"mars": 1, "mar": 1}),
        ("en", "to Gates, a gate, of AIDS, an aid", {"gates": 1, "gate": 1, "aids": 1, "aid": 1}),
        ("en", "to Williams, to William, to Jones", {"williams": 1, "william": 1, "jones": 1}),
    ],
)
def test_capitals_part_no_word_and_join_no_name(language, text, expected):
    assert words(text, language=language) == expected


def test_without_lemmas_an_accent_counts_as_written():
    assert words("les États, les Etats", language="fr", lemmas=False) == {"états": 1, "etats": 1}


def test_a_noun_is_not_parted_from_its_plural():
    assert words("a finding, two findings, we find") == {"finding": 2, "two": 1, "find": 1}
    assert words("playing plays gone developed") == {"play": 2, "go": 1, "develop": 1}


def test_a_lemma_is_a_real_word():
    text = "We preferred the wives, and prefer the shelves of unpaid greed. They unlocked it."
    assert set(words(text)) == {"prefer", "wife", "shelf", "unpaid", "greed", "unlocked"}
    assert words("We unlock what they unlocked") == {"unlock": 2}


def test_own_lists_match_a_form_or_a_lemma_in_any_case():
    text = "We ran, she runs, they were running. Not the prices! Thank you."
    assert words(text, own_stop_words=("RUN", "thank you")) == {"price": 1}
    assert words(text, own_stop_words=("Running",))["run"] == 2
    assert words(text, kept_words=("NOT", "prices")) == {
        "run": 3, "not": 1, "prices": 1, "thank": 1,
    }  # fmt: skip


def test_phrases():
    phrases = ("Customer service", "customer service desk", "value for money", "R&D", "e-mail")
    assert counted(
        "The customer services, the customer\nservice desk. Value for money! R&D by e-mail",
        "One customer. Service for a customer\n\nservice for a customer",
        "service",
        phrases=phrases,
    ) == [
        dict.fromkeys(map(str.lower, phrases), 1),
        {"customer": 3, "service": 2},
        {"service": 1},
    ]
    assert "customer service" not in words("customer services", phrases=phrases, lemmas=False)
    text, phrase = "l'assurance maladie", "assurance maladie"
    assert words(text, language="fr", phrases=(phrase,)) == {phrase: 1}


def test_entries_that_match_nothing_are_named():
    corpus = corpus_of(Texts.of(["The cats sat on the mats"]), language="en")
    choices = WordChoices(
        own_stop_words=("Cat", "dog", "?"), kept_words=("on",), phrases=("cat sat", "mat cat")
    )
    found = vocabulary(corpus, choices)
    assert found.unmatched == {"own_stop_words": ("dog", "?"), "phrases": ("mat cat",)}
    assert found.stopped == ("the", "cats")


def naive(text, phrases):
    found, counts = text.split(), Counter()
    for length in (3, 2):
        for k in range(len(found)):
            run = found[k : k + length]
            if len(run) == length and " ".join(run) in phrases:
                counts[" ".join(run)] += 1
                found[k : k + length] = [","] * length
    return counts + Counter(x for x in found if x != ",")


def joined(parts, separator, fewest, most):
    return st.lists(st.sampled_from(parts), min_size=fewest, max_size=most).map(separator.join)


@seeded
@given(
    st.lists(joined(["aa", "bb", "aa", "cc", ","], " ", 0, 14), min_size=1, max_size=4),
    st.lists(joined(["aa", "bb", "cc"], " ", 2, 3), max_size=5),
)
def test_overlapping_phrases_agree_with_a_naive_count(texts, phrases):
    texts = [*texts, "dd"]
    assert counted(*texts, language="", phrases=tuple(phrases), **PLAIN) == [
        naive(x, phrases) for x in texts
    ]


PARTS = [
    *[
        "the",
        "cat",
        "cats",
        "Cats",
        "sat",
        "l'",
        "é",
        "3",
        "www.a",
        "x@y.z",
        "中文",
        "😀",
        "ß",
        "İ",
    ],
    *" " * 6,
    *"\n\n\r\t.,-'’\"“”«»(_:!&\u00ad\u00a0\u0301\u200d\x1c\x85",
]


@seeded
@given(
    st.lists(joined(PARTS, "", 0, 25), max_size=4),
    st.sampled_from(["en", "fr", ""]),
    st.booleans(),
    st.booleans(),
    st.sampled_from([5, 1000]),
)
def test_spans_agree_with_the_table(texts, language, stop_words, lemmas, block):
    texts = [*texts, "Some plain words come last, and there are enough of them to be the most."]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tokens, "_BLOCK_BYTES", block)
        patch.setattr("ca_io.texts.vocabulary._TOKENS_AT_ONCE", block)
        corpus = corpus_of(Texts.of(texts), language=language)
        choices = WordChoices(None, stop_words, lemmas, ("sat",), (), ("the cat", "cat cats"))
        table, found = word_table(corpus, choices, "document"), vocabulary(corpus, choices)
    assert rows(table) == [Counter(word for *_, word in found.spans(x)) for x in texts]
    ranks = [(-n, x) for n, x in zip(table.margins[1], table.columns, strict=True)]
    assert ranks == sorted(ranks)


def test_spans_are_positions_in_the_text():
    text = "😀 Cafe\u0301s: good customer\n services."
    corpus = corpus_of(Texts.of([text]), language="en")
    spans = vocabulary(corpus, WordChoices(phrases=("customer service",))).spans(text)
    assert [text[a:b] for a, b, _ in spans] == ["Cafe\u0301s", "good", "customer\n services"]


def test_the_language_can_be_changed():
    corpus = corpus_of(Texts.of([ICU["fr"]["text"]]))
    assert "des" not in vocabulary(corpus, WordChoices("French")).words
    assert "des" in vocabulary(corpus, WordChoices("EN")).words
    assert {"des", "chevaux"} < {*vocabulary(corpus, WordChoices("none")).words}
    with pytest.raises(InputError, match=r"no stop list for the language Elvish.*en, eo"):
        vocabulary(corpus, WordChoices("Elvish"))


def test_a_saved_study_needs_neither_stop_list_nor_dictionary(monkeypatch):
    dataset = documents_dataset(Texts.of([ICU["de"]["text"], "", "Alte Häuser"]), tuple("abc"))
    saved = study_file.encode(Study("a", dataset, Settings()))
    monkeypatch.setattr("ca_io.texts.corpus.stop_list", None)
    monkeypatch.setattr("ca_io.texts.corpus.lemmas_of", None)
    restored = study_file.decode(saved).dataset
    assert restored.corpus.digest == dataset.corpus.digest
    assert rows(restored.data) == rows(dataset.data)
    assert restored.names["word: haus"] == "Haus"


def test_the_cache_keeps_no_text_alive():
    corpus = corpus_of(Texts.of(["cats and dogs"]), language="en")
    assert vocabulary(corpus, WordChoices()) is vocabulary(corpus, WordChoices())
    texts = weakref.ref(corpus.texts)
    del corpus
    gc.collect()
    assert texts() is None


def test_progress_rises_to_one(monkeypatch):
    monkeypatch.setattr(tokens, "_BLOCK_BYTES", 100)
    seen = []
    corpus_of(Texts.of([ICU["en"]["text"]] * 3), progress=seen.append)
    assert len(seen) > 5 and seen == sorted(seen) and seen[-1] == 1


@pytest.mark.parametrize("texts", [[], [""], ["", "?!"], ["word"]])
def test_next_to_no_text_is_split(texts):
    corpus = corpus_of(Texts.of(texts))
    assert corpus.forms == tuple(x for x in texts if x.isalpha())
    assert suggested_phrases(corpus, WordChoices()) == []


def test_planted_phrases_are_suggested_and_chance_ones_are_not():
    rng = np.random.default_rng(0)
    fillers = [f"{x}{y}o" for x in "bdfgklmnp" for y in "aeiu"] + ["the", "for"] * 5
    planted = {"customer service": 40, "value for money": 30, "New York": 20, "check-in desk": 10}
    ends = [x for x, n in planted.items() for _ in range(n)] + [""] * 200
    texts = [" ".join([*rng.choice(fillers, 4), x, *rng.choice(fillers, 4)]) for x in ends]
    corpus = corpus_of(Texts.of(texts), language="en")
    assert suggested_phrases(corpus, WordChoices()) == list(planted.items())
    taken = WordChoices(phrases=("customer service",))
    assert suggested_phrases(corpus, taken) == list(planted.items())[1:]
