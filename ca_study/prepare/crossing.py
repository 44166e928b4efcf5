"""From a dataset to the form in which a method takes it: crossed, or as it is."""

from dataclasses import replace
from typing import Any

from ca_core.data.cases import Cases
from ca_core.data.dataset import CellMeaning, Dataset
from ca_core.data.sparse import AnyTable
from ca_core.types import Labels
from ca_io.build.crossing import describe_crossing
from ca_io.notes import Note, Offer, Target
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.prepare.scores import with_mean_scores
from ca_study.prepare.steps import prepared_data, preparing_choices
from ca_study.settings import Settings, with_labels

_FEW_VARIABLES = 6


def prepared_dataset(
    dataset: Dataset, settings: Settings, scheduler: Scheduler | None = None
) -> Dataset:
    """The dataset as prepared, with the user's choice of variables and of what a cell means."""
    scheduler = scheduler or Scheduler()
    dataset = prepared_data(dataset, settings, scheduler)
    if dataset.wave_cells and settings.cells:
        dataset = replace(dataset, wave_cells={})
    crossed, cells = settings.crossed or dataset.crossed, settings.cells or dataset.cells
    if dataset.respondents:
        crossed = ()
    if (crossed, cells) != (dataset.crossed, dataset.cells):
        # Remembered, as the dataset keeps the table that it has crossed.
        dataset = scheduler.cached(_changed, dataset, crossed=crossed, cells=cells)
    return with_mean_scores(dataset, scheduler)


def _changed(dataset: Dataset, *, crossed: tuple[str, ...], cells: CellMeaning) -> Dataset:
    digest = digest_of("chosen", dataset.digest, crossed, cells)
    if crossed != dataset.crossed:
        dataset = dataset.crossing(crossed)
    return replace(dataset, cells=cells).with_digest(digest)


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
    notes = [with_left_out(note, settings) for note in describe_crossing(data.data, crossed)]
    # The file is no longer read for this crossing, so reading it again is no way out.
    return [x._replace(offers=tuple(x.offers_for(Target.SETTINGS))) for x in notes]


def with_left_out(note: Note, settings: Settings) -> Note:
    """Turns an offer to leave categories out into a change of these settings, if it changes any."""
    left_out: dict[str, Any] = dict(settings.left_out)
    offers = [x for x in note.offers if x.target is not Target.LEFT_OUT]
    for offer in note.offers_for(Target.LEFT_OUT):
        for variable, labels in offer.change.items():
            left_out[variable] = tuple(with_labels(left_out, variable, *labels)[variable])
    if left_out != settings.left_out:
        offers.append(Offer("Leave out", {"left_out": left_out}))
    return note._replace(offers=tuple(offers))


def crossed_variables(dataset: Dataset) -> Labels:
    """Found without crossing them."""
    if isinstance(dataset.data, AnyTable):
        return dataset.crossed or dataset.data.variables
    return dataset.crossed or dataset.data.variables[:2]


def unused_variables(dataset: Dataset, settings: Settings) -> Labels:
    """Those that a crossing of a few variables adds up over. A survey has too many to name."""
    cases = dataset.data
    if not isinstance(cases, Cases) or len(cases.on_offer) > _FEW_VARIABLES:
        return ()
    grids = (x for x in cases.ticks if x.is_tasting or x.name in settings.top_boxes)
    if any({*x.ways} == {*dataset.crossed} for x in grids):  # a whole map, not a part of one
        return ()
    used = {*crossed_variables(dataset), *settings.filters, *settings.dropped, *settings.ranges}
    used |= {settings.sampling_cluster or "", settings.sampling_stratum or ""}
    return tuple(name for name in cases.on_offer if name not in used)
