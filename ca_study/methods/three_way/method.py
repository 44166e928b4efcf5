"""Three-way analysis as a study, nonsymmetric or symmetric: the partition and the Tucker model."""

from collections.abc import Iterator, Mapping
from typing import Any

from ca_core import InputError, Table
from ca_core.algebra.biplot import Scaling
from ca_core.data.checks import require_shape
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import require_dense
from ca_core.three_way.model import ThreeWayResult, ca3, nsca3
from ca_core.three_way.rank_search import RankSearch, fit_seconds, rank_search, search_seconds
from ca_core.three_way.ranks import nearest_valid_ranks, require_ranks
from ca_io.notes import Note, Offer
from ca_study.analysis import DenseAnalysis
from ca_study.compute.scheduler import Scheduler, required
from ca_study.findings.base import Findings
from ca_study.findings.regions import find_regions
from ca_study.fit import DenseFit, Fit
from ca_study.maps.map import Map, PointSet
from ca_study.maps.view import View
from ca_study.messages import Misfit, Refusal
from ca_study.methods import references
from ca_study.methods.base import Inference
from ca_study.methods.paper_tables import Excerpt
from ca_study.methods.tabular.method import TableMethod
from ca_study.methods.three_way import account
from ca_study.methods.three_way.findings import (
    find_dependence,
    removed_before_fitting,
    removed_names,
    spelt,
)
from ca_study.methods.three_way.maps import map_on_show, three_way_views
from ca_study.methods.three_way.shares import three_way_shares
from ca_study.methods.three_way.tables import three_way_tables
from ca_study.prepare.prepared import PreparedDense
from ca_study.prepare.tables import all_active, without_empty
from ca_study.profiles.shares import Shares
from ca_study.settings import Settings
from ca_study.settings.steps import Feature

_DEFAULT_RANKS = (2, 2, 2)


class ThreeWay(TableMethod[PreparedDense, ThreeWayResult]):
    symmetric: bool
    example = "students"
    printed = (
        Excerpt(
            "partition",
            columns={
                "inertia": "Inertia",
                "share": "Share",
                "tau": "τ",
                "statistic": "Statistic",
                "df": "df",
                "p": "p",
                "p given the third": "p given the third",
            },
            note="The dependence splits into three two-way terms and a remainder. Any p comes "
            "from the tests under Methods, and need not follow from the statistic and its df.",
        ),
        Excerpt("loglinear", "Log-linear tests of the links"),
    )
    features = frozenset({Feature.THREE_WAY})
    ways = 3
    inference = frozenset({Inference.TEST, Inference.REGIONS})
    scalings: tuple[Scaling, ...] = ("columns", "sqrt", "rows")

    def opening_settings(self) -> dict[str, Any]:
        """Standard coordinates would draw an axis that holds nothing as long as the first."""
        return {"scaling": "sqrt", "follow_finding": True}

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedDense:
        if len(dataset.table.shape) == 2:
            raise Misfit(
                "This method needs three variables, and this table has two. Give it a file with "
                "one row for each combination and a count, one row per case, or two header rows."
            )
        notes: list[Note] = []
        table = without_empty(all_active(require_dense(dataset.table), settings, notes), notes)
        require_shape(table, 3)
        return PreparedDense(dataset, table, notes=tuple(notes))

    def fit(
        self, prepared: PreparedDense, settings: Settings, scheduler: Scheduler
    ) -> DenseFit[ThreeWayResult]:
        table = prepared.table
        ranks = _ranks(table, settings)
        pending = scheduler.cached_or_deferred(
            ca3 if self.symmetric else nsca3,
            table,
            label="Fitting the Tucker model",
            seconds=fit_seconds(table.shape, ranks),
            ranks=ranks,
            remove=settings.remove,
            refit=settings.refit or not settings.remove,
        )
        result = required(pending)
        return Fit(prepared, result, axes=result.ranks[0])

    def find(
        self, fit: DenseFit[ThreeWayResult], settings: Settings, scheduler: Scheduler
    ) -> Findings:
        findings = find_dependence(fit, scheduler)
        findings += Findings(tables=three_way_tables(fit, findings, settings))
        if not fit.axes:
            return findings
        if settings.regions and fit.result.subtracted:
            offer = Offer("Fit the model again", {"refit": True})
            note = Note("There are no regions for a model with terms subtracted.", (offer,))
            return findings + Findings(notes=(note,))
        return findings + find_regions(
            fit, map_on_show(fit, findings, settings), settings, scheduler
        )

    def draw(
        self,
        fit: DenseFit[ThreeWayResult],
        findings: Findings,
        settings: Settings,
        scheduler: Scheduler,
    ) -> Mapping[str, View]:
        if not fit.axes:
            return {}
        return three_way_views(fit, findings, self.scaling(settings), settings)

    def shares(
        self, fit: DenseFit[ThreeWayResult], findings: Findings, chart: Map, points: PointSet
    ) -> Shares:
        return three_way_shares(fit, chart, points)

    def procedure(self, analysis: DenseAnalysis[ThreeWayResult]) -> Iterator[str]:
        return account.procedure(analysis)

    def variant(self, analysis: DenseAnalysis[ThreeWayResult]) -> Iterator[str]:
        yield f"ranks {' × '.join(map(str, analysis.summary['ranks']))}"
        if terms := removed_names(analysis.result):
            how = "less the model's" if analysis.result.subtracted else "without"
            yield f"{how} {' and '.join(terms)}"


class NonsymmetricThreeWay(ThreeWay):
    key = "nsca3"
    question = "Do two predict a third?"
    name = "Three-way nonsymmetric CA"
    works = (references.LOMBARDO,)
    panel = "three_way_model"
    symmetric = False


class SymmetricThreeWay(ThreeWay):
    key = "ca3"
    question = "How do three relate?"
    name = "Three-way CA"
    works = (references.CARLIER_KROONENBERG,)
    panel = "three_way_symmetric"
    symmetric = True


def _ranks(table: Table, settings: Settings) -> tuple[int, int, int]:
    nearest = nearest_valid_ranks(table.shape, settings.ranks or _DEFAULT_RANKS)
    try:
        return require_ranks(table.shape, settings.ranks or nearest, table.variables)
    except InputError as error:
        offer = Offer(f"Use ranks {spelt(nearest)}", {"ranks": nearest})
        raise Refusal(str(error), offer) from None


def searched_ranks(fit: DenseFit[ThreeWayResult], scheduler: Scheduler) -> RankSearch | None:
    """Fit against complexity; None while a background job works on it."""
    return scheduler.cached_or_deferred(
        rank_search,
        fit.table,
        label="Fitting every sensible triple of ranks",
        seconds=search_seconds(fit.table.shape),
        symmetric=fit.result.symmetric,
        remove=removed_before_fitting(fit.result),
    )
