"""Where each point lies in each wave, and how much of its movement the map shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core import Table
from ca_core.two_way.ordination import EuclideanOrdination
from ca_core.types import Array
from ca_io.notes import Note, Offer, Rank
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.findings.base import Description
from ca_study.messages import Statement
from ca_study.methods.waves.prepared import WavesFit
from ca_study.names import mention, mention_at, point_key
from ca_study.settings import Settings

# A map shows too little of the movement below this share, if another shows twice as much.
_LITTLE = 0.25


@dataclass(frozen=True, eq=False)
class Track:
    """One set's points through the waves. Arrays are NaN where a wave lacks the point.

    Attributes
    ----------
    side : int
    profiles : array of shape (points, waves, categories of the other set)
    coordinates : array of shape (points, waves, axes)
        Principal. Each wave's profile is placed as a supplementary point would be.
    first, last : integer arrays of shape (points,)
        The first and the last wave that has the point.
    masses, other_masses : arrays
        Of this set and of the other, in the table behind the axes.
    """

    side: int
    profiles: Array
    coordinates: Array
    first: Array
    last: Array
    masses: Array
    other_masses: Array

    def from_first_to_last(self, values: Array) -> Array:
        points = np.arange(len(values))
        return values[points, self.last] - values[points, self.first]

    def inertias(
        self, earlier: int | Array, later: int | Array, points: int | Array | slice = slice(None)
    ) -> Array:
        """Mass times the squared χ² distance between two waves, over all axes."""
        steps = self.profiles[points, later] - self.profiles[points, earlier]
        return self.masses[points] * (steps**2 @ (1 / self.other_masses))


def tracks_of(fit: WavesFit) -> tuple[Track, ...]:
    return tuple(_track(fit.result, fit.prepared.by_wave, side) for side in fit.prepared.moving)


def _track(result: EuclideanOrdination, by_wave: Table, side: int) -> Track:
    own, other = result.clouds()[side], result.clouds()[1 - side]
    counts = by_wave.counts.transpose(side, 2, 1 - side)
    totals = counts.sum(axis=2, keepdims=True)
    profiles = np.divide(counts, totals, out=np.full(counts.shape, np.nan), where=totals > 0)
    present = totals[:, :, 0] > 0
    return Track(
        side,
        profiles,
        profiles @ result.directions()[1 - side],
        first=present.argmax(axis=1),
        last=present.shape[1] - 1 - present[:, ::-1].argmax(axis=1),
        masses=own.masses,
        other_masses=other.masses,
    )


@dataclass(frozen=True)
class MovementShown(Description):
    """The plane is the best for the points' places, and can be a poor one for their movement."""

    share: float | None  # None where nothing moved

    @classmethod
    def of(cls, tracks: Sequence[Track], directions: Array) -> "MovementShown":
        whole = sum(x.inertias(x.first, x.last, np.arange(len(x.first))).sum() for x in tracks)
        shown = sum(
            path.masses @ np.square(path.from_first_to_last(path.coordinates) @ directions).sum(1)
            for path in tracks
        )
        return cls(float(shown / whole) if whole > 1e-20 else None)

    def statement(self) -> Statement | None:
        if self.share is None:
            return None
        text = f"The arrows show {self.share:.0%} of the movement from the first wave to the last."
        if self.share < 0.5:
            text += " A short arrow need not mean little change."
        return Statement("How much movement is shown", text, "positions")


def better_plane_notes(
    tracks: Sequence[Track], directions: Array, settings: Settings
) -> list[Note]:
    """Offers the two axes along which the points move most, where the map hides their movement."""
    shown = MovementShown.of(tracks, directions).share
    if shown is None or shown >= _LITTLE:
        return []
    along = sum(x.masses @ np.square(x.from_first_to_last(x.coordinates)) for x in tracks)
    axes = np.sort(np.argsort(along)[-2:])
    best = MovementShown.of(tracks, np.eye(len(directions))[:, axes]).share or 0
    if len(axes) < 2 or best < max(2 * shown, _LITTLE):
        return []
    across, up = (axes + 1).tolist()
    change = {"plane": [across, up], **({"focus": None} if settings.focus else {})}
    text = f"This map hides most of the movement. Axes {across} and {up} show {best:.0%} of it."
    return [Note(text, (Offer("Show those axes", change),), Rank.MISLEADING)]


def positions_table(title: str, by_wave: Table, tracks: Sequence[Track]) -> ResultTable:
    lines = [
        (path, by_wave.variables[path.side], label, point, wave)
        for path in tracks
        for point, label in enumerate(by_wave.labels[path.side])
        for wave in range(by_wave.shape[2])
    ]
    coordinates = np.array([path.coordinates[point, wave] for path, *_, point, wave in lines])
    return column_table(
        title,
        "point",
        [label for _, _, label, _, _ in lines],
        {
            "set": [mention(variable) for _, variable, *_ in lines],
            "wave": [mention_at(by_wave, 2, wave) for *_, wave in lines],
            **{f"axis {k + 1}": values for k, values in enumerate(coordinates.T)},
        },
        "Principal coordinates, before any flip or scaling. Blank where a wave lacks the point.",
        kinds={"set": "text", "wave": "text"},
        points=[point_key(variable, label) for _, variable, label, _, _ in lines],
    )
