"""Every step of one run of a study, as the page, the command line and the exports get it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

from ca_core.algebra.biplot import Scaling
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_io.notes import Note
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Findings
from ca_study.fit import Fit, HasTable
from ca_study.maps.map import Map
from ca_study.messages import Statement
from ca_study.names import Names
from ca_study.prepare.prepared import Prepared, PreparedDense, PreparedTable
from ca_study.presentation import NO_VIEW, Presentation, ShownView, Tables
from ca_study.settings import Settings
from ca_study.user_table.table import UserTable

if TYPE_CHECKING:  # methods import this module
    from ca_study.methods.base import Method

P_co = TypeVar("P_co", bound=Prepared, covariant=True)
R_co = TypeVar("R_co", covariant=True)
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Analysis(Generic[P_co, R_co]):
    """The steps, and short ways to what is most often read from them."""

    method: "Method[Any, Any]"
    settings: Settings
    scheduler: Scheduler
    fit: Fit[P_co, R_co]
    findings: Findings
    presentation: Presentation
    user_table: UserTable | None
    cleared: str = ""  # says which choices for segments are no longer in `settings`

    @property
    def dataset(self) -> Dataset:
        """As it was prepared."""
        return self.fit.prepared.dataset

    @property
    def source(self: "Analysis[PreparedTable, Any]") -> AnyTable:
        """The table as crossed, before anything is left out."""
        return self.dataset.table

    @property
    def table(self: "Analysis[Any, HasTable[T]]") -> T:
        return self.fit.table

    @property
    def result(self) -> R_co:
        return self.fit.result

    @property
    def summary(self) -> Mapping[str, Any]:
        return self.findings.summary

    @property
    def tables(self) -> Tables:
        return self.presentation.tables

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.presentation.notes

    @property
    def names(self) -> Names:
        return self.presentation.names

    @property
    def views(self) -> Mapping[str, ShownView]:
        return self.presentation.views

    @property
    def view_key(self) -> str | None:
        return view_key(self.views, self.settings)

    @property
    def view(self) -> ShownView:
        return self.views[self.view_key] if self.view_key else NO_VIEW

    @property
    def maps(self) -> tuple[Map, ...]:
        return self.view.maps

    @property
    def axes(self) -> int:
        return self.view.axes

    @property
    def reading(self) -> list[Statement]:
        """The main finding comes first."""
        main, *more = self.presentation.headline
        return [main, *self.view.lead, *more, *self.view.reading]

    @property
    def unnamed_reading(self) -> list[Statement]:
        """The same statements with their mentions, for exports that word them in their own way."""
        main, *more = self.presentation.unnamed_headline
        return [main, *self.view.unnamed_lead, *more, *self.view.unnamed_reading]

    @property
    def short_reading(self) -> list[Statement]:
        """The finding, how sure it is, and what runs across and up the maps."""
        return [*self.presentation.in_short, *self.view.directions]

    @property
    def scalings(self) -> tuple[Scaling, ...]:
        return self.method.scalings if self.views else ()

    @property
    def scaling(self) -> Scaling:
        return self.method.scaling(self.settings)


AnyAnalysis: TypeAlias = Analysis[Prepared, object]
TableAnalysis: TypeAlias = Analysis[PreparedTable, R_co]
DenseAnalysis: TypeAlias = Analysis[PreparedDense, R_co]
AnyTableAnalysis: TypeAlias = Analysis[PreparedTable, HasTable[AnyTable]]


def view_key(views: Mapping[str, object], settings: Settings) -> str | None:
    """The view asked for where it exists, or else the first."""
    return settings.view if settings.view in views else next(iter(views), None)
