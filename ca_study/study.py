"""A study: a dataset and the settings that it is analysed with."""

from dataclasses import dataclass, replace

from ca_core import Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.methods.multiple.sharing import shared_survey
from ca_study.names import Names
from ca_study.prepare.crossing import crossing_notes, is_recrossed, prepared_dataset
from ca_study.prepare.notes import is_outdated, preparing_notes
from ca_study.prepare.steps import with_preparing_of
from ca_study.prepare.tables import within_table
from ca_study.run import method_of
from ca_study.settings import Settings
from ca_study.settings.steps import Feature


@dataclass(frozen=True, eq=False)
class Study:
    """`notes` say how the file was read. `crossing_notes` hold for `dataset.crossed` only."""

    name: str
    dataset: Dataset
    settings: Settings
    notes: tuple[str, ...] = ()
    crossing_notes: tuple[str, ...] = ()

    @property
    def table(self) -> Table:
        """The dense table that the settings cross, before anything is left out."""
        return prepared_dataset(self.dataset, self.settings).table

    @property
    def has_cases(self) -> bool:
        return isinstance(self.dataset.data, Cases)

    @property
    def is_survey(self) -> bool:
        """Whether its method takes all the questions at once, and crosses no table."""
        return Feature.SURVEY in method_of(self.settings).features

    @property
    def file_notes(self) -> tuple[str, ...]:
        """The reader's notes that are true under these settings."""
        if is_recrossed(self.dataset, self.settings) or self.is_survey:
            return tuple(x for x in self.notes if not is_outdated(x, self.dataset, self.settings))
        return self.notes + self.crossing_notes

    def without_cases(self, scheduler: Scheduler | None = None) -> "Study":
        """The same view of cross-tables alone, which is what is shared by default."""
        if not self.has_cases:
            return self
        if self.is_survey:
            dataset, settings, said_of_cases = shared_survey(
                self.dataset, self.settings, scheduler or Scheduler()
            )
            return Study(self.name, dataset, settings, (*self.file_notes, *said_of_cases))
        data = prepared_dataset(self.dataset, self.settings)
        names = Names({**data.names, **self.settings.names})
        said = [
            *preparing_notes(self.dataset, data, self.settings),
            *crossing_notes(self.dataset, data, self.settings),
        ]
        notes = [names.fill(note.text) for note in said]
        dataset = replace(data, filtered=names.fill(data.filtered)).as_table()
        # The table is prepared already.
        settings = with_preparing_of(within_table(self.settings, dataset.table), Settings())
        settings = settings.model_copy(update={"crossed": (), "cells": None})
        return Study(self.name, dataset, settings, (*self.file_notes, *notes))
