"""Which points moved between two waves, each by its own test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core import Table
from ca_core.errors import name_some
from ca_core.inference.sample import sample_of
from ca_core.inference.wave_changes import (
    changes_within_profiles,
    clearest_cell_change,
    profile_changes,
    total_changes,
    wave_pairs,
)
from ca_core.types import Array, Progress
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import wording
from ca_study.findings.base import Findings, Gist, lazy
from ca_study.findings.claims import LEVEL, UNTESTED, Support, SupportedClaim
from ca_study.findings.verdict import Evidence
from ca_study.methods.changes import picking
from ca_study.methods.changes.picking import ADJUSTED
from ca_study.methods.changes.totals import Points, find_totals, wave_mentions
from ca_study.methods.waves.prepared import WavesFit
from ca_study.methods.waves.tracks import Track, tracks_of
from ca_study.names import mention_at
from ca_study.prepare.bases import people_asked

_DESCRIBED, _ALSO_NAMED = 3, 8
_CHANGE = "a change this large"
_EVEN_GAIN = "A gain or loss that is spread evenly over a point's cells moves no arrow."


class Shift(NamedTuple):
    """How one category, a mention, changed within a point's profile."""

    category: str
    rose: bool
    figures: str  # as "from 11% to 35%"
    is_share: bool  # of the point's total, and not the cell as given

    @property
    def verb(self) -> str:
        return "rose" if self.rose else "fell"

    def __str__(self) -> str:
        if self.is_share:
            return f"{self.category} {self.verb} {self.figures} of its total"
        return f"{self.category} went {self.figures}"


class Move(NamedTuple):
    """`point` is a mention. `detail` says how its profile changed, if that passed a test too."""

    label: str
    point: str
    waves: tuple[str, str]
    detail: Shift | None
    ends_alike: bool = False
    p_value: float = 0.0  # the larger of the point's and the detail's
    key: str = ""

    def __str__(self) -> str:
        text = f"{self.point} moved between {self.waves[0]} and {self.waves[1]}"
        text += f": {self.detail}." if self.detail else "."
        return text + " Its first and last waves cannot be told apart." * self.ends_alike

    def gist(self) -> Gist:
        between = "between {} and {}".format(*self.waves)
        titles: tuple[str, ...] = (f"{self.point} changed {between}", "the waves differ")
        text = f"{self.point} changed {between}."
        if shift := self.detail:
            what = f"{shift.category} {shift.verb} for {self.point}"
            # Without its waves, a rise would be taken to run from the first to the last.
            titles = (f"{what} {between}", *[what] * (not self.ends_alike), *titles)
            share = "the share of " * shift.is_share
            text = (
                f"for {self.point}, {share}{shift.category} {shift.verb} {shift.figures} {between}."
            )
        return Gist(titles, text, _CHANGE, self.p_value)


@dataclass(frozen=True)
class Movement(SupportedClaim):
    """`moves` are all that pass, the clearest first. `largest` describes waves with no test."""

    heading = "Change"
    table = "positions"
    procedure = (
        "The change in each point's profile was tested, with p-values adjusted by Holm's method."
    )

    moves: tuple[Move, ...] = ()
    points: int = 0
    waves_differ: bool = False  # by the main test
    largest: Move | None = None
    is_still: bool = False  # whether nothing moved at all

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(move.label for move in self.moves) if self.is_made else ()

    def finding(self) -> str:
        lines = [str(move) for move in self.moves[:_DESCRIBED]]
        if more := [move.point for move in self.moves[_DESCRIBED:]]:
            lines.append(f"{name_some(more, _ALSO_NAMED)} moved too.")
        if len(self.moves) < self.points:
            lines[-1] += " Any other arrow may be only noise, however long it is."
        return "\n".join(lines)

    def description(self) -> str:
        if not (move := self.largest):
            still, moved = "no point moves", "the arrows show how each point changed"
            return still if self.is_still else moved
        first, second = move.waves
        return f"{move.point} adds most to the change between {first} and {second} ({move.detail})"

    def denial(self) -> str:
        if self.waves_differ:
            return (
                "The waves differ, but no single point moved by more than "
                "chance could give, so any arrow may be only noise."
            )
        return "No change between the waves stands out from chance, so the arrows may be noise."

    @property
    def subject(self) -> str:
        return "change between the waves"

    def short_finding(self) -> Gist:
        gist, others = self.moves[0].gist(), len(self.moves) - 1
        if not others:
            return gist
        more = self.moves[1].point if others == 1 else f"{others} others"
        return gist._replace(text=f"{gist.text} There is a clear change for {more} too.")

    def short_description(self) -> Gist:
        if self.largest:
            return self.largest.gist()
        return Gist(("no point moves",) * self.is_still, f"{self.description()}.")

    def short_denial(self) -> Gist:
        if self.waves_differ:
            text = "the waves differ, but any one arrow may be only noise."
            return Gist(("the waves differ, but no single move stands out",), text, _CHANGE)
        text = "the waves could differ by chance, so the arrows may be only noise."
        return Gist(("no change between the waves stands out from chance",), text, _CHANGE)


