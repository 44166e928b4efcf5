"""Waves of one table, ready to be mapped and tested."""

from dataclasses import dataclass
from typing import TypeAlias

from ca_core import Table
from ca_core.inference import Sampling
from ca_core.two_way.ordination import EuclideanOrdination
from ca_study.fit import Fit
from ca_study.prepare.prepared import PreparedTable


@dataclass(frozen=True, eq=False, kw_only=True)
class PreparedWaves(PreparedTable):
    """`table` is the pooled or the held wave, which makes the axes."""

    by_wave: Table  # its active categories, in every wave
    wave_sampling: Sampling  # of `by_wave`, with the waves first
    held_at: str | None
    moving: tuple[int, ...]  # the sides that get arrows
    units_differ: bool  # so that only shares can be compared
    change: PreparedTable  # waves by cells, whose independence means that nothing changed


WavesFit: TypeAlias = Fit[PreparedWaves, EuclideanOrdination]
