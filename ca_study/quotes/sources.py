"""The texts behind a table of words, and which of them each of its categories adds up."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.data.texts import WORD, Corpus
from ca_core.types import Array, Labels
from ca_io.texts.vocabulary import Vocabulary, vocabulary
from ca_study.prepare.prepared import Prepared, PreparedTable
from ca_study.prepare.words import word_choices
from ca_study.quotes.passages import Mark, Quote, quote
from ca_study.settings import Settings

# Texts that are usually no longer than this, in bytes, are quoted whole.
_SHORT_TEXT = 400
_OPENING = 1_500  # characters


@dataclass(frozen=True, eq=False)
class Sources:
    """A member is a document or an answer, or several documents that were merged.

    A group is a category of the analysed table. Without pooling, each has one member.
    """

    prepared: PreparedTable
    corpus: Corpus
    settings: Settings

    @property
    def variable(self) -> str:
        """That of the groups."""
        first, second = self.prepared.table.variables
        return second if first == WORD else first

    @property
    def groups(self) -> Labels:
        return self.prepared.table.labels[self.prepared.table.variables.index(self.variable)]

    @property
    def words(self) -> Labels:
        """Those that are analysed."""
        return self.prepared.table.labels[self.prepared.table.variables.index(WORD)]

    @property
    def is_pooled(self) -> bool:
        return self.prepared.dataset.pooling is not None

    @property
    def is_weighted(self) -> bool:
        pooling = self.prepared.dataset.pooling
        return bool(pooling and pooling.members and pooling.members.weights is not None)

    @property
    def are_answers(self) -> bool:
        return self.prepared.dataset.respondents is not None

    @cached_property
    def are_short(self) -> bool:
        lengths = np.diff(self.corpus.texts.starts)
        return self.are_answers or bool(np.median(lengths[lengths > 0]) <= _SHORT_TEXT)

    @cached_property
    def table(self) -> SparseTable:
        """Members by words, unweighted and with the rare words."""
        dataset = self.prepared.dataset
        members = dataset.pooling and dataset.pooling.members
        table = members.table if members else dataset.table
        assert isinstance(table, SparseTable)
        return table

    @property
    def unit(self) -> str:
        """The members' variable."""
        return self.table.variables[0]

    @cached_property
    def membership(self) -> Any:
        """Groups by members, as a sparse array of ones. A member with no word is in no group."""
        from scipy.sparse import csr_array  # slow to import

        pooling, counts = self.prepared.dataset.pooling, self.table.occurrences[0] > 0
        if pooling and (members := pooling.members):
            place = {label: k for k, label in enumerate(self.groups)}
            group, member = members.places
            group = np.array([place.get(x, -1) for x in members.groups])[group]
            counts &= True if members.weights is None else members.weights > 0
        else:
            group, member = np.arange(len(self.groups)), self.table.positions(0, self.groups)
        kept = (group >= 0) & counts[member]
        places = group[kept], member[kept]
        return csr_array((np.ones(kept.sum()), places), (len(self.groups), self.table.shape[0]))

    def members(self, groups: Sequence[str]) -> Array:
        """Their rows in `table`, in order."""
        table = self.prepared.table
        places = table.positions(table.variables.index(self.variable), groups)
        return np.unique(self.membership[places].indices)

    def columns(self, words: Iterable[str]) -> list[int]:
        """Their places in `table`."""
        return [self._column[word] for word in words]

    @cached_property
    def _column(self) -> dict[str, int]:
        return {word: k for k, word in enumerate(self.table.columns)}

    def spread(self, groups: Sequence[str], words: Sequence[str]) -> tuple[int, Array]:
        """How many members these groups have, and how many of those use each word."""
        members = self.members(groups)
        cells = self.table.matrix[members][:, self.columns(words)]
        return len(members), np.asarray((cells > 0).sum(axis=0))

    def word_for(self, typed: str) -> str | None:
        """The table's word for any of its forms, whether or not it is on the map."""
        found = [typed, *(x.word for x in self.marks(typed)[:1] if x.end - x.start == len(typed))]
        return next((x for x in found if x in self.table.columns), None)

    def texts(self, member: int) -> Iterator[tuple[str, str]]:
        """The label and the text of each document that it stands for."""
        label, merged = self.table.rows[member], self.settings.merged.get(self.unit, {})
        if len(self.table.rows) == len(self.corpus.labels) and self.corpus.labels[member] == label:
            yield label, self.corpus.texts[member]
            return
        is_merged_away = any(label in x for x in merged.values())
        for own in (*merged.get(label, ()), *([] if is_merged_away else [label])):
            if own in self._position:
                yield own, self.corpus.texts[self._position[own]]

    def openings(self, group: str) -> list[Quote]:
        """The texts of a group, or the start of any that is long."""
        texts = (x for member in self.members([group]).tolist() for x in self.texts(member))
        return [quote(label, text, (0, len(text)), [], _OPENING) for label, text in texts]

    @cached_property
    def _position(self) -> dict[str, int]:
        return {label: k for k, label in enumerate(self.corpus.labels)}

    @property
    def language(self) -> str:
        return self._vocabulary.language

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        return vocabulary(self.corpus, word_choices(self.settings))

    @cached_property
    def _merged_into(self) -> dict[str, str]:
        merges = self.settings.merged.get(WORD, {})
        return {word: name for name, words in merges.items() for word in words}

    def marks(self, text: str) -> list[Mark]:
        """The counted words of a text, as the table names them."""
        spans = self._vocabulary.spans(text)
        return [Mark(start, end, self._merged_into.get(x, x)) for start, end, x in spans]


def sources_of(prepared: Prepared, settings: Settings) -> Sources | None:
    """None unless it is a table of words whose texts are at hand."""
    if not (isinstance(prepared, PreparedTable) and counts_words(prepared.dataset)):
        return None
    if not (corpus := prepared.dataset.corpus):
        return None
    return Sources(prepared, corpus, settings)


def counts_words(dataset: Dataset) -> bool:
    """False also once the words themselves are pooled, by a fact about them."""
    return any(map(dataset.is_words, dataset.data.variables))
