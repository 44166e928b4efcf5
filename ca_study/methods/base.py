"""What a method must provide, and what it may declare."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, Generic, NamedTuple, TypeVar

from ca_core import InputError
from ca_core.algebra.biplot import Scaling
from ca_core.data.dataset import Dataset
from ca_core.types import Labels
from ca_io.notes import Note
from ca_io.writer.result_table import ResultTable
from ca_study.analysis import Analysis
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Findings, LazyTable
from ca_study.findings.contribution_tables import printed_tables
from ca_study.findings.contributions import AxisContributions, AxisSources, axis_contributions
from ca_study.findings.planes import plane
from ca_study.fit import Fit
from ca_study.maps.axis_sources import sources_of_maps
from ca_study.maps.map import Map, PointSet
from ca_study.maps.view import View
from ca_study.methods.paper_tables import AXES, Excerpt, excerpts, point_tables
from ca_study.methods.references import Reference, cite, in_full
from ca_study.names import Names
from ca_study.names.answers import yes_or_no
from ca_study.names.made_up import made_up_sets, obvious_sets
from ca_study.names.sets import sets_of
from ca_study.prepare.prepared import Prepared
from ca_study.prepare.small_groups import SmallGroup
from ca_study.presentation import named_table
from ca_study.profiles.shares import Shares
from ca_study.settings import USES, Settings
from ca_study.settings.steps import Feature
from ca_study.user_table.table import UserTable

P = TypeVar("P", bound=Prepared)
R = TypeVar("R")


class Inference(Enum):
    """A claim beyond the description of the table. Most refit the result from its geometry."""

    TEST = auto()  # of the main finding against chance; the next two need it
    REGIONS = auto()
    AXES_TEST = auto()
    CLUSTERS = auto()


class Shared(NamedTuple):
    """A study without its cases, as a link holds it."""

    dataset: Dataset
    settings: Settings
    notes: Iterable[Note]  # on what was done to the cases


class Found(NamedTuple, Generic[P, R]):
    """A study as far as its findings."""

    original: Dataset
    settings: Settings
    fit: Fit[P, R]
    findings: Findings


class Method(ABC, Generic[P, R]):
    """A way of analysing a dataset, which it prepares as a P and fits to give an R.

    A method holds no state. Each step is given only the settings of that step and the earlier ones.
    """

    key: str
    question: str  # that it answers
    name: str
    works: tuple[Reference, ...] = ()  # that it comes from
    example: str
    panel: str  # the module in layouts.panels that shows it
    features: frozenset[Feature]
    scalings: tuple[Scaling, ...] = ()  # those on offer; the first is the default
    inference: frozenset[Inference] = frozenset()  # only what is valid for it
    printed: tuple[Excerpt, ...] = (AXES,)  # the result tables that a paper starts with
    without_regions = "This method has no confidence regions."

    # What it needs
    ways: int | None  # how many variables it crosses; None if it takes them as they are
    read_options: Mapping[str, Any]  # for a file that is read for this method
    variables_setting = "variables"  # which takes the variables that a caller names
    most_waves = 0  # 0 unless it takes the third variable for waves
    needs_annotations = False
    places_cases = False  # whether its results have a line for each case

    @property
    def reference(self) -> str:
        return in_full(*self.works)

    @abstractmethod
    def need(self, dataset: Dataset) -> str:
        """What the data lack for it, as far as their kind and labels tell; else nothing."""

    def suited_settings(self, dataset: Dataset, settings: Settings) -> dict[str, Any]:
        """Changes to make when it is chosen for these data. A stored study never gets them."""
        return {}

    def opening_settings(self) -> dict[str, Any]:
        """What a new study on the page starts with, so that any point's axis reads percentages.

        The √σ scaling treats both sets alike, and keeps them at one size whatever β is.
        """
        if self.scalings[:1] != ("principal",) or "sqrt" not in self.scalings:
            return {}
        return {"scaling": "sqrt", "units": "percent"}

    @abstractmethod
    def prepare(self, original: Dataset, dataset: Dataset, settings: Settings) -> P:
        """`dataset` is the `original`, recoded, filtered and weighted."""

    @abstractmethod
    def fit(self, prepared: P, settings: Settings, scheduler: Scheduler) -> Fit[P, R]: ...

    @abstractmethod
    def find(self, fit: Fit[P, R], settings: Settings, scheduler: Scheduler) -> Findings: ...

    @abstractmethod
    def draw(
        self, fit: Fit[P, R], findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> Mapping[str, View]:
        """The views by key, the default first; none when there is nothing to map."""

    def retained_notes(self, fit: Fit[P, R]) -> tuple[Note, ...]:
        """On a test that came with the study, where it is not of this view."""
        return ()

    def shares(
        self, fit: Fit[P, R], findings: Findings, chart: Map, points: PointSet
    ) -> Shares | None:
        """The cells behind one set of one of its maps, for a point's card and its tooltip."""
        return None

    def responding_way(self, analysis: Analysis[P, R]) -> int | None:
        """The side of its table whose points show their response along a gradient, if any."""
        return None

    def axis_sources(
        self, fit: Fit[P, R], maps: Sequence[Map], settings: Settings
    ) -> Sequence[AxisSources]:
        """The points that build its axes. By default, those with contributions on these maps."""
        return list(sources_of_maps(maps, settings))

    def contributions(self, analysis: Analysis[P, R]) -> list[AxisContributions]:
        if not analysis.views:
            return []
        sources = self.axis_sources(analysis.fit, analysis.maps, analysis.settings)
        return axis_contributions(sources, analysis.settings)

    def contribution_paper_tables(self, analysis: Analysis[P, R]) -> list[ResultTable]:
        """What builds the axes on show, as a paper prints it."""
        shown = plane(analysis.settings, analysis.axes)
        tables = printed_tables(self.contributions(analysis), shown)
        return [named_table(table, analysis.names) for table in tables]

    def names(self, fit: Fit[P, R], chosen: Mapping[str, str], questions: Labels = ()) -> Names:
        """The display names, of which the user has `chosen` some."""
        dataset = fit.prepared.dataset
        given, made_up = {**dataset.names, **chosen}, made_up_sets(dataset.data)
        names = Names(given, sets_of(dataset), questions=questions, made_up=made_up)
        names = names.with_obvious(obvious_sets(dataset.data), dataset.word_variable)
        return names.with_yes_or_no(yes_or_no(dataset.data.variables, dataset.data.labels))

    def sites_and_species(self, fit: Fit[P, R], settings: Settings) -> tuple[str, str] | None:
        """The two variables, for a method that gives them these roles."""
        return None

    def user_table(
        self, fit: Fit[P, R], findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> UserTable | None:
        """The table to show beside the map. This runs for every study, so it must be quick."""
        return None

    def about_data(self, fit: Fit[P, R]) -> Mapping[str, LazyTable]:
        """Result tables of what came with the file."""
        return {}

    def listed_tables(
        self, fit: Fit[P, R], tables: dict[str, LazyTable], view: View | None, settings: Settings
    ) -> dict[str, LazyTable]:
        """The result tables to offer, given those of the findings and of the view on show."""
        return tables

    def cells(self, fit: Fit[P, R]) -> int:
        """The size of a result table that repeats the data cell by cell."""
        return 0

    # Segments, which settings know by their numbers

    def has_segments(self, findings: Findings) -> bool:
        return False

    def segment_successors(
        self, earlier: Found[P, R], present: Found[P, R], scheduler: Scheduler
    ) -> Mapping[str, str]:
        """The present label of each earlier segment that goes on. Both have segments."""
        return {}

    # The footnote of an exported map

    def variant(self, analysis: Analysis[P, R]) -> Iterable[str]:
        """What follows the method's name, such as "β = 0.5"."""
        return ()

    def variant_in_tabs(self, settings: Settings) -> str:
        """The part of that which also holds for the maps in its tabs."""
        return ""

    @abstractmethod
    def sample_size(self, analysis: Analysis[P, R]) -> str:
        """Only a number of cases is called n."""

    @abstractmethod
    def omissions(self, analysis: Analysis[P, R]) -> Iterable[str]:
        """Sentences on what was left out of the analysis."""

    # The methods paragraph of a paper

    def data_analysed(self, analysis: Analysis[P, R]) -> Iterable[str]:
        """The first sentence says what the data were, and the others what was left out."""
        yield f"The data were analysed as given ({self.sample_size(analysis)})."

    def variables_used(self, analysis: Analysis[P, R]) -> Labels:
        return analysis.fit.prepared.table_variables

    def procedure(self, analysis: Analysis[P, R]) -> Iterable[str]:
        """How the axes were found, in the past tense."""
        yield f"{self.name} was used{f' {cite(*self.works)}' if self.works else ''}."

    def own_inference(self, analysis: Analysis[P, R]) -> Iterable[str]:
        """The tests, regions and clusters that are not those of `ca_study/findings`."""
        return ()

    # Links and exports

    @abstractmethod
    def shared(
        self,
        original: Dataset,
        dataset: Dataset,
        settings: Settings,
        analyse: Callable[[], Analysis[P, R]],
    ) -> Shared:
        """What a link holds in place of the dataset's cases."""

    def narrowed(self, shared: Dataset, settings: Settings) -> Shared:
        """What `shared` gave, without the categories and annotations that the view does not use."""
        return Shared(shared, settings, ())

    @abstractmethod
    def small_groups(self, dataset: Dataset, settings: Settings) -> list[SmallGroup]:
        """The answers in its link that few people gave. `dataset` is prepared."""

    def small_segments(self, analysis: Analysis[P, R]) -> list[SmallGroup]:
        """The groups of few people that the analysis itself has made."""
        return []

    def without_question(self, dataset: Dataset, settings: Settings, name: str) -> dict[str, Any]:
        """The change of settings that leaves one variable unused."""
        raise InputError(f"The table cannot do without {name}.")

    @abstractmethod
    def shared_settings(self, shared: Dataset, settings: Settings) -> Settings:
        """Settings that were chosen for the cases, made fit for what a link holds."""

    @abstractmethod
    def data_tables(self, analysis: Analysis[P, R]) -> list[ResultTable]:
        """What stands for the data in a deck."""

    def paper_tables(self, analysis: Analysis[P, R]) -> list[ResultTable]:
        """The few tables that a paper prints, in order and under their display names."""
        by_side = self.contribution_paper_tables(analysis)
        return [*excerpts(analysis, self.printed), *point_tables(analysis, by_side)]

    def case_file(self, analysis: Analysis[P, R]) -> bytes:
        raise InputError("Only a multiple CA that has its respondents can list their scores.")

    def uses(self, setting: str, settings: Settings) -> bool:
        return USES[setting].feature in (None, *self.features)

    def scaling(self, settings: Settings) -> Scaling:
        # In a moon plot the set inside keeps its distances, which makes the rim's directions true.
        inside: dict[str | None, Scaling] = {"rows": "columns", "columns": "rows"}
        wanted = inside.get(settings.rim, settings.scaling)
        return wanted if wanted and wanted in self.scalings else self.scalings[0]
