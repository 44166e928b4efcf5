"""Counts the words of documents, or of the answers to an open question, as the settings ask."""

from dataclasses import replace

import numpy as np

from ca_core import InputError
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.data.texts import ANSWER, WORD, Corpus
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_io.texts.corpus import corpus_of
from ca_io.texts.listed_words import language_in_use, stopped_among
from ca_io.texts.vocabulary import WordChoices, vocabulary, word_names, word_table
from ca_study.compute.scheduler import Scheduler
from ca_study.settings import Settings


def text_in_use(dataset: Dataset, settings: Settings) -> str:
    """The cases' open question whose words are analysed, if any."""
    if not isinstance(dataset.data, Cases):
        return ""
    if settings.text is not None:
        return settings.text
    return "" if settings.crossed else dataset.text


def word_choices(settings: Settings) -> WordChoices:
    return WordChoices(*(getattr(settings, name) for name in WordChoices._fields))


def recounted(documents: Dataset, *, choices: WordChoices) -> Dataset:
    assert documents.corpus
    table = word_table(documents.corpus, choices, documents.data.variables[0])
    own = {key: x for key, x in documents.names.items() if not key.startswith(f"{WORD}: ")}
    return replace(documents, data=table, names=own | word_names(documents.corpus, choices))


def without_stop_words(words: Dataset, choices: WordChoices) -> Dataset:
    """For a table that came without its texts."""
    table = words.table
    stopped = stopped_among(table.columns, language_in_use(words, choices), choices)
    gone = {*stopped}
    if len(kept := [x for x in table.columns if x not in gone]) < 2:
        raise InputError(
            "Fewer than two of the table's words are no stop words, so there is nothing to map. "
            "Shorten your list, or set stop_words=false."
        )
    return replace(words, data=table.select(1, kept), stopped=stopped)


def answers_dataset(
    respondents: Dataset, text: str, choices: WordChoices, scheduler: Scheduler
) -> Dataset:
    """A row for each of the prepared respondents, known by their line and never by their id."""
    cases = respondents.data
    assert isinstance(cases, Cases)
    if (texts := cases.answers_to(text)) is None:
        known = f"; they have {name_some(cases.text_names)}" if cases.texts else ""
        raise InputError(f"The data have no open question {text}{known}.")
    corpus = scheduler.cached(corpus_of, texts)
    corpus = replace(corpus, labels=_line_labels(cases) or corpus.labels)
    return replace(
        respondents,
        data=scheduler.cached(_answers_by_words, corpus, choices=choices),
        names={**scheduler.cached(word_names, corpus, choices=choices), **respondents.names},
        cells="counts",
        crossed=(),
        text="",
        corpus=corpus,
        of_words=True,
        respondents=respondents,
    )


def _answers_by_words(corpus: Corpus, *, choices: WordChoices) -> SparseTable:
    return word_table(corpus, choices, ANSWER)


def _line_labels(cases: Cases) -> Labels:
    """None where lines repeat, as they do in several waves."""
    if cases.lines is None or len(np.unique(cases.lines)) < len(cases):
        return ()
    return tuple(f"line {line}" for line in cases.lines.tolist())


def with_questions_as_facts(answers: Dataset) -> Dataset:
    """So that answers that are not pooled can be coloured by any question."""
    assert answers.respondents and answers.corpus
    cases = answers.respondents.data
    assert isinstance(cases, Cases)
    boxes = {name for question in cases.ticks for name in question.variables}
    columns = [
        Annotation(name, tuple(np.array([*labels, ""], object)[codes]))
        for name, labels, codes in zip(cases.variables, cases.labels, cases.codes, strict=True)
        if name not in boxes
    ]
    facts = Annotations(ANSWER, answers.corpus.labels, (*columns, *cases.numbers))
    return replace(answers, annotations=(facts,))


def with_known_words(settings: Settings, dataset: Dataset, *, is_merged: bool = False) -> Settings:
    """Without the choices about words that this vocabulary lacks. They wait for their return.

    A dataset that `is_merged` has lost the merges' members, so they are looked up in its texts.
    """
    lists = ("left_out", "supplementary", "subset", "category_order")
    word = dataset.word_variable
    if not dataset.has_all_words or not any(
        word in getattr(settings, x) for x in (*lists, "merged")
    ):
        return settings
    known = {*dataset.ways[word]}

    members = known
    if is_merged and word in settings.merged:
        if dataset.corpus:
            members = {*vocabulary(dataset.corpus, word_choices(settings)).words}
        else:
            members = {x for own in settings.merged[word].values() for x in own} - {
                *dataset.stopped
            }

    def kept(words: Labels, among: set[str] = known) -> Labels:
        return tuple(filter(among.__contains__, words))

    merges = {
        name: x
        for name, words in settings.merged.get(word, {}).items()
        if (x := kept(words, members))
    }
    known.update(merges)
    own = {name: kept(getattr(settings, name).get(word, ())) for name in lists}
    changes = {
        name: {key: x for key, x in (getattr(settings, name) | {word: value}).items() if x}
        for name, value in (*own.items(), ("merged", merges))
    }
    return settings.model_copy(update=changes)
