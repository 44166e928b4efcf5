"""Which of a study's texts leave with it, and what its owner is told of them."""

from dataclasses import replace

import numpy as np

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.texts import ANSWER, WORD, Texts
from ca_core.types import Labels
from ca_io.errors import counted
from ca_study.choices.translator import Translator
from ca_study.names import Names
from ca_study.prepare.words import text_in_use
from ca_study.settings import Settings, defaults, validate, values
from ca_study.settings.steps import Survives
from ca_study.settings.texts import TEXT_SETTINGS
from ca_study.sharing.references import held_names, held_settings, variables_of
from ca_study.sharing.wording import some
from ca_study.study import Study


def shows_words(study: Study) -> bool:
    """Whether its map is of the words of texts that it holds."""
    return bool(study.dataset.corpus or text_in_use(study.dataset, study.settings))


def texts_of(dataset: Dataset) -> tuple[Texts, ...]:
    """The documents, or the answers to each open question."""
    if dataset.corpus:
        return (dataset.corpus.texts,)
    return dataset.data.texts if isinstance(dataset.data, Cases) else ()


def text_variables(dataset: Dataset) -> set[str]:
    """The names that choices about its texts can use, whatever is on show."""
    return {WORD, ANSWER, *(x.name for x in texts_of(dataset))} if dataset.has_texts else set()


def texts_in_words(dataset: Dataset, names: Names) -> str:
    """Such as "58 texts", or "412 written answers to Why". Blanks are not counted."""
    texts = texts_of(dataset)
    count = sum(int(np.count_nonzero(np.diff(x.starts))) for x in texts)
    if dataset.corpus:
        return counted(count, "text")
    questions = some([names.of_variable(x.name) for x in texts])
    return f"{counted(count, 'written answer')} to {questions}"


def with_text_in_use(study: Study) -> Study:
    """While the words of one open question are on show, the other questions stay behind."""
    text = text_in_use(study.dataset, study.settings)
    return _with_open_questions(study, (text,)) if text else study


def without_texts(study: Study) -> Study:
    """A survey without its open questions, and without every choice about their words.

    If words are on show, it opens on a crossing of its other questions.
    """
    if not (study.has_cases and study.dataset.has_texts):
        return study
    reset = {name: x for name, x in values(Settings()).items() if name in TEXT_SETTINGS}
    if shows_words(study):
        if len(study.dataset.ways) < 2:
            raise InputError(
                "Without their texts, the cases have no two questions to cross. Include the "
                "texts, or leave out the cases."
            )
        reset |= defaults(lambda use: use.survives < Survives.NEW_CROSSING)
        reset["method"] = Settings().method
    study = replace(study, settings=validate(values(study.settings) | reset))
    return _with_open_questions(study, ())


def _with_open_questions(study: Study, kept: Labels) -> Study:
    dataset, cases = study.dataset, study.dataset.data
    assert isinstance(cases, Cases)
    gone = {*cases.text_names} - {*kept} if kept else text_variables(dataset)
    own = variables_of(dataset)
    translator = Translator(dict.fromkeys(gone) | {name: name for name in own}, {})
    dataset = replace(
        dataset,
        data=replace(cases, texts=tuple(x for x in cases.texts if x.name in kept)),
        names=held_names(dataset.names, translator),
        text=dataset.text if dataset.text in kept else "",
        pooled_by=dataset.pooled_by if kept else "",
    )
    return replace(study, dataset=dataset, settings=held_settings(study.settings, translator))
