"""A dataset as the entries of a study file, and back."""

from dataclasses import asdict, replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, NonNegativeInt, StrictBool

from ca_core import InputError, Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.banner import SIZES, Banner
from ca_core.data.bases import Bases
from ca_core.data.cases import Cases
from ca_core.data.cross_tables import WHOLE_SHARES, CrossTables
from ca_core.data.dataset import CellMeaning, Data, Dataset, apparent_cells
from ca_core.data.pooling import Pooling
from ca_core.data.retained import RetainedLetters, RetainedTable, RetainedTest
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.data.table import MAX_TABLE_CELLS
from ca_core.data.texts import WORD, Corpus
from ca_core.data.ticks import Box, Score, TickQuestion
from ca_core.types import Labels
from ca_io.texts.languages import LANGUAGES
from ca_io.texts.vocabulary import WordChoices, word_table
from ca_study.storage.arrays import StoredArray, Unpacker, narrowed, pack
from ca_study.storage.text_codec import (
    StoredCorpus,
    StoredTexts,
    corpus_entry,
    restored_corpus,
    restored_texts,
    texts_entry,
)


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Labelled(_Strict):
    variables: Labels
    labels: tuple[Labels, ...]


class _Table(_Labelled):
    counts: list[Any]
    percentages: StrictBool
    packed_counts: StoredArray | None = None  # in place of the counts


class _SparseTable(_Labelled):
    places: StoredArray
    values: StoredArray


class _Annotation(_Strict):
    name: str
    values: StoredArray | Labels
    palette_places: dict[str, NonNegativeInt] = {}


class _TickQuestion(_Strict):
    name: str
    ways: Labels
    boxes: tuple[tuple[str, str, Labels], ...]
    scores: tuple[tuple[str, str, str], ...] = ()
    is_tasting: StrictBool = False
    taster: str = ""


class _Cases(_Labelled):
    crossed: Labels
    codes: StoredArray
    weights: StoredArray | None
    lines: StoredArray | None
    numbers: tuple[_Annotation, ...] = ()
    ordered: Labels = ()
    identifiers: Labels = ()
    ticks: tuple[_TickQuestion, ...] = ()
    weight_name: str = ""
    ids: dict[str, StoredArray] | StoredArray | None = (
        None  # earlier uploads: the first of `identifiers`
    )
    id_name: str = ""
    texts: tuple[StoredTexts, ...] = ()


class _CrossTables(_Labelled):
    sums: StoredArray
    tallies: StoredArray
    squares: StoredArray
    ordered: Labels
    retained: dict[str, StoredArray]
    retained_for: str


class _Annotations(_Strict):
    variable: str
    labels: Labels
    columns: tuple[_Annotation, ...]


class _Bases(_Labelled):
    sizes: StoredArray
    whole: float
    rounding: float


class _Banner(_Strict):
    variable: str
    labels: Labels
    breakdowns: Labels
    bases: StoredArray
    asked: StoredArray
    effective: StoredArray
    whole: float
    rounding: float
    one_answer: StrictBool


class _Pooling(_Strict):
    variable: str
    unit: str
    sizes: dict[str, NonNegativeInt]


_Size = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class _RetainedTable(_Strict):
    variables: tuple[str, str]
    labels: tuple[Labels, Labels]
    content: str
    response: str
    cell_p_values: StoredArray | None
    one_case: _Size
    sampled_as: Literal["members", "cases"]
    by_rao_scott: StrictBool
    of_ticks: StrictBool
    effect: tuple[FiniteFloat, FiniteFloat] | None
    caution: str


class _RetainedLetters(_Strict):
    variables: tuple[str, str]
    labels: tuple[Labels, Labels]
    bases: StoredArray
    lower: StoredArray
    cochran: StoredArray
    explanation: Annotated[str, Field(max_length=2_000)]
    is_shown_first: StrictBool


class _RetainedTest(_Strict):
    p_value: Annotated[_Size, Field(le=1)]
    samples: NonNegativeInt
    took: str
    table: _RetainedTable | None
    letters: _RetainedLetters | None = None


class _Plain(_Strict):
    """The fields of a `Dataset` that are stored as they are, unless they have their default."""

    filtered: str = ""
    clustered: StrictBool = False
    from_cases: StrictBool = False
    text: str = ""
    pooled_by: str = ""
    of_words: StrictBool = False
    whole_vocabulary: StrictBool = False
    language: str = ""
    picked: StrictBool = False
    counted_as: str = ""
    small_percentages: StrictBool = False
    word_variable: str = WORD


_PLAIN_DEFAULTS = dict(_Plain())


