"""A scene as a one-page vector PDF, with text that can be searched and edited.

Typst writes it from scene.typ, and so joins and orders the letters of every script.
"""

import io
import pathlib
from collections.abc import Iterator
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

import orjson
import typst
from PIL import Image

from ca_core.errors import InputError
from ca_io.pictures import read_logo
from layouts.exports import pdf_fonts
from layouts.exports.scene import (
    DAMAGED_PICTURE,
    Logo,
    Marker,
    Outlined,
    Path,
    Picture,
    Scene,
    Text,
    is_right_to_left,
)

_Drawn: TypeAlias = dict[str, Any]

_TEMPLATE = pathlib.Path(__file__).with_name("scene.typ")
_MOST_LINES = 4_000  # each takes Typst about 0.1 MB while it writes
_ASCENT, _DESCENT = 0.85, 0.25  # of the font's size


def pdf(scene: Scene) -> bytes:
    """Raises InputError, naming the label, if it holds a letter that no font at hand can show."""
    lines = [line for shape in scene.shapes if isinstance(shape, Text) for line in shape.lines]
    if len(lines) > _MOST_LINES:
        raise InputError(
            f"This map has {len(lines):,} lines of text, and a PDF takes {_MOST_LINES:,}. "
            "Show fewer labels, or export it as SVG."
        )
    pdf_fonts.require_letters(lines)
    shapes: list[_Drawn] = []
    files = {"main.typ": _TEMPLATE.read_bytes()}
    for shape in scene.shapes:
        if isinstance(shape, Text):
            shapes += _text(shape)
        elif isinstance(shape, Marker):
            shapes.append(_marker(shape))
        elif isinstance(shape, Path):
            shapes.append(_outline(shape, shape.points, shape.closed, shape.dash))
        else:
            files[name := f"{len(files)}.png"] = _png(shape)
            box = shape.model_dump(include={"x", "y", "width", "height"})
            shapes.append({"kind": "picture", "file": name, **box})
    page = {"width": scene.width, "height": scene.height, "title": scene.title}
    files["scene.json"] = orjson.dumps(page | {"fonts": pdf_fonts.families(), "shapes": shapes})
    # Typst takes pictures only from files, and can read nothing outside this folder.
    with TemporaryDirectory() as folder:
        for name, content in files.items():
            pathlib.Path(folder, name).write_bytes(content)
        main = pathlib.Path(folder, "main.typ")
        return typst.compile(main, font_paths=pdf_fonts.installed(), pdf_tags=False)


def _paints(shape: Outlined, dash: tuple[float, ...] = ()) -> _Drawn:
    return {"fill": shape.fill, "stroke": shape.stroke, "width": shape.width, "dash": dash}


def _outline(shape: Outlined, points: Any, closed: bool, dash: tuple[float, ...] = ()) -> _Drawn:
    return {"kind": "outline", "points": points, "closed": closed, **_paints(shape, dash)}


def _corners(left: float, top: float, right: float, bottom: float) -> list[tuple[float, float]]:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def _marker(marker: Marker) -> _Drawn:
    if marker.symbol == "circle":
        return {"kind": "disc", "x": marker.x, "y": marker.y, "size": marker.size} | _paints(marker)
    left, top, right, bottom = marker.box
    corners = {
        "triangle": [(left, bottom), (right, bottom), (marker.x, top)],
        "square": _corners(*marker.box),
        "diamond": [(marker.x, top), (right, marker.y), (marker.x, bottom), (left, marker.y)],
    }
    return _outline(marker, corners[marker.symbol], closed=True)


def _png(shape: Picture | Logo) -> bytes:
    """Decoded here, so that a damaged one is refused in our words."""
    given = shape.png if isinstance(shape, Picture) else read_logo(shape.image).file
    try:
        image = Image.open(io.BytesIO(given)).convert("RGBA")
    except (OSError, SyntaxError):  # which is how Pillow reports a broken PNG
        raise InputError(DAMAGED_PICTURE) from None
    if isinstance(shape, Picture):
        image = image.convert("RGB")
    elif (opacity := shape.opacity) < 1:
        image.putalpha(image.getchannel("A").point(lambda alpha: round(alpha * opacity)))
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=1)
    return file.getvalue()


def _text(text: Text) -> Iterator[_Drawn]:
    spacing = text.leading * text.size
    if text.backing:
        left = -text.width * text.share_before_anchor
        foot = spacing * (len(text.lines) - 1) + _DESCENT * text.size
        corners = _corners(left, -_ASCENT * text.size, left + text.width, foot)
        turned = [(y, -x) if text.upright else (x, y) for x, y in corners]
        placed = [(text.x + x, text.y + y) for x, y in turned]
        yield _outline(Outlined(fill=text.backing), placed, closed=True)
    whole = "".join(text.lines)
    style = text.model_dump(include={"x", "y", "width", "size", "colour", "bold", "italic"}) | {
        "kind": "words",
        "upright": text.upright,
        "before": text.share_before_anchor,
        "rtl": is_right_to_left(whole),
        "slanted": text.italic and not pdf_fonts.has_italics(whole),
    }
    for k, line in enumerate(text.lines):
        yield style | {"words": line.strip(), "below": k * spacing}
