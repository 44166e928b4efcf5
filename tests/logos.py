"""Simple logos, drawn here."""

import io

from PIL import Image, ImageDraw, ImageFont

from ca_io.pictures import make_logo

WIDE, TALL, SQUARE = (900, 220), (260, 600), (500, 500)


def saved(image, kind="PNG", **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def tiny_logo(colour):
    """As the setting holds it."""
    return make_logo(saved(Image.new("RGB", (4, 4), colour)))


def logo_file(text="A", size=SQUARE, colour="#c8102e", kind="PNG"):
    """White letters on a shape that fills the picture. A PNG's corners are clear."""
    image = Image.new("RGBA", size, colour if kind == "JPEG" else (0, 0, 0, 0))
    pen, (width, height) = ImageDraw.Draw(image), size
    pen.rounded_rectangle((0, 0, width, height), min(size) // 2, fill=colour)
    font = ImageFont.load_default(min(0.7 * height, 1.3 * width / len(text)))
    pen.text((width / 2, height / 2), text, "white", font, anchor="mm")
    return saved(image.convert("RGB") if kind == "JPEG" else image, kind)
