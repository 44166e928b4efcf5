"""Compress responses at a fast level, and Dash's large scripts only once a process."""

import flask
from dash.fingerprint import check_fingerprint
from flask_compress import Compress

NOT_CACHED = "not cached"


class ScriptCache:
    """Flask-Compress offers its cache every response. Only scripts are the same for everyone."""

    def __init__(self) -> None:
        self._scripts: dict[str, bytes] = {}

    def get(self, key: str) -> bytes | None:
        return self._scripts.get(key)

    def set(self, key: str, value: bytes) -> None:
        if not key.endswith(NOT_CACHED):
            self._scripts[key] = value


def install_compression(server: flask.Flask) -> None:
    server.config.update(
        COMPRESS_LEVEL=3,
        COMPRESS_DEFLATE_LEVEL=3,
        COMPRESS_BR_LEVEL=3,
        COMPRESS_ZSTD_LEVEL=3,
        COMPRESS_CACHE_BACKEND=ScriptCache,
        COMPRESS_CACHE_KEY=_cache_key,
    )
    Compress(server)


def _cache_key(request: flask.Request) -> str:
    route = request.view_args or {}
    if request.method != "GET" or "fingerprinted_path" not in route:
        return NOT_CACHED
    # Dash accepts any fingerprint, so a key that kept it would let the cache grow without end.
    path, _ = check_fingerprint(route["fingerprinted_path"])
    return f"{route['package_name']}/{path}"
