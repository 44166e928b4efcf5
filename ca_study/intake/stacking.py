"""Several studies as the waves of one, whose third variable names them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from statistics import mode
from typing import NamedTuple

import numpy as np

from ca_core import InputError, Table
from ca_core.data.annotations import Annotation
from ca_core.data.bases import Bases
from ca_core.data.cases import BLANK, Cases, code_type
from ca_core.data.dataset import CellMeaning, Dataset
from ca_core.data.sparse import AnyTable, require_dense
from ca_core.data.table import MAX_TABLE_CELLS
from ca_core.data.texts import Texts
from ca_core.data.ticks import TickQuestion
from ca_core.errors import name_some
from ca_core.types import Array, Labels
from ca_io.notes import Note, NoteKind, reader_note
from ca_study.intake.annotating import of_all_waves
from ca_study.intake.respelling import earlier_spellings, respelling_note, respelt
from ca_study.intake.wave_names import shared_title, unused, wave_names
from ca_study.methods import opening_method
from ca_study.names.study_name import PASTED
from ca_study.prepare.bases import bases_in_use, bases_of_ticks
from ca_study.prepare.crossing import prepared_dataset
from ca_study.prepare.tables import arranged, layer
from ca_study.prepare.time_order import time_order
from ca_study.prepare.wave_units import common_meaning, other_units, without_units_of
from ca_study.settings import Settings
from ca_study.study import Study, crossing_last

MAX_WAVES = 12
WAVE_VARIABLES = ("wave", "source", "file", "table")


class _Wave(NamedTuple):
    name: str
    dataset: Dataset  # crossed by two variables


class Stacked(NamedTuple):
    study: Study
    matching: tuple[Note, ...]  # those of its notes that say how a wave was made to fit the rest


def wave_variable(study: Study) -> str | None:
    """The third variable, where its name or the method says that its levels are waves."""
    if len(study.table.shape) == 2:
        return None
    third = arranged(study.table, study.settings).variables[2]
    return third if third in WAVE_VARIABLES or study.method.most_waves else None


def require_wave_count(count: int) -> None:
    if count > MAX_WAVES:
        raise InputError(f"That makes {count} waves, and a study can have up to {MAX_WAVES}.")


def stack(
    studies: Sequence[Study], *, as_sources: bool = False, as_spelt: Collection[int] = ()
) -> Stacked:
    """One study of them all. The first may hold several waves already.

    With `as_sources` the third variable is "source" and its levels are the studies' whole names,
    which scripts that compare two files rely on. The studies at the positions `as_spelt` keep
    their own spelling of the labels.
    """
    if all(study.dataset.text for study in studies):
        return Stacked(_stacked_texts(studies), ())
    variable = wave_variable(studies[0])
    if any(_varies(study, variable) for study in studies[1:]):
        variable = None
    waves = _waves_of(studies[0], variable) if variable else []
    notes = [x for x in studies[0].notes if variable and x.kind is not NoteKind.CROSSING]
    added = studies[1:] if variable else studies
    require_wave_count(len(waves) + len(added))
    sources = [x.name for x in added]
    if as_sources and not variable:
        names = [unused(name, sources[:k]) for k, name in enumerate(sources)]
    else:
        names = wave_names(sources, [x.name for x in waves])

    said: list[tuple[str, Note]] = []
    matching: list[Note] = []
    for file, (name, study) in enumerate(zip(names, added, strict=True), len(studies) - len(added)):
        study = _crossed_like(study, waves[0].dataset) if waves else study
        if len(study.table.shape) == 3:
            raise InputError(
                f"{study.name} has three variables. To compare files, each must hold a two-way "
                "table."
            )
        # Waves have no stop list to turn off, so a table's words must all come along.
        dataset = prepared_dataset(replace(study.dataset, whole_vocabulary=False), study.settings)
        earlier = [] if file in as_spelt else [x.dataset for x in waves]
        if spellings := earlier_spellings(dataset, earlier):
            dataset = respelt(dataset, spellings)
            matching.append(respelling_note(name, spellings, file))
        waves.append(_Wave(name, dataset))
        for note in crossing_last(study.without_cases().notes):
            offers = tuple(offer._replace(file=file) for offer in note.offers)
            said.append(
                (name, note._replace(offers=offers).about(waves[0].dataset.table.variables))
            )
    notes = crossing_last([*notes, *_by_wave(said, len(waves))])

    if _stay_cases(waves):
        taken = [name for wave in waves for name in wave.dataset.ways]
        dataset = _stacked_cases(waves, variable or _free_name(taken, as_sources), notes)
    else:
        # No other crossing is left.
        notes = [note._replace(kind=NoteKind.READING) for note in notes]
        taken = list(waves[0].dataset.table.variables)
        dataset = _stacked_tables(waves, variable or _free_name(taken, as_sources), notes)
    dataset, lost = of_all_waves(dataset, [wave.dataset for wave in waves])
    if without_units_of(dataset, ()).cells == "percentages":  # else the analysis warns of it
        matching += _mixed_cells_notes(waves)
    notes += [*lost, *matching]
    method = opening_method(waves=len(waves))
    title = studies[0].name if variable else _title(sources, names)
    study = Study(title, dataset, Settings(method=method), tuple(crossing_last(notes)))
    return Stacked(study, tuple(matching))


def _stacked_texts(studies: Sequence[Study]) -> Study:
    """Files that were read for their words stay so, and open pooled by wave."""
    first, sources = studies[0], [study.name for study in studies]
    cases = [x.dataset.data for x in studies if isinstance(x.dataset.data, Cases)]
    if other := next((x for x in studies if x.dataset.text != first.dataset.text), None):
        raise InputError(
            f"{other.name} has its texts in {other.dataset.text}, and {first.name} in "
            f"{first.dataset.text}. Give the column the same heading in both."
        )
    earlier: Labels = ()
    variable = first.dataset.pooled_by
    if variable in WAVE_VARIABLES and not any(variable in x.variables for x in cases[1:]):
        earlier = cases[0].ways[variable]
    else:
        variable = _free_name([name for x in cases for name in x.ways], as_sources=False)
    names = [*earlier, *wave_names(sources[bool(earlier) :], earlier)]
    require_wave_count(len(names))
    if earlier:
        cases[:1] = [cases[0].select(cases[0].chose(variable, [name])) for name in earlier]
    shared = [x for x in cases[0].number_names if all(x in own.number_names for own in cases)]
    numbers = tuple(Annotation(x, np.concatenate([own.number(x) for own in cases])) for x in shared)
    waves = [
        _Wave(name, replace(first.dataset, data=x)) for name, x in zip(names, cases, strict=True)
    ]
    joined = _joined_cases(waves, variable)
    dataset = replace(
        first.dataset,
        data=replace(joined, numbers=numbers, weight_name=cases[0].weight_name),
        cells="weighted" if any(x.dataset.cells == "weighted" for x in studies) else "counts",
        pooled_by=variable,
    )
    said = [
        (study.name, note._replace(offers=tuple(x._replace(file=k) for x in note.offers)))
        for k, study in enumerate(studies)
        for note in study.notes
    ]
    title = first.name if earlier else _title(sources, names)
    return Study(title, dataset, Settings(), tuple(_by_wave(said, len(studies))))


def _mixed_cells_notes(waves: Sequence[_Wave]) -> Iterator[Note]:
    others = [name for name, x in waves if x.table_cells != "percentages"]
    if 0 < len(others) < len(waves):
        shares = [name for name, _ in waves if name not in others]
        yield reader_note(
            f"Percentages were read in {name_some(shares)}, and plain numbers in "
            f"{name_some(others)}. All are taken as percentages: check that none holds counts."
        )


def _by_wave(said: Sequence[tuple[str, Note]], waves: int) -> Iterator[Note]:
    """Each note once, after the names of the waves that it is about, and with all their offers."""
    alike: dict[Note, list[tuple[str, Note]]] = {}
    for name, note in said:
        alike.setdefault(note._replace(offers=()), []).append((name, note))
    for bare, group in alike.items():
        names = [name for name, _ in group]
        who = "Every wave" if len(names) == waves > 2 else name_some(names, MAX_WAVES)
        offers = tuple(offer for _, note in group for offer in note.offers)
        yield bare._replace(text=f"{who}: {bare.text}", offers=offers)


def _varies(study: Study, variable: str | None) -> bool:
    """What varies within one wave is a question, and cannot be what names the waves."""
    data = study.dataset.data
    return variable in data.variables and len(data.labels[data.variables.index(variable)]) > 1


def _title(sources: Sequence[str], names: Sequence[str]) -> str:
    if len(set(sources)) == len(sources) == 2:
        pairs = zip(sources, names, strict=True)
        return " and ".join(name if source == PASTED else source for source, name in pairs)
    names = [names[k] for k in time_order(names) or range(len(names))]
    span = f"{names[0]} {'and' if len(names) == 2 else 'to'} {names[-1]}"
    return ", ".join(filter(None, [shared_title(sources), span]))


def _free_name(taken: Sequence[str], as_sources: bool) -> str:
    candidates = WAVE_VARIABLES[1:] if as_sources else WAVE_VARIABLES
    return next((x for x in candidates if x not in taken), unused("wave", taken))


def _waves_of(study: Study, variable: str) -> list[_Wave]:
    dataset = prepared_dataset(study.dataset, study.settings)
    table, cases = arranged(dataset.table, study.settings), dataset.data
    if not isinstance(cases, Cases) or variable not in cases.variables:
        whole, bare = require_dense(table), replace(dataset, wave_cells={})
        return [
            _Wave(x, replace(bare, data=layer(whole, x), cells=dataset.cells_of(x)))
            for x in table.labels[2]
        ]
    position = cases.position(variable)
    others = [k for k in range(len(cases.variables)) if k != position]
    rest = Cases(
        tuple(cases.variables[k] for k in others),
        tuple(cases.labels[k] for k in others),
        cases.codes[others],
        cases.weights,
        ticks=tuple(replace(x, scores=()) for x in cases.ticks),
        texts=cases.texts,
    )
    waves = []
    for level in table.labels[2]:
        part = rest.select(cases.codes[position] == cases.labels[position].index(level))
        waves.append(_Wave(level, replace(dataset, data=part, crossed=table.variables[:2])))
    return waves


def _crossed_like(study: Study, first: Dataset) -> Study:
    """Cases are crossed by the first wave's variables, where they have them."""
    cases, wanted = study.dataset.data, first.table.variables
    if isinstance(cases, Cases) and {*wanted} <= {*cases.ways}:
        return replace(study, settings=study.settings.model_copy(update={"crossed": wanted}))
    return study


