"""No sentence, file name, stop word or unshown word leaves with a link, unless it is asked for."""

import base64
import io
import json
import re
import warnings
import zipfile
import zlib
from dataclasses import replace

import pytest

from ca_core import InputError
from ca_core.data.texts import Texts
from ca_io.texts.documents import documents_dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.run import run
from ca_study.sharing.contents import contents
from ca_study.sharing.effects import other_view
from ca_study.sharing.review import ConcernKind, Review
from ca_study.storage import study_file
from layouts.exports import notebook
from layouts.exports.deck import contents as deck_contents
from layouts.exports.documents import writer_for
from layouts.exports.footnote import footnote
from layouts.exports.snippet import snippet
from tests.study.sharing.planted_texts import (
    ANSWERS,
    BY_TRADE,
    CANARY,
    SENTENCE,
    VOCABULARY,
    documents,
    study_of,
    survey,
)
from tests.support import up_to_rounding

PUBLIC_NAMES = tuple(f"speech {k}" for k in range(30))
VIEWS = {
    "by a fact": lambda: study_of(documents(), **BY_TRADE, **VOCABULARY),
    "by bands": lambda: study_of(
        documents(), pooled_by="year", bands={"year": [1907, 1914, 1921]}, **VOCABULARY
    ),
    "top words": lambda: study_of(documents(), **BY_TRADE, **VOCABULARY, top={"word": 9}),
    "documents": lambda: study_of(documents(labels=PUBLIC_NAMES), colour_by="trade", **VOCABULARY),
    "explained": lambda: study_of(
        documents(labels=PUBLIC_NAMES), method="cca", constraints=["trade"], **VOCABULARY
    ),
    "by a question": lambda: study_of(survey(), **BY_TRADE, **ANSWERS, **VOCABULARY),
    "weighted": lambda: study_of(survey(True), **BY_TRADE, **ANSWERS, **VOCABULARY, beta=0.5),
    "answers": lambda: study_of(survey(), **ANSWERS, **VOCABULARY, pooled_by=""),
}
each_view = pytest.mark.parametrize("view", VIEWS)


def laid_bare(document):
    """With its arrays unpacked."""
    arrays = re.findall(rb'"zlib_base64":"([^"]*)"', document)
    plain = re.sub(rb'"zlib_base64":"[^"]*"', b"", document)
    parts = [plain, *(zlib.decompress(base64.b64decode(x)) for x in arrays)]
    return b" ".join(parts).decode(errors="replace")


def canaries(document):
    return set(re.findall(rf"{CANARY}\w*|{SENTENCE}", laid_bare(document)))


def analysed(study):
    return run(study.dataset, study.settings)


def drawn(study):
    sets = analysed(study).maps[0].sets
    return {
        (x.variable, label): xy.tolist()
        for x in sets
        for label, xy in zip(x.labels, x.xy, strict=True)
    }


def saved(study, **what):
    return writer_for("x.study.json", **what)(study, analysed(study))


@each_view
def test_links_and_study_files_hold_the_map_and_no_canary(view):
    study = VIEWS[view]()
    for document in (Review.of(study, Scheduler()).document, saved(study)):
        held = study_file.decode(document)
        assert not canaries(document) and not held.dataset.has_texts
        assert drawn(held) == up_to_rounding(drawn(study), 1e-9)
        assert held.settings.names == {"word: barn": "Barn"} or view == "top words"
        again = study_file.decode(Review.of(held, Scheduler()).document)
        assert drawn(again) == up_to_rounding(drawn(study), 1e-9)
        assert again.file_notes == held.file_notes


def test_a_link_states_its_threshold_and_how_the_words_were_counted():
    study = study_of(documents(), **BY_TRADE, min_total={"word": 17}, lemmas=False)
    held = Review.of(study, Scheduler()).held
    said = " ".join(held.file_notes)
    assert "17" in said and "as written, without the English stop words" in said
    assert not (held.settings.min_total or held.dataset.filtered)
    own, theirs = (footnote(x, x.maps) for x in map(analysed, (study, held)))
    assert "at least 17 times" in own and theirs == own


def test_a_word_that_one_text_repeats_is_in_a_link_only_if_it_is_on_the_map():
    first, *others = documents().corpus.texts
    texts = Texts.of([first + f" And {CANARY}burst." * 60, *others])
    dataset = documents_dataset(texts, PUBLIC_NAMES, documents().annotations[0].columns)
    for pooling in ({}, BY_TRADE):
        study = study_of(dataset, **pooling, **VOCABULARY)
        shown = {label for _, label in drawn(study) if CANARY in label}
        assert canaries(Review.of(study, Scheduler()).document) == shown


def test_the_order_of_a_link_s_words_is_not_that_of_the_texts():
    study = study_of(documents(), **BY_TRADE, min_total={"word": 1}, stop_words=False)
    table = Review.of(study, Scheduler()).held.dataset.table
    order = list(zip(-table.margins[1], table.columns, strict=True))
    assert order == sorted(order)


