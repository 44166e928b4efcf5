"""How a template's layout looks: its theme's colours and fonts, and what lies behind a box."""

import colorsys
import re
from typing import Any

import numpy as np
from lxml import etree
from PIL import ImageColor
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import namespaces, qn

from layouts.exports.deck.template_layouts import Box, artwork, box_of
from layouts.exports.deck.template_pictures import Pictures

Rgb = tuple[float, ...]  # from 0 to 1

_FILLS = "./a:solidFill | ./a:gradFill | ./a:blipFill | ./a:noFill"
_NARROW = re.compile(
    r"arial(?! black| rounded)|helvetica|liberation s|calibri|carlito|aptos(?! mono)|times|cambria"
    r"|candara|corbel|garamond|gill sans|source sans|tw cen|roboto(?! mono| slab)|lato|.*narrow",
    re.IGNORECASE,
)
_WIDEST = re.compile(r"mono|courier|consol|black|wide|extended", re.IGNORECASE)


def found(node: Any, path: str) -> list[Any]:
    """python-pptx's own xpath is only on the elements that it knows."""
    return list(etree.XPath(path, namespaces=namespaces("a", "p", "r"))(node))


def rgb_of(colour: str) -> Rgb:
    return tuple(x / 255 for x in bytes.fromhex(colour.lstrip("#"))[:3])


def relit(colour: Rgb, factor: float, offset: float) -> Rgb:
    """As PowerPoint's lighter and darker variants of a theme colour."""
    hue, lightness, saturation = colorsys.rgb_to_hls(*colour)
    return colorsys.hls_to_rgb(hue, min(max(lightness * factor + offset, 0), 1), saturation)


def widening(font: str) -> float:
    """Room to allow for a font, against Arial. One that is not known is taken to be as Verdana."""
    return 1.0 if _NARROW.match(font) else 1.3 if _WIDEST.search(font) else 1.15


class Theme:
    def __init__(self, layout: Any, slide: Box, pictures: Pictures) -> None:
        self._layout, self._slide, self._pictures = layout, slide, pictures
        master = layout.slide_master
        self._part = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
        self._root = parse_xml(self._part.blob)
        own = found(layout.element, "./p:clrMapOvr/a:overrideClrMapping")
        self._roles = dict((own or found(master.element, "./p:clrMap"))[0].attrib)

    def font(self, name: str) -> str:
        """Of a name, or of a reference to the theme's, such as +mj-lt."""
        kind = {"+mj": "major", "+mn": "minor"}.get(name[:3])
        return "".join(found(self._root, f".//a:{kind}Font/a:latin/@typeface")[:1]) or name

    def colour(self, role: str) -> Rgb:
        """Of a role such as tx1 or accent2."""
        name = self._roles.get(role, role)
        (scheme, *_) = found(self._root, ".//a:clrScheme")
        node = scheme.find(qn(f"a:{name}"))
        return (1, 1, 1) if node is None else self.resolved(node[0])

    def resolved(self, node: Any, given: Rgb = (1, 1, 1)) -> Rgb:
        """The colour that an element names. `given` is what a theme's fill is applied to."""
        value = node.get("lastClr") or node.get("val", "")
        if node.tag == qn("a:schemeClr"):
            colour = given if value == "phClr" else self.colour(value)
        elif re.fullmatch("[0-9a-fA-F]{6}", value):
            colour = rgb_of(value)
        else:
            name = {"window": "white"}.get(value, value.lower())
            rgb = ImageColor.getrgb(name if name in ImageColor.colormap else "black")
            colour = tuple(x / 255 for x in rgb[:3])
        colour = relit(colour, _share(node, "lumMod", 1), _share(node, "lumOff", 0))
        shade, tint = _share(node, "shade", 1), _share(node, "tint", 1)
        return tuple((x**2.2 * shade * tint + 1 - tint) ** (1 / 2.2) for x in np.clip(colour, 0, 1))

    def behind(self, box: Box) -> Rgb:
        """The mean colour of the background there, with the shapes that cover it."""
        colour = self._background(box)
        for shape in artwork(self._layout):
            if not (extent := box_of(shape)).covers(box):
                continue
            fills = found(shape.element, "./p:blipFill") or [
                x for node in found(shape.element, "./p:spPr") for x in found(node, _FILLS)
            ]
            if fills:
                colour = self._filled(fills[0], shape.part, extent, box, colour)
            elif styled := found(shape.element, "./p:style/a:fillRef[@idx!='0']/*"):
                colour = self.resolved(styled[0])
        return colour

    def _background(self, box: Box) -> Rgb:
        colour = self.colour("bg1")
        for owner in (self._layout, self._layout.slide_master):
            for node in found(owner.element, "./p:cSld/p:bg/p:bgPr"):
                for fill in found(node, _FILLS):
                    return self._filled(fill, owner.part, self._slide, box, colour)
            for node in found(owner.element, "./p:cSld/p:bg/p:bgRef[*]"):
                colour, place = self.resolved(node[0]), int(node.get("idx")) - 1000
                for fill in found(self._root, f".//a:bgFillStyleLst/*[{place}]"):
                    return self._filled(fill, self._part, self._slide, box, colour)
                return colour
        return colour

    def _filled(self, fill: Any, part: Any, extent: Box, box: Box, under: Rgb) -> Rgb:
        layers = [
            (*self.resolved(x, under), _share(x, "alpha", 1))
            for x in found(fill, "self::a:solidFill/* | ./a:gsLst/a:gs/* | ./a:blip/a:duotone/*")
        ]
        if not layers and (keys := found(fill, "./a:blip/@r:embed")):
            layers = self._pictures.mean(part.related_part(keys[0]), extent, box)
        if not layers:
            return under
        *colour, opacity = np.mean(layers, axis=0)
        for faded in found(fill, "./a:blip/a:alphaModFix/@amt"):
            opacity *= int(faded) / 100_000
        return tuple(opacity * x + (1 - opacity) * y for x, y in zip(colour, under, strict=True))


def _share(node: Any, name: str, otherwise: float) -> float:
    value = "".join(found(node, f"./a:{name}/@val")[:1])
    return (float(value[:-1]) / 100 if "%" in value else int(value) / 1e5) if value else otherwise
