"""Short keys by which the browser tells whether what it holds is still current."""

import hashlib

import orjson

from ca_study.analysis import AnyAnalysis
from ca_study.settings import values


def fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def frame_key(analysis: AnyAnalysis) -> str:
    """Stays the same while the points stay put or only glide, so that a zoom is kept."""
    settings = values(analysis.settings, lambda use: use.resets_zoom)
    return fingerprint(orjson.dumps([analysis.dataset.digest, settings]))
