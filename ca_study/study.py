"""A study: a dataset and the settings that it is analysed with."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_io.notes import Note, NoteKind
from ca_study.compute.scheduler import Scheduler
from ca_study.methods import method_of
from ca_study.methods.base import Method
from ca_study.names import Names
from ca_study.names.study_name import study_name
from ca_study.prepare.crossing import is_recrossed, prepared_dataset
from ca_study.prepare.dormant import in_force
from ca_study.prepare.weights import is_reweighted
from ca_study.prepare.words import text_in_use
from ca_study.run import run
from ca_study.settings import Settings


@dataclass(frozen=True, eq=False)
class Study:
    """`notes` say how the file was read. The settings can make some of them untrue."""

    name: str
    dataset: Dataset
    settings: Settings
    notes: tuple[Note, ...] = ()

    @property
    def title(self) -> str:
        """The name that it goes by. `name` is only that of its source."""
        return study_name(self.name, self.dataset, self.settings)

    @property
    def table(self) -> AnyTable:
        """The table that the settings cross, before anything is left out."""
        return prepared_dataset(self.dataset, self.settings).table

    @property
    def names(self) -> Names:
        """The file's display names, and over them the user's."""
        return Names({**self.dataset.names, **self.settings.names})

    @property
    def has_cases(self) -> bool:
        return isinstance(self.dataset.data, Cases)

    @property
    def method(self) -> Method[Any, Any]:
        return method_of(self.settings)

    @property
    def true_notes(self) -> list[Note]:
        """The notes that hold under these settings."""
        cases, outdated = self.dataset.data, set()
        if isinstance(cases, Cases):
            is_crossed = self.method.ways and not text_in_use(self.dataset, self.settings)
            if not is_crossed or is_recrossed(self.dataset, self.settings):
                outdated.add(NoteKind.CROSSING)
            if is_reweighted(cases, self.settings):
                outdated.add(NoteKind.WEIGHT)
        return [note for note in self.notes if note.kind not in outdated]

    @property
    def file_notes(self) -> tuple[str, ...]:
        """Their texts, with those about the crossing last."""
        return tuple(x.text for x in crossing_last(self.true_notes))

    def without_cases(self, scheduler: Scheduler | None = None) -> "Study":
        """The same view of cross-tables alone."""
        return self.as_prepared(scheduler) if self.has_cases else self

    def as_prepared(self, scheduler: Scheduler | None = None) -> "Study":
        """The same view of data that are already merged, filtered, weighted and crossed."""
        analyse = partial(run, self.dataset, self.settings, scheduler)
        data = prepared_dataset(self.dataset, self.settings, scheduler)
        chosen = in_force(self.dataset, self.settings)
        dataset, settings, said = self.method.shared(self.dataset, data, chosen, analyse)
        settings = settings.model_copy(update={"segments_of": None})  # it can name filters
        names = Names({**data.names, **self.settings.names})
        notes = [Note(names.fill(note.text), kind=NoteKind.CROSSING) for note in said]
        filtered, counted_as = map(names.fill, (dataset.filtered, dataset.counted_as))
        dataset = replace(dataset, filtered=filtered, counted_as=counted_as)
        return Study(self.name, dataset, settings, (*self.true_notes, *notes))


def crossing_last(notes: Iterable[Note]) -> list[Note]:
    return sorted(notes, key=lambda note: note.kind is NoteKind.CROSSING)
