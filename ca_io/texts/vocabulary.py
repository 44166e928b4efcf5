"""Which word each token of a corpus counts as, and the table of those counts."""

from typing import NamedTuple

import numpy as np
import stopwordsiso

from ca_core.data.sparse import SparseTable
from ca_core.data.texts import WORD, Corpus
from ca_core.types import Labels
from ca_io.texts.corpus import lemmas_of


class WordChoices(NamedTuple):
    """The settings of the same names. A `language` of None is the one that was detected."""

    language: str | None = None
    stop_words: bool = True
    lemmas: bool = True
    own_stop_words: Labels = ()
    kept_words: Labels = ()
    phrases: Labels = ()


def word_table(corpus: Corpus, choices: WordChoices, variable: str) -> SparseTable:
    """Every text by every word, the commonest first. `variable` names the texts."""
    language = choices.language or corpus.language
    lemmas = corpus.lemmas if language == corpus.language else lemmas_of(corpus.forms, language)
    stopped = {
        *choices.own_stop_words,
        *(stopwordsiso.stopwords(language) if choices.stop_words else ()),
    }
    stopped -= {*choices.kept_words}
    words: dict[str, int] = {}
    named = zip(corpus.forms, lemmas if choices.lemmas else corpus.forms, strict=True)
    word_of = np.array(
        [*(-1 if {x, y} & stopped else words.setdefault(y, len(words)) for x, y in named), -1]
    )
    columns = word_of[corpus.tokens]
    rows = np.arange(len(corpus.labels)).repeat(np.diff(corpus.starts))
    places = np.stack([rows, columns])[:, columns >= 0]
    table = SparseTable.from_cells(
        (variable, WORD), (corpus.labels, tuple(words)), places, np.ones(places.shape[1])
    )
    return table.select(1, [table.columns[k] for k in np.argsort(-table.margins[1], kind="stable")])
