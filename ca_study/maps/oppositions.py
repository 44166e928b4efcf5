"""What each axis of a drawn map opposes, in full and in one short sentence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from ca_core.data.texts import WORD
from ca_core.errors import name_some
from ca_core.types import Array, Labels
from ca_study.findings.base import Description
from ca_study.findings.planes import ENDS, NEGLIGIBLE
from ca_study.findings.wording import short_mention
from ca_study.maps.map import Map, PointSet
from ca_study.maps.visible_ends import EndPoint, outermost, visible_end
from ca_study.messages import Part, Statement
from ca_study.names import (
    DEFAULT_VARIABLES,
    mention_answer,
    mention_as_drawn,
    mention_end,
    mention_kind,
    mention_set,
    mention_some,
)
from ca_study.names.answers import is_code, list_of_lists, with_variable

_NAMED_PER_SET = 3
# A point this near the origin, as a share of its set's reach, is not on either side.
_CENTRAL = 0.05


class Categories(NamedTuple):
    """Some categories of one variable."""

    variable: str
    labels: Labels


@dataclass(frozen=True)
class Opposition(Description):
    """The points at either end of an axis, as drawn, that build more than an even share of it.

    Its direction names those of `sets` that are seen at the ends, and none that is `undrawn`.
    """

    of_answers: ClassVar[bool] = False

    axis: str
    vertical: bool
    negative: tuple[Categories, ...]
    positive: tuple[Categories, ...]
    negligible: bool
    map_key: str
    may_be_noise: bool = field(default=False, kw_only=True)
    remark: str = field(default="", kw_only=True)  # a sentence to follow its direction
    short_of: Labels = field(default=(), kw_only=True)  # the only variables that this names, if any
    sets: tuple[PointSet, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    undrawn: frozenset[tuple[str, str]] = field(default=frozenset(), kw_only=True)
    word_variable: str = field(default=WORD, kw_only=True)

    def statement(self) -> Statement:
        if self.negligible:
            text = "It holds almost nothing beside the other axis, "
            prose = f"{text}and is not interpreted."
            return Statement(self.axis, f"{text}so do not read it.", "points", prose=lambda: prose)
        ends = zip(ENDS[self.vertical], (self.negative, self.positive), strict=True)
        lines = [f"{mention_end(self.map_key, end.title())}: {_listed(x)}." for end, x in ends if x]
        return self.listing(lines, lambda x: list_of_lists([*map(_named_group, self._major(x))]))

    def _major(self, groups: tuple[Categories, ...]) -> tuple[Categories, ...]:
        """A paper cites the table of points above the average, so it names those if it can."""
        above = {
            (x.variable, x.labels[k])
            for x in self.sets
            if x.contributions is not None
            for shares in [x.contributions[:, int(self.vertical)]]
            for k in np.flatnonzero(shares >= shares.mean())
        }
        return tuple(x for x in groups if (x.variable, x.labels[0]) in above) or groups

    def listing(
        self, lines: list[str], in_prose: Callable[[tuple[Categories, ...]], str]
    ) -> Statement:
        caution = ["This may be only noise."] * self.may_be_noise

        def prose() -> str:
            sides = zip(ENDS[self.vertical], (self.negative, self.positive), strict=True)
            where, which = ("at", "vertical") if self.vertical else ("on", "horizontal")
            ends = [
                f"{where} the {mention_end(self.map_key, k)} by {in_prose(x)}"
                for k, x in sides
                if x
            ]
            marked = [f"The {which} axis is marked {'; and '.join(ends)}."] * bool(ends)
            return " ".join([*marked, *caution])

        return Statement(self.axis, "\n".join([*lines, *caution]), "points", prose=prose)

    def direction(self) -> Statement:
        if self.negligible:
            return self.as_direction("Almost nothing, so do not read it.")
        start, end = self._visible_end(-1), self._visible_end(1)
        if start and end:
            text = self._from_to(start, end)
        elif start or end:
            text = f"Towards the {ENDS[self.vertical][bool(end)]}: {self._named(start or end)}."
        else:
            text = "The points that shape it are not drawn."
        caution = "This may be only noise." * self.may_be_noise
        return self.as_direction(" ".join(filter(None, [text, self.remark, caution])))

    def _visible_end(self, sign: int) -> list[EndPoint]:
        sets = [x for x in self.sets if x.variable in self.short_of] or self.sets
        # Words are what the axis means.
        if words := [x for x in sets if x.variable == self.word_variable]:
            return outermost(words, int(self.vertical), sign, self.undrawn, _NAMED_PER_SET)
        groups = [sets] if self.of_answers else [[x] for x in sets]
        return visible_end(groups, int(self.vertical), sign, self.undrawn)

    def _from_to(self, start: Sequence[EndPoint], end: Sequence[EndPoint]) -> str:
        """Where labels need their variables, each set gets a clause, to say its variable once."""
        variables = [x.variable for x in start]
        is_parallel = variables == [x.variable for x in end] and len({*variables}) == len(start)
        is_named = not {*variables} & {*DEFAULT_VARIABLES}
        needs_variable = any(
            self._is_shared(x) or (is_named and is_code(x.label)) for x in (*start, *end)
        )
        if self.of_answers or not (is_parallel and needs_variable):
            return f"From {self._named(start)} to {self._named(end)}."
        clauses = (
            f"{mention_answer(variable, first.label)} to {mention_answer(variable, last.label)} "
            f"({mention_set(variable)})"
            for variable, first, last in zip(variables, start, end, strict=True)
        )
        return f"From {', and from '.join(clauses)}."

    def _is_shared(self, point: EndPoint) -> bool:
        return any(x.variable != point.variable and point.label in x.labels for x in self.sets)

    def _named(self, points: Sequence[EndPoint]) -> str:
        if self.of_answers:
            return " and ".join(mention_as_drawn(x.variable, x.label) for x in points)
        return name_some(
            [
                short_mention(x.variable, x.label, is_shared=self._is_shared(x), bare=True)
                for x in points
            ]
        )

    def direction_on(self, map_name: str) -> Statement:
        """For one of two maps."""
        ends = (mention_end(self.map_key, end) for end in ENDS[self.vertical])
        return self.direction()._replace(heading=f"{map_name}, {' to '.join(ends)}")

    def as_direction(self, text: str) -> Statement:
        heading = direction_heading(self.map_key, vertical=self.vertical)
        return Statement(heading, text, "points", part=Part.DIRECTION)


def direction_heading(map_key: str, *, vertical: bool) -> str:
    """As "Left to right", with any names that the user gave to those ends."""
    start, end = ENDS[vertical]
    return f"{mention_end(map_key, start.title())} to {mention_end(map_key, end)}"


def _listed(groups: tuple[Categories, ...]) -> str:
    return "; ".join(map(_named_group, groups))


def _named_group(group: Categories) -> str:
    if group.variable not in DEFAULT_VARIABLES and all(map(is_code, group.labels)):
        return with_variable(*group)
    return f"{mention_some(*group)} ({mention_kind(group.variable)})"


def oppositions(chart: Map) -> list[Opposition]:
    sets = tuple(x for x in chart.sets if not x.supplementary)
    builders = [[_builders(x, k) for x in sets] for k in range(len(chart.axis_titles))]
    return [
        Opposition(
            axis=name,
            vertical=k == 1,
            negative=tuple(x for x, _ in builders[k] if x.labels),
            positive=tuple(x for _, x in builders[k] if x.labels),
            negligible=chart.axis_weights[k] < NEGLIGIBLE * max(chart.axis_weights),
            map_key=chart.key,
            sets=sets,
        )
        for k, name in enumerate(chart.axis_names)
    ]


def _builders(points: PointSet, axis: int) -> tuple[Categories, Categories]:
    """At the negative end, and at the positive one."""
    along = points.xy[:, axis]
    weights = along**2 if points.contributions is None else points.contributions[:, axis]
    central, even = _CENTRAL * np.abs(along).max(), weights.sum() / len(weights)

    def among(is_on_side: Array) -> Categories:
        places = is_on_side.nonzero()[0]
        ranked = places[(-weights[places]).argsort(kind="stable")[:_NAMED_PER_SET]].tolist()
        # A side made of many small points is still named, by its largest.
        listed = [k for k in ranked if weights[k] >= even] or ranked[:1]
        return Categories(points.variable, tuple([points.labels[k] for k in listed]))

    return among(along < -central), among(along > central)
