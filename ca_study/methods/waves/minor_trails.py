"""Which trails are drawn thin, so that the points that moved stand out."""

from collections.abc import Sequence

import numpy as np

from ca_core.inference.wave_changes import wave_pairs
from ca_core.types import Array
from ca_study.maps.map import MinorTrails
from ca_study.methods.waves.movers import Movement
from ca_study.methods.waves.prepared import WavesFit
from ca_study.methods.waves.tracks import Track
from ca_study.names import point_keys

_ALL_BOLD_UP_TO, _LARGEST = 8, 5


def minor_trails(
    fit: WavesFit, movement: Movement, tracks: Sequence[Track]
) -> dict[int, MinorTrails]:
    """By side: those that did not pass their test, or where there is none, all but the largest."""
    table, found = fit.prepared.by_wave, {}
    for track in tracks:
        if movement.points:
            keys = point_keys(table.variables[track.side], table.labels[track.side])
            movers = [move.key for move in movement.moves if movement.is_made]
            found[track.side] = MinorTrails(~np.isin(keys, movers), "may be noise")
        elif len(track.masses) > _ALL_BOLD_UP_TO:
            found[track.side] = MinorTrails(_all_but_the_largest(track), "smaller changes")
    return {side: minor for side, minor in found.items() if minor.mask.any()}


def _all_but_the_largest(track: Track) -> Array:
    """By the most that each adds to the change between two waves, as the reading measures it."""
    pairs = wave_pairs(track.profiles.shape[1])
    sizes = np.nan_to_num([track.inertias(*pair) for pair in pairs]).max(axis=0)
    return sizes < np.sort(sizes)[-_LARGEST]
