"""Short keys by which the browser tells whether what it holds is still current."""

import hashlib

import orjson

from ca_study.analysis import AnyAnalysis
from ca_study.settings import USES

_RESET_ZOOM = {name for name, use in USES.items() if use.resets_zoom}


def fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def frame_key(analysis: AnyAnalysis) -> str:
    """Stays the same while the points stay put or only glide, so that a zoom is kept."""
    settings = analysis.settings.model_dump(mode="json", include=_RESET_ZOOM)
    return fingerprint(orjson.dumps([analysis.dataset.digest, settings]))
