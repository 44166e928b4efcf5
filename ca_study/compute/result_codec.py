"""Results and refusals as bytes, so that workers can pass them on without pickle.

A line of JSON describes the result, and the cells of its arrays follow.
"""

import math
import sys
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import orjson

from ca_core import InputError
from ca_core.data.sparse import SparseTable
from ca_study.messages import Offer


def encode(result: Any) -> bytes:
    arrays: list[np.ndarray] = []
    heading = orjson.dumps(_plain(result, arrays))
    return b"".join([heading, b"\n", *(x.tobytes() for x in arrays)])


def decode(data: bytes) -> Any:
    end = data.find(b"\n") if b"\n" in data else len(data)
    return _restored(orjson.loads(data[:end]), memoryview(data)[end + 1 :])


def _plain(value: Any, arrays: list[np.ndarray]) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, np.ndarray):
        start = sum(x.nbytes for x in arrays)
        arrays.append(value)
        return {"dtype": value.dtype.str, "shape": value.shape, "start": start}
    if isinstance(value, float) and not np.isfinite(value):
        return {"float": str(value)}
    if isinstance(value, InputError):
        offers = [(x.label, dict(x.change)) for x in getattr(value, "offers", ())]
        return _class_of(value) | {"error": str(value), "offers": offers}
    if is_dataclass(value) or hasattr(value, "_fields"):
        names = [x.name for x in fields(value)] if is_dataclass(value) else value._fields
        return _class_of(value) | {"fields": {x: _plain(getattr(value, x), arrays) for x in names}}
    if isinstance(value, dict):
        return {"items": _plain(tuple(value.items()), arrays)}
    return [_plain(item, arrays) for item in value] if isinstance(value, tuple | list) else value


def _class_of(value: object) -> dict[str, Any]:
    return {"module": type(value).__module__, "class": type(value).__name__}


def _restored(value: Any, cells: memoryview) -> Any:
    if isinstance(value, list):
        return tuple(_restored(item, cells) for item in value)
    if not isinstance(value, dict):
        return value
    if "float" in value:
        return float(value["float"])
    if "items" in value:
        return dict(_restored(value["items"], cells))
    if "dtype" in value:
        flat = np.frombuffer(cells, value["dtype"], math.prod(value["shape"]), value["start"])
        return flat.reshape(value["shape"]).copy()  # which aligns it
    is_ours = value["module"].startswith(("ca_core.", "ca_study.methods."))
    kind: Any = getattr(sys.modules.get(value["module"]), value["class"], None)
    if "error" in value and issubclass(kind, InputError):
        error = kind.__new__(kind, value["error"])  # as subclasses differ in their arguments
        error.offers = tuple(Offer(*x) for x in value["offers"])
        return error
    if not (
        is_ours and isinstance(kind, type) and (is_dataclass(kind) or hasattr(kind, "_fields"))
    ):
        raise ValueError("Only the core's and the methods' own result types are restored.")
    make = SparseTable.from_fields if kind is SparseTable else kind
    return make(**{name: _restored(part, cells) for name, part in value["fields"].items()})
