"""For each axis, the points above the average contribution: by question, and by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ca_core.algebra.contributions import opposition, reach_average
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array, Labels
from ca_study.findings.planes import ENDS, is_turned, plane
from ca_study.names import mention_set
from ca_study.settings import Settings

_ALWAYS_LISTED = 3  # axes, beside those on the map
_SIDES_OFF_MAP = "negative", "positive"


class Contributors(NamedTuple):
    """Points whose contributions to each axis add up to 1."""

    variables: Labels
    owners: Array  # each point's position in `variables`
    labels: Labels
    coordinates: Array  # principal, with a column for each axis
    contributions: Array
    absent: int = 0  # further points, which contribute nothing but count towards the average

    @property
    def size(self) -> int:
        return len(self.labels) + self.absent


class AxisSources(NamedTuple):
    """What a method's axes are built from."""

    clouds: tuple[Contributors, ...]
    axes: int  # that the map can show, of which the clouds may have only the first
    of_questions: bool = False
    headings: Mapping[str, str] = {}  # of every question, or of none
    remark: str = ""  # where the map draws a point elsewhere than where it contributes
    is_focused: bool = False  # whether the map is turned, over all axes, towards one point
    are_as_drawn: bool = False  # read off a map, and so of its axes alone, with its signs
    part: tuple[str, str] = ("", "")  # that map's key and title, if it is one of several


def sources_of_ordination(result: Ordination, axes: int, remark: str = "") -> AxisSources:
    """The rows and the columns, on so many of the first axes."""
    clouds = tuple(
        Contributors(
            (x.variable,),
            np.zeros(len(x.labels), int),
            x.labels,
            x.coordinates[:, :axes],
            x.contributions[:, :axes],
        )
        for x in result.clouds()
    )
    return AxisSources(clouds, len(result.singular_values), remark=remark)


class Contribution(NamedTuple):
    label: str
    coordinate: float
    share: float


class Block(NamedTuple):
    """The listed points of one question, or of the rows or the columns."""

    variable: str
    heading: str
    sides: tuple[Sequence[Contribution], Sequence[Contribution]]  # negative first, largest first
    listed: float
    total: float
    opposition: float

    @property
    def size(self) -> int:
        return sum(map(len, self.sides))


@dataclass(frozen=True, eq=False)
class AxisContributions:
    sources: AxisSources
    axis: int  # counted from 0
    place: int | None  # 0 if it runs across the map, 1 if up, and None if along neither
    is_flipped: bool

    @property
    def key(self) -> str:
        return f"{self.sources.part[0]}_contributions_axis_{self.axis + 1}".lstrip("_")

    @property
    def name(self) -> str:
        part = self.sources.part[1]
        return f"axis {self.axis + 1}{f' of “{part}”' if part else ''}"

    @property
    def side_names(self) -> tuple[str, str]:
        return _SIDES_OFF_MAP if self.place is None else ENDS[self.place]

    @cached_property
    def blocks(self) -> list[Block]:
        """Questions stand under their headings, and the largest of either comes first."""
        blocks = [block for cloud in self.sources.clouds for block in self._blocks(cloud)]
        if not self.sources.of_questions:
            return blocks
        rank = {heading: k for k, heading in enumerate(self.heading_totals)}
        return sorted(blocks, key=lambda x: (rank.get(x.heading, 0), -round(x.total, 12)))

    @cached_property
    def heading_totals(self) -> dict[str, float]:
        """Over all their answers, listed or not. The largest comes first."""
        totals = {name: float(x[self.axis]) for name, x in heading_sums(self.sources).items()}
        return dict(sorted(totals.items(), key=lambda pair: -round(pair[1], 12)))

    def _blocks(self, cloud: Contributors) -> Iterator[Block]:
        shares = cloud.contributions[:, self.axis]
        coordinates = cloud.coordinates[:, self.axis] * (-1 if self.is_flipped else 1)
        listed = np.flatnonzero(reach_average(shares, 1 / cloud.size))
        listed = listed[np.argsort(-shares[listed].round(12), kind="stable")]
        totals = np.bincount(cloud.owners, shares)
        for owner in np.unique(cloud.owners[listed]).tolist():
            own, variable = listed[cloud.owners[listed] == owner], cloud.variables[owner]
            labels = (cloud.labels[k] for k in own.tolist())
            points = list(
                map(Contribution, labels, coordinates[own].tolist(), shares[own].tolist())
            )
            yield Block(
                variable,
                self.sources.headings.get(variable, ""),
                ([x for x in points if x.coordinate < 0], [x for x in points if x.coordinate >= 0]),
                float(shares[own].sum()),
                float(totals[owner]),
                opposition(coordinates[own], shares[own]) if self.sources.of_questions else np.nan,
            )

    def account(self) -> str:
        """How many points are listed, and how much of the axis they build."""
        sentences = []
        for cloud in self.sources.clouds:
            own = [x for x in self.blocks if x.variable in cloud.variables]
            count, size = sum(x.size for x in own), cloud.size
            if self.sources.of_questions:
                who = f"{count:,} of the {size:,} active answers"
            else:
                who = f"For {mention_set(cloud.variables[0])}, {count:,} of the {size:,} points"
            verbs = ("reaches", "builds") if count == 1 else ("reach", "build")
            sentences.append(
                f"{who} {verbs[0]} the average contribution of {100 / size:.3g}%, and {verbs[1]} "
                f"{sum(x.listed for x in own):.1%} of the axis."
            )
        return " ".join(filter(None, [*sentences, self.sources.remark]))


def heading_sums(sources: AxisSources) -> dict[str, Array]:
    """Each heading's contribution to every axis."""
    sums: dict[str, Array] = {}
    for cloud in sources.clouds if sources.headings else ():
        for owner, variable in enumerate(cloud.variables):
            own = cloud.contributions[cloud.owners == owner].sum(axis=0)
            sums[sources.headings[variable]] = sums.get(sources.headings[variable], 0) + own
    return sums


def axis_contributions(
    sources: Sequence[AxisSources], settings: Settings
) -> list[AxisContributions]:
    """For the first axes, and for those on the map."""
    return [found for source in sources for found in _of_axes(source, settings)]


def _of_axes(sources: AxisSources, settings: Settings) -> Iterator[AxisContributions]:
    shown, count = plane(settings, sources.axes), sources.clouds[0].contributions.shape[1]
    if sources.are_as_drawn:
        yield from (AxisContributions(sources, axis, k, False) for k, axis in enumerate(shown))
        return
    is_askew = len(shown) == 2 and (is_turned(settings) or sources.is_focused)
    places = {} if is_askew else {axis: place for place, axis in enumerate(shown)}
    flips = {0: settings.flip_x, 1: settings.flip_y, None: False}
    for axis in sorted({*range(_ALWAYS_LISTED), *shown} & {*range(count)}):
        yield AxisContributions(sources, axis, places.get(axis), flips[places.get(axis)])
