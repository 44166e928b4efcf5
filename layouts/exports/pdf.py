"""A scene as a one-page vector PDF, with text that can be searched and edited."""

import io
import threading

from reportlab.lib.colors import Color
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from ca_core.errors import InputError
from ca_io.pictures import read_logo
from layouts.exports.pdf_fonts import runs
from layouts.exports.scene import (
    DAMAGED_PICTURE,
    POINTS_A_PIXEL,
    Logo,
    Marker,
    Outlined,
    Path,
    Picture,
    Scene,
    Text,
    channels,
)

# ReportLab's fonts are shared by the whole process, and keep state while a file is written.
_WRITING = threading.Lock()
_ASCENT, _DESCENT = 0.85, 0.25  # of the font's size


def pdf(scene: Scene) -> bytes:
    """Raises InputError, naming the label, if it holds a letter that no font at hand can show."""
    file = io.BytesIO()
    size = (scene.width * POINTS_A_PIXEL, scene.height * POINTS_A_PIXEL)
    with _WRITING:
        # The default font would be listed though never embedded, which journals' checks refuse.
        ((font, _),) = runs("a", bold=False, italic=False)
        canvas = Canvas(file, pagesize=size, invariant=True, initialFontName=font)  # type: ignore[arg-type]
        canvas.setTitle(scene.title)
        canvas.setAuthor("")
        canvas.setSubject("")
        canvas.setCreator("CA Explorer")
        canvas.transform(POINTS_A_PIXEL, 0, 0, -POINTS_A_PIXEL, 0, size[1])
        for shape in scene.shapes:
            canvas.saveState()
            if isinstance(shape, Text):
                _text(canvas, shape)
            elif isinstance(shape, Marker):
                _marker(canvas, shape)
            elif isinstance(shape, Picture):
                _picture(canvas, shape)
            elif isinstance(shape, Logo):
                _logo(canvas, shape)
            else:
                _path(canvas, shape)
            canvas.restoreState()
        canvas.save()
    return file.getvalue()


def _colour(colour: str) -> Color:
    red, green, blue, opacity = channels(colour)
    return Color(red / 255, green / 255, blue / 255, opacity)


def _paint(canvas: Canvas, shape: Outlined) -> dict[str, bool]:
    """Sets the shape's colours, and says whether to fill it and to stroke it."""
    if shape.fill:
        canvas.setFillColor(_colour(shape.fill))
    if shape.stroke:
        canvas.setStrokeColor(_colour(shape.stroke))
        canvas.setLineWidth(shape.width)
    return {"fill": bool(shape.fill), "stroke": bool(shape.stroke and shape.width)}


def _polyline(
    canvas: Canvas, shape: Outlined, points: list[tuple[float, float]], closed: bool
) -> None:
    path = canvas.beginPath()
    path.moveTo(*points[0])
    for point in points[1:]:
        path.lineTo(*point)
    if closed:
        path.close()
    canvas.drawPath(path, **_paint(canvas, shape))


def _path(canvas: Canvas, path: Path) -> None:
    canvas.setDash(list(path.dash))
    _polyline(canvas, path, list(path.points), path.closed)


def _marker(canvas: Canvas, marker: Marker) -> None:
    left, top, right, bottom = marker.box
    if marker.symbol == "circle":
        canvas.ellipse(left, top, right, bottom, **_paint(canvas, marker))
        return
    corners = {
        "triangle": [(left, bottom), (right, bottom), (marker.x, top)],
        "square": [(left, top), (right, top), (right, bottom), (left, bottom)],
        "diamond": [(marker.x, top), (right, marker.y), (marker.x, bottom), (left, marker.y)],
    }
    _polyline(canvas, marker, corners[marker.symbol], closed=True)


def _picture(canvas: Canvas, picture: Picture) -> None:
    canvas.translate(picture.x, picture.y + picture.height)
    canvas.scale(1, -1)
    try:
        canvas.drawImage(ImageReader(io.BytesIO(picture.png)), 0, 0, picture.width, picture.height)
    except (OSError, SyntaxError):  # which is how Pillow reports a broken PNG
        raise InputError(DAMAGED_PICTURE) from None


def _logo(canvas: Canvas, logo: Logo) -> None:
    from PIL import Image

    # ReportLab takes transparency from an alpha channel, and not from a palette.
    image = Image.open(io.BytesIO(read_logo(logo.image).file)).convert("RGBA")
    canvas.translate(logo.x, logo.y + logo.height)
    canvas.scale(1, -1)
    canvas.setFillAlpha(logo.opacity)
    canvas.drawImage(ImageReader(image), 0, 0, logo.width, logo.height, mask="auto")


def _text(canvas: Canvas, text: Text) -> None:
    canvas.translate(text.x, text.y)
    canvas.scale(1, -1)
    if text.upright:
        canvas.rotate(90)
    if text.backing:
        height = text.size * (text.leading * (len(text.lines) - 1) + _ASCENT + _DESCENT)
        left, foot = -text.width * text.share_before_anchor, _ASCENT * text.size - height
        canvas.setFillColor(_colour(text.backing))
        canvas.rect(left, foot, text.width, height, stroke=0, fill=1)
    canvas.setFillColor(_colour(text.colour))
    for k, line in enumerate(text.lines):
        pieces = runs(line.strip(), text.bold, text.italic)
        natural = sum(stringWidth(piece, font, text.size) for font, piece in pieces)
        if not natural:
            continue
        # A fallback font may be wider than the one that the layout was made with.
        width = min(natural, text.width or natural)
        writer = canvas.beginText(-width * text.share_before_anchor, -k * text.leading * text.size)
        writer.setHorizScale(100 * width / natural)
        for font, piece in pieces:
            writer.setFont(font, text.size)
            writer.textOut(piece)
        canvas.drawText(writer)