class StoredDataset(_Plain):
    """Version 1 has `table` alone."""

    table: _Table | None = None
    sparse_table: _SparseTable | None = None
    cases: _Cases | None = None
    cross_tables: _CrossTables | None = None
    corpus: StoredCorpus | None = None  # in place of a table
    cells: CellMeaning | None = None
    annotations: tuple[_Annotations, ...] = ()
    names: dict[str, str] = {}
    bases: _Bases | None = None
    banner: _Banner | None = None
    wave_cells: dict[str, CellMeaning] = {}
    pooling: _Pooling | None = None
    retained_test: _RetainedTest | None = None


def _plain_entries(dataset: Dataset) -> dict[str, Any]:
    held = {name: getattr(dataset, name) for name in _PLAIN_DEFAULTS}
    return {name: x for name, x in held.items() if x and x != _PLAIN_DEFAULTS[name]}


def is_bare_table(dataset: Dataset) -> bool:
    """Whether the dense table says all that there is to say."""
    return (
        type(dataset.data) is Table
        and dataset.cells == apparent_cells(dataset.data)
        and not (dataset.annotations or dataset.names or dataset.filtered)
        and not needs_version_3(dataset)
    )


def needs_version_3(dataset: Dataset) -> bool:
    data = dataset.data
    if isinstance(data, Cases) and any(x.scores or x.is_tasting for x in data.ticks):
        return True
    if isinstance(data, CrossTables) and WHOLE_SHARES in data.retained:
        return True
    if any(x.palette_places for facts in dataset.annotations for x in facts.columns):
        return True
    parts = (dataset.bases, dataset.wave_cells, dataset.pooling, dataset.banner, dataset.retained)
    return any(parts) or dataset.has_texts or bool(_plain_entries(dataset).keys() - {"filtered"})


def data_entry(dataset: Dataset, *, packed: bool = False) -> dict[str, Any]:
    data = dataset.data
    if dataset.corpus:
        return {"corpus": corpus_entry(dataset.corpus, data.variables[0])}
    labelled = {"variables": data.variables, "labels": data.labels}
    if isinstance(data, SparseTable):
        return {
            "sparse_table": labelled | {"places": pack(data.places), "values": pack(data.values)}
        }
    if isinstance(data, Table):
        # Plain numbers in every version, as programs read them. A missing cell becomes null.
        cells = (
            {"counts": [], "packed_counts": pack(narrowed(data.counts))}
            if packed
            else {"counts": data.counts}
        )
        return {"table": {**labelled, "percentages": data.percentages, **cells}}
    if isinstance(data, CrossTables):
        sums = {name: pack(getattr(data, name)) for name in ("sums", "tallies", "squares")}
        retained = {name: pack(values) for name, values in data.retained.items()}
        about = {"ordered": data.ordered, "retained": retained, "retained_for": data.retained_for}
        return {"cross_tables": labelled | sums | about}
    arrays = {"codes": data.codes, "weights": data.weights, "lines": data.lines}
    entries: dict[str, Any] = {name: None if x is None else pack(x) for name, x in arrays.items()}
    if packed and data.ids:  # they can be names, so only their uploader gets them
        entries |= {"ids": {name: pack(x) for name, x in data.ids.items()}, "id_name": data.id_name}
    if data.texts:
        entries["texts"] = [texts_entry(x) for x in data.texts]
    described = {
        "crossed": dataset.crossed,
        "numbers": [_annotation_entry(x) for x in data.numbers],
        "ordered": data.ordered,
        "identifiers": data.identifiers,
        "weight_name": data.weight_name,
        "ticks": [_ticks_entry(x) for x in data.ticks],
    }
    return {"cases": labelled | described | entries}


def _ticks_entry(question: TickQuestion) -> dict[str, Any]:
    entry = {"name": question.name, "ways": question.ways, "boxes": list(map(list, question.boxes))}
    newer = {"scores": list(map(list, question.scores)), "is_tasting": question.is_tasting}
    newer["taster"] = question.taster
    return entry | {name: value for name, value in newer.items() if value}


def _annotation_entry(column: Annotation) -> dict[str, Any]:
    if isinstance(column.values, np.ndarray):
        return {"name": column.name, "values": pack(column.values)}
    entry: dict[str, Any] = {"name": column.name, "values": column.values}
    # A link must not name a level that it has left out.
    if places := {x: k for x, k in column.palette_places.items() if x in column.levels}:
        entry["palette_places"] = places
    return entry


