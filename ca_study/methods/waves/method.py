"""Two to twelve waves on one map, with an arrow through each point's waves."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, require_dense
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.ordination import EuclideanOrdination, ordinate
from ca_core.types import Array
from ca_io.notes import Note, NoteKind, Offer, Rank
from ca_study.analysis import Analysis
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Advice, Findings, LazyTable, lazy
from ca_study.findings.cells import StrongestCells
from ca_study.findings.common_tables import counts_table
from ca_study.findings.contributions import AxisSources
from ca_study.findings.planes import COLUMNS, ROWS
from ca_study.findings.verdict import Evidence, weigh_evidence
from ca_study.fit import Fit
from ca_study.maps.map import Map, PointSet
from ca_study.maps.oppositions import Opposition, oppositions
from ca_study.maps.reading import doubted_map, with_guide
from ca_study.maps.view import View
from ca_study.messages import Misfit
from ca_study.methods import references
from ca_study.methods.base import Inference
from ca_study.methods.changes.evidence import ChangeEvidence
from ca_study.methods.changes.wave_variable import misplaced_wave_notes, usually_moving, waves_last
from ca_study.methods.paper_tables import AXES, Excerpt
from ca_study.methods.two_way.weighted_svd import WeightedSVDMethod
from ca_study.methods.waves import account
from ca_study.methods.waves.change_table import change_table
from ca_study.methods.waves.minor_trails import minor_trails
from ca_study.methods.waves.movers import Movement, clearest_cell, find_movers
from ca_study.methods.waves.prepared import PreparedWaves, WavesFit
from ca_study.methods.waves.rulers import last_wave_rulers
from ca_study.methods.waves.tracks import (
    MovementShown,
    better_plane_notes,
    positions_table,
    tracks_of,
)
from ca_study.names import mention, mention_at, mention_some
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.sampling import how_sampled
from ca_study.prepare.set_aside import refuse_if_set_aside
from ca_study.prepare.tables import arranged, two_way, without
from ca_study.prepare.time_order import time_order
from ca_study.prepare.wave_mismatches import mismatch_notes, require_related, units_note
from ca_study.prepare.wave_units import other_units
from ca_study.profiles.shares import Form, Shares
from ca_study.profiles.tables import layered_shares, two_way_shares
from ca_study.settings import Settings
from ca_study.settings.steps import Feature
from ca_study.user_table.kinds import layers, one_of
from ca_study.user_table.table import UserTable, untested

MAX_WAVES = 12


class Waves(WeightedSVDMethod[PreparedWaves, EuclideanOrdination]):
    key = "waves"
    question = "What moved over the waves?"
    name = "CA with arrows through time"
    works = (references.GREENACRE,)
    example = "coffee"
    printed = (AXES, Excerpt("moves", "Tests of change in each point"))
    panel = "waves"
    shown_pattern = "the table behind the axes"
    features = frozenset({Feature.AXES, Feature.FOCUS, Feature.WAVES})
    ways, most_waves = 3, MAX_WAVES
    # Resampling the table behind the axes would say nothing about the points as drawn.
    inference = frozenset({Inference.TEST})
    without_regions = (
        "Waves have no regions. Compare two of them to see what moved beyond sampling error."
    )

    def suited_settings(self, dataset: Dataset, settings: Settings) -> dict[str, Any]:
        return waves_last(dataset, settings, self.most_waves)

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedWaves:
        table = _waves_in_use(dataset.table, settings)
        moving = {None: (usually_moving(table),), "rows": (ROWS,), "columns": (COLUMNS,)}.get(
            settings.moving, (ROWS, COLUMNS)
        )
        require_related(table, settings)
        left_out, notes = _without_partial_categories(table, moving, settings)
        notes += [*misplaced_wave_notes(dataset, settings), *_order_notes(table, settings)]
        notes += mismatch_notes(table, settings)
        if units := other_units(dataset, table):
            notes.append(units_note(units, table, settings, {"rescale_waves": "shares"}))
        held = settings.held_at
        if held is not None and held not in table.labels[2]:
            refuse_if_set_aside(table.variables[2], [held], settings, "held_at")
            raise InputError(f"{table.variables[2]} has no category {held} to hold the axes at.")
        third = "sum" if held is None else "slice"
        chosen = settings.model_copy(update={"third": third, "level": held, "left_out": left_out})
        axes_from = two_way(dataset, chosen)
        passive = (axes_from.supplementary_rows, axes_from.supplementary_columns)
        for way in (ROWS, COLUMNS):
            table = without(table.select(way, axes_from.table.labels[way]), way, passive[way])
        own = {field.name: getattr(axes_from, field.name) for field in fields(PreparedTable)}
        # That the waves were summed or sliced is this method's point, and no news.
        own["notes"] = (*notes, *(x for x in axes_from.notes if x.kind is not NoteKind.FLATTENING))
        sampled = how_sampled(PreparedTable(dataset, table), settings, (2, 0, 1))
        return PreparedWaves(
            **own,
            by_wave=table,
            wave_sampling=sampled.sampling,
            held_at=held,
            moving=moving,
            units_differ=units is not None,
            change=change_table(dataset, table, sampled),
        )

    def ordinate(
        self, prepared: PreparedTable, axes: int | None, settings: Settings, scheduler: Scheduler
    ) -> EuclideanOrdination:
        options = {"geometry": Geometry(), "axes": axes, **prepared.supplementary}
        return scheduler.cached_fit(ordinate, prepared.table, **options)

    def evidence(self, fit: WavesFit, scheduler: Scheduler) -> Evidence:
        change = replace(fit.prepared.change, digest=f"{fit.prepared.digest} change")
        if change.untestable or min(change.table.shape) < 2:
            return Evidence(None, "none", change.untestable or "the waves share too few cells")
        result = scheduler.cached_fit(ordinate, change.table, geometry=Geometry(), axes=1)
        fitted = Fit(change, result, 1)
        found = weigh_evidence(fitted, scheduler, whatever_the_fit=True)
        if not found.test:
            return found
        whole = replace(found, test=replace(found.test, null="no change"))
        return ChangeEvidence.of(whole, clearest_cell(fit, scheduler))

    def headline(self, fit: WavesFit, evidence: Evidence, scheduler: Scheduler) -> Findings:
        if not fit.axes:
            return Findings({"movers": []}) + super().headline(fit, evidence, scheduler)
        tracks, by_wave = scheduler.cached(tracks_of, fit), fit.prepared.by_wave
        positions = lazy(positions_table, "Positions by wave", by_wave, tracks)
        findings = Findings({"waves": list(by_wave.labels[2])}, tables={"positions": positions})
        return findings + find_movers(fit, evidence, scheduler)

    def strongest_cells(self, fit: WavesFit, scheduler: Scheduler) -> StrongestCells:
        held, variable = fit.prepared.held_at, fit.prepared.by_wave.variables[2]
        where = "With all waves added up:" if held is None else f"In {mention(variable, held)}:"
        return replace(super().strongest_cells(fit, scheduler), counted_in=where)

    def user_table(
        self, fit: WavesFit, findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> UserTable:
        """The change, one wave, or their sum. Only the table behind the axes has tested cells."""
        waves, held = fit.prepared.by_wave, fit.prepared.held_at
        behind_axes = replace(
            super().user_table(fit, findings, settings, scheduler), lettering=None
        )
        tests = untested("the waves are tested point by point, not cell by cell")
        tables = layers(fit.prepared, waves)
        tables = {key: replace(x, tests=tests) for key, x in tables.items()}
        if fit.prepared.units_differ:
            del tables[()]
        if held is None:
            tables[waves.variables[2:]] = replace(behind_axes, name="All waves added up")
        else:
            tables[(held,)] = replace(behind_axes, name=tables[(held,)].name)
        return one_of(tables, settings.table_of)

    def about_data(self, fit: WavesFit) -> dict[str, LazyTable]:
        held, variable = fit.prepared.held_at, fit.prepared.by_wave.variables[2]
        which = "All waves added up" if held is None else f"{mention(variable, held)} alone"
        counts = counts_table(fit.result.table, f"{which}. The axes are made of this table.")
        return super().about_data(fit) | {"counts": counts}

    def axis_sources(
        self, fit: WavesFit, maps: Sequence[Map], settings: Settings
    ) -> Sequence[AxisSources]:
        remark = "A moving point counts by its place in the table behind the axes."
        return [x._replace(remark=remark) for x in super().axis_sources(fit, maps, settings)]

    def procedure(self, analysis: Analysis[PreparedWaves, EuclideanOrdination]) -> Iterator[str]:
        return account.procedure(analysis)

    def drawn_table(self, prepared: PreparedWaves) -> Table:
        return prepared.by_wave

    def map(
        self,
        result: EuclideanOrdination,
        sets: Sequence[PointSet],
        axes: Sequence[int],
        settings: Settings,
        scheduler: Scheduler,
    ) -> Map:
        return replace(super().map(result, sets, axes, settings, scheduler), scalable=True)

    def shares(
        self, fit: WavesFit, findings: Findings, chart: Map, points: PointSet
    ) -> Shares | None:
        """A moving point's own profile makes its arrow. A supplementary one has no waves."""
        if points.supplementary:
            axes_from = replace(fit.prepared, is_summed=fit.prepared.held_at is None)
            return two_way_shares(axes_from, points.side, points.labels, Form.OF_POINT)
        table, ways = fit.prepared.by_wave, (points.side, 1 - points.side)
        form = Form.OF_POINT if points.side in fit.prepared.moving else Form.OF_CATEGORY
        labels = points.labels, table.labels[ways[1]]
        return layered_shares(fit.prepared, table, ways, labels, form, in_time=True)

    def points(
        self,
        fit: WavesFit,
        sets: Sequence[PointSet],
        projection: Sequence[Array],
        scheduler: Scheduler,
    ) -> Sequence[PointSet]:
        """A moving point stands at its last wave."""
        moved, waves = list(sets), fit.prepared.by_wave
        for path in scheduler.cached(tracks_of, fit):
            trails = path.coordinates @ projection[path.side]
            moved[path.side] = replace(
                sets[path.side],
                xy=trails[np.arange(len(trails)), path.last],
                trails=trails,
                trail_steps=(waves.variables[2], waves.labels[2]),
                cos2=None,
            )
        return moved

    def draw(
        self, fit: WavesFit, findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> Mapping[str, View]:
        views, movement = super().draw(fit, findings, settings, scheduler), findings.fact(Movement)
        if not movement or not views:
            return views
        minor = minor_trails(fit, movement, scheduler.cached(tracks_of, fit))
        (chart,) = views["map"].maps
        if movement.points and not movement.is_made:
            chart = doubted_map(chart, "they")
        sets = (
            replace(x, minor_trails=minor.get(x.side)) if x.trails is not None else x
            for x in chart.sets
        )
        view = views["map"]._replace(maps=(replace(chart, sets=tuple(sets)),))
        if movement.is_made or movement.largest:
            directions = self.directions(fit.result, settings)
            better = better_plane_notes(scheduler.cached(tracks_of, fit), directions, settings)
            view = view._replace(notes=(*view.notes, *better))
        return {"map": view}

    def view(
        self,
        fit: WavesFit,
        sets: Sequence[PointSet],
        settings: Settings,
        scheduler: Scheduler,
    ) -> View:
        view, by_wave = super().view(fit, sets, settings, scheduler), fit.prepared.by_wave
        directions = self.directions(fit.result, settings)
        shown = MovementShown.of(scheduler.cached(tracks_of, fit), directions)
        first, last = (mention_at(by_wave, 2, k) for k in (0, -1))
        held = settings.held_at and f"held at {mention(by_wave.variables[2], settings.held_at)}"
        arrows = f"Arrows run from {first} to {last}, on axes {held or 'from all waves pooled'}."
        reading = tuple(
            Advice(f"{arrows} {fact.text}") if isinstance(fact, Advice) else fact
            for fact in view.reading
        )
        ends = iter(oppositions(_without_movement(view.maps[0])))
        reading = tuple(next(ends) if isinstance(x, Opposition) else x for x in reading)
        track, *more = scheduler.cached(tracks_of, fit)
        rulers = {} if more else last_wave_rulers(fit, track, self.scaling(settings), settings)
        how = f"Arrows run from {first} to {last}, towards what a point gained."
        chart = with_guide(replace(view.maps[0], rulers=rulers), how, shown.share, "the movement")
        return view._replace(maps=(chart,), reading=(shown, *reading))


def _without_movement(chart: Map) -> Map:
    """The points that describe the axes: a moving one stands at its last wave, which need not."""
    if fixed := tuple(x for x in chart.sets if x.trails is None and not x.supplementary):
        return replace(chart, sets=fixed)
    sets = (x if x.trails is None else replace(x, xy=np.nanmean(x.trails, 1)) for x in chart.sets)
    return replace(chart, sets=tuple(sets))


def _waves_in_use(crossed: AnyTable, settings: Settings) -> Table:
    if len(crossed.shape) == 2:
        raise Misfit(
            "This method needs two or more waves of one table: several files, sheets or pastes, or "
            "a third variable such as the year."
        )
    table = arranged(require_dense(crossed), settings)
    for way, variable in enumerate(table.variables):
        table = without(table, way, settings.left_out.get(variable, ()))
    if not 2 <= table.shape[2] <= MAX_WAVES:
        raise Misfit(
            f"This method follows 2 to {MAX_WAVES} waves, and {table.variables[2]} has "
            f"{table.shape[2]:,} categories. Choose another variable as the waves, or leave some "
            "out."
        )
    return table


def _order_notes(table: Table, settings: Settings) -> list[Note]:
    variable, waves = table.variables[2], table.labels[2]
    order = time_order(waves)
    if not order or order == sorted(order) or variable in settings.category_order:
        return []
    text = (
        f"The arrows follow the order {mention_some(variable, waves)}, which is not that in time."
    )
    in_order = {**settings.category_order, variable: [waves[k] for k in order]}
    return [
        Note(text, (Offer("Put them in order", {"category_order": in_order}),), Rank.MISLEADING)
    ]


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