def _stay_cases(waves: Sequence[_Wave]) -> bool:
    """Crossed cases give 0 for a label that a wave lacks, where a table can say "missing".

    Tests of weighted cases need the cases, so those stay cases even then.
    """
    first = waves[0].dataset
    alike = all(
        isinstance(x.data, Cases)
        and (x.cells, x.table.variables) == (first.cells, first.table.variables)
        for _, x in waves
    )
    shared = {way for question in _shared_ticks(waves) for way in question.ways} if alike else set()
    alike = alike and all(x in shared or x in first.data.variables for x in first.table.variables)
    return alike and (first.cells == "weighted" or not any(_lacking(waves).values()))


def _shared_ticks(waves: Sequence[_Wave]) -> tuple[TickQuestion, ...]:
    """The tick-all questions that have the same boxes in every wave."""
    first, *others = (x.data.ticks if isinstance(x.data, Cases) else () for _, x in waves)
    known = [[(x.ways, {*x.boxes}) for x in questions] for questions in others]
    return tuple(x for x in first if all((x.ways, {*x.boxes}) in own for own in known))


def _lacking(waves: Sequence[_Wave]) -> dict[str, list[str]]:
    tables = {name: x.table for name, x in waves}
    every = [_union([x.labels[way] for x in tables.values()]) for way in (0, 1)]
    return {
        name: sorted(x for way in (0, 1) for x in {*every[way]} - {*table.labels[way]})
        for name, table in tables.items()
    }


