"""Detection, scripts without spaces, and sentences."""

import sys
from collections import Counter

import pytest

from ca_core import InputError
from ca_core.data.texts import Texts
from ca_io.texts import unspaced
from ca_io.texts.corpus import corpus_of
from ca_io.texts.languages import LANGUAGES, language_code
from ca_io.texts.sentences import sentence_spans
from ca_io.texts.stop_lists import stop_list
from ca_io.texts.vocabulary import WordChoices, vocabulary, word_table

ANSWERS = {
    "en": ["too expensive", "friendly staff", "The queue was very long"],
    "fr": ["trop cher", "personnel aimable", "L'attente est très longue"],
    "de": ["zu teuer", "freundliches Personal", "Die Schlange war sehr lang"],
    "es": ["demasiado caro", "personal amable", "La cola era muy larga"],
    "it": ["troppo caro", "personale gentile", "La coda era molto lunga"],
    "pt": ["muito caro", "pessoal simpático", "A fila era muito longa"],
    "nl": ["te duur", "vriendelijk personeel", "De rij was erg lang"],
    "ru": ["слишком дорого", "вежливый персонал", "Очередь была очень длинной"],
}
CHINESE = ["我们的服务非常好，价格也便宜。", "这家商店的价格太高了，iPhone 很贵。"]
JAPANESE = ["店員がとても親切でしたが、値段は高かったです。", "このホテルの値段は高い。"]


def corpus(texts):
    return corpus_of(Texts.of(texts))


@pytest.mark.parametrize("language", ANSWERS)
def test_three_short_answers_are_enough(language):
    found = corpus(ANSWERS[language])
    assert (found.language, found.foreign_share) == (language, 0)


def test_answers_without_function_words():
    assert corpus(["price", "quality", "friendly staff"]).language == "en"
    assert corpus(["Preise", "Qualität", "Freundlichkeit"]).language == "de"


def test_jargon_is_known_by_its_function_words():
    text = "the brca1 tp53 kras with egfr braf alk2 ros1 and ntrk3 fgfr2 idh1 which pik3ca cdk4"
    assert corpus([text]).language == "en"


@pytest.mark.parametrize(
    "texts", [["zorkle blarg", "w1 w2 qixx"], ["12", "13"], ["ფასები ძალიან მაღალია"]]
)
def test_no_language_is_claimed_for_what_fits_none(texts):
    assert corpus(texts).language == ""


def test_a_mixed_corpus_says_so():
    found = corpus([ANSWERS["en"][2]] * 7 + [ANSWERS["de"][2]] * 3)
    assert (found.language, found.foreign_share, found.foreign_language) == ("en", 0.3, "de")


def test_every_language_has_a_stop_list_and_answers_to_its_name():
    for code, name in LANGUAGES.items():
        assert len(stop_list(code)) > 30
        assert language_code(name.upper()) == language_code(f" {code.upper()}") == code
    assert language_code("pt_BR") == "pt"


@pytest.mark.parametrize(
    ("texts", "language", "twice", "absent"),
    [(CHINESE, "zh", {"价格"}, {"的", "我们"}), (JAPANESE, "ja", {"値段", "高い"}, {"は", "でし"})],
)
def test_chinese_and_japanese_are_segmented(texts, language, twice, absent):
    found = corpus(texts)
    table = word_table(found, WordChoices(), "document")
    totals = dict(zip(table.columns, table.margins[1], strict=True))
    assert found.language == language
    assert {x for x, n in totals.items() if n == 2} == twice and not absent & {*totals}
    spans = vocabulary(found, WordChoices()).spans
    assert Counter(word for text in texts for *_, word in spans(text)) == totals


@pytest.fixture
def without_the_extra(monkeypatch):
    unspaced._janome.cache_clear()
    for name in ("rjieba", "janome.tokenizer"):
        monkeypatch.setitem(sys.modules, name, None)


@pytest.mark.parametrize(("texts", "name"), [(CHINESE, "Chinese"), (JAPANESE, "Japanese")])
def test_without_the_extra_it_is_named(without_the_extra, texts, name):
    with pytest.raises(InputError, match=rf'in {name}.*pip install "\.\[cjk\]"'):
        corpus(texts)


def test_stray_characters_need_no_extra(without_the_extra):
    found = corpus(["We flew to Beijing (北京) and then to Bangkok (กรุงเทพ) for the summer."])
    assert found.language == "en" and "北京" in found.forms


@pytest.mark.parametrize(
    ("text", "name"),
    [("อาหารอร่อยมากแต่ราคาแพงเกินไป", "Thai"), ("ម្ហូបឆ្ងាញ់ណាស់ប៉ុន្តែថ្លៃពេក", "Khmer")],
)
def test_other_scripts_without_spaces_are_refused(text, name):
    with pytest.raises(InputError, match=f"in {name}, which has no spaces"):
        corpus([text])


def test_thai_that_has_been_split_is_taken():
    assert corpus(["อาหาร อร่อย มาก"]).forms == ("อาหาร", "อร่อย", "มาก")


@pytest.mark.parametrize(
    ("language", "marked"),
    [
        ("en", "Mr. J. Smith paid $3.50 in the U.S. on\nMonday.| “Why?” he asked.| Fine!"),
        ("en", "too slow.| rude staff!| never again"),
        ("en", "A heading|\n\n1. First item|\n2. Second item|\n- third"),
        ("fr", "« Vraiment ? »| M. Dupont est parti."),
        ("de", "Am 3. Mai kam er, z.B. mit Dr. Roth.| Es war 1990.| Gut."),
        ("zh", "很好。|太贵了！"),
        ("", "One"),
    ],
)
def test_sentences(language, marked):
    text = marked.replace("|", "")
    found = [text[start:end] for start, end in sentence_spans(text, language)]
    assert found == [x.strip() for x in marked.split("|")]
