"""The calibrated axes of a map on which one set moves, and stands at its last wave."""

import numpy as np

from ca_core.algebra.biplot import Scaling
from ca_study.maps.map import Ruler, linear_ruler
from ca_study.maps.two_way import Rulers, for_sides, line_of
from ca_study.methods.waves.prepared import WavesFit
from ca_study.methods.waves.tracks import Track
from ca_study.names import mention, mention_at
from ca_study.profiles.shares import POINT
from ca_study.settings import Settings


def last_wave_rulers(fit: WavesFit, track: Track, scaling: Scaling, settings: Settings) -> Rulers:
    """They read the last wave's profiles, against the average one of the table behind the axes."""
    if scaling == "principal":
        return {}
    table, fixed = fit.prepared.by_wave, 1 - track.side
    average = fit.result.clouds()[fixed].masses

    def ruler(side: int, position: int) -> Ruler:
        by_wave = np.nan_to_num(table.counts.transpose(track.side, 2, fixed))
        last = by_wave[np.arange(len(by_wave)), track.last]
        quotients = last / last.sum(axis=1, keepdims=True) / average
        products = line_of(quotients, int(side == fixed), position) - 1
        label = mention_at(table, side, position)
        if side == fixed and settings.units == "percent" and not table.percentages:
            share, within = 100 * average[position], mention(table.variables[track.side])
            meaning = f"The share of {label} within each {within}, in its last wave"
            title = f"latest share of {POINT}"
            return linear_ruler(meaning, title, products, origin=share, unit=share, suffix="%")
        meaning = f"How often {label} occurs in the last wave, against the map's average"
        return linear_ruler(
            meaning, f"{POINT}, latest, × the average", products, origin=1, suffix="×"
        )

    return for_sides(ruler)
