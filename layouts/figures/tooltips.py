"""A point's tooltip: its name, its size, what it has most of, and how well it is shown."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_study.compute.cache import Cache
from ca_study.compute.scheduler import digest_of
from ca_study.maps.map import PointSet
from ca_study.names import Names
from ca_study.profiles.leading import has_leading_shares, leading_shares
from ca_study.profiles.profile import size_texts
from ca_study.profiles.shares import Shares
from layouts.figures.style import MUTED, all_inert, inert

# By the cells and names that they are made of, which most changes of a map leave as they were.
_TEXTS = Cache(16 * 2**20)
_CATEGORIES_A_TEXT = 10  # as many go into a key in the time that one point's text takes


class Tooltips(NamedTuple):
    """The browser fills the template with a point's own text and figures."""

    template: str
    texts: Sequence[str]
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
        texts = _remembered_texts(shares, members, points.names)
    template += "%{hovertext}"
    if points.cos2 is not None:
        shown = f"%{{customdata[{len(figures)}]:.0%}}"
        figures.append(np.where(np.isnan(cos2 := points.cos2[members]), 0.0, cos2))
        template += f"<br><span style='color:{MUTED}'>The map shows {shown} of its pattern</span>"
    return Tooltips(f"{template}<extra></extra>", texts, figures)


def _remembered_texts(shares: Shares, members: Array, names: Names) -> list[str]:
    is_key_cheaper = len(shares.margins) <= _CATEGORIES_A_TEXT * len(members)
    if not (is_key_cheaper and has_leading_shares(shares, members)):
        return _texts(shares, members, names)
    key = digest_of(shares.digest(members), names.digest)
    return _TEXTS.get(key) or _TEXTS.put(key, _texts(shares, members, names))


def _texts(shares: Shares, members: Array, names: Names) -> list[str]:
    parts = zip(
        size_texts(shares, members, names), leading_shares(shares, members, names), strict=True
    )
    return ["<br>".join(["", *all_inert([size, *own] if size else own)]) for size, own in parts]
