"""What a method must provide: one function for each step."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Generic, Literal, NamedTuple, TypeVar

from ca_core import Table
from ca_core.algebra.biplot import Scaling
from ca_core.data.dataset import Data, Dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Findings
from ca_study.fit import Fit
from ca_study.maps.view import View
from ca_study.prepare.tables import Prepared
from ca_study.settings import Settings
from ca_study.settings.steps import Feature

R = TypeVar("R")


class SampleDescription(NamedTuple):
    """What an exported map says of its data: their size, and sentences on what it omits."""

    size: str
    remarks: tuple[str, ...]
    table: str  # the result table that stands for the data in a deck


class Method(ABC, Generic[R]):
    """A way of analysing a dataset, whose result in `ca_core` has the type R.

    A method holds no state. Each step is given only the settings of that step and the earlier ones.
    """

    key: str
    question: str  # that it answers
    name: str
    reference: str
    example: str
    panel: str  # the module in layouts.panels that shows it
    features: frozenset[Feature]
    takes: tuple[type[Data], ...] = (Table,)  # with Table, cases are crossed
    ways: Literal[2, 3] = 2  # how many variables it needs
    sampled_ways: tuple[int, ...] | None = None  # their order in the core's Sampling, if another
    scalings: tuple[Scaling, ...] = ()  # those on offer; the first is the default

    @abstractmethod
    def prepare(self, dataset: Dataset, settings: Settings) -> Prepared: ...

    @abstractmethod
    def fit(self, prepared: Prepared, settings: Settings, scheduler: Scheduler) -> Fit[R]: ...

    @abstractmethod
    def find(self, fit: Fit[R], settings: Settings, scheduler: Scheduler) -> Findings: ...

    @abstractmethod
    def draw(
        self, fit: Fit[R], findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> Mapping[str, View]:
        """The views by key, the default first; none when there is nothing to map."""

    def sample(self, fit: Fit[R], settings: Settings) -> SampleDescription | None:
        """None where it can be read off the table that was analysed."""
        return None

    def scaling(self, settings: Settings) -> Scaling:
        # In a moon plot the set inside keeps its distances, which makes the rim's directions true.
        inside: dict[str | None, Scaling] = {"rows": "columns", "columns": "rows"}
        wanted = inside.get(settings.rim, settings.scaling)
        return wanted if wanted and wanted in self.scalings else self.scalings[0]
