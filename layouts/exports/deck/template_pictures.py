"""The pictures behind a template's slides, which often have its logos and bands painted in."""

import io
from typing import Any

import numpy as np
from PIL import Image
from scipy import ndimage

from layouts.exports.deck.template_layouts import Box, artwork, box_of

_SIDE = 128
_MOST_PIXELS, _MOST_PICTURES = 40_000_000, 24
_STANDS_OUT, _LEAST_PATCH = 0.22, 6  # from the usual colour in any channel, and in pixels


class Pictures:
    """Each is read once, and small. One that is a drawing, or huge, is passed over."""

    def __init__(self) -> None:
        self._read: dict[Any, Any] = {}

    def _pixels(self, part: Any) -> Any:
        if part not in self._read and len(self._read) < _MOST_PICTURES:
            self._read[part] = _small(part.blob)
        return self._read.get(part)

    def mean(self, part: Any, extent: Box, box: Box) -> list[tuple[float, ...]]:
        """The colour and opacity under the box of a picture that fills `extent`, if known."""
        if (pixels := self._pixels(part)) is None:
            return []
        left, top, right, bottom = box.within(extent)
        x, far_x = (int(_SIDE * (x - extent.left) / extent.width) for x in (left, right))
        y, far_y = (int(_SIDE * (y - extent.top) / extent.height) for y in (top, bottom))
        under = pixels[y : far_y + 1, x : far_x + 1].reshape(-1, 4)
        return [tuple(np.median(under, axis=0))] if under.size else []

    def patches(self, layout: Any, slide: Box) -> list[Box]:
        """What stands out in the foremost picture that fills the slide."""
        owner = layout if layout.element.xpath("./p:cSld/p:bg") else layout.slide_master
        keys = [(owner.part, x) for x in owner.element.xpath("./p:cSld/p:bg//a:blip/@r:embed")]
        for shape in (x for x in artwork(layout) if box_of(x).covers(slide)):
            keys += [(shape.part, x) for x in shape.element.xpath("./p:blipFill/a:blip/@r:embed")]
        if not keys or (pixels := self._pixels(keys[-1][0].related_part(keys[-1][1]))) is None:
            return []
        seen = np.dstack([pixels[..., :3] * pixels[..., 3:], pixels[..., 3]])
        differs = np.abs(seen - np.median(seen, axis=(0, 1))).max(axis=2) > _STANDS_OUT
        numbered, _ = ndimage.label(differs, np.ones((3, 3)))
        across, down = slide.width / _SIDE, slide.height / _SIDE
        boxes = [
            Box(x.start * across, y.start * down, x.stop * across, y.stop * down)
            for y, x in ndimage.find_objects(numbered)
            if differs[y, x].sum() >= _LEAST_PATCH
        ]
        return [x for x in boxes if not x.covers(slide)]  # as a frame does


def _small(file: bytes) -> Any:
    try:
        picture = Image.open(io.BytesIO(file), formats=("PNG", "JPEG", "GIF", "BMP", "TIFF"))
        if picture.width * picture.height > _MOST_PIXELS:
            return None
        return (
            np.asarray(picture.resize((_SIDE, _SIDE), Image.Resampling.BOX).convert("RGBA")) / 255
        )
    except (OSError, ValueError, Image.DecompressionBombError):
        return None
