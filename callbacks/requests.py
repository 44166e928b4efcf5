"""What the page sends, checked: nothing from a browser is trusted, whatever its controls allow."""

from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

from ca_io.validation import validated
from ca_study.analysis import Analysis
from ca_study.run import method_of, run
from ca_study.settings import Settings, changed, validate
from ca_study.storage.repository import Repository, StoredStudy
from ca_study.study import Study


class _Named(BaseModel):
    table: str = Field(max_length=200)
    settings: dict[str, Any] | None = None


class Opened(NamedTuple):
    reference: str
    source: StoredStudy
    settings: Settings

    @property
    def study(self) -> Study:
        return replace(self.source.study, settings=self.settings)

    def for_page(self) -> dict[str, Any]:
        return {"table": self.reference, "settings": changed(self.settings)}

    def analyse(self, repository: Repository) -> Analysis:
        return run(self.source.study.dataset, self.settings, repository.scheduler())


def open_study(repository: Repository, sent: Any) -> Opened:
    """With no settings, a study opens with those that it was saved with."""
    named = validated(_Named, sent, "request's")
    source = repository.open(named.table)
    settings = source.study.settings if named.settings is None else validate(named.settings)
    method_of(settings)
    return Opened(named.table, source, settings)