@pytest.mark.parametrize("words", [{}, ANSWERS | BY_TRADE])
def test_every_case_brings_no_open_answer(words):
    study = study_of(survey(), **words, **VOCABULARY)
    review = Review.of(study, Scheduler(), whole=True)
    for document in (review.document, saved(study, with_cases=True)):
        assert not canaries(document)
        assert {x for x, _ in drawn(study_file.decode(document))} == {"trade", "region"}
    differs = other_view(study, review.held, Scheduler())
    assert ("opens on a map of trade by region" in differs) == bool(words)
    assert ("opens on a map of trade by region" in review.in_brief()) == bool(words)


@pytest.mark.parametrize("method", ["ca", "mca"])
def test_choices_about_words_stay_behind_when_no_word_is_on_show(method):
    study = study_of(survey(), method=method, min_total={"word": 2}, **VOCABULARY)
    assert not canaries(Review.of(study, Scheduler()).document)


def test_cases_of_one_question_cannot_go_without_their_texts():
    cases = survey().data
    alone = replace(cases, variables=("trade",), labels=cases.labels[:1], codes=cases.codes[:1])
    study = study_of(replace(survey(), data=alone, crossed=()), text="why", **BY_TRADE)
    with pytest.raises(InputError, match="Include the texts"):
        Review.of(study, Scheduler(), whole=True)


@each_view
def test_with_the_texts_everything_is_as_for_the_owner(view):
    study = VIEWS[view]()
    review = Review.of(study, Scheduler(), texts=True)
    for document in (review.document, saved(study, with_texts=True)):
        assert SENTENCE in canaries(document)
        held = study_file.decode(document)
        assert analysed(held).summary == up_to_rounding(analysed(study).summary)
    concern = next(review.concerns())
    count = "120 written answers to why" if study.has_cases else "30 texts"
    assert (concern.kind, concern.heading) == (ConcernKind.TEXTS, f"{count} would be public")
    assert contents(review.held)[0].brief == f"{count}, in full"
    assert not review.can_be_numbered


def test_a_link_has_only_the_open_question_on_show_and_a_study_file_has_all():
    words, crossing = study_of(survey(), text="why", **BY_TRADE), study_of(survey())
    assert f"{CANARY}other" not in canaries(Review.of(words, Scheduler(), texts=True).document)
    assert f"{CANARY}other" in canaries(saved(words, with_texts=True))
    heading = next(Review.of(crossing, Scheduler(), texts=True).concerns()).heading
    assert heading.startswith("240 written answers to why and Anything else")


def text_of(document):
    if not zipfile.is_zipfile(io.BytesIO(document)):
        return document.decode()
    with zipfile.ZipFile(io.BytesIO(document)) as archive:
        return " ".join(archive.read(x).decode() for x in archive.namelist())


@pytest.mark.parametrize("view", ["by a fact", "documents", "by a question"])
def test_decks_and_notebooks_quote_nothing_and_tables_only_typical_answers(view):
    study = VIEWS[view]()
    analysis = analysed(study)
    deck = [
        *deck_contents.findings_of(analysis),
        *deck_contents.details_of(analysis),
        *deck_contents.notes_of(study, analysis),
        *(x.data.tolist() for x in analysis.method.data_tables(analysis)),
    ]
    for text in (str(deck), notebook.as_html(analysis, []), snippet(study)):
        assert SENTENCE not in text and f"{CANARY}north" not in text
    tables = json.loads(writer_for(".json")(study, analysis))["tables"]
    assert {key for key, x in tables.items() if "We saw" in str(x)} <= {"typical_answers"}
    quoted = str(tables.get("typical_answers")).count("We saw")
    for ending in (".html", ".xlsx", ".zip"):
        text = text_of(writer_for(ending)(study, analysis))
        assert text.count("We saw") <= quoted and f"{CANARY}north" not in text
        assert "zlib_base64" not in text


@pytest.mark.parametrize("is_link", [False, True])
@each_view
def test_the_snippet_reproduces_the_map(view, is_link, tmp_path, monkeypatch):
    study = Review.of(VIEWS[view](), Scheduler()).held if is_link else VIEWS[view]()
    code, names = snippet(study), {}
    (tmp_path / "study.json").write_bytes(saved(study, with_texts="include the texts" in code))
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        exec(code, names)
    expected = analysed(study)
    assert names["results"].summary == up_to_rounding(expected.summary)
    across = [x for points in expected.maps[0].sets for x in points.xy[:, 0]]
    assert names["results"].tables["points"]["across"].tolist() == up_to_rounding(across, 1e-9)


def test_quoted_answers_stay_text_in_a_report_and_a_workbook():
    cases, markup = survey().data, '=HYPERLINK("x") <img src=x onerror=alert(1)> '
    why = Texts.of((markup + x.replace(".", ",") for x in cases.texts[0]), "why")
    study = study_of(replace(survey(), data=replace(cases, texts=(why,))), text="why", **BY_TRADE)
    analysis = analysed(study)
    report, workbook = (text_of(writer_for(x)(study, analysis)) for x in (".html", ".xlsx"))
    assert "&lt;img src=x" in report and "<img src=x" not in report
    assert "=HYPERLINK" in workbook and "<f>" not in workbook
