"""Taxicab CA as a study: the TCA and TCov maps, and the QSR table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.errors import ZeroCellsError
from ca_core.two_way.ordination import power_transformed_line
from ca_core.two_way.quotients import masses
from ca_core.two_way.sparse_quotients import sparse_cells
from ca_core.two_way.supplementary import require_logarithms, split
from ca_core.two_way.taxicab import (
    WITHOUT_LOGARITHMS,
    Search,
    TaxicabResult,
    search_seconds,
    sparse_search_seconds,
    taxicab,
)
from ca_core.two_way.taxicab_search import EXACT_BY_DEFAULT
from ca_core.types import Array
from ca_io.notes import Note, Offer
from ca_study.analysis import TableAnalysis
from ca_study.compute.scheduler import Scheduler, required
from ca_study.findings.association import Association
from ca_study.findings.base import Advice, Description, Findings
from ca_study.findings.cell_search import StoredCells
from ca_study.findings.common_tables import for_both_sets
from ca_study.findings.planes import ordering_axis, plane
from ca_study.findings.verdict import Evidence
from ca_study.findings.word_reading import word_reading
from ca_study.fit import Fit, TableFit
from ca_study.maps.map import Map, PointSet, Ruler, linear_ruler
from ca_study.maps.oppositions import oppositions
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import going_together, scaling_advice, with_guide
from ca_study.maps.scaling import scaled
from ca_study.maps.two_way import for_sides, quotient_rulers
from ca_study.maps.view import View
from ca_study.messages import Refusal, Statement
from ca_study.methods import references
from ca_study.methods.base import Inference
from ca_study.methods.paper_tables import Excerpt
from ca_study.methods.taxicab import account
from ca_study.methods.taxicab.counterparts import interbattery_tables
from ca_study.methods.taxicab.main_split import main_split
from ca_study.methods.taxicab.search_notes import out_of_budget_note, unproven_note
from ca_study.methods.taxicab.tables import QUADRANTS, ordered_residuals, qsr_table
from ca_study.methods.two_way.added_constant import (
    constant_added,
    constant_notes,
    offer_constant,
    with_constant,
)
from ca_study.methods.two_way.decomposition import DecompositionMethod
from ca_study.methods.two_way.method import two_way_table
from ca_study.names import mention_at
from ca_study.prepare.filling import fill_in_offer
from ca_study.prepare.prepared import PreparedTable
from ca_study.profiles.shares import POINT
from ca_study.settings import Settings
from ca_study.settings.steps import Feature

_DEFAULT_AXES = 4
_TWO_MAPS = (
    "A point far out on the TCA map leans strongly to one end of an axis, for its size. One far "
    "out on the TCov map does much to build that axis. A rare category can lean strongly and "
    "build little."
)


@dataclass(frozen=True)
class AxisQuality(Description):
    """The QSR of the axes on show, by their numbers."""

    qsr: dict[int, float]
    exact: bool
    last_axis: int  # of all that the table can have

    def statement(self) -> Statement:
        qualities = " and ".join(
            f"{'unknown, with so many cells,' if np.isnan(qsr) else f'{qsr:.0%}'} on axis {axis}"
            for axis, qsr in self.qsr.items()
        )
        text = (
            f"The quality (QSR) is {qualities}. At 100%, every cell leans the way that the axis "
            "says; at 0%, as much would lean against it as with it. Noise also scores well above "
            "0%, so this is no test."
        )
        if self.last_axis in self.qsr:
            text += f" Axis {self.last_axis} is this table's last, which always scores 100%."
        if not self.exact:
            text += " The axes are the best that were found, not proven to be the best."
        text += " Taxicab axes add up to no total, so there is no share explained."
        return Statement("How clean the axes are", text, "axes")


@dataclass(frozen=True)
class OfLogRatios(Description):
    def statement(self) -> Statement:
        text = (
            "This is taxicab log-ratio analysis, weighted by the totals: two points are alike when "
            "the ratios between their cells are. The axes cross at the whole table's typical "
            "ratios (its geometric mean)."
        )
        return Statement("Log-ratios", text, "axes")


class TaxicabCA(DecompositionMethod[PreparedTable, TaxicabResult]):
    key = "taxicab"
    question = "What holds despite rare cases?"
    name = "Taxicab CA"
    works = (references.CHOULAKIAN_2006, references.CHOULAKIAN_2020)
    example = "brands"
    printed = (
        Excerpt(
            "axes",
            "Dispersions of the axes, and quality of the signs of the residuals (QSR)",
            {
                "dispersion": "Dispersion",
                "qsr": "QSR",
                **{x: x.upper() for x in QUADRANTS},
            },
            note="Each axis cuts the residuals into four quadrants, named by the row's sign and "
            "then the column's. At ±100%, every cell of a quadrant has the sign that the axis "
            "predicts.",
        ),
    )
    panel = "taxicab_ca"
    takes_sparse = True
    inference = frozenset(Inference)
    features = DecompositionMethod.features | {Feature.TAXICAB, Feature.LEVELLING}
    pattern = "the covariances"

    def pattern_of(self, result: TaxicabResult) -> str:
        return "the weighted log-ratios" if result.geometry.centred else self.pattern

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedTable:
        prepared = two_way_table(dataset, settings)
        return with_constant(prepared, settings.constant) if settings.log_ratio else prepared

    def fit(
        self, prepared: PreparedTable, settings: Settings, scheduler: Scheduler
    ) -> TableFit[TaxicabResult]:
        if settings.log_ratio:
            # A background job could not bring the offers back.
            _require_logarithms(prepared)
        shape, axes = prepared.active_shape, settings.axes or _DEFAULT_AXES

        table = prepared.table
        is_sparse = isinstance(table, SparseTable)
        if is_sparse and settings.search == "exact":
            quick = Offer("Use criss-cross search", {"search": "auto"})
            text = "Exact search needs a dense table, and this one is sparse."
            raise Refusal(text, quick, fill_in_offer(table, settings))

        def seconds(search: Search) -> float:
            if isinstance(table, SparseTable):
                return sparse_search_seconds(table, axes)
            return search_seconds(shape, axes, search) if min(shape) > 1 else 0

        def attempt(search: Search, label: str) -> TaxicabResult | None:
            return scheduler.cached_or_deferred(
                taxicab,
                prepared.table,
                label=label,
                seconds=seconds(search),
                without={} if search == "criss-cross" else {"search": "criss-cross"},
                axes=axes,
                search=search,
                log_ratio=settings.log_ratio,
                **prepared.supplementary,
            )

        exact = settings.search == "exact" or (
            settings.search == "auto" and not is_sparse and min(shape) <= EXACT_BY_DEFAULT
        )
        if exact and (result := attempt("exact", "Searching for the proven optimum")):
            notes = () if result.exact else (out_of_budget_note(result),)
            return Fit(prepared, result, len(result.dispersions), notes)
        result = required(attempt("criss-cross", "Searching for the axes"))
        note = unproven_note(result, exact_is_coming=exact)
        return Fit(prepared, result, len(result.dispersions), (note,), provisional=exact)

    def describe(
        self, fit: TableFit[TaxicabResult], settings: Settings, scheduler: Scheduler
    ) -> Findings:
        result = fit.result
        tables = {"axes": qsr_table(result)}
        if fit.axes:
            scores = (result.row_scores, result.column_scores)
            caption = "Coordinates times masses: the TCov map."
            tables |= for_both_sets(fit.table, "scores", "TCov scores", scores, caption)
            tables |= interbattery_tables(fit, scheduler)
            tables |= ordered_residuals(result, ordering_axis(settings, fit.axes))
        notes = constant_notes(fit.prepared, {"log_ratio": False}, of_ratios=True)
        return Findings({"exact": result.exact}, notes=notes, tables=tables)

    def headline(
        self, fit: TableFit[TaxicabResult], evidence: Evidence, scheduler: Scheduler
    ) -> Findings:
        findings = super().headline(fit, evidence, scheduler)
        if not (link := findings.fact(Association)):
            return findings
        # The strongest cell is often the very outlier that this method is chosen to resist.
        if fit.prepared.dataset.of_words and (words := word_reading(fit, None)):
            return replace(findings, facts=(replace(link, leading=words.leading, cell=words.gist),))
        split = main_split(fit, is_marked=link.is_made)
        return replace(findings, facts=(replace(link, cell=split),))

    def procedure(self, analysis: TableAnalysis[TaxicabResult]) -> Iterator[str]:
        return account.procedure(analysis)

    def variant(self, analysis: TableAnalysis[TaxicabResult]) -> Iterator[str]:
        if analysis.settings.log_ratio:
            yield "of weighted log-ratios"
        yield from constant_added(analysis.fit.prepared)

    def uses(self, setting: str, settings: Settings) -> bool:
        return (setting == "constant" and settings.log_ratio) or super().uses(setting, settings)

    def cell_sizes(self, result: TaxicabResult) -> Array:
        return np.abs(result.residual(0))

    def stored_cells(self, result: TaxicabResult, table: SparseTable) -> StoredCells:
        values = sparse_cells(table, result.geometry, masses(table)).at_stored()
        return StoredCells(values, np.abs(values), result.dispersions[0] / result.qsr[0])

    def view(
        self,
        fit: TableFit[TaxicabResult],
        sets: Sequence[PointSet],
        settings: Settings,
        scheduler: Scheduler,
    ) -> View:
        result, axes = fit.result, plane(settings, fit.axes)
        maps = self._maps(result, sets, axes, settings, fit.prepared.counted_things)
        advice = scaling_advice(self.scaling(settings), *fit.table.variables)
        reading = (
            AxisQuality(
                {k + 1: float(result.qsr[k]) for k in axes},
                _are_proven(result, max(axes) + 1),
                min(fit.table.shape) - 1,
            ),
            *oppositions(maps[0]),
            self.strongest_cells(fit, scheduler),
            *([OfLogRatios()] if result.geometry.centred else []),
            Advice(f"{_TWO_MAPS} {advice.text} Taxicab distances are approximate."),
        )
        notes = []
        if any(points.supplementary for points in sets):
            text = "Supplementary points build no axis, so the TCov map omits them."
            notes.append(Note(text))
        return View("Map", maps, fit.axes, reading, notes=tuple(notes))

    def _maps(
        self,
        result: TaxicabResult,
        sets: Sequence[PointSet],
        axes: Sequence[int],
        settings: Settings,
        things: str,
    ) -> tuple[Map, Map]:
        table, scaling, dispersions = result.table, self.scaling(settings), result.dispersions
        tca = Map(
            "tca",
            "Who goes with what (TCA map)",
            tuple(_axis_title(result, k) for k in axes),
            scaled(sets, dispersions, axes, scaling, settings),
            axis_weights=tuple(dispersions[list(axes)]),
            rulers=quotient_rulers(table, settings, scaling, result.geometry),
            scalable=True,
        )

        def ruler(side: int, position: int) -> Ruler:
            label = mention_at(table, side, position)
            meaning, unit = f"{things} of {label} above the expected", table.n
            title = f"{POINT}, above the expected"
            if result.geometry.centred:
                title = f"weighted log-ratio of {POINT}"
                meaning, unit = f"The weighted log-ratio of {label}, × 10,000", 1e4
            both = result.row_masses, result.column_masses
            cells = power_transformed_line(table, result.geometry, side, position)
            return linear_ruler(
                meaning, title, cells * both[side][position] * both[1 - side], unit=unit
            )

        scores = [
            replace(x, xy=x.xy * np.asarray(x.masses)[:, None], outlines=None) for x in sets[:2]
        ]
        tcov = replace(
            tca,
            key="tcov",
            title="Who shapes the pattern (TCov map)",
            sets=scaled(scores, dispersions, axes, scaling, settings),
            rulers=for_sides(ruler, list(tca.rulers)),
        )
        tca = with_guide(tca, going_together(tca, scaling))
        tcov = with_guide(tcov, "Points far from the centre do most to shape the pattern.")
        return oriented(tca, settings), oriented(tcov, settings)


def _axis_title(result: TaxicabResult, axis: int) -> str:
    """The QSR is given as a mark, as a percentage there would be read as a share."""
    quality = "" if np.isnan(result.qsr[axis]) else f" (quality {100 * result.qsr[axis]:.0f}/100)"
    return f"Axis {axis + 1}{quality}"


def _require_logarithms(prepared: PreparedTable) -> None:
    table = prepared.table
    try:
        require_logarithms(table, split(table, **prepared.supplementary), *WITHOUT_LOGARITHMS)
    except ZeroCellsError as error:
        plain = Offer("Use plain taxicab CA", {"log_ratio": False})
        raise Refusal(str(error), offer_constant(table), plain) from None


def _are_proven(result: TaxicabResult, axes: int) -> bool:
    """The first so many axes, as each is cut from what the earlier ones leave."""
    return result.exact or bool((result.dispersion_bounds == result.dispersions)[:axes].all())
