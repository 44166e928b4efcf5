"""A map as data: labelled points in a plane, and the rules for reading values off them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from ca_core.algebra.biplot import Scaling
from ca_core.algebra.contributions import reach_average
from ca_core.types import Array, Labels
from ca_io.cells.tick_marks import is_yes
from ca_study.findings.planes import ROWS, in_plane
from ca_study.frozen import replace
from ca_study.maps.ordered_matrix import OrderedMatrix
from ca_study.maps.traits import Traits
from ca_study.names import Names, point_keys
from ca_study.names.shortening import spells_question
from ca_study.profiles.shares import Shares


class MinorTrails(NamedTuple):
    """The trails that are drawn thin, so that the others stand out."""

    mask: Array
    meaning: str  # for the legend


@dataclass(frozen=True, eq=False)
class PointSet:
    variable: str
    labels: Labels
    xy: Array
    side: int = ROWS  # which decides its shape and colour
    supplementary: bool = False
    masses: Array | None = None
    contributions: Array | None = None  # to the horizontal and the vertical axis
    cos2: Array | None = None  # of the plane
    outlines: Array | None = None  # a confidence region around each point; NaN where withheld
    clusters: Array | None = None
    gain: float = 1.0  # how many times its own scale the set is drawn at
    trails: Array | None = None  # of shape (points, steps, 2); NaN where a step lacks the point
    trail_steps: tuple[str, Labels] = ("", ())  # their variable and labels
    minor_trails: MinorTrails | None = None
    strengths: Array | None = None  # from 0 to 1, for points on the rim of a moon plot
    are_centroids: bool = False  # of the groups that its variable makes in another set
    are_means: bool = False  # of groups of respondents, who are drawn on the same scale
    ellipses: Array | None = None  # like `outlines`, of the kind that the map's `groups` name
    series: int | None = None  # its place among a map's many sets, which then decides its colour
    heading: str = ""  # that its question stands under, with which it shares its `series`
    # Whether the labels are answers, which may need their question, or the names of variables
    naming: Literal["labels", "answers", "variables"] = "labels"
    joined: Sequence[int] = ()  # the points that a line runs through, in order
    # Those that are too rare to draw unless picked. Given for a set whose rare points lie far out.
    is_rare: Array | None = None
    is_cloud: bool = False  # see `unlabelled_cloud`
    traits: Traits = field(default_factory=dict)  # if none, the dataset's annotations are put here
    # Set by the presentation
    shares: Callable[[], Shares | None] = lambda: None  # the cells behind the points
    names: Names = field(default_factory=lambda: Names({}))
    mean_score: str = ""  # the trait that holds a tasting's mean liking
    figures: Labels = ()  # its values, where they are written after the labels
    needs_question: bool = False
    hides_noes: bool = False
    hides_regions: bool = False
    colour: str | None = None
    hidden: Array | None = None
    groups: Labels | None = None  # each point's, or ""

    @property
    def are_words(self) -> bool:
        return self.variable == self.names.word_variable

    def moved(self, move: Callable[[Array], Array]) -> "PointSet":
        """With all that is drawn for it moved. `move` takes arrays of shape (points, n, 2)."""
        return replace(
            self,
            xy=move(self.xy[:, None])[:, 0],
            outlines=None if self.outlines is None else move(self.outlines),
            ellipses=None if self.ellipses is None else move(self.ellipses),
            trails=None if self.trails is None else move(self.trails),
        )

    def extent(self, members: Array | slice = slice(None)) -> Array:
        """Every position that is drawn for these points. Some can be NaN."""
        parts = (self.xy, None if self.hides_regions else self.outlines, self.trails)
        drawn = (part for part in (*parts, self.ellipses) if part is not None)
        return np.vstack([part[members].reshape(-1, 2) for part in drawn])

    @property
    def role(self) -> str:
        """What follows the set's name, unless it is an active one."""
        if self.are_centroids:
            return " (centroids)"
        if self.are_means:
            return " (mean points)"
        return " (supplementary)" if self.supplementary else ""

    @property
    def weights(self) -> Array:
        return np.ones(len(self.xy)) if self.masses is None else self.masses

    @property
    def rare(self) -> Array:
        return np.zeros(len(self.xy), bool) if self.is_rare is None else self.is_rare

    @cached_property
    def display_labels(self) -> Labels:
        if self.naming == "variables":
            return tuple(map(self.names.in_brief, self.labels))
        return self.labels if self.is_cloud else self.names.of_labels(self.variable, self.labels)

    @cached_property
    def drawn_labels(self) -> Labels:
        """An answer that could be to several questions is drawn with its own.

        Where the "no" is hidden, the question alone stands for its "yes".
        """
        if self.figures:
            # Or else "4 (6.2)" would be two numbers.
            named = (
                f"{self.display_variable} {x}" if x.isdecimal() else x for x in self.display_labels
            )
            pairs = zip(named, self.figures, strict=True)
            return tuple(f"{label} ({figure})" if figure else label for label, figure in pairs)
        if not self.needs_question:
            return self.display_labels
        question = self.names.in_brief(self.variable)
        answers = [self.names.of_answer(self.variable, x) for x in self.labels]
        return tuple(
            question if self.hides_noes and is_yes(x) else f"{question}: {x}" for x in answers
        )

    @property
    def names_its_question(self) -> bool:
        """Whether every drawn label says which question it answers."""
        if self.naming != "answers" or self.needs_question:
            return self.needs_question
        question = self.names.in_brief(self.variable)
        return all(spells_question(label, question) for label in self.display_labels)

    @property
    def display_variable(self) -> str:
        return self.names.of_kind(self.variable)

    @cached_property
    def keys(self) -> list[str]:
        """A cloud's points have none of their own, and each answers to that of the whole set."""
        if self.is_cloud:
            return [self.variable] * len(self.labels)
        return point_keys(self.variable, self.labels)


