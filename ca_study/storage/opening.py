"""Opens the study that a request names. Nothing that a browser sends is trusted unchecked."""

from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

from ca_core.data.dataset import Dataset
from ca_io.validation import validated
from ca_study.analysis import Analysis
from ca_study.compute.scheduler import Job
from ca_study.compute.sizes import has_many_points
from ca_study.methods import method_of
from ca_study.prepare.rare import FILTERS
from ca_study.prepare.steps import with_preparing_of
from ca_study.run import run
from ca_study.settings import Settings, changed, validate
from ca_study.storage.origin import StoredStudy
from ca_study.storage.repository import Gone, Repository
from ca_study.study import Study


class _Named(BaseModel):
    table: str = Field(max_length=200)
    settings: dict[str, Any] | None = None
    link: str | None = Field(default=None, max_length=200)  # that holds the same table


class Opened(NamedTuple):
    reference: str
    source: StoredStudy
    settings: Settings

    @property
    def study(self) -> Study:
        return replace(self.source.study, settings=self.settings)

    @property
    def dataset(self) -> Dataset:
        """With the variables to cross that the settings ask for."""
        dataset, crossed = self.source.study.dataset, self.settings.crossed
        is_known = crossed and {*crossed} <= {*dataset.ways}
        return replace(dataset, crossed=crossed) if is_known else dataset

    def for_page(self) -> dict[str, Any]:
        return {"table": self.reference, "settings": changed(self.settings)}

    def analyse(self, repository: Repository, job: Job | None = None) -> Analysis[Any, Any]:
        if job is None and has_many_points(self.dataset, self.settings):
            # The job that drew it kept no fit, which is quicker to redo than to store.
            job = Job("", lambda *_: None, leaves_fits=False)
        return run(
            self.source.study.dataset, self.settings, repository.scheduler(job, self.reference)
        )


def open_study(repository: Repository, sent: Any) -> Opened:
    """With no settings, a study opens with those that it was saved with."""
    named = validated(_Named, sent, "request's")
    reference = named.table
    try:
        source = repository.open(reference)
    except Gone as expired:
        if expired.cause == "deleted":
            raise
        try:
            source = repository.open(reference := f"link:{named.link}")
        except Gone:
            raise expired from None
    settings = source.study.settings if named.settings is None else validate(named.settings)
    held = source.study.dataset
    if reference != named.table and not (source.study.has_cases or held.has_texts):
        settings = source.study.method.shared_settings(source.study.dataset, settings)
        settings = with_preparing_of(settings, source.study.settings)
        applied = {name: getattr(source.study.settings, name) for name in FILTERS}
        settings = settings.model_copy(update=applied)
    method_of(settings)
    return Opened(reference, source, settings)
