"""What a study analyses: a table or cases, what a cell means, and facts about the categories."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from ca_core.data.annotations import Annotations
from ca_core.data.banner import Banner
from ca_core.data.bases import Bases
from ca_core.data.cases import Cases
from ca_core.data.checks import as_table, require_table
from ca_core.data.cross_tables import CrossTables
from ca_core.data.pooling import Pooling
from ca_core.data.retained import RetainedTest
from ca_core.data.sparse import AnyTable, SparseTable, stored_cells
from ca_core.data.table import AsRead, Table
from ca_core.data.texts import WORD, Corpus, Texts
from ca_core.data.ticks import with_grids_spelt_out
from ca_core.errors import InputError
from ca_core.types import Labels

Data: TypeAlias = Table | SparseTable | Cases | CrossTables

# Which tests are valid depends on this. For cases it also says what their weights are: under
# "counts" a weight is a number of identical cases, and under "weighted" a sampling weight.
CellMeaning: TypeAlias = Literal[
    "counts", "weighted", "ticks", "presence", "percentages", "amounts"
]


@dataclass(frozen=True, eq=False)
class Dataset:
    """Everything that was learnt from a file, before any choice about its analysis.

    Attributes
    ----------
    data : Table, SparseTable, Cases or CrossTables
    cells : str
        What a cell of the table means.
    crossed : tuple of str
        For cases, the variables to tabulate unless others are asked for.
    annotations : tuple of Annotations
        At most one entry a variable.
    names : mapping of str to str
        Display names that came with the file, such as a question's text, by variable or by
        `"variable: label"`.
    filtered : str
        Where the data are of only some of a file's cases, a sentence that says which.
    clustered : bool
        Whether the cases were sampled in clusters. It stays true when they are summed away.
    bases : Bases, optional
        For percentages or ticks, how many people they are shares of.
    wave_cells : mapping of str to str
        Where the waves may be in different units, what a cell means in each.
    from_cases : bool
        Whether a table was counted from cases that are no longer at hand.
    text : str
        For cases, the open question whose words to analyse unless something else is asked for.
    pooled_by : str
        Likewise, the question or the annotation by which to pool the answers or the documents.
    corpus : Corpus, optional
        The texts whose words the table counts.
    of_words : bool
        Whether it counts the words of texts. It stays true when they are no longer at hand.
    word_variable : str
        What it then calls its words, such as "term". Words that are counted from texts are "word".
    whole_vocabulary : bool
        Whether a table that came without its texts has all their words, the rare ones included.
    language : str
        The code of such a table's language, if it was recognised.
    stopped : tuple of str
        The words that the stop lists have taken out of such a table, once it is prepared.
    respondents : Dataset, optional
        For the words of an open question, the prepared cases that gave the answers, in order.
    pooling : Pooling, optional
    picked : bool
        Whether it holds only the categories that differed most, out of a larger table.
    counted_as : str
        Where the texts are no longer at hand, sentences on how their words were counted and chosen.
    banner : Banner, optional
        For several breakdowns of the same people side by side, each group's breakdown and base.
    small_percentages : bool
        Whether signs showed that cells of at most 1 are percentages, and not proportions.
    """

    data: Data
    cells: CellMeaning
    crossed: Labels = ()
    annotations: tuple[Annotations, ...] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    filtered: str = ""
    clustered: bool = False
    bases: Bases | None = None
    wave_cells: Mapping[str, CellMeaning] = field(default_factory=dict)
    from_cases: bool = False
    text: str = ""
    pooled_by: str = ""
    corpus: Corpus | None = None
    of_words: bool = False
    respondents: "Dataset | None" = None
    pooling: Pooling | None = None
    picked: bool = False
    counted_as: str = ""
    retained: RetainedTest | None = None  # of cases or members that stayed behind
    banner: Banner | None = None
    small_percentages: bool = False
    word_variable: str = WORD
    whole_vocabulary: bool = False
    language: str = ""
    stopped: Labels = ()

    @classmethod
    def of(cls, given: "AnyTable | Dataset") -> "Dataset":
        """A table as a dataset. Its cells are what its file said, or else what they seem."""
        if isinstance(given, Dataset):
            return given
        require_table(given := as_table(given))
        if known := given.as_read:
            return cls(given.read_as(None), known.cells, bases=known.bases, banner=known.banner)
        return cls(given, apparent_cells(given))

    def lone_table(self) -> AnyTable:
        """The table for a Python caller, from which `of` can tell again what a cell is."""
        if self.table_cells == apparent_cells(self.table) and not (self.bases or self.banner):
            return self.table
        return self.table.read_as(AsRead(self.table_cells, self.bases, self.banner))

    @cached_property
    def table(self) -> AnyTable:
        """The data as a table, dense or sparse: cases are crossed."""
        percentages = self.cells == "percentages"
        if isinstance(self.data, Cases | CrossTables):
            variables = self.crossed or self.data.variables[:2]
            return self.data.cross(variables, percentages=percentages)
        if isinstance(self.data, SparseTable):
            return self.data.marked(percentages=percentages)
        if self.data.percentages != percentages:
            return Table(
                self.data.counts, self.data.labels, self.data.variables, percentages=percentages
            )
        return self.data

    @property
    def ways(self) -> dict[str, Labels]:
        """The categories of each variable, and of each tick-all question."""
        if isinstance(self.data, Cases):
            return self.data.ways
        return dict(zip(self.data.variables, self.data.labels, strict=True))

    @property
    def is_of_cases(self) -> bool:
        """Whether it holds cases, or totals that are known to count them."""
        is_counted = self.from_cases or self.respondents is not None
        return is_counted or isinstance(self.data, Cases | CrossTables)

    @property
    def has_texts(self) -> bool:
        """Whether it holds any of the user's sentences."""
        return bool(self.corpus or (isinstance(self.data, Cases) and self.data.texts))

    @property
    def has_all_words(self) -> bool:
        """Whether its words are yet to be chosen, by stop lists and a threshold."""
        return self.corpus is not None or self.whole_vocabulary

    def is_words(self, variable: str) -> bool:
        return self.of_words and variable == self.word_variable

    @property
    def crosses_ticks(self) -> bool:
        """Whether the table counts the ticks of cases that are at hand."""
        return isinstance(self.data, Cases) and bool(self.data.ticks_among(self.crossed))

    @property
    def table_cells(self) -> CellMeaning:
        """What a cell of `table` means. `cells` goes on saying what the cases' weights are."""
        counted = self.cells in ("counts", "weighted")
        return "ticks" if counted and self.crosses_ticks else self.cells

    def cells_of(self, wave: str) -> CellMeaning:
        """What a cell means at one level of the third variable."""
        return self.wave_cells.get(wave, self.table_cells)

    def crossing(self, variables: Sequence[str]) -> "Dataset":
        """The same cases, to be tabulated by other variables."""
        if isinstance(self.data, CrossTables):
            return replace(self, crossed=tuple(variables))
        if not isinstance(self.data, Cases):
            raise InputError(
                "Only a file of cases has variables to cross. To reorder a table's, set variables."
            )
        return replace(self, crossed=with_grids_spelt_out(variables, self.data.ticks))

    def as_table(self) -> "Dataset":
        """Only the table, and what is known of its own variables. No case or text is left in it."""
        table = self.table
        known = {*table.variables}
        for variable, labels in zip(table.variables, table.labels, strict=True):
            known.update(f"{variable}: {label}" for label in (labels if self.names else ()))
        return Dataset(
            table,
            self.table_cells,
            annotations=tuple(x for x in self.annotations if x.variable in table.variables),
            names={key: name for key, name in self.names.items() if key in known},
            filtered=self.filtered,
            clustered=self.clustered,
            bases=self.bases,
            wave_cells=self.wave_cells,
            from_cases=self.from_cases,
            of_words=self.of_words,
            word_variable=self.word_variable,
            picked=self.picked,
            counted_as=self.counted_as,
            pooling=self.pooling and replace(self.pooling, members=None),
            retained=self.retained,
            banner=self.banner,
            small_percentages=self.small_percentages,
        )

    def with_digest(self, digest: str) -> "Dataset":
        """A copy whose digest is that of how it was made, which spares a pass over its cases."""
        copy = replace(self)
        vars(copy)["digest"] = digest
        return copy

    @cached_property
    def digest(self) -> str:
        """Identifies the content, as a cache key."""
        whole = hashlib.sha256()
        for piece in _pieces(self):
            whole.update(piece)
        return whole.hexdigest()


def apparent_cells(table: AnyTable) -> CellMeaning:
    """What the cells are, as far as the table alone can tell."""
    if table.percentages:
        return "percentages"
    if not table.holds_counts:
        return "amounts"
    only_ones = np.fmax.reduce(stored_cells(table), None, initial=0) == 1
    return "presence" if only_ones else "counts"


def _pieces(value: object) -> Iterator[bytes]:
    """Every field is walked, so that a new one cannot be left out of the digest."""
    if isinstance(value, AnyTable | Corpus | Texts):
        yield value.digest.encode()
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape}".encode()
        yield value.tobytes()
    elif isinstance(value, dict) and isinstance(next(iter(value.values()), None), np.ndarray):
        for name, array in value.items():
            yield from (*_pieces(name), *_pieces(array))
    elif is_dataclass(value):
        for part in fields(value):
            yield from _pieces(getattr(value, part.name))
    elif isinstance(value, tuple) and any(map(is_dataclass, value[:1])):
        for item in value:
            yield from _pieces(item)
    else:
        yield ascii(value).encode()
