"""Two to twelve waves on one map, with an arrow through each point's waves."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ca_core import InputError, Table
from ca_core.data.checks import require_cells
from ca_core.data.dataset import Dataset
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.ordination import EuclideanOrdination, ordinate
from ca_core.types import Array
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Advice, Findings, lazy
from ca_study.findings.cells import StrongestCells
from ca_study.findings.planes import COLUMNS, ROWS
from ca_study.findings.verdict import Evidence, weigh_evidence
from ca_study.fit import Fit
from ca_study.maps.map import Map, PointSet
from ca_study.maps.view import View
from ca_study.messages import Misfit, Note, Rank
from ca_study.methods import references
from ca_study.methods.two_way.method import LeastSquaresMethod
from ca_study.methods.waves.movement import (
    MovementShown,
    Track,
    main_movement,
    positions_table,
    track,
)
from ca_study.names import mention, mention_at, mention_some, pair_label, pair_name
from ca_study.prepare.sampling import how_sampled
from ca_study.prepare.tables import Prepared, arranged, two_way, without
from ca_study.settings import Settings
from ca_study.settings.steps import Feature

MAX_WAVES = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class PreparedWaves(Prepared):
    """`table` is the pooled or the held wave, which makes the axes."""

    by_wave: Table  # its active categories, in every wave
    held_at: str | None
    moving: tuple[int, ...]  # the sides that get arrows
    change: Prepared  # waves by cells, whose independence means that nothing changed


class Waves(LeastSquaresMethod[EuclideanOrdination]):
    key = "waves"
    question = "What moved over the waves?"
    name = "CA with arrows through time"
    reference = references.BAVAUD
    example = "coffee"
    panel = "waves"
    features = frozenset({Feature.AXES, Feature.FOCUS, Feature.WAVES})
    ways = 3

    def prepare(self, dataset: Dataset, settings: Settings) -> Prepared:
        table = _waves_in_use(dataset.table, settings)
        larger = ROWS if len(table.rows) > len(table.columns) else COLUMNS
        moving = {None: (1 - larger,), "rows": (ROWS,), "columns": (COLUMNS,)}.get(
            settings.moving, (ROWS, COLUMNS)
        )
        left_out, notes = _without_partial_categories(table, moving, settings)
        held = settings.held_at
        if held is not None and held not in table.labels[2]:
            raise InputError(f"{table.variables[2]} has no category {held} to hold the axes at.")
        third = "sum" if held is None else "slice"
        chosen = settings.model_copy(update={"third": third, "level": held, "left_out": left_out})
        axes_from = two_way(dataset, chosen)
        passive = (axes_from.supplementary_rows, axes_from.supplementary_columns)
        for way in (ROWS, COLUMNS):
            table = without(table.select(way, axes_from.table.labels[way]), way, passive[way])
        # The first note says that waves were summed or sliced, which is this method's point.
        own = {field.name: getattr(axes_from, field.name) for field in fields(Prepared)}
        own["notes"] = (*notes, *axes_from.notes[1:])
        change = _change_table(dataset, table, settings)
        return PreparedWaves(**own, by_wave=table, held_at=held, moving=moving, change=change)

    def ordinate(
        self, prepared: Prepared, axes: int | None, settings: Settings, scheduler: Scheduler
    ) -> EuclideanOrdination:
        options = {"geometry": Geometry(), "axes": axes, **prepared.supplementary}
        return scheduler.cached_fit(ordinate, prepared.table, **options)

    def evidence(self, fit: Fit[EuclideanOrdination], scheduler: Scheduler) -> Evidence:
        change = replace(_waves(fit).change, digest=f"{fit.prepared.digest} change")
        if change.untestable or min(change.table.shape) < 2:
            return Evidence(None, "none", change.untestable or "the waves share too few cells")
        result = scheduler.cached_fit(ordinate, change.table, geometry=Geometry(), axes=1)
        fitted = Fit(change, result, change.table, 1)
        found = weigh_evidence(fitted, scheduler, whatever_the_fit=True)
        return replace(found, test=found.test and replace(found.test, null="no change"))

    def headline(
        self, fit: Fit[EuclideanOrdination], evidence: Evidence, scheduler: Scheduler
    ) -> Findings:
        if not fit.axes:
            return super().headline(fit, evidence, scheduler)
        tracks, by_wave = scheduler.cached(_tracks, fit), _waves(fit).by_wave
        return Findings(
            {"waves": list(by_wave.labels[2])},
            (main_movement(by_wave, tracks[0], evidence.outcome),),
            tables={"positions": lazy(positions_table, "Positions by wave", by_wave, tracks)},
        )

    def strongest_cells(
        self, fit: Fit[EuclideanOrdination], scheduler: Scheduler
    ) -> StrongestCells:
        held, variable = _waves(fit).held_at, _waves(fit).by_wave.variables[2]
        where = "With all waves added up:" if held is None else f"In {mention(variable, held)}:"
        return replace(super().strongest_cells(fit, scheduler), counted_in=where)

    def find(
        self, fit: Fit[EuclideanOrdination], settings: Settings, scheduler: Scheduler
    ) -> Findings:
        """Resampling the table behind the axes would say nothing about the points as drawn."""
        plain = {"regions": False, "axes_test": False, "clusters": "none"}
        findings = super().find(fit, settings.model_copy(update=plain), scheduler)
        text = "Waves have no regions. Compare two of them to see what moved beyond sampling error."
        return findings + Findings(
            notes=(Note(text, rank=Rank.DETAIL),) if settings.regions else ()
        )

    def map(
        self,
        result: EuclideanOrdination,
        sets: Sequence[PointSet],
        axes: Sequence[int],
        settings: Settings,
        scheduler: Scheduler,
    ) -> Map:
        # A biplot, though its rulers would read the pooled table off the last wave's points.
        return replace(super().map(result, sets, axes, settings, scheduler), scalable=True)

    def points(
        self,
        fit: Fit[EuclideanOrdination],
        sets: Sequence[PointSet],
        projection: Sequence[Array],
        scheduler: Scheduler,
    ) -> Sequence[PointSet]:
        """A moving point stands at its last wave."""
        moved, waves = list(sets), _waves(fit).by_wave
        for path in scheduler.cached(_tracks, fit):
            trails = path.coordinates @ projection[path.side]
            moved[path.side] = replace(
                sets[path.side],
                xy=trails[np.arange(len(trails)), path.last],
                trails=trails,
                trail_steps=(waves.variables[2], waves.labels[2]),
                cos2=None,
            )
        return moved

    def view(
        self,
        fit: Fit[EuclideanOrdination],
        sets: Sequence[PointSet],
        settings: Settings,
        scheduler: Scheduler,
    ) -> View:
        view, by_wave = super().view(fit, sets, settings, scheduler), _waves(fit).by_wave
        directions = self.directions(fit.result, settings)
        shown = MovementShown.of(scheduler.cached(_tracks, fit), directions)
        first, last = (mention_at(by_wave, 2, k) for k in (0, -1))
        held = settings.held_at and f"held at {mention(by_wave.variables[2], settings.held_at)}"
        arrows = f"Arrows run from {first} to {last}, on axes {held or 'from all waves pooled'}."
        reading = tuple(
            Advice(f"{arrows} {fact.text}") if isinstance(fact, Advice) else fact
            for fact in view.reading
        )
        return view._replace(reading=(shown, *reading))


def _waves(fit: Fit[EuclideanOrdination]) -> PreparedWaves:
    assert isinstance(fit.prepared, PreparedWaves)
    return fit.prepared


def _tracks(fit: Fit[EuclideanOrdination]) -> tuple[Track, ...]:
    prepared = _waves(fit)
    return tuple(track(fit.result, prepared.by_wave, side) for side in prepared.moving)


def _waves_in_use(crossed: Table, settings: Settings) -> Table:
    if len(crossed.shape) == 2:
        raise Misfit(
            "This method needs two or more waves of one table: several files, sheets or pastes, or "
            "a third variable such as the year."
        )
    table = arranged(crossed, settings)
    for way, variable in enumerate(table.variables):
        table = without(table, way, settings.left_out.get(variable, ()))
    if not 2 <= table.shape[2] <= MAX_WAVES:
        raise Misfit(
            f"This method follows 2 to {MAX_WAVES} waves, and {table.variables[2]} has "
            f"{table.shape[2]:,} categories. Choose another variable as the waves, or leave some "
            "out."
        )
    return table


def _without_partial_categories(
    table: Table, moving: tuple[int, ...], settings: Settings
) -> tuple[dict[str, tuple[str, ...]], list[Note]]:
    """A profile is comparable only over the categories that every wave has."""
    left_out, notes, missing = dict(settings.left_out), [], np.isnan(table.counts)
    for way, variable in enumerate(table.variables[:2]):
        absent = np.asarray(missing.all(axis=1 - way))
        if 1 - way in moving:
            lost, why = absent.any(axis=1), "not every wave has them"
        elif settings.held_at in table.labels[2]:
            lost, why = (
                absent[:, table.labels[2].index(settings.held_at)],
                "the held wave lacks them",
            )
        else:
            continue
        if labels := tuple(table.labels[way][k] for k in np.flatnonzero(lost)):
            left_out[variable] = (*left_out.get(variable, ()), *labels)
            notes.append(Note(f"Left out because {why}: {mention_some(variable, labels)}."))
    return left_out, notes


def _change_table(dataset: Dataset, by_wave: Table, settings: Settings) -> Prepared:
    missing = np.isnan(by_wave.counts)
    absent = missing.all(axis=0, keepdims=True) | missing.all(axis=1, keepdims=True)
    require_cells(Table(np.where(absent, 0, by_wave.counts), by_wave.labels, by_wave.variables))
    rows, columns, waves = by_wave.variables
    cells = by_wave.counts.reshape(-1, by_wave.shape[2]).T
    labels = [pair_label(row, column) for row in by_wave.rows for column in by_wave.columns]
    in_all = np.flatnonzero(cells.sum(axis=0) > 0)  # a missing cell compares false
    if empty := [
        x for x, line in zip(by_wave.labels[2], cells, strict=True) if not line[in_all].any()
    ]:
        raise InputError(f"Where {waves} is {empty[0]}, no cell that all waves share has a count.")
    table = Table(
        cells[:, in_all],
        [by_wave.labels[2], [labels[k] for k in in_all]],
        [waves, pair_name(rows, columns)],
        percentages=by_wave.percentages,
    )
    prepared = Prepared(dataset, table)
    # Flattened, waves of presences would pass for one table of 0 and 1.
    sampled = Prepared(dataset, by_wave) if dataset.cells == "presence" else prepared
    combined = settings.model_copy(update={"third": "combine"})
    return replace(prepared, **how_sampled(sampled, combined, None)._asdict())