def _joined_cases(waves: Sequence[_Wave], variable: str) -> Cases:
    parts = [x.data for _, x in waves if isinstance(x.data, Cases)]
    variables = [x for x in _union([x.variables for x in parts]) if x != variable]
    labels = [
        _union([x.labels[x.position(name)] for x in parts if name in x.variables])
        for name in variables
    ]
    labels.append(tuple(x.name for x in waves))
    kind, sizes = code_type(labels), [len(x) for x in parts]
    codes = np.empty((len(labels), sum(sizes)), kind)
    for k, name in enumerate(variables):
        codes[k] = np.concatenate([_recoded(x, name, labels[k]) for x in parts])
    codes[-1] = np.repeat(np.arange(len(parts)), sizes)
    weights = None
    if any(x.weights is not None for x in parts):
        weights = np.concatenate(
            [np.ones(len(x)) if x.weights is None else x.weights for x in parts]
        )
    texts = tuple(
        Texts.of(chain.from_iterable(x.answers_to(name) or [""] * len(x) for x in parts), name)
        for name in _union([x.text_names for x in parts])
    )
    # Waves keep no numbers, and a taster's servings stay together only if every wave has tasters.
    ticks = tuple(
        replace(x, scores=(), taster=x.taster * all(x.taster in y.variables for y in parts))
        for x in _shared_ticks(waves)
    )
    return Cases((*variables, variable), tuple(labels), codes, weights, ticks=ticks, texts=texts)


def _stacked_cases(waves: Sequence[_Wave], variable: str, notes: list[Note]) -> Dataset:
    notes += [
        Note(
            f"{name}: no case has {name_some(lacked)}, which counts as 0 there.",
            kind=NoteKind.CROSSING,
        )
        for name, lacked in _lacking(waves).items()
        if lacked
    ]
    first = waves[0].dataset
    return replace(
        first,
        data=_joined_cases(waves, variable),
        crossed=(*first.table.variables, variable),
        names=_names(waves),
        clustered=any(x.clustered for _, x in waves),
    )


