"""Whether the map keeps its pattern as β moves, and which points move most."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ca_core.errors import name_some
from ca_core.two_way.beta_path import BetaPath
from ca_core.two_way.beta_walk import TRACKED_AXES
from ca_core.two_way.congruence import plane_matches
from ca_core.two_way.correspondence import CAResult
from ca_core.types import Array, Labels
from ca_io.writer.result_table import Format, ResultTable, column_table
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.findings.base import Description, Findings, LazyTable
from ca_study.findings.planes import plane
from ca_study.findings.prose import axes_in_prose
from ca_study.findings.wording import point_mentions
from ca_study.fit import TableFit
from ca_study.messages import Statement
from ca_study.methods.power.path import path
from ca_study.names import mention, point_keys
from ca_study.settings import Settings

HOLDS = 0.95  # the least congruence of a map that keeps its pattern
_WIDE_RANGE = (0.5, 2)  # of β. Any pattern holds near 1, so less than this is no reassurance
MOVERS_TITLE = "Points that move most as β moves"
_FAR, _MOST_NAMED = 0.5, 3
# The path takes dozens of fits. Past these cells it is left out of the reading, and of the tables.
_MOST_CELLS_READ, _MOST_CELLS_LISTED = 2_500, 50_000


@dataclass(frozen=True, eq=False)
class BetaStability(Description):
    """How the map at each β of the path matches that of `classical` CA, on these `axes`.

    Attributes
    ----------
    betas : tuple of float
    congruences : array of shape (betas, 2)
        Of the rows and of the columns.
    held : range
        The positions in `betas`, unbroken from β = 1, at which both sets keep their pattern.
    moves : dict of arrays of shape (rows + columns,)
        At the β on either side of 1 where the pattern is first lost, or else at the path's end.
    """

    classical: CAResult
    axes: tuple[int, ...]
    betas: tuple[float, ...]
    congruences: Array
    held: range
    moves: dict[float, Array]

    @property
    def variables(self) -> Labels:
        return self.classical.table.variables

    @property
    def limits(self) -> tuple[float, float]:
        """The lowest and the highest β at which it holds, rounded towards 1."""
        low, high = (round(100 * self.betas[k], 6) for k in (self.held[0], self.held[-1]))
        return math.ceil(low) / 100, math.floor(high) / 100

    @property
    def largest_moves(self) -> Array:
        return np.max(list(self.moves.values()), axis=0)

    @property
    def ranked(self) -> Array:
        """The furthest mover first. Points that tie, up to rounding, keep the table's order."""
        return np.argsort(-self.largest_moves.round(8), kind="stable")

    @property
    def verdict(self) -> str:
        """The statement in a few words."""
        low, high = self.limits
        if len(self.held) == len(self.betas):
            return "Pattern holds at every β"
        if low == high:
            return "Pattern changes as β moves"
        if low <= _WIDE_RANGE[0] and high >= _WIDE_RANGE[1]:
            return f"Pattern holds, β {low:g} to {high:g}"
        return f"Holds only for β {low:g} to {high:g}"

    def statement(self) -> Statement:
        low, high = self.limits
        subject = f"The map of {axes_in_prose(self.axes)}"
        if len(self.held) == len(self.betas):
            text = f"{subject} keeps much the same pattern at every β from {low:g} to {high:g}."
        elif low == high:
            below, above = self.moves
            text = f"{subject} already has another pattern at β = {below:.3g}, and at {above:.3g}."
        else:
            text = f"{subject} keeps much the same pattern from β = {low:g} to {high:g}, "
            sides = {"below": self.held[0] > 0, "above": self.held[-1] < len(self.betas) - 1}
            text += f"and changes {' and '.join(side for side in sides if sides[side])} that."
        moves, names = self.largest_moves, point_mentions(self._sets)
        if far := [names[k] for k in self.ranked[:_MOST_NAMED] if moves[k] >= _FAR]:
            text += f" {name_some(far)} {'move' if far[1:] else 'moves'} most."
        return Statement("Does it hold as β moves?", text, "beta_stability")

    @property
    def _sets(self) -> list[tuple[str, Labels]]:
        return [(cloud.variable, cloud.labels) for cloud in self.classical.clouds()]


