"""A map laid out for export, as a list of shapes. assets/plot/scene.js makes it in the browser.

Lengths are pixels at 96 an inch, from the top left corner, and shapes are drawn in order.
A browser cannot be trusted, so every number, text and list is bounded.
"""

import re
import struct
import unicodedata
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Base64Bytes,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from ca_core.errors import InputError
from ca_study.settings.logos import MAX_LOGOS, LogoUrl

POINTS_A_PIXEL = 0.75

_MOST_SHAPES, _MOST_VERTICES, _MOST_LETTERS = 20_000, 100_000, 400_000
_MOST_PICTURES, _LONGEST_PICTURE_SIDE, _MOST_PICTURE_BYTES = 2, 3_000, 16 * 2**20
_PNG_START = b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR"
DAMAGED_PICTURE = "The map cannot be exported, as the picture of its points is damaged."
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")

# The box of each marker, as left, top, right and bottom in units of its size.
_MARKER_BOXES = {
    "circle": (-0.5, -0.5, 0.5, 0.5),
    "square": (-0.5, -0.5, 0.5, 0.5),
    "triangle": (-0.577, -0.5, 0.577, 0.25),
    "diamond": (-0.65, -0.65, 0.65, 0.65),
}


def printable(text: str) -> str:
    """With spaces for the control characters, which XML and PDF cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def is_right_to_left(text: str) -> bool:
    """By its first letter. That decides the order of a label's words, numbers and brackets."""
    kinds = map(unicodedata.bidirectional, text)
    return next((kind != "L" for kind in kinds if kind in ("L", "R", "AL")), False)


_Side = Annotated[float, Field(ge=100, le=5_000)]
_Position = Annotated[float, Field(ge=-20_000, le=20_000)]
_Length = Annotated[float, Field(ge=0, le=500)]
_Dash = Annotated[float, Field(ge=1, le=100)]
_Words = Annotated[str, Field(max_length=2_000), AfterValidator(printable)]
_Colour = Annotated[str, Field(pattern=r"^#[0-9a-fA-F]{6}([0-9a-fA-F]{2})?$")]


class _Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Outlined(_Model):
    """Colours are #rrggbb or #rrggbbaa, and `width` is that of the stroke."""

    fill: _Colour | None = None
    stroke: _Colour | None = None
    width: _Length = 1


class Path(Outlined):
    kind: Literal["path"]
    points: tuple[tuple[_Position, _Position], ...] = Field(min_length=2, max_length=10_000)
    closed: bool = False
    dash: tuple[_Dash, ...] = Field((), max_length=4)
    role: Literal["leader"] | None = None
    name: _Words = ""  # of the point that it marks


class Marker(Outlined):
    kind: Literal["marker"]
    symbol: Literal["circle", "triangle", "square", "diamond"]
    x: _Position
    y: _Position
    size: _Length
    name: _Words = ""

    @property
    def box(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        left, top, right, bottom = (self.size * edge for edge in _MARKER_BOXES[self.symbol])
        return self.x + left, self.y + top, self.x + right, self.y + bottom


class Text(_Model):
    """(x, y) is on the first baseline, and `width` is the widest line's, as it was laid out."""

    kind: Literal["text"]
    lines: tuple[_Words, ...] = Field(min_length=1, max_length=100)
    x: _Position
    y: _Position
    width: float = Field(ge=0, le=20_000)
    size: float = Field(ge=2, le=200)
    leading: float = Field(1.2, ge=0.5, le=3)
    anchor: Literal["start", "middle", "end"] = "start"
    colour: _Colour = "#000000"
    backing: _Colour | None = None  # fills its box, to fade a line that runs through it
    bold: bool = False
    italic: bool = False
    upright: bool = False  # turned to read from the bottom up
    role: Literal["title", "label", "tick"] | None = None

    @property
    def share_before_anchor(self) -> float:
        return {"start": 0.0, "middle": 0.5, "end": 1.0}[self.anchor]


def _bounded_png(file: bytes) -> bytes:
    sides = file[len(_PNG_START) :][:8]
    if not file.startswith(_PNG_START) or len(sides) < 8:
        raise ValueError("it is no PNG")
    if max(struct.unpack(">II", sides)) > _LONGEST_PICTURE_SIDE or len(file) > _MOST_PICTURE_BYTES:
        raise ValueError("it is too large")
    return file


class Picture(_Model):
    """The points that are too many to be shapes. (x, y) is its top left corner."""

    kind: Literal["picture"]
    x: _Position
    y: _Position
    width: float = Field(gt=0, le=5_000)
    height: float = Field(gt=0, le=5_000)
    png: Annotated[Base64Bytes, AfterValidator(_bounded_png)]


class Logo(_Model):
    """It stands for the label `name`. (x, y) is its top left corner."""

    kind: Literal["logo"]
    x: _Position
    y: _Position
    width: float = Field(gt=0, le=5_000)
    height: float = Field(gt=0, le=5_000)
    image: LogoUrl
    opacity: float = Field(1, ge=0, le=1)
    name: _Words


_Shape = Annotated[Path | Marker | Text | Picture | Logo, Field(discriminator="kind")]


class Scene(_Model):
    width: _Side
    height: _Side
    shapes: tuple[_Shape, ...] = Field(max_length=_MOST_SHAPES)
    dropped: int = Field(0, ge=0)  # labels that found no room
    numbered: int = Field(0, ge=0)  # points that are named in a key
    tangled: bool = False  # even with the key, leaders cross or several run through text

    @property
    def title(self) -> str:
        titles = (x for x in self.shapes if isinstance(x, Text) and x.role == "title")
        return next(("".join(text.lines) for text in titles), "")

    @model_validator(mode="after")
    def _is_bounded_in_all(self) -> Self:
        vertices = sum(len(x.points) for x in self.shapes if isinstance(x, Path))
        letters = sum(len(line) + 1 for x in self.shapes if isinstance(x, Text) for line in x.lines)
        if vertices > _MOST_VERTICES or letters > _MOST_LETTERS:
            raise ValueError("it has too many lines or too much text")
        if sum(isinstance(x, Picture) for x in self.shapes) > _MOST_PICTURES:
            raise ValueError("it has too many pictures")
        if sum(isinstance(x, Logo) for x in self.shapes) > 2 * MAX_LOGOS:  # of two maps
            raise ValueError("it has too many logos")
        return self


def read_scene(sent: Any) -> Scene:
    """The scene that a browser sent. Raises InputError, naming the first thing that is wrong."""
    try:
        return Scene.model_validate(sent)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))[:80] or "the drawing"
        raise InputError(f"The map cannot be exported ({place}: {first['msg'][:200]}).") from None


def channels(colour: str) -> tuple[int, int, int, float]:
    """Red, green and blue from 0 to 255, and opacity from 0 to 1."""
    red, green, blue, *alpha = bytes.fromhex(colour[1:])
    return red, green, blue, alpha[0] / 255 if alpha else 1.0
