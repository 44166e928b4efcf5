"""Documents as a dataset: their table of words, their facts and their texts."""

from collections.abc import Sequence
from dataclasses import replace

from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_core.data.texts import DOCUMENT, Texts
from ca_core.types import Labels, Progress
from ca_io.texts.corpus import corpus_of
from ca_io.texts.vocabulary import WordChoices, word_names, word_table


def documents_dataset(
    texts: Texts,
    labels: Labels,
    facts: Sequence[Annotation] = (),
    *,
    variable: str = DOCUMENT,
    progress: Progress | None = None,
) -> Dataset:
    """The table has the usual vocabulary, and every word of it however rare."""
    corpus = replace(corpus_of(texts, progress=progress), labels=labels)
    return Dataset(
        word_table(corpus, WordChoices(), variable),
        "counts",
        annotations=(Annotations(variable, labels, tuple(facts)),) if facts else (),
        names=word_names(corpus, WordChoices()),
        corpus=corpus,
        of_words=True,
    )