def stability_along(along: BetaPath, axes: tuple[int, ...], *, finer: bool) -> BetaStability:
    """Of a `finer` path, only the β that any path has, so that the two give the same verdict."""
    kept = slice(along.betas.tolist().index(1) % 2, None, 2) if finer else slice(None)
    betas, classical = tuple(along.betas[kept].tolist()), along.classical
    low = high = betas.index(1)
    matches = plane_matches(classical, [x[kept] for x in along.coordinates], axes)
    congruences = np.column_stack([match.congruence for match in matches])
    holds = congruences.min(axis=1) >= HOLDS
    while low > 0 and holds[low - 1]:
        low -= 1
    while high + 1 < len(betas) and holds[high + 1]:
        high += 1
    moves = {
        betas[k]: np.concatenate([match.moves[k] for match in matches])
        for k in (max(low - 1, 0), min(high + 1, len(betas) - 1))
    }
    return BetaStability(classical, axes, betas, congruences, range(low, high + 1), moves)


def beta_stability(
    fit: TableFit[CAResult],
    settings: Settings,
    scheduler: Scheduler,
    along: BetaPath | None = None,
    *,
    finer: bool = False,
) -> BetaStability | None:
    """Of the plane on show. None for axes that the path does not follow.

    `along` is the path if it is at hand, which may be the `finer` one.
    """
    if not _is_followed(fit, settings):
        return None
    along = along or path(fit.prepared, scheduler, centred=settings.centred)
    # Away from β = 1 there is one more axis, which has nothing to be compared with.
    axes = plane(settings, min(len(along.classical.eigenvalues), fit.axes)) or (0,)
    key = digest_of("stability", fit.prepared.digest, settings.centred, axes)
    return scheduler.remember(key, partial(stability_along, along, axes, finer=finer))


def _is_followed(fit: TableFit[CAResult], settings: Settings) -> bool:
    return max(plane(settings, fit.axes)) < TRACKED_AXES


def stability_reading(
    fit: TableFit[CAResult], settings: Settings, scheduler: Scheduler
) -> tuple[BetaStability, ...]:
    """Only once β has moved, when the slider's keyframes have already paid for the path."""
    if settings.beta == 1 or settings.focus or fit.prepared.table.size > _MOST_CELLS_READ:
        return ()
    found = beta_stability(fit, settings, scheduler)
    return (found,) if found else ()


def find_stability(fit: TableFit[CAResult], settings: Settings, scheduler: Scheduler) -> Findings:
    """Its tables, which cost nothing until they are read."""
    if fit.prepared.table.size > _MOST_CELLS_LISTED or not _is_followed(fit, settings):
        return Findings()

    def listed(title: str, make: Callable[[str, BetaStability], ResultTable]) -> LazyTable:
        def build() -> ResultTable:
            found = beta_stability(fit, settings, scheduler)
            assert found is not None
            return make(title, found)

        return LazyTable(title, build)

    return Findings(
        tables={
            "beta_stability": listed("Match of the map as β moves", _stability_table),
            "beta_movers": listed(MOVERS_TITLE, movers_table),
        }
    )


def _stability_table(title: str, found: BetaStability) -> ResultTable:
    rows, columns = found.congruences.T
    table = column_table(
        title,
        "β",
        [round(beta, 6) for beta in found.betas],
        {"match of the rows": rows, "match of the columns": columns},
        f"{found.statement().text} A match compares the points with those of β = 1, once they are "
        "shifted, turned and resized to fit (Procrustes congruence, weighted by mass). It is 1 for "
        f"the same pattern, and from {HOLDS} counts as much the same. It is no test: noise can "
        "hold too.",
    )
    # The usual decimals go by the largest value, which is 1 or just below as rounding has it.
    return replace(table, formats=[Format("number", 3)] * 2)


def movers_table(title: str, found: BetaStability) -> ResultTable:
    clouds, order = found.classical.clouds(), found.ranked
    points = [(cloud.variable, label) for cloud in clouds for label in cloud.labels]
    keys = [key for cloud in clouds for key in point_keys(cloud.variable, cloud.labels)]
    return column_table(
        title,
        "point",
        [points[k][1] for k in order],
        {
            "set": [mention(points[k][0]) for k in order],
            "mass": np.concatenate([cloud.masses for cloud in clouds])[order],
            **{f"move at β = {beta:.3g}": moves[order] for beta, moves in found.moves.items()},
        },
        "How far each lies from its place at β = 1, where the pattern first changes or else at "
        "the slider's end. A move of 1 is a typical point's distance from the centre.",
        kinds={"set": "text", "mass": "percent"},
        points=[keys[k] for k in order],
    )