class _Tests(NamedTuple):
    adjusted: Array  # of shape (points, pairs of waves)
    moves: tuple[Move, ...]
    totals: tuple[Array, Array]


def _seconds(fit: WavesFit) -> float:
    """Of one test of every cell in every pair of waves."""
    per_cell = 5e-5 if fit.prepared.wave_sampling.kind == "cases" else 5e-8
    return 2 * per_cell * fit.prepared.by_wave.size * fit.prepared.by_wave.shape[2]


def clearest_cell(fit: WavesFit, scheduler: Scheduler) -> float | None:
    """Its adjusted p-value, or None until a job has found it."""
    return scheduler.cached_or_deferred(
        _test_cells, fit, label="Testing each cell", seconds=_seconds(fit)
    )


def _test_cells(fit: WavesFit, *, progress: Progress | None) -> float:
    sample = sample_of(fit.prepared.by_wave.transpose(2, 0, 1), fit.prepared.wave_sampling)
    return 1.0 if sample.reason else clearest_cell_change(sample, progress=progress)


def find_movers(fit: WavesFit, evidence: Evidence, scheduler: Scheduler) -> Findings:
    prepared, by_wave = fit.prepared, fit.prepared.by_wave
    seconds = 2 * _seconds(fit) * len(prepared.moving)
    tests = evidence.test and scheduler.cached_or_deferred(
        _test, fit, label="Testing each point", seconds=seconds
    )
    if evidence.untestable or isinstance(tests, str):
        largest = _largest_move(_as_comparable(fit), scheduler.cached(tracks_of, fit)[0])
        movement = Movement(UNTESTED, largest=largest, is_still=largest is None)
        return Findings({"movers": []}, (movement,))
    if not tests:
        return Findings({"movers": []}, (Movement(picking.after_main_test(evidence, None)),))
    support = picking.after_main_test(evidence, tests.adjusted)
    if np.isnan(by_wave.counts).any():  # the main test leaves out a point that some wave lacks
        support = Support(float(tests.adjusted.min()))
    movement = Movement(support, tests.moves, len(tests.adjusted), evidence.outcome == "real")
    waves, points = wave_mentions(by_wave), Points.of(by_wave, prepared.moving)
    listed = lazy(_table, "Which points moved", points, waves, tests.adjusted)
    findings = Findings({"movers": [*movement.named]}, (movement,), tables={"moves": listed})
    return findings + find_totals(
        by_wave, waves, prepared.moving, tests.totals, evidence, _EVEN_GAIN
    )


def _test(fit: WavesFit, *, progress: Progress | None) -> _Tests | str:
    """The tests, or why there can be none."""
    by_wave, sides = _as_told(fit), fit.prepared.moving
    sample = sample_of(fit.prepared.by_wave.transpose(2, 0, 1), fit.prepared.wave_sampling)
    if sample.reason:
        return sample.reason
    adjusted = profile_changes(sample, sides, progress=progress)
    points, waves = Points.of(by_wave, sides), wave_mentions(by_wave)
    places = [(path, k) for path in tracks_of(fit) for k in range(len(path.masses))]
    chosen, every_pair = picking.pair_to_name(adjusted), wave_pairs(len(waves))
    pairs = [every_pair[k] for k in chosen]
    sizes = np.array([x.inertias(a, b, k) for (x, k), (a, b) in zip(places, pairs, strict=True)])
    p_values = adjusted[np.arange(len(chosen)), chosen]
    order = picking.passing(p_values, sizes, picking.non_answers(points.labels))
    details: dict[int, tuple[Shift | None, float]] = dict.fromkeys(order, (None, 0.0))
    if described := order[:_DESCRIBED]:
        profiles = [(places[k][0].side, places[k][1], pairs[k]) for k in described]
        for k, within in zip(described, changes_within_profiles(sample, profiles), strict=True):
            details[k] = _clearest_within(by_wave, *places[k], pairs[k], within)

    def move(k: int) -> Move:
        (path, point), (earlier, later) = places[k], pairs[k]
        ends = every_pair.index((path.first[point], path.last[point]))
        between, ends_alike = (waves[earlier], waves[later]), bool(adjusted[k, ends] > LEVEL)
        shift, p_value = details[k][0], max(details[k][1], float(p_values[k]))
        label, point_key = points.labels[k], points.keys[k]
        return Move(label, points.mentions[k], between, shift, ends_alike, p_value, point_key)

    return _Tests(adjusted, tuple(map(move, order)), total_changes(sample, sides))


