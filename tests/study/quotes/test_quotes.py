import io
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from ca_io.examples import example_dataset
from ca_study.findings.characteristic import PointGroup
from ca_study.names import mention
from ca_study.quotes.passages import blocks
from ca_study.quotes.sources import Sources, sources_of
from ca_study.quotes.typical import typical
from ca_study.quotes.uses import Uses
from ca_study.run import run
from ca_study.settings import validate
from ca_study.study import Study
from layouts.exports.documents import writer_for
from tests.open_questions import SHARED, WHY, documents, survey


def sources(dataset, **settings):
    analysis = run(dataset, validate(settings))
    return sources_of(analysis.fit.prepared, analysis.settings)


def marked(found):
    return [piece.lower() for _, quote in found for piece in quote.pieces[1::2]]


def every_page(uses, size):
    total = sum(x.times for x in uses.by_group)
    return [x for k in range(0, total, size) for x in uses.between(uses.by_group, k, k + size)]


BY_AGE = {"text": WHY, "pooled_by": "age"}
MERGED = {"word": {"cost": ["price", "discount"]}}


@pytest.mark.parametrize(
    ("make", "settings"),
    [
        (documents, {}),
        (documents, {"variables": ["word", "document"], "left_out": {"document": ["d0"]}}),
        (documents, {"merged": {"document": {"both": ["d0", "d4"], "d1": ["d9"]}, **MERGED}}),
        (documents, {"pooled_by": "author", "left_out": {"author": ["old"], "document": ["d3"]}}),
        (documents, {"pooled_by": "year", "bands": {"year": 3}, "phrases": ["customer service"]}),
        (survey, {"text": WHY, "pooled_by": "", "lemmas": False}),
        (survey, BY_AGE | {"filters": {"sex": ["man"]}, "merged": MERGED}),
        (survey, BY_AGE | {"merged": {"age": {"under 60": ["young", "middle"]}}}),
        (survey, BY_AGE | {"supplementary": {"age": ["old"]}, "stop_words": False}),
    ],
)
def test_the_pages_mark_each_use_that_the_table_counts_once(make, settings):
    found = sources(make(), **settings)
    table = found.prepared.table
    cells = table.counts.T if table.variables[0] == "word" else table.counts
    for word in found.words[:: 1 if found.are_short else 4]:
        uses, column = Uses(found, word), cells[:, found.words.index(word)]
        if uses.by_group[0].group is not None:
            counted = {x: n for x, n in zip(found.groups, column, strict=True) if n}
            assert {x.group: x.times for x in uses.by_group} == counted
        assert len(marked(every_page(uses, 97))) == column.sum() == uses.whole.times


def test_real_speeches_are_quoted_as_often_as_a_plain_search_finds_the_word():
    speeches = example_dataset("inaugural")
    uses = Uses(sources(speeches, pooled_by="party", lemmas=False), "liberty")
    plain = [len(re.findall(r"(?i)\bliberty\b", text)) for text in speeches.corpus.texts]
    forms = marked(every_page(uses, 20))
    assert forms.count("liberty") + forms.count("liberty's") + forms.count("liberty’s") == len(
        forms
    )
    assert (len(forms), uses.whole.texts_with) == (sum(plain), np.count_nonzero(plain))


def test_a_shortened_sentence_starts_and_ends_with_whole_words():
    speeches = example_dataset("inaugural")
    uses = Uses(sources(speeches), "union")
    quotes = [x for usage in uses.by_group for x in uses.samples(usage.group, 20)]
    cut = [x for x in quotes if "…" in x.text]
    assert len(cut) > 50
    for quote in cut:
        text = speeches.corpus.texts[speeches.corpus.labels.index(quote.source)]
        assert f" {quote.text.strip('… ')} " in f" {' '.join(text.split())} "
        assert not re.match(r"… \W", quote.text)


def test_a_merged_word_and_a_phrase_find_all_their_forms():
    found = sources(survey(), **BY_AGE, merged=MERGED, phrases=["customer service"])
    assert {*marked(every_page(Uses(found, "cost"), 20))} == {"price", "prices", "discount"}
    assert {*marked(every_page(Uses(found, "customer service"), 20))} == {"customer service"}


def test_groups_that_use_a_word_most_come_first_and_count_who_answered():
    dataset = survey(more=["Delivery, delivery.", "", "Delivery and the staff."])
    texts = np.array(list(dataset.data.texts[0]))
    usages = Uses(sources(dataset, **BY_AGE), "delivery").by_group
    assert usages[-1] == ("old", 1, 1, np.count_nonzero(texts[2::3]))