def _recoded(cases: Cases, variable: str, labels: Labels) -> Array:
    if variable not in cases.variables:
        return np.full(len(cases), BLANK)
    position = cases.position(variable)
    # A blank takes the last entry.
    return np.array([*_places(cases.labels[position], labels), BLANK])[cases.codes[position]]


def _stacked_tables(waves: Sequence[_Wave], variable: str, notes: list[Note]) -> Dataset:
    first, tables = waves[0].dataset.table, []
    for name, dataset in waves:
        table = dataset.table
        if _shared(first, table.labels[::-1]) > _shared(first, table.labels):
            table = table.transpose()
            text = f"{name} has its rows and columns the other way round, and was turned."
            notes.append(reader_note(text))
        tables.append(table)
    labels = [_union([x.labels[way] for x in tables]) for way in (0, 1)]
    if len(tables) * len(labels[0]) * len(labels[1]) > MAX_TABLE_CELLS:
        raise InputError(f"Together the tables pass the limit of {MAX_TABLE_CELLS:,} cells.")
    cells = np.full((len(labels[0]), len(labels[1]), len(tables)), np.nan)
    for k, table in enumerate(tables):
        cells[:, :, k][np.ix_(*map(_places, table.labels, labels))] = require_dense(table).counts
    names = [x.name for x in waves]
    percentages = all(x.percentages for x in tables)
    whole = Table(cells, [*labels, names], [*first.variables, variable], percentages=percentages)
    is_mixed = not percentages and any(x.percentages for x in tables)
    is_mixed = is_mixed or bool(other_units(Dataset.of(whole), whole))
    bases = _stacked_bases(waves, tables, whole, of_some=is_mixed)
    # Only its Base line told such ticks from counts, so they need their bases.
    kinds: dict[str, CellMeaning] = {
        name: "counts" if bases_of_ticks(x) and (not bases or bases.whole) else x.table_cells
        for name, x in waves
    }
    # Waves keep no breakdowns, so all that is known is that a person is in several cells.
    kinds |= {name: "ticks" for name, x in waves if x.banner and not x.banner.whole}
    dataset = replace(
        waves[0].dataset,
        data=whole,
        cells=common_meaning(list(kinds.values())),
        crossed=(),
        names=_names(waves),
        filtered="",
        clustered=any(x.clustered for _, x in waves),
        bases=bases,
        banner=None,
        wave_cells=kinds if is_mixed else {},
        from_cases=any(x.is_of_cases for _, x in waves),
    )
    # The bases stay, for when the waves without them are left out.
    return replace(dataset, cells=without_units_of(dataset, ()).cells)


def _stacked_bases(
    waves: Sequence[_Wave], tables: Sequence[AnyTable], whole: Table, *, of_some: bool
) -> Bases | None:
    """Only where every wave has bases, along the same way. `tables` are the waves', as turned.

    With `of_some`, the waves that have the commonest kind of bases are enough.
    """
    found = {k: b for k, (_, x) in enumerate(waves) if (b := bases_in_use(x) or bases_of_ticks(x))}
    if not found:
        return None
    usual = mode(x.whole for x in found.values())
    given = {k: x for k, x in found.items() if x.whole == usual}
    if len(given) < len(waves) and not of_some:
        return None
    pairs = [(x, tables[k]) for k, x in given.items()]
    ways = [way for way in (0, 1) if all(x.variables[0] == y.variables[way] for x, y in pairs)]
    if not ways:
        return None
    labels = whole.labels[ways[0]]
    sizes = np.full((len(labels), len(waves)), np.nan)
    for k, bases in given.items():
        own, name = bases.sizes, whole.labels[2][k]
        if own.ndim == 2:  # of a study that had several waves already
            own = (
                own[:, bases.labels[1].index(name)]
                if name in bases.labels[1]
                else own[:, 0] * np.nan
            )
        size_of = dict(zip(bases.labels[0], own, strict=True))
        sizes[:, k] = [size_of.get(label, np.nan) for label in labels]
    variables = whole.variables[ways[0]], whole.variables[2]
    rounding = max(x.rounding for x in given.values())
    return Bases(variables, (labels, whole.labels[2]), sizes, usual, rounding)


def _names(waves: Sequence[_Wave]) -> dict[str, str]:
    return {key: name for _, x in reversed(waves) for key, name in x.names.items()}


def _union(lists: Sequence[Labels]) -> Labels:
    return tuple(dict.fromkeys(chain.from_iterable(lists)))


def _places(labels: Labels, among: Labels) -> list[int]:
    position = {label: k for k, label in enumerate(among)}
    return [position[label] for label in labels]


def _shared(first: AnyTable, labels: Sequence[Labels]) -> int:
    return sum(len({*first.labels[way]} & {*labels[way]}) for way in (0, 1))