def unlabelled_cloud(variable: str, xy: Array, **more: Any) -> PointSet:
    """Up to a million points, such as respondents, drawn to show how many lie where.

    They are coloured by series like any others, but none is labelled, found or edited alone.
    """
    return PointSet(variable, ("",) * len(xy), xy, is_cloud=True, **more)


class GroupMarks(NamedTuple):
    """How a map shows groups of respondents. The lines hold positions among its mean points."""

    trait: str  # that colours the groups, and gives each its panel
    ellipses: str  # "concentration", "confidence" or "none"
    has_panels: bool = False
    lines: tuple[Sequence[int], ...] = ()  # each within one colour
    cross_lines: tuple[Sequence[int], ...] = ()


class Arrows(NamedTuple):
    """Labelled arrows from the origin. The figure draws all of a map's on one scale of its own."""

    names: Labels  # of the variables
    xy: Array  # each one's length is its correlation with the map
    meaning: str  # for the legend
    are_fitted: bool = False  # to a map that was made without them
    are_faint: bool = False
    correlations: Array | None = None  # given where a scaling has stretched `xy`

    @property
    def as_correlations(self) -> Array:
        return self.xy if self.correlations is None else self.correlations

    def turned(self, matrix: Array) -> "Arrows":
        own = None if self.correlations is None else self.correlations @ matrix
        return self._replace(xy=self.xy @ matrix, correlations=own)


class Ruler(NamedTuple):
    """Turns inner products with one marker into units that people know, and back."""

    meaning: str
    observed: Array  # for each point of the other set, in those units
    to_product: Callable[[Array], Array]
    from_product: Callable[[Array], Array]
    suffix: str = ""
    lowest: float = -np.inf
    beside: tuple[str, Array] | None = None  # a heading, and true percentages to show as well
    about_beside: str = ""  # follows the meaning where those are shown
    title: str = ""  # a few words for the end of the axis, where POINT stands for the marker


def linear_ruler(
    meaning: str,
    title: str,
    products: Array,
    *,
    origin: float = 0.0,
    unit: float = 1.0,
    suffix: str = "",
) -> Ruler:
    """Reads an inner product t as `origin + unit * t`; a non-zero origin means no negative tick."""
    return Ruler(
        meaning,
        origin + unit * products,
        lambda values: (values - origin) / unit,
        lambda products: origin + unit * products,
        suffix,
        0.0 if origin else -np.inf,
        title=title,
    )


class Areas(NamedTuple):
    """What triangles read. `area[i, j]` belongs to point i of the first set and j of the last."""

    area_name: str
    area: Array
    product_name: str = ""
    product: Array | None = None
    product_sign: float = 1.0
    from_column: bool = True  # the triangle runs origin–j–i; otherwise origin–i–j
    in_the_table: Callable[[int, int], str] | None = None  # words the raw cells behind a triangle


class Point(NamedTuple):
    among: PointSet
    position: int

    @property
    def label(self) -> str:
        return self.among.labels[self.position]

    @property
    def key(self) -> str:
        return self.among.keys[self.position]

    @property
    def display_label(self) -> str:
        return self.among.display_labels[self.position]

    @property
    def xy(self) -> Array:
        return self.among.xy[self.position]


