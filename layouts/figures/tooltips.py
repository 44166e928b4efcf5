"""A point's tooltip: its name, its size, what it has most of, and how well it is shown."""

from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_study.maps.map import PointSet
from ca_study.profiles.leading import leading_shares
from ca_study.profiles.profile import size_texts
from layouts.figures.style import MUTED, all_inert, inert


class Tooltips(NamedTuple):
    """The browser fills the template with a point's own text and figures."""

    template: str
    texts: list[str]
    figures: list[Array]


def tooltips(points: PointSet, members: Array, *, is_packed: bool) -> Tooltips:
    """A packed set has no text for each point, which would double the size of a reply."""
    kind = "" if points.names.is_unnamed(points.variable) else f" ({points.display_variable})"
    if points.naming == "answers":
        kind = "" if points.needs_question else f" ({points.names.in_brief(points.variable)})"
    template, texts, figures = f"<b>%{{text}}</b>{inert(kind)}", [""] * len(members), []
    shares = points.shares() if len(members) else None
    if shares and is_packed and len(shares.sizes.values):
        values, noun, ending = shares.sizes
        figures.append(values[members])
        unit = f" {noun}s" * bool(noun) + points.names.fill(ending)
        template += f"<br>%{{customdata[0]:,}}{inert(unit)}"
    elif shares and not is_packed:
        leading = leading_shares(shares, members, points.names)
        sizes = size_texts(shares, members, points.names)
        texts = [
            "<br>".join(["", *all_inert([size, *own] if size else own)])
            for size, own in zip(sizes, leading, strict=True)
        ]
    template += "%{hovertext}"
    if points.cos2 is not None:
        shown = f"%{{customdata[{len(figures)}]:.0%}}"
        figures.append(np.where(np.isnan(cos2 := points.cos2[members]), 0.0, cos2))
        template += f"<br><span style='color:{MUTED}'>The map shows {shown} of its pattern</span>"
    return Tooltips(f"{template}<extra></extra>", texts, figures)