def description_entries(dataset: Dataset) -> dict[str, Any]:
    """What versions 2 and 3 add about the data."""
    annotations = [
        {
            "variable": facts.variable,
            "labels": facts.labels,
            "columns": [_annotation_entry(x) for x in facts.columns],
        }
        for facts in dataset.annotations
    ]
    entries = {"cells": dataset.cells, "annotations": annotations, "names": dict(dataset.names)}
    bases = dataset.bases and vars(dataset.bases) | {"sizes": pack(dataset.bases.sizes)}
    where_true = _plain_entries(dataset) | {"bases": bases}
    # A link must not name a wave that it has left out.
    waves = dataset.data.labels[-1] if dataset.wave_cells else ()
    where_true["wave_cells"] = {x: kind for x, kind in dataset.wave_cells.items() if x in waves}
    if pooling := dataset.pooling:
        sizes = {x: pooling.sizes[x] for x in dataset.ways[pooling.variable] if x in pooling.sizes}
        where_true["pooling"] = {"variable": pooling.variable, "unit": pooling.unit, "sizes": sizes}
    if banner := dataset.banner:
        banner = banner.of(dataset.ways[banner.variable])
        plain = {name: getattr(banner, name) for name in _Banner.model_fields}
        where_true["banner"] = plain | {name: pack(plain[name]) for name in SIZES}
    if kept := dataset.retained:
        where_true["retained_test"] = _retained_entry(kept)
    return entries | {name: value for name, value in where_true.items() if value}


def restore(stored: StoredDataset, *, is_own: bool = False) -> Dataset:
    unpack = Unpacker(is_own=is_own)
    corpus = restored_corpus(stored.corpus, unpack) if stored.corpus else None
    data = _data(stored, unpack, corpus)
    cells = stored.cells or (apparent_cells(data) if isinstance(data, Table) else None)
    if cells is None:
        raise InputError("The study file's field cells is missing or incomplete.")
    annotations = tuple(
        Annotations(
            x.variable, x.labels, tuple(_annotation(column, unpack) for column in x.columns)
        )
        for x in stored.annotations
    )
    bases = None
    if x := stored.bases:
        bases = Bases(x.variables, x.labels, unpack(x.sizes, "bases"), x.whole, x.rounding)
    crossed = stored.cases.crossed if stored.cases else ()
    _require_consistent_texts(stored, data)
    return Dataset(
        data,
        cells,
        crossed,
        annotations,
        stored.names,
        **{name: getattr(stored, name) for name in _PLAIN_DEFAULTS},
        bases=bases,
        wave_cells=stored.wave_cells,
        corpus=corpus,
        pooling=Pooling(**dict(stored.pooling)) if stored.pooling else None,
        retained=_retained(stored.retained_test, unpack) if stored.retained_test else None,
        banner=_banner(stored.banner, data, unpack) if stored.banner else None,
    )


def _banner(stored: _Banner, data: Data, unpack: Unpacker) -> Banner:
    if not isinstance(data, Table) or len(data.shape) != 2 or stored.variable not in data.variables:
        raise InputError("A banner must be of the rows or the columns of a two-way table.")
    sizes: dict[str, Any] = {
        name: unpack(getattr(stored, name), "bases").astype(float) for name in SIZES
    }
    banner = Banner(**dict(stored) | sizes)
    return banner.of(data.labels[data.variables.index(banner.variable)])


def _retained_entry(kept: RetainedTest) -> dict[str, Any]:
    entry = asdict(kept)
    if kept.table and kept.table.cell_p_values is not None:
        entry["table"]["cell_p_values"] = pack(np.ascontiguousarray(kept.table.cell_p_values))
    if letters := entry.pop("letters"):
        entry["letters"] = letters | {x: pack(letters[x]) for x in ("bases", "lower", "cochran")}
    return entry


def _retained_letters(stored: _RetainedLetters, unpack: Unpacker) -> RetainedLetters:
    rows, columns = map(len, stored.labels)
    shapes = {"bases": (3, rows, columns), "lower": (rows, columns, columns), "cochran": (rows,)}
    arrays = {name: unpack(getattr(stored, name), name) for name in shapes}
    if any(x.shape != shapes[name] or ((x < 0) | np.isinf(x)).any() for name, x in arrays.items()):
        raise InputError("The study file is damaged: its letters do not fit its table.")
    parts: dict[str, Any] = dict(stored) | arrays
    return RetainedLetters(**parts)


def _retained(stored: _RetainedTest, unpack: Unpacker) -> RetainedTest:
    table = None
    if tested := stored.table:
        cells = None
        if tested.cell_p_values:
            cells = unpack(tested.cell_p_values, "cell_p_values")
            if cells.shape != tuple(map(len, tested.labels)) or ((cells < 0) | (cells > 1)).any():
                raise InputError("The study file is damaged: its cell_p_values do not fit.")
        table = replace(RetainedTable(**dict(tested)), cell_p_values=cells)
    letters = _retained_letters(stored.letters, unpack) if stored.letters else None
    return RetainedTest(stored.p_value, stored.samples, stored.took, table, letters)


