"""Hides points by their annotations, and says which."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_study.findings.base import Description
from ca_study.findings.wording import number
from ca_study.maps.map import PointSet
from ca_study.maps.traits import Trait
from ca_study.messages import Statement
from ca_study.names import mention, mention_item
from ca_study.settings import Settings

NO_FILTER: dict[str, Any] = {"hidden_levels": {}, "filter_min": None, "filter_max": None}
BLANK = ""  # stands in `hidden_levels` for the points that have no value


@dataclass(frozen=True)
class Filtered(Description):
    count: int
    reasons: tuple[str, ...]

    def statement(self) -> Statement:
        count = "One point is" if self.count == 1 else f"{self.count:,} points are"
        text = (
            f"{count} not drawn, where {'; or '.join(self.reasons)}. A filter takes nothing out "
            "of the analysis."
        )
        return Statement("Filtered", text, "points")


def filtered_out(points: PointSet, settings: Settings) -> Array | None:
    masks = [mask for mask, _ in _filters(points, settings)]
    return np.logical_or.reduce(masks) if masks else None


def filter_reasons(sets: Sequence[PointSet], settings: Settings) -> tuple[str, ...]:
    return tuple(dict.fromkeys(why for x in sets for _, why in _filters(x, settings)))


def filter_facts(sets: Sequence[PointSet], settings: Settings) -> Iterator[Filtered]:
    # By set, as two maps can show the same points.
    masks = {(x.variable, x.supplementary): filtered_out(x, settings) for x in sets}
    if count := sum(int(mask.sum()) for mask in masks.values() if mask is not None):
        yield Filtered(count, filter_reasons(sets, settings))


def _filters(points: PointSet, settings: Settings) -> Iterator[tuple[Array, str]]:
    """Each filter that catches a point: its mask, and a clause that says why."""
    found = [
        _by_level(points.traits[name], levels)
        for name, levels in settings.hidden_levels.items()
        if name in points.traits
    ]
    if (ranged := points.traits.get(settings.filter_by or "")) and ranged.is_numeric:
        found += _by_range(ranged, settings.filter_min, settings.filter_max)
    yield from ((mask, why) for mask, why in found if mask.any())


def _by_level(trait: Trait, hidden: Sequence[str]) -> tuple[Array, str]:
    wanted = set(hidden)
    codes = [k for k, level in enumerate(trait.levels or ()) if level in wanted]
    mask = np.isin(trait.values, codes)
    codes = np.intersect1d(codes, trait.values[mask]).astype(int).tolist()  # that some point has
    words = [mention_item(trait.name, (trait.levels or ())[k]) for k in codes]
    if BLANK in wanted:
        mask |= ~trait.known
        words.append("not given")
    listed = " or ".join(words) if len(words) < 3 else f"one of {name_some(words)}"
    return mask, f"{mention(trait.name)} is {listed}"


def _by_range(trait: Trait, low: float | None, high: float | None) -> Iterator[tuple[Array, str]]:
    name = mention(trait.name)
    if low is not None:
        yield trait.values < low, f"{name} is under {number(low, 10)}"
    if high is not None:
        yield trait.values > high, f"{name} is over {number(high, 10)}"
    if low is not None or high is not None:
        yield ~trait.known, f"{name} is not given"