def _as_comparable(fit: WavesFit) -> Table:
    """Percentages on different scales are not quoted."""
    table = fit.prepared.by_wave
    return (
        Table(table.counts, table.labels, table.variables) if fit.prepared.units_differ else table
    )


def _as_told(fit: WavesFit) -> Table:
    """Ticks of known bases become percentages of those."""
    table = _as_comparable(fit)
    if (people := people_asked(fit.prepared, table)) is None:
        return table
    return Table(100 * table.counts / people, table.labels, table.variables, percentages=True)


def _clearest_within(
    by_wave: Table, path: Track, point: int, pair: tuple[int, int], adjusted: Array
) -> tuple[Shift | None, float]:
    """With its p-value."""
    before, after = path.profiles[point, pair]
    last = picking.non_answers(by_wave.labels[1 - path.side])
    for k in picking.passing(adjusted, picking.size_of_change(before, after), last)[:1]:
        return _within_profile(by_wave, path, point, pair, k), float(adjusted[k])
    return None, 0.0


def _within_profile(
    by_wave: Table, path: Track, point: int, pair: tuple[int, int], category: int
) -> Shift:
    before, after = path.profiles[point, pair, category]
    cells = by_wave.counts.transpose(path.side, 1 - path.side, 2)
    earlier, later = cells[point, category, pair]
    name = mention_at(by_wave, 1 - path.side, category)
    # The reader knows the cell as given, but it can fall while its share rises.
    if by_wave.percentages and (later - earlier) * (after - before) > 0:
        unit = "%" * bool(np.nanmax(cells) > 1)
        figures = f"from {wording.number(earlier)}{unit} to {wording.number(later)}{unit}"
        return Shift(name, bool(after > before), figures, is_share=False)
    figures = "from {} to {}".format(*wording.distinct_percents(before, after, 3))
    return Shift(name, bool(after > before), figures, is_share=True)


def _largest_move(by_wave: Table, path: Track) -> Move | None:
    """The point and the two waves with the largest mass times squared distance, if any moved."""
    pairs = wave_pairs(by_wave.shape[2])
    inertias = np.nan_to_num([path.inertias(*pair) for pair in pairs])
    if inertias.max() < 1e-20:
        return None
    answers = inertias * ~picking.non_answers(by_wave.labels[path.side])
    which, point = divmod(int((answers if answers.any() else inertias).argmax()), len(path.masses))
    before, after = path.profiles[point, pairs[which]]
    steps = np.abs(after - before) / np.sqrt(path.other_masses)
    k = int(np.argmax(steps * ~picking.non_answers(by_wave.labels[1 - path.side])))
    first, second = (mention_at(by_wave, 2, wave) for wave in pairs[which])
    label, shift = (
        by_wave.labels[path.side][point],
        _within_profile(by_wave, path, point, pairs[which], k),
    )
    return Move(label, mention_at(by_wave, path.side, point), (first, second), shift, which > 0)


def _table(title: str, points: Points, waves: Sequence[str], adjusted: Array) -> ResultTable:
    chosen, pairs = picking.pair_to_name(adjusted), wave_pairs(len(waves))
    return column_table(
        title,
        "point",
        points.labels,
        {
            "set": points.sets,
            "from": [waves[pairs[k][0]] for k in chosen],
            "to": [waves[pairs[k][1]] for k in chosen],
            ADJUSTED: adjusted[np.arange(len(chosen)), chosen],
        },
        "Whether a point's profile is the same in two waves: the first and the last if those "
        "differ, or else the two that differ most clearly. p allows for all points and all pairs.",
        kinds={"set": "text", "from": "text", "to": "text", ADJUSTED: "p"},
        points=points.keys,
    )