def _require_consistent_texts(stored: StoredDataset, data: Data) -> None:
    def damaged(problem: str) -> InputError:
        return InputError(f"The study file is damaged: {problem}.")

    questions = data.text_names if isinstance(data, Cases) else ()
    others = {*data.ways, *data.number_names} if isinstance(data, Cases) else set()
    if len({*questions} - {""}) < len(questions):
        raise damaged("each of its open questions needs a name of its own")
    if stored.text and stored.text not in {*questions, *others}:
        raise damaged(f"its field text names {stored.text[:60]}, which is no open question of it")
    facts = {x.name for own in stored.annotations for x in own.columns}
    if stored.pooled_by and stored.pooled_by not in others | facts:
        raise damaged(f"its field pooled_by names {stored.pooled_by[:60]}, which it does not have")
    is_two_way = isinstance(data, AnyTable) and len(data.variables) == 2
    if stored.of_words and not isinstance(data, AnyTable):
        raise damaged("of_words needs a table")
    has_words = stored.of_words and not stored.corpus
    if stored.word_variable != WORD and not (has_words and stored.word_variable in data.variables):
        raise damaged("word_variable must name a variable of a table of words")
    if stored.whole_vocabulary and not (
        has_words and data.variables[1:] == (stored.word_variable,) and not stored.pooling
    ):
        raise damaged("whole_vocabulary needs a table of documents by words")
    if stored.language and stored.language not in LANGUAGES:
        raise damaged("its field language is no known code")
    if stored.corpus and not (stored.of_words and stored.cells == "counts" and not stored.pooling):
        raise damaged("a corpus needs of_words, cells that are counts, and no pooling")
    if pooling := stored.pooling:
        if not is_two_way or pooling.variable not in data.variables:
            raise damaged("its pooling must name one of the two variables of a table")
        if not pooling.sizes.keys() <= {*data.labels[data.variables.index(pooling.variable)]}:
            raise damaged("its pooling has sizes of groups that the table lacks")


def _data(stored: StoredDataset, unpack: Unpacker, corpus: Corpus | None) -> Data:
    dense, sparse, cases = stored.table, stored.sparse_table, stored.cases
    if corpus and stored.corpus:
        if dense or sparse or cases or stored.cross_tables:
            raise InputError("The study file has a corpus, and so must have no other data.")
        return word_table(corpus, WordChoices(), stored.corpus.variable)
    if (crossed := stored.cross_tables) and not (dense or sparse or cases):
        return CrossTables(
            crossed.variables,
            crossed.labels,
            unpack(crossed.sums, "sums"),
            unpack(crossed.tallies, "tallies"),
            unpack(crossed.squares, "squares"),
            crossed.ordered,
            {name: unpack(values, name[:60]) for name, values in crossed.retained.items()},
            crossed.retained_for,
        )
    if dense and not (sparse or cases or crossed):
        counts = unpack(dense.packed_counts, "counts") if dense.packed_counts else dense.counts
        table = Table(counts, dense.labels, dense.variables, percentages=dense.percentages)
        if table.counts.size > MAX_TABLE_CELLS:
            limit = f"the limit of {MAX_TABLE_CELLS:,} cells"
            raise InputError(f"The study's table has more than {limit}.")
        return table
    if sparse and not (dense or cases or crossed):
        places, values = unpack(sparse.places, "places"), unpack(sparse.values, "values")
        return SparseTable.from_cells(sparse.variables, sparse.labels, places, values)
    if cases and not (dense or sparse or crossed):
        ids, id_name = cases.ids or {}, cases.id_name
        if isinstance(ids, StoredArray):
            id_name = next(iter(cases.identifiers), "id")
            ids = {id_name: ids}
        return Cases(
            cases.variables,
            cases.labels,
            unpack(cases.codes, "codes"),
            unpack(cases.weights, "weights") if cases.weights else None,
            unpack(cases.lines, "lines") if cases.lines else None,
            tuple(_annotation(column, unpack) for column in cases.numbers),
            cases.ordered,
            cases.identifiers,
            tuple(map(_tick_question, cases.ticks)),
            weight_name=cases.weight_name,
            ids={name: unpack(x, "ids") for name, x in ids.items()},
            id_name=id_name,
            texts=tuple(restored_texts(x, unpack) for x in cases.texts),
        )
    raise InputError(
        "The study file must have exactly one of table, sparse_table, cases and cross_tables."
    )


def _tick_question(stored: _TickQuestion) -> TickQuestion:
    boxes, scores = tuple(map(Box._make, stored.boxes)), tuple(map(Score._make, stored.scores))
    return TickQuestion(stored.name, stored.ways, boxes, scores, stored.is_tasting, stored.taster)


def _annotation(stored: _Annotation, unpack: Unpacker) -> Annotation:
    if isinstance(stored.values, StoredArray):
        return Annotation(stored.name, unpack(stored.values, stored.name[:60]))
    return Annotation(stored.name, stored.values, stored.palette_places)
