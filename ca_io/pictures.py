"""Makes a small logo of a PNG or JPEG file, and checks one that claims to be so made.

A logo is a data URL, so that settings can hold it. Pillow is imported only when there is one.
"""

import base64
import io
import math
import re
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from ca_core import InputError

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_FILE_BYTES, MAX_FILE_PIXELS = 5 * 2**20, 25_000_000
MAX_LOGO_BYTES, MAX_LOGO_SIDE = 12 * 2**10, 400
_LOGO_PIXELS, _USUAL_BYTES = 160 * 160, 6 * 2**10
_PALETTE_COLOURS, _JPEG_QUALITY = 128, 85
_FAINTEST = 12  # of 255: what differs less from the background is part of it
_FORMATS = ("PNG", "JPEG")
_DATA_URL = re.compile(r"data:image/(png|jpeg);base64,([A-Za-z0-9+/]+={0,2})")
_OTHER_FORMATS = {
    "an SVG drawing": rb"(?s).{0,1000}<svg",
    "a GIF": rb"GIF8",
    "a WebP picture": rb"(?s)RIFF.{4}WEBP",
    "a HEIC or AVIF picture": rb"(?s).{4}ftyp",
    "a TIFF": rb"II\*\x00|MM\x00\*",
    "a BMP": rb"BM",
    "a PDF or PostScript drawing": rb"%PDF|%!PS",
}


class Logo(NamedTuple):
    file: bytes
    width: int
    height: int


@lru_cache(maxsize=512)
def read_logo(url: str) -> Logo:
    """Raises ValueError unless this is a whole, small PNG or JPEG."""
    from PIL import Image

    if not (found := _DATA_URL.fullmatch(url)):
        raise ValueError("a logo must be a PNG or JPEG, as a data URL")
    file = base64.b64decode(found[2])
    if len(file) > MAX_LOGO_BYTES:
        raise ValueError(f"a logo may take up to {MAX_LOGO_BYTES // 2**10} KB")
    too_large = ValueError(f"a logo may be up to {MAX_LOGO_SIDE} pixels a side")
    try:
        image = Image.open(io.BytesIO(file), formats=[found[1].upper()])
        if max(image.size) > MAX_LOGO_SIDE:
            raise too_large
        image.load()
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError):  # which is how Pillow reports a broken PNG
        raise ValueError(f"this logo is not a whole {found[1].upper()}") from None
    return Logo(file, *image.size)


def checked_logo(url: str) -> str:
    read_logo(url)
    return url


def make_logo(file: bytes) -> str:
    """Trims a picture's empty margin, scales it down and drops its metadata.

    Raises InputError with a cause that follows the file's name.
    """
    image = _trimmed(_decoded(file))
    scale = min(1, math.sqrt(_LOGO_PIXELS / math.prod(image.size)), MAX_LOGO_SIDE / max(image.size))
    while True:
        kind, small = _encoded(image, scale)
        if len(small) <= MAX_LOGO_BYTES:
            return f"data:image/{kind};base64,{base64.b64encode(small).decode()}"
        scale *= 0.85


def _decoded(file: bytes) -> "Image":
    from PIL import Image, ImageOps

    if len(file) > MAX_FILE_BYTES:
        raise InputError(f"is larger than {MAX_FILE_BYTES // 2**20} MB")
    if not file.startswith((b"\x89PNG", b"\xff\xd8")):
        kind = next((name for name, x in _OTHER_FORMATS.items() if re.match(x, file)), None)
        raise InputError(f"is {kind}, so save it as PNG or JPEG" if kind else "is no PNG or JPEG")
    too_large = f"has more than {MAX_FILE_PIXELS // 10**6} million pixels"
    try:
        opened = Image.open(io.BytesIO(file), formats=_FORMATS)
        if math.prod(opened.size) <= MAX_FILE_PIXELS:
            opened.draft(None, (4 * MAX_LOGO_SIDE, 4 * MAX_LOGO_SIDE))
            image = ImageOps.exif_transpose(opened)
            if image.mode.startswith("I"):  # Pillow would clip 16 bits of grey, not scale them
                image = image.point(lambda value: value / 257)
            return image.convert("RGBA")
    except Image.DecompressionBombError:
        raise InputError(too_large) from None
    except (OSError, SyntaxError, ValueError):
        raise InputError("is damaged") from None
    raise InputError(too_large)


def _trimmed(image: "Image") -> "Image":
    from PIL import Image, ImageChops

    on_white = Image.new("RGB", image.size, "white")
    on_white.paste(image, mask=image)
    if not (inked := _extent(ImageChops.invert(on_white))):
        raise InputError("is all white or clear, so it would not show on the map")
    return image.crop(inked if _is_opaque(image) else _extent(image.getchannel("A")))


def _extent(layer: "Image") -> tuple[int, int, int, int] | None:
    return layer.point(lambda value: 255 * (value > _FAINTEST)).getbbox()


def _is_opaque(image: "Image") -> bool:
    return image.getchannel("A").getextrema()[0] == 255


def _encoded(image: "Image", scale: float) -> tuple[str, bytes]:
    """A PNG with a palette, or for a photograph a JPEG."""
    from PIL import Image

    width, height = (max(1, round(side * scale)) for side in image.size)
    small = image.resize((width, height), Image.Resampling.HAMMING)
    small.info = {}
    png, jpeg = io.BytesIO(), io.BytesIO()
    if not _is_opaque(small):
        small.save(png, "PNG", optimize=True)
        if png.tell() > _USUAL_BYTES:
            png = io.BytesIO()
            small.quantize(_PALETTE_COLOURS).save(png, "PNG", optimize=True)
        return "png", png.getvalue()
    small = small.convert("RGB")
    small.quantize(_PALETTE_COLOURS).save(png, "PNG", optimize=True)
    small.save(jpeg, "JPEG", quality=_JPEG_QUALITY, optimize=True)
    if png.tell() <= max(_USUAL_BYTES, jpeg.tell()):
        return "png", png.getvalue()
    return "jpeg", jpeg.getvalue()
