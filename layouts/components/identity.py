"""Short keys by which the browser tells whether what it holds is still current."""

import hashlib
from typing import Any

import orjson

from ca_study.analysis import Analysis

# Settings that move no point, and β, along which the points glide within one view.
_SAME_FRAME = {
    *("beta", "tab", "grid", "order_axis", "order_view", "selected", "moved_labels", "units"),
    *("size_by_mass", "fade", "min_contribution", "min_cos2", "distances", "dissimilarity"),
    *("regions", "axes_test", "clusters", "cluster_count", "ordered"),
}


def fingerprint(data: bytes) -> str:
    return hashlib.blake2b(data, digest_size=8).hexdigest()


def frame_key(analysis: Analysis) -> str:
    settings: dict[str, Any] = analysis.settings.model_dump(mode="json", exclude=_SAME_FRAME)
    return fingerprint(orjson.dumps([analysis.source.digest, settings]))
