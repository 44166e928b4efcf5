"""Short keys by which the browser tells whether what it holds is still current."""

import hashlib

import orjson

from ca_core.data.dataset import Dataset
from ca_study.analysis import AnyAnalysis
from ca_study.settings import USES, Settings

_RESET_ZOOM = {name for name, use in USES.items() if use.resets_zoom}


def fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def frame_key(analysis: AnyAnalysis) -> str:
    """Stays the same while the points stay put or only glide, so that a zoom is kept."""
    return frame_key_of(analysis.dataset, analysis.settings)


def frame_key_of(prepared: Dataset, settings: Settings) -> str:
    placing = settings.model_dump(mode="json", include=_RESET_ZOOM)
    return fingerprint(orjson.dumps([prepared.digest, placing]))