@dataclass(frozen=True, eq=False)
class Map:
    key: str
    title: str
    axis_titles: tuple[str, ...]  # one title makes a one-axis display, and none an empty map
    sets: tuple[PointSet, ...]
    caption: str = ""
    axis_weights: tuple[float, ...] = (1.0, 1.0)  # to pool the contributions to both axes
    # Where the map keeps one set's distances: the shares of inertia across and up on the diagonal,
    # and their covariance off it.
    inertia_shares: Array | None = None
    absent_points: int = 0  # active, but not to be drawn; they lower the average contribution
    unit: str = ""  # of distances in any direction, if they have one; the axes then have ticks
    is_focused: bool = False
    is_fixed: bool = False  # a chart whose axes cannot be turned or flipped
    rim: float | None = None  # the radius of a moon plot
    rulers: Mapping[int, Callable[[int], Ruler]] = field(default_factory=dict)  # by side
    scalable: bool = False  # whether another scaling would give the missing rulers
    areas: Areas | None = None  # a map read by areas can be rotated, but never mirrored
    centroids: Array | None = None  # one line a side
    trajectories: tuple[Sequence[int], ...] = ()  # positions in the column set, in order
    arrows: tuple[Arrows, ...] = ()
    groups: GroupMarks | None = None
    matrix: OrderedMatrix | None = None  # drawn in place of the points
    unit_circle: bool = False
    coordinates: tuple[Array, ...] = ()  # of each set, drawn with its loadings
    coordinates_gain: float = 1.0  # how many times their own scale those are drawn at
    beta: float | None = None  # set on the map that glides as β moves
    how_to_read: str = ""  # a sentence on how this map shows what goes with what
    how_much: str = ""  # and one on how much it shows
    # Set by the presentation
    subtitle: str = ""
    subject: str = ""  # its own title, where the finding has taken that place
    end_names: Mapping[str, str] = field(default_factory=dict)  # by left, right, bottom and top

    @property
    def guide(self) -> str:
        """The line under the title, unless the user has written a subtitle."""
        return f"{self.how_to_read} {self.how_much}".strip()

    @property
    def axis_names(self) -> tuple[str, ...]:
        """The titles without what follows in brackets, such as a share."""
        return tuple(title.partition(" (")[0] for title in self.axis_titles)

    def active(self, side: int) -> PointSet:
        return next(x for x in self.sets if x.side == side and not x.supplementary)

    def opposite(self, side: int) -> PointSet:
        """The points that are read off an axis of this side: its own, on a map of one set."""
        return self.active(1 - side if len(self.sets) > 1 else side)

    def find(self, keys: Sequence[str]) -> Iterator[Point]:
        for key in keys:
            for points in self.sets:
                if not points.is_cloud and key in points.keys:
                    yield Point(points, points.keys.index(key))

    def plane_contributions(self, points: PointSet) -> Array | None:
        if points.contributions is None:
            return None
        weights = np.array([*self.axis_weights, 0.0, 0.0][:2])
        return points.contributions @ weights / (weights.sum() or 1.0)

    def filtering_axes(self, floor: float | str) -> tuple[int, ...]:
        """The axes, 0 across and 1 up, on one of which a point must reach the average to be drawn.

        There are none for a fixed floor, or on a map without contributions.
        """
        if not isinstance(floor, str) or all(x.contributions is None for x in self.sets):
            return ()
        every = tuple(range(len(self.axis_titles)))
        return {"average-x": every[:1], "average-y": every[-1:]}.get(floor, every)

    def _is_below_average(self, points: PointSet, axes: Sequence[int]) -> Array:
        if points.contributions is None:
            return np.full(len(points.xy), points.supplementary and not points.are_centroids)
        same_side = (x.contributions for x in self.sets if x.side == points.side)
        every = np.vstack([x for x in same_side if x is not None])
        average = every.sum(axis=0) / (len(every) + self.absent_points)
        return np.logical_not(reach_average(points.contributions, average)[:, list(axes)].any(1))

    def is_below(self, points: PointSet, contribution: float | str, cos2: float) -> Array:
        """Which points fall short of either floor or are too rare, and so are filtered out."""
        below = points.rare.copy()
        if isinstance(contribution, str):
            if axes := self.filtering_axes(contribution):
                below |= self._is_below_average(points, axes)
        elif (contributions := self.plane_contributions(points)) is not None:
            below |= contributions < contribution
        if points.cos2 is not None:
            below |= points.cos2 < cos2
        return below

    def importance(self, points: PointSet) -> Array:
        """Which points to label, or to draw at all, when there is no room for every one."""
        shares = self.plane_contributions(points)
        if shares is None:
            squares = np.square(points.xy).sum(axis=1)
            if points.is_rare is not None:
                squares *= points.weights
            shares = squares / (squares.sum() or 1.0)
        # Shares are smaller in the larger set, which would otherwise go without any label.
        return shares * np.sqrt(len(shares)) + 100 * points.supplementary


def inertia_shares(axes: Sequence[int], shares: Array, scaling: Scaling) -> Array | None:
    return None if scaling == "sqrt" else np.diag(in_plane(shares[None], axes)[0])


def share_titles(axes: Sequence[int], shares: Array) -> tuple[str, ...]:
    return tuple(f"Axis {k + 1} ({shares[k] if k < len(shares) else 0:.1%})" for k in axes)
