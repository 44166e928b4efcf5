"""From a dataset to the form in which a method takes it: crossed, filled in, or as it is."""

from dataclasses import replace

from ca_core import InputError, Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import CellMeaning, Data, Dataset
from ca_core.data.sparse import SparseTable
from ca_io.build.crossing import describe_crossing
from ca_io.results import ReadNote
from ca_study.compute.scheduler import Scheduler
from ca_study.messages import Misfit, Note, Offer
from ca_study.settings import Settings, with_labels

_KIND_NAMES = {Table: "a table", SparseTable: "a sparse table", Cases: "a file of cases"}


def chosen(dataset: Dataset, settings: Settings, scheduler: Scheduler | None = None) -> Dataset:
    """The dataset with the user's choice of variables, and of what a cell means."""
    crossed, cells = settings.crossed or dataset.crossed, settings.cells or dataset.cells
    if (crossed, cells) == (dataset.crossed, dataset.cells):
        return dataset
    # Remembered, as the dataset keeps the table that it has crossed.
    return (scheduler or Scheduler()).quick(_changed, dataset, crossed=crossed, cells=cells)


def _changed(dataset: Dataset, *, crossed: tuple[str, ...], cells: CellMeaning) -> Dataset:
    if crossed != dataset.crossed:
        dataset = dataset.crossing(crossed)
    return replace(dataset, cells=cells)


def require_kind(dataset: Dataset, takes: tuple[type[Data], ...]) -> None:
    """Refuse data that cannot become what a method takes. Anything can become a dense table."""
    if type(dataset.data) in takes:
        return
    if Table not in takes:
        wanted = " or ".join(_KIND_NAMES[kind] for kind in takes)
        raise Misfit(f"This method needs {wanted}, and this is {_KIND_NAMES[type(dataset.data)]}.")
    if isinstance(dataset.data, SparseTable):
        try:
            dataset.table  # noqa: B018
        except InputError as error:
            raise Misfit(f"This method needs a dense table. {error}") from None


def is_recrossed(dataset: Dataset, settings: Settings) -> bool:
    """Whether other variables are crossed than those that the reader's notes are about."""
    return settings.crossed not in ((), dataset.crossed)


def crossing_notes(dataset: Dataset, settings: Settings) -> list[Note]:
    if not isinstance(dataset.data, Cases) or not is_recrossed(dataset, settings):
        return []
    return [_as_note(x, settings) for x in describe_crossing(dataset.data, settings.crossed)]


def _as_note(note: ReadNote, settings: Settings) -> Note:
    suspects = [(settings.crossed[way], label) for way, label in note.leave_out]
    return Note(note.text, leave_out_offers(suspects, settings))


def leave_out_offers(suspects: list[tuple[str, str]], settings: Settings) -> tuple[Offer, ...]:
    """An offer to leave out these (variable, label) pairs, unless they are all out already."""
    if all(label in settings.left_out.get(variable, ()) for variable, label in suspects):
        return ()
    left_out = dict(settings.left_out)
    for variable, label in suspects:
        left_out[variable] = tuple(with_labels(left_out, variable, label)[variable])
    return (Offer("Leave out", {"left_out": left_out}),)
