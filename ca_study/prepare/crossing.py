"""From a dataset to the form in which a method takes it: crossed, or as it is."""

from dataclasses import replace

from ca_core import Table
from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import CellMeaning, Data, Dataset
from ca_core.data.sparse import SparseTable
from ca_io.build.crossing import describe_crossing
from ca_io.results import ReadNote
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.messages import Misfit, Note, Offer
from ca_study.prepare.steps import prepared_data, preparing_choices
from ca_study.settings import Settings, with_labels

_KIND_NAMES = {
    Table: "a table",
    SparseTable: "a sparse table",
    Cases: "a file of cases",
    CrossTables: "a survey's cross-tables",
}


def prepared_dataset(
    dataset: Dataset, settings: Settings, scheduler: Scheduler | None = None
) -> Dataset:
    """The dataset as prepared, with the user's choice of variables and of what a cell means."""
    scheduler = scheduler or Scheduler()
    dataset = prepared_data(dataset, settings, scheduler)
    crossed, cells = settings.crossed or dataset.crossed, settings.cells or dataset.cells
    if (crossed, cells) == (dataset.crossed, dataset.cells):
        return dataset
    # Remembered, as the dataset keeps the table that it has crossed.
    return scheduler.cached(_changed, dataset, crossed=crossed, cells=cells)


def _changed(dataset: Dataset, *, crossed: tuple[str, ...], cells: CellMeaning) -> Dataset:
    digest = digest_of("chosen", dataset.digest, crossed, cells)
    if crossed != dataset.crossed:
        dataset = dataset.crossing(crossed)
    return replace(dataset, cells=cells).with_digest(digest)


def require_kind(dataset: Dataset, takes: tuple[type[Data], ...]) -> None:
    """Refuse data that cannot become what a method takes. Anything can become a table."""
    if type(dataset.data) in takes:
        return
    if Table not in takes:
        wanted = " or ".join(_KIND_NAMES[kind] for kind in takes if kind is not CrossTables)
        raise Misfit(f"This method needs {wanted}, and this is {_KIND_NAMES[type(dataset.data)]}.")


def is_recrossed(dataset: Dataset, settings: Settings) -> bool:
    """Whether the crossing is another than the one that the reader's notes are about."""
    is_prepared = isinstance(dataset.data, Cases) and bool(preparing_choices(settings))
    return is_prepared or settings.crossed not in ((), dataset.crossed)


def crossed_as_read(settings: Settings) -> tuple[str, ...]:
    """The variables for a reader to cross. It cannot cross bands, which are not in the file."""
    return () if {*settings.crossed} & {*settings.bands} else settings.crossed


def crossing_notes(dataset: Dataset, data: Dataset, settings: Settings) -> list[Note]:
    """`data` is what `prepared_dataset` made of the dataset."""
    if not isinstance(data.data, Cases) or not is_recrossed(dataset, settings):
        return []
    crossed = data.crossed or data.data.variables[:2]
    return [_as_note(x, crossed, settings) for x in describe_crossing(data.data, crossed)]


def _as_note(note: ReadNote, crossed: tuple[str, ...], settings: Settings) -> Note:
    suspects = [(crossed[way], label) for way, label in note.leave_out]
    return Note(note.text, leave_out_offers(suspects, settings))


def leave_out_offers(suspects: list[tuple[str, str]], settings: Settings) -> tuple[Offer, ...]:
    """An offer to leave out these (variable, label) pairs, unless they are all out already."""
    if all(label in settings.left_out.get(variable, ()) for variable, label in suspects):
        return ()
    left_out = dict(settings.left_out)
    for variable, label in suspects:
        left_out[variable] = tuple(with_labels(left_out, variable, label)[variable])
    return (Offer("Leave out", {"left_out": left_out}),)
