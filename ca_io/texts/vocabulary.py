"""Which word each token of a corpus counts as, and the table of those counts."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import stopwordsiso

from ca_core.data.sparse import SparseTable
from ca_core.data.texts import WORD, Corpus
from ca_core.types import Labels
from ca_io.texts.corpus import _TOKEN, lemmas_of


class WordChoices(NamedTuple):
    """The settings of the same names. A `language` of None is the one that was detected."""

    language: str | None = None
    stop_words: bool = True
    lemmas: bool = True
    own_stop_words: Labels = ()
    kept_words: Labels = ()
    phrases: Labels = ()


class Vocabulary(NamedTuple):
    """`word_of` gives each form's position in `words`, or -1."""

    words: Labels
    forms: dict[str, int]
    word_of: list[int]

    def spans(self, text: str) -> list[tuple[int, int, str]]:
        """The counted words and phrases of one of the texts: start, end and word."""
        found = ((x, self.word_of[self.forms.get(x[0].lower(), -1)]) for x in _TOKEN.finditer(text))
        return [(*x.span(), self.words[k]) for x, k in found if k >= 0]


@lru_cache(maxsize=2)
def vocabulary(corpus: Corpus, choices: WordChoices) -> Vocabulary:
    language = choices.language or corpus.language
    lemmas = corpus.lemmas if language == corpus.language else lemmas_of(corpus.forms, language)
    stopped = {
        *choices.own_stop_words,
        *(stopwordsiso.stopwords(language) if choices.stop_words else ()),
    }
    stopped -= {*choices.kept_words}
    words: dict[str, int] = {}
    named = zip(corpus.forms, lemmas if choices.lemmas else corpus.forms, strict=True)
    word_of = [-1 if {x, y} & stopped else words.setdefault(y, len(words)) for x, y in named]
    return Vocabulary(tuple(words), {x: k for k, x in enumerate(corpus.forms)}, [*word_of, -1])


def word_table(corpus: Corpus, choices: WordChoices, variable: str) -> SparseTable:
    """Every text by every word, the commonest first. `variable` names the texts."""
    found = vocabulary(corpus, choices)
    words, word_of = found.words, np.array(found.word_of)
    columns = word_of[corpus.tokens]
    rows = np.arange(len(corpus.labels)).repeat(np.diff(corpus.starts))
    places = np.stack([rows, columns])[:, columns >= 0]
    table = SparseTable.from_cells(
        (variable, WORD), (corpus.labels, tuple(words)), places, np.ones(places.shape[1])
    )
    return table.select(1, [table.columns[k] for k in np.argsort(-table.margins[1], kind="stable")])