def test_weights_do_not_change_the_counts_and_a_case_of_no_weight_is_not_quoted():
    dataset = survey(more=["Coffee for nobody."])
    weights = np.linspace(0, 3, len(dataset.data))
    dataset = replace(dataset, data=replace(dataset.data, weights=weights), cells="weighted")
    uses = Uses(sources(dataset, **BY_AGE), "coffee")
    found = every_page(uses, 20)
    plain = sum(x.count("coffee") for x in dataset.data.texts[0])  # that one has a capital
    assert len(marked(found)) == uses.whole.times == plain


def test_only_the_texts_on_show_are_split(monkeypatch):
    found, split = sources(documents(sentences=600), pooled_by="author"), []
    marks = Sources.marks
    monkeypatch.setattr(Sources, "marks", lambda self, x: split.append(x) or marks(self, x))
    uses = Uses(found, "coffee")
    assert len(marked(uses.between(uses.by_group, 0, 20))) == 20
    assert sum(map(len, split)) < len(found.corpus.texts[0])


def test_blocks_cover_a_text_and_cut_no_word():
    for text in ("", "word " * 9_000, "A short one. " * 2_000, "x" * 20_000, "字字字。" * 5_000):
        pieces = [text[a:b] for a, b in blocks(text)]
        assert "".join(pieces) == text
        assert all(x[-1] in " 。" for x in pieces[:-1])


def test_typical_answers_are_neither_one_word_nor_the_longest_nor_copies():
    best = "Prices, a discount and the voucher."
    longest = f"Prices, a discount and the voucher, and also {', '.join(SHARED)}. " * 2
    planted = ["Price", "Price price price price price", longest, best, best.upper(), best]
    dataset = survey(more=[x for text in planted for x in (text, "", "")])
    found = typical(sources(dataset, **BY_AGE), PointGroup.of("age", "young"), 5)
    texts = [x.quote.text for x in found]
    assert len(texts) == 5 and texts[0] == best
    assert not {*texts[1:]} & {*planted, best.upper()} and max(map(len, texts)) < 200
    assert [x.score for x in found] == sorted((x.score for x in found), reverse=True)


def test_typical_sentences_come_from_their_group_and_are_about_its_subjects():
    dataset = documents()
    found = typical(sources(dataset, pooled_by="author"), PointGroup.of("author", "old"))
    assert len(found) == 5
    for quote, _ in found:
        k = dataset.corpus.labels.index(quote.source)
        assert k % 3 == 2 and quote.text in dataset.corpus.texts[k]
        assert {*quote.pieces[1::2]} <= {"staff", "butcher", "customer", "service", "bread", "bus"}
        assert len(quote.pieces[1::2]) >= 3


def test_a_sentence_of_50000_words_is_quoted_in_short_passages():
    endless = " ".join(["coffee", *["shelves", "voucher", "price"] * 17_000, "coffee"])
    found = sources(documents(more=[endless]))
    uses = Uses(found, "coffee")
    (own,) = (x for x in uses.by_group if x.group == "d0")
    first, last = (quote.text for _, quote in uses.between([own], 0, 20))
    assert first.startswith("coffee shelves") and first.endswith(" …") and len(first) < 500
    assert last.startswith("… ") and last.endswith("price coffee") and len(last) < 500
    assert 0 < len(typical(found, PointGroup.of("document", "d0"))[0].quote.text) < 500


def test_the_table_keeps_formulas_and_mentions_as_text():
    formula = '=HYPERLINK("price","discount voucher")'
    odd = f"parking {mention('age', 'old')} children \u202eweekend trolley"
    dataset, settings = survey(12, [formula, odd]), BY_AGE | {"names": {"age: old": "Renamed"}}
    analysis = run(dataset, validate(settings | {"min_total": {"word": 1}}))
    texts = list(analysis.tables["typical_answers"].data[:, 1])
    assert formula in texts
    assert 'parking label ["age", "old"] children weekend trolley' in texts
    book = writer_for("results.xlsx")(Study("a", dataset, analysis.settings), analysis)
    cells = [x for sheet in openpyxl.load_workbook(io.BytesIO(book)) for row in sheet for x in row]
    assert [x.data_type for x in cells if x.value == formula] == ["s"]


def test_without_the_texts_there_is_no_table_of_them():
    analysis = run(survey(), validate(BY_AGE))
    bare = replace(analysis.dataset, corpus=None, respondents=None).as_table()
    assert "typical_answers" in analysis.tables
    assert "typical_answers" not in run(bare, validate({})).tables
