"""Core results as JSON, so that one worker can leave them for another without pickle."""

import base64
import sys
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import orjson


def encode(result: Any) -> bytes:
    return orjson.dumps(_plain(result))


def decode(data: bytes) -> Any:
    return _restored(orjson.loads(data))


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, np.ndarray):
        cells = base64.b64encode(value.tobytes()).decode()
        return {"dtype": value.dtype.str, "shape": value.shape, "cells": cells}
    if isinstance(value, float) and not np.isfinite(value):
        return {"float": str(value)}
    if is_dataclass(value):
        parts = {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
        return {"module": type(value).__module__, "class": type(value).__name__, "fields": parts}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_restored, value))
    if not isinstance(value, dict):
        return value
    if "float" in value:
        return float(value["float"])
    if "cells" in value:
        return np.frombuffer(base64.b64decode(value["cells"]), value["dtype"]).reshape(
            value["shape"]
        )
    is_ours = value["module"].startswith("ca_core.")
    kind: Any = getattr(sys.modules.get(value["module"]), value["class"], None)
    if not (is_ours and isinstance(kind, type) and is_dataclass(kind)):
        raise ValueError("Only the core's own result types are restored.")
    return kind(**{name: _restored(part) for name, part in value["fields"].items()})
