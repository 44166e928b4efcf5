"""Two-way nonsymmetric CA as a study: how well the columns predict the rows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ca_core.algebra.biplot import Scaling
from ca_core.data.dataset import Dataset
from ca_core.two_way.nsca import NSCAResult, nsca
from ca_core.types import Array
from ca_study.analysis import TableAnalysis
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.association import NoAssociation
from ca_study.findings.base import Findings
from ca_study.findings.cells import StrongestCells
from ca_study.findings.common_tables import cell_table
from ca_study.findings.planes import ROWS
from ca_study.findings.prediction import Prediction
from ca_study.findings.prose import axes_extracted
from ca_study.findings.verdict import Evidence
from ca_study.findings.word_reading import word_reading
from ca_study.fit import TableFit
from ca_study.maps.map import Map, PointSet, Ruler, linear_ruler
from ca_study.maps.two_way import SHARE_TITLE, for_sides, line_of
from ca_study.methods import references
from ca_study.methods.base import Inference
from ca_study.methods.two_way.method import two_way_table
from ca_study.methods.two_way.weighted_svd import WeightedSVDMethod
from ca_study.names import mention, mention_at, mention_set
from ca_study.prepare.prepared import PreparedTable
from ca_study.profiles.shares import POINT, Form, Shares
from ca_study.profiles.tables import two_way_shares
from ca_study.settings import Settings
from ca_study.settings.steps import Feature


class NonsymmetricCA(WeightedSVDMethod[PreparedTable, NSCAResult]):
    key = "nsca"
    question = "Does one predict the other?"
    name = "Nonsymmetric CA"
    works = (references.LAURO_DAMBRA, references.LOMBARDO)
    example = "brands"
    panel = "nonsymmetric"
    scalings: tuple[Scaling, ...] = ("columns", "rows", "sqrt")
    features = WeightedSVDMethod.features | {Feature.LEVELLING}
    inference = frozenset(Inference)
    pattern = "τ"
    shown_pattern = "what can be predicted"
    axes_caption = "The eigenvalues add up to the numerator of τ."

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedTable:
        return two_way_table(dataset, settings)

    def ordinate(
        self, prepared: PreparedTable, axes: int | None, settings: Settings, scheduler: Scheduler
    ) -> NSCAResult:
        return scheduler.cached_fit(nsca, prepared.table, axes=axes, **prepared.supplementary)

    def describe(
        self, fit: TableFit[NSCAResult], settings: Settings, scheduler: Scheduler
    ) -> Findings:
        result, table = fit.result, fit.table
        response, predictor = map(mention, table.variables)
        title = f"Shares of {response} within each {predictor}"
        caption = f"How much likelier each {response} becomes once {predictor} is known, in points."
        tables = {
            "profiles": cell_table(table, title, lambda: result.column_profiles, kind="percent"),
            "gains": cell_table(
                table, "Gains in probability", lambda: _gains(result), caption, "percent"
            ),
        }
        own = Findings({"tau": result.tau}, tables=tables)
        return own + super().describe(fit, settings, scheduler)

    def procedure(self, analysis: TableAnalysis[NSCAResult]) -> Iterator[str]:
        response, predictor = map(mention_set, analysis.table.variables)
        yield (
            f"Nonsymmetric correspondence analysis {references.cite(*self.works)} was applied, "
            f"with {response} as the response and {predictor} as the predictor."
        )
        yield axes_extracted(analysis.fit.axes, "the numerator of Goodman and Kruskal's τ")

    def strongest_cells(self, fit: TableFit[NSCAResult], scheduler: Scheduler) -> StrongestCells:
        return replace(super().strongest_cells(fit, scheduler), of_columns=True)

    def headline(
        self, fit: TableFit[NSCAResult], evidence: Evidence, scheduler: Scheduler
    ) -> Findings:
        result, (response, predictor) = fit.result, fit.table.variables
        if fit.prepared.dataset.cells == "presence":
            # The totals all but fix τ of such a table, and its test is of another thing.
            return super().headline(fit, evidence, scheduler)
        papers_test = {"statistic": result.statistic, "df": result.df}
        summary = papers_test if evidence.sampled_as == "counts" else {}
        if not fit.axes:
            return Findings(summary, (NoAssociation("every column has the same percentages"),))
        combined = predictor not in fit.prepared.dataset.table.variables
        cells = self.strongest_cells(fit, scheduler)
        fact = Prediction(
            response, (predictor,), result.tau, combined, evidence, cells.leading_gist
        )
        if cells.of_words and (words := word_reading(fit, cells)):
            fact = replace(fact, example=words.gist, words=words.leading)
        return Findings(summary, (fact,))

    def shares(
        self, fit: TableFit[NSCAResult], findings: Findings, chart: Map, points: PointSet
    ) -> Shares | None:
        """The response within the predictor, whichever of them the points are."""
        is_response = points.side == ROWS and not points.supplementary
        form = Form.OF_CATEGORY if is_response else Form.OF_POINT
        return two_way_shares(fit.prepared, points.side, points.labels, form)

    def map(
        self,
        result: NSCAResult,
        sets: Sequence[PointSet],
        axes: Sequence[int],
        settings: Settings,
        scheduler: Scheduler,
    ) -> Map:
        chart = super().map(result, sets, axes, settings, scheduler)
        title = " predicted by ".join(map(mention_set, result.variables))
        return replace(chart, title=title, rulers=for_sides(partial(percentages_ruler, result)))


def percentages_ruler(result: NSCAResult, side: int, position: int) -> Ruler:
    response, predictor = (mention(name) for name in result.variables)
    label = mention_at(result.table, side, position)
    gains = line_of(_gains(result), side, position)
    if side == ROWS:
        meaning = f"The share of {label} within each {predictor}"
        origin = 100 * result.row_masses[position]
        return linear_ruler(meaning, SHARE_TITLE, gains, origin=origin, unit=100, suffix="%")
    meaning = f"Percentage points that each {response} gains within {label}"
    return linear_ruler(meaning, f"gain within {POINT}", gains, unit=100, suffix=" pts")


def _gains(result: NSCAResult) -> Array:
    return result.column_profiles - result.row_masses[:, None]
