"""Finds the layout of a template that suits a map, and the room that it leaves."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from layouts.exports.deck.template_file import refusal

TITLES, _FOOTERS = ("title", "ctrTitle"), ("dt", "ftr", "sldNum", "hdr")
_BODIES = ("obj", "body")
_MOST_LAYOUTS = 200  # that are weighed
# Shares of the slide
_LEAST_BODY, _LEAST_ROOM, _LARGEST_LOGO, _MARGIN, _GAP = 0.3, 0.2, 0.08, 0.05, 0.012
# Shares of the room
_COVERED, _LEFT_BY_ORNAMENTS = 0.85, 0.75


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return max(self.right - self.left, 0)

    @property
    def height(self) -> float:
        return max(self.bottom - self.top, 0)

    @property
    def area(self) -> float:
        return self.width * self.height

    def within(self, other: "Box") -> "Box":
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def meets(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def covers(self, other: "Box") -> bool:
        return self.within(other).area >= _COVERED * other.area

    def clear_of(self, other: "Box", gap: float) -> "Box":
        """Its largest part on one side of the other."""
        parts = (
            self._replace(top=other.bottom + gap),
            self._replace(bottom=other.top - gap),
            self._replace(left=other.right + gap),
            self._replace(right=other.left - gap),
        )
        return max(parts, key=lambda x: x.area) if self.meets(other) else self


class Choice(NamedTuple):
    """`body` is the placeholder for text, if the layout has a large one.

    `clutter` is the share of the room that still has artwork in it.
    """

    layout: Any
    title: Any
    body: Any
    room: Box
    clutter: float
    merit: float


# Gives the boxes of what stands out in a layout's background picture.
Painted = Callable[[Any, Box], list[Box]]


def box_of(shape: Any) -> Box:
    left, top, width, height = (x or 0 for x in (shape.left, shape.top, shape.width, shape.height))
    if 45 < getattr(shape, "rotation", 0) % 180 < 135:
        left, top = left + (width - height) / 2, top + (height - width) / 2
        width, height = height, width
    return Box(left, top, left + width, top + height)


def kind_of(placeholder: Any) -> str:
    return str(placeholder.element.ph.get("type", "obj"))


def artwork(layout: Any) -> list[Any]:
    """What every slide of this layout shows, from the back to the front."""
    hides_master = layout.element.get("showMasterSp") in ("0", "false")
    owners = [layout] if hides_master else [layout.slide_master, layout]
    return [
        shape
        for owner in owners
        for shape in owner.shapes
        if not shape.is_placeholder and not shape.element.xpath("./*/p:cNvPr[@hidden='1']")
    ]


def choose_layouts(slides: Any, painted: Painted) -> tuple[Choice, Choice]:
    """For text, and for what is drawn. They differ only if two layouts look alike."""
    slide = Box(0, 0, slides.slide_width, slides.slide_height)
    choices = [_weighed(*x, slide, painted) for x in islice(_titled(slides), _MOST_LAYOUTS)]
    if not choices:
        raise refusal("none of its layouts has a title. Add one under View → Slide Master.")
    choices = [x for x in choices if x.room.area >= _LEAST_ROOM * slide.area]
    if not choices:
        raise refusal("none of its layouts with a title leaves room for a map.")
    # Of those that serve about as well, the designer's first is the usual one.
    best = max(x.merit for x in choices)
    text = next(x for x in choices if x.merit >= 0.85 * best)
    bare = (x for x in choices if _is_bare_twin(x, text))
    return text, next(bare, text)._replace(room=text.room)


def _is_bare_twin(one: Choice, other: Choice) -> bool:
    def looks(x: Choice) -> tuple[Any, ...]:
        colours = x.layout.element.xpath("./p:cSld/p:bg//@* | ./p:clrMapOvr//@*")
        shapes = [box_of(shape) for shape in (x.title, *artwork(x.layout))]
        return x.layout.slide_master.part, colours, shapes

    is_bare = all(kind_of(x) in TITLES + _FOOTERS for x in one.layout.placeholders)
    return is_bare and looks(one) == looks(other)


def _titled(slides: Any) -> Iterator[tuple[Any, Any]]:
    for layout in (x for master in slides.slide_masters for x in master.slide_layouts):
        titles = [x for x in layout.placeholders if kind_of(x) in TITLES and box_of(x).area]
        if titles and not layout.element.xpath(".//p:ph[@orient='vert']"):
            yield layout, titles[0]


def _weighed(layout: Any, title: Any, slide: Box, painted: Painted) -> Choice:
    others = [x for x in layout.placeholders if kind_of(x) not in TITLES + _FOOTERS]
    large = [x for x in others if box_of(x).area >= _LEAST_BODY * slide.area]
    body = next((x for x in large if kind_of(x) in _BODIES), None)
    across, down, head = _MARGIN * slide.width, _MARGIN * slide.height, box_of(title)
    if body is None:
        across = min(max(head.left, across), 2 * across)
        room = Box(across, down, slide.right - across, slide.bottom - down)
    else:
        room = box_of(body).within(slide)
    footers = [box_of(x) for x in layout.placeholders if kind_of(x) in _FOOTERS]
    marks, ornaments = _obstacles(layout, room, slide)
    ornaments += painted(layout, slide)
    room = _cleared(room, [head, *footers, *marks], ornaments, _GAP * slide.height)
    clutter = min(sum(x.within(room).area for x in ornaments) / max(room.area, 1), 1)
    merit = room.area * max(1 - 2 * clutter, 0.4) * 0.8 ** (len(others) - (body is not None))
    merit *= 0.6 if body is None else 1
    is_cover = kind_of(title) == "ctrTitle" or head.top > slide.height / 4
    return Choice(layout, title, body, room, clutter, merit * (0.3 if is_cover else 1))


def _obstacles(layout: Any, room: Box, slide: Box) -> tuple[list[Box], list[Box]]:
    """Logos and words, and the other shapes that are not simply a backdrop."""
    marks: list[Box] = []
    ornaments: list[Box] = []
    for shape in artwork(layout):
        box = box_of(shape)
        is_mark = shape.element.xpath("self::p:pic | .//p:pic | .//a:t[normalize-space()]")
        if is_mark and box.area <= _LARGEST_LOGO * slide.area:
            marks.append(box)
        elif not box.covers(room):
            ornaments.append(box)
    return marks, ornaments


def _cleared(room: Box, taken: list[Box], ornaments: list[Box], gap: float) -> Box:
    """Ornaments are avoided only while most of the room is left."""
    for box in taken:
        room = room.clear_of(box, gap)
    least = _LEFT_BY_ORNAMENTS * room.area
    for box in sorted(ornaments, key=lambda x: -x.area):
        if (rest := room.clear_of(box, gap)).area >= least:
            room = rest
    return room
