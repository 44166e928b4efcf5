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
    profile_changes,
    total_changes,
    wave_pairs,
)
from ca_core.types import Array, Progress
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import wording
from ca_study.findings.base import Findings, lazy
from ca_study.findings.claims import LEVEL, UNTESTED, Support, SupportedClaim
from ca_study.findings.verdict import Evidence
from ca_study.methods.waves import picking
from ca_study.methods.waves.prepared import WavesFit
from ca_study.methods.waves.totals import ADJUSTED, Points, find_totals, wave_mentions
from ca_study.methods.waves.tracks import Track, tracks_of
from ca_study.names import mention_at

_DESCRIBED, _ALSO_NAMED = 3, 8
_EVEN_GAIN = "A gain or loss that is spread evenly over a profile moves no arrow."


class Move(NamedTuple):
    """`point` is a mention. `detail` says how its profile changed, if that passed a test too."""

    label: str
    point: str
    waves: tuple[str, str]
    detail: str
    ends_alike: bool

    def __str__(self) -> str:
        text = f"{self.point} moved between {self.waves[0]} and {self.waves[1]}"
        text += f": {self.detail}." if self.detail else "."
        return text + " Its first and last waves cannot be told apart." * self.ends_alike


@dataclass(frozen=True)
class Movement(SupportedClaim):
    """`moves` are all that pass, the clearest first. `largest` describes waves with no test."""

    heading = "Change"
    table = "positions"

    moves: tuple[Move, ...] = ()
    points: int = 0
    waves_differ: bool = False  # as a whole
    largest: str = "the arrows show how each profile changed"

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
        return self.largest

    def denial(self) -> str:
        if self.waves_differ:
            return (
                "The waves differ as a whole, but no single point's profile changed by more than "
                "chance could give, so any arrow may be only noise."
            )
        return "No change between the waves stands out from chance, so the arrows may be noise."


class _Tests(NamedTuple):
    adjusted: Array  # of shape (points, pairs of waves)
    moves: tuple[Move, ...]
    totals: tuple[Array, Array]


def find_movers(fit: WavesFit, evidence: Evidence, scheduler: Scheduler) -> Findings:
    prepared, by_wave = fit.prepared, fit.prepared.by_wave
    per_cell = 5e-5 if prepared.wave_sampling.kind == "cases" else 5e-8
    seconds = per_cell * by_wave.size * by_wave.shape[2] * len(prepared.moving)
    tests = evidence.test and scheduler.cached_or_deferred(
        _test, fit, label="Testing each point", seconds=seconds
    )
    if evidence.untestable or isinstance(tests, str):
        largest = _largest_move(by_wave, scheduler.cached(tracks_of, fit)[0])
        return Findings({"movers": []}, (Movement(UNTESTED, largest=largest),))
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
    by_wave, sides = fit.prepared.by_wave, fit.prepared.moving
    sample = sample_of(by_wave.transpose(2, 0, 1), fit.prepared.wave_sampling)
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
    details = dict.fromkeys(order, "")
    if described := order[:_DESCRIBED]:
        profiles = [(places[k][0].side, places[k][1], pairs[k]) for k in described]
        for k, within in zip(described, changes_within_profiles(sample, profiles), strict=True):
            details[k] = _clearest_within(by_wave, *places[k], pairs[k], within)

    def move(k: int) -> Move:
        (path, point), (earlier, later) = places[k], pairs[k]
        ends = every_pair.index((path.first[point], path.last[point]))
        between, ends_alike = (waves[earlier], waves[later]), bool(adjusted[k, ends] > LEVEL)
        return Move(points.labels[k], points.mentions[k], between, details[k], ends_alike)

    return _Tests(adjusted, tuple(map(move, order)), total_changes(sample, sides))


def _clearest_within(
    by_wave: Table, path: Track, point: int, pair: tuple[int, int], adjusted: Array
) -> str:
    before, after = path.profiles[point, pair]
    last = picking.non_answers(by_wave.labels[1 - path.side])
    for k in picking.passing(adjusted, picking.size_of_change(before, after), last)[:1]:
        return _within_profile(by_wave, path, point, pair, k)
    return ""


def _within_profile(
    by_wave: Table, path: Track, point: int, pair: tuple[int, int], category: int
) -> str:
    before, after = path.profiles[point, pair, category]
    cells = by_wave.counts.transpose(path.side, 1 - path.side, 2)
    earlier, later = cells[point, category, pair]
    name = mention_at(by_wave, 1 - path.side, category)
    # The reader knows the cell as given, but it can fall while its share rises.
    if by_wave.percentages and (later - earlier) * (after - before) > 0:
        unit = "%" * bool(np.nanmax(cells) > 1)
        return f"{name} went from {wording.number(earlier)}{unit} to {wording.number(later)}{unit}"
    return f"{name} {picking.rose_or_fell(before, after)} of its profile"


def _largest_move(by_wave: Table, path: Track) -> str:
    """The point and the two waves with the largest mass times squared distance, as a clause."""
    pairs = wave_pairs(by_wave.shape[2])
    inertias = np.nan_to_num([path.inertias(*pair) for pair in pairs])
    if inertias.max() < 1e-20:
        return "every point keeps its profile"
    answers = inertias * ~picking.non_answers(by_wave.labels[path.side])
    which, point = divmod(int((answers if answers.any() else inertias).argmax()), len(path.masses))
    before, after = path.profiles[point, pairs[which]]
    steps = np.abs(after - before) / np.sqrt(path.other_masses)
    k = int(np.argmax(steps * ~picking.non_answers(by_wave.labels[1 - path.side])))
    first, second = (mention_at(by_wave, 2, wave) for wave in pairs[which])
    return (
        f"{mention_at(by_wave, path.side, point)} adds most to the change between {first} and "
        f"{second} ({_within_profile(by_wave, path, point, pairs[which], k)})"
    )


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
