"""Where each point lies in each wave, and what its movement says."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core import Table
from ca_core.two_way.ordination import EuclideanOrdination
from ca_core.types import Array
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.findings import wording
from ca_study.findings.base import Fact
from ca_study.findings.claims import Outcome
from ca_study.messages import Statement
from ca_study.names import mention, mention_at, point_key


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

    @property
    def squared_distances(self) -> Array:
        """The χ² distance that each point moved, over all axes."""
        return self.from_first_to_last(self.profiles) ** 2 @ (1 / self.other_masses)

    @property
    def inertias(self) -> Array:
        return self.masses * self.squared_distances


def track(result: EuclideanOrdination, by_wave: Table, side: int) -> Track:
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
class Movement(Fact):
    """The point that adds most to the movement, and the category that gained most in it.

    Texts are mentions. `furthest` is a lighter point that moved further, if there is one.
    """

    outcome: Outcome
    point: str
    towards: str
    waves: tuple[str, str]
    shares: tuple[float, float]
    percentages: tuple[float, float] | None  # the cell as given, which its reader knows
    furthest: str

    def statement(self) -> Statement:
        (first, last), (before, after) = self.waves, self.shares
        figures = f"{before:.1%} of its profile, then {after:.1%}"
        if self.percentages:
            figures = "from {} to {} in the table".format(*map(wording.number, self.percentages))
        verb = "adds most to the movement" if self.furthest else "moved most"
        moved = f"{self.point} {verb} from {first} to {last}, towards {self.towards} ({figures})"
        lighter = f" {self.furthest} moved further, but weighs less." if self.furthest else ""
        if self.outcome == "chance":
            text = "No change between the waves stands out from chance, so the arrows may be noise."
        elif np.isclose(before, after, rtol=1e-9, atol=0):
            text = "Every point ends with the profile that it began with."
        elif self.outcome == "real":
            text = f"The waves differ: {moved}.{lighter}"
        else:
            text = f"{moved}, though that is not tested against chance.{lighter}"
        return Statement("Change", text, "positions")


def main_movement(by_wave: Table, path: Track, outcome: Outcome) -> Movement:
    point = int(np.argmax(path.inertias))
    first, last = int(path.first[point]), int(path.last[point])
    before, after = path.profiles[point, first], path.profiles[point, last]
    towards = int(np.argmax((after - before) / np.sqrt(path.other_masses)))
    earlier, later = by_wave.counts.transpose(path.side, 1 - path.side, 2)[
        point, towards, [first, last]
    ].tolist()
    distances = path.squared_distances
    furthest = int(np.argmax(distances))
    is_further = distances[furthest] > distances[point] * (1 + 1e-9)
    return Movement(
        outcome,
        mention_at(by_wave, path.side, point),
        mention_at(by_wave, 1 - path.side, towards),
        (mention_at(by_wave, 2, first), mention_at(by_wave, 2, last)),
        (float(before[towards]), float(after[towards])),
        # A share can rise while its cell falls, and the cell would then contradict "towards".
        (earlier, later) if by_wave.percentages and later > earlier else None,
        mention_at(by_wave, path.side, furthest) if is_further else "",
    )


@dataclass(frozen=True)
class MovementShown(Fact):
    """The plane is the best for the points' places, and can be a poor one for their movement."""

    share: float | None  # None where nothing moved

    @classmethod
    def of(cls, tracks: Sequence[Track], directions: Array) -> "MovementShown":
        whole = sum(path.inertias.sum() for path in tracks)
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
