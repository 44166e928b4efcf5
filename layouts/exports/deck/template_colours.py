"""Puts a theme's colours in place of the product's own, legible on the template's background."""

from collections.abc import Collection, Iterator
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from pptx.oxml.ns import qn

from layouts.exports.deck.template_theme import Rgb, Theme, found, relit, rgb_of
from layouts.figures.style import INK, LEVEL_COLOURS, MUTED, SIDE_COLOURS

_LEGIBLE, _LEGIBLE_ACCENT = 4.5, 4.0  # contrast ratios, as WCAG defines them
_DISTINCT = 40  # in CIELAB
_GREY = 0.13  # the widest gap between a grey's channels
_TO_XYZ = np.array([[0.434, 0.376, 0.190], [0.2126, 0.7152, 0.0722], [0.018, 0.109, 0.873]])


class Paint(NamedTuple):
    """A theme's colour by its role, made lighter (above 0) or darker. With no role it is fixed."""

    rgb: Rgb
    role: str = ""
    change: float = 0

    def write(self, node: Any, opacity: float = 1) -> None:
        """In place of the colour that this element names, keeping its opacity."""
        for alpha in found(node, "./a:alpha"):
            opacity *= int(alpha.get("val")) / 100_000
        node.clear()
        node.tag = qn("a:schemeClr" if self.role else "a:srgbClr")
        node.set("val", self.role or "".join(f"{round(255 * x):02X}" for x in self.rgb))
        change = self.change if self.role else 0
        steps = (
            ("lumMod", 1 - abs(change), 1),
            ("lumOff", max(change, 0), 0),
            ("alpha", opacity, 1),
        )
        for name, value, usual in steps:
            if value != usual:
                node.append(node.makeelement(qn(f"a:{name}"), val=str(round(100_000 * value))))


def _xyz(colour: Rgb) -> Any:
    values = np.clip(colour, 0, 1)
    return _TO_XYZ @ np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


def contrast(one: Rgb, other: Rgb) -> float:
    darker, lighter = sorted(_xyz(x)[1] + 0.05 for x in (one, other))
    return float(lighter / darker)


def _distance(one: Rgb, other: Rgb) -> float:
    """Red against green counts for half, as many people cannot see it."""
    x, y, z = np.cbrt(_xyz(one) + 0.002) - np.cbrt(_xyz(other) + 0.002)
    return float(np.linalg.norm([116 * y, 250 * (x - y), 200 * (y - z)]))


def ink_on(ground: Rgb, theme: Theme) -> Paint:
    own = [Paint(theme.colour(role), role) for role in ("tx1", "bg1", "tx2", "bg2")]
    plain = max(Paint((0, 0, 0)), Paint((1, 1, 1)), key=lambda x: contrast(x.rgb, ground))
    return next((x for x in own if contrast(x.rgb, ground) >= _LEGIBLE), plain)


class Palette:
    def __init__(self, theme: Theme, ground: Rgb) -> None:
        self._ground, self._ink = ground, ink_on(ground, theme)
        self._way = 1 if sum(self._ink.rgb) > sum(ground) else -1  # lighter, or darker
        papers = (Paint(theme.colour(role), role) for role in ("bg1", "bg2", "tx1", "tx2"))
        self._paper = next((x for x in papers if _distance(x.rgb, ground) < 3), Paint(ground))
        roles = [f"accent{k}" for k in range(1, 7)]
        self._accents = [self._legible(theme.colour(role), role) for role in roles]

    def _legible(self, colour: Rgb, role: str = "") -> Paint:
        way = self._way
        for step in (0, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75):
            paint = Paint(relit(colour, 1 - step, max(way * step, 0)), role, way * step)
            if contrast(paint.rgb, self._ground) >= _LEGIBLE_ACCENT:
                break
        return paint

    def _pairs(self) -> Iterator[tuple[Paint, Paint]]:
        yield from combinations(self._accents, 2)
        yield self._accents[0], self._ink

    def _sides(self, others: Collection[Rgb]) -> dict[str, Paint]:
        """The first two accents that differ from each other and from the other colours in use."""
        for one, two in self._pairs():
            rivals = (_distance(x.rgb, y) for x in (one, two) for y in others)
            if _distance(one.rgb, two.rgb) >= _DISTINCT and all(x >= _DISTINCT / 2 for x in rivals):
                return dict(zip(SIDE_COLOURS, (one, two), strict=True))
        return {}

    def repaint(self, root: Any, kept: Collection[str] = ()) -> None:
        """`kept` are colours that stay as they are, as #rrggbb."""
        nodes: dict[str, list[Any]] = {}
        for node in found(root, ".//a:srgbClr"):
            nodes.setdefault(f"#{node.get('val').lower()}", []).append(node)
        kept = {*kept} - {INK}
        hues = {x for x in nodes if np.ptp(rgb_of(x)) > _GREY} - {INK, MUTED}
        paints = {x: self._legible(rgb_of(x)) for x in hues & {*LEVEL_COLOURS} - kept}
        others = hues - ({*SIDE_COLOURS} - kept)
        paints |= self._sides([paints[x].rgb if x in paints else rgb_of(x) for x in others])
        for colour in nodes.keys() - kept:
            if colour in hues and colour not in paints:
                continue
            paint, opacity = (paints[colour], 1) if colour in hues else self._grey(colour)
            for node in nodes[colour]:
                if opacity < 1 and found(node, "ancestor::a:tcPr"):
                    self._shaded_paper(opacity).write(node)
                else:
                    paint.write(node, opacity)

    def _shaded_paper(self, share: float) -> Paint:
        """For the rules of a table, whose opacity LibreOffice ignores."""
        change = self._way * share
        return Paint(relit(self._ground, 1 - share, max(change, 0)), self._paper.role, change)

    def _grey(self, colour: str) -> tuple[Paint, float]:
        """Thinned ink serves on any background."""
        if colour == "#ffffff":
            return self._paper, 1
        if colour == MUTED:
            return self._ink, 0.8
        share = (3 - sum(rgb_of(colour))) / (3 - sum(rgb_of(INK)))
        return self._ink, min(round(share * (1.7 if self._way > 0 else 1), 2), 1)
