"""What every method hands to the page, the command line and the exports."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ca_core import Table
from ca_core.algebra.biplot import Scaling
from ca_core.inference.clustering import Dendrogram
from ca_io.writer.result_table import ResultTable
from ca_study.compute.scheduler import Scheduler
from ca_study.maps.map import Map
from ca_study.messages import Note, Statement
from ca_study.settings import Settings

# Up to this many categories on the shorter side, and this many cells, all axes are kept.
_ALL_AXES_UP_TO, _ALL_AXES_CELLS = 60, 100_000
_FEW_AXES = 10


class View(NamedTuple):
    """One or two maps that are shown together, with the sentences that read them."""

    label: str
    maps: tuple[Map, ...]
    reading: tuple[Statement, ...] = ()
    lead: tuple[Statement, ...] = ()  # what must be read before the map can be


@dataclass(eq=False)
class Analysis:
    source: Table  # as loaded
    settings: Settings
    scheduler: Scheduler
    table: Table  # as analysed
    result: Any  # the method's own, from ca_core
    notes: list[Note]
    summary: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, ResultTable] = field(default_factory=dict)
    headline: list[Statement] = field(default_factory=list)  # true whichever view is shown
    views: dict[str, View] = field(default_factory=dict)  # none, when there is nothing to map
    axes: int = 0  # how many the maps can choose from
    scalings: tuple[Scaling, ...] = ()  # those on offer; the first is the default
    not_counts: str | None = None  # why tests and confidence regions are withheld
    dendrogram: Dendrogram | None = None
    on_demand: dict[str, Callable[[], Any]] = field(default_factory=dict)  # slow work for a tab

    @property
    def view_key(self) -> str | None:
        wanted = self.settings.view
        return wanted if wanted in self.views else next(iter(self.views), None)

    @property
    def maps(self) -> tuple[Map, ...]:
        return self.views[self.view_key].maps if self.view_key else ()

    @property
    def reading(self) -> list[Statement]:
        view = self.views[self.view_key] if self.view_key else View("", ())
        return [*view.lead, *self.headline, *view.reading]

    @property
    def scaling(self) -> Scaling:
        wanted = self.settings.scaling
        return wanted if wanted and wanted in self.scalings else self.scalings[0]


class Method(NamedTuple):
    key: str
    question: str
    name: str
    run: Callable[[Table, Settings, Scheduler], Analysis]
    panel: str  # the module in layouts.panels that shows it
    example: str
    reference: str
    takes: set[str]  # of the settings that only some methods use
    ways: Literal[2, 3] = 2  # how many variables it needs


def axes_to_keep(settings: Settings, shape: tuple[int, ...], notes: list[Note]) -> int | None:
    small = min(shape) <= _ALL_AXES_UP_TO and shape[0] * shape[1] <= _ALL_AXES_CELLS
    if settings.axes or small or min(shape) <= _FEW_AXES:
        return settings.axes
    notes.append(Note(f"The table is large, so only its first {_FEW_AXES} axes were computed."))
    return _FEW_AXES


def note_few_axes(analysis: Analysis) -> None:
    """Explain a map that has fewer axes than one would expect."""
    asked, found = analysis.settings.axes, analysis.axes
    if found and asked and asked > found:
        has = "one axis" if found == 1 else f"{found} axes"
        analysis.notes.append(Note(f"{asked} axes were asked for, but this table has only {has}."))
    if found == 1 and asked != 1:
        rows, columns = analysis.table.shape[:2]
        cause = (
            "Two columns give one axis"
            if columns == 2
            else "Two rows give one axis"
            if rows == 2
            else "One axis holds the whole pattern"
        )
        analysis.notes.append(Note(f"{cause}, so the points are shown along a line."))
