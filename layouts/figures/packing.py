"""Long lists of numbers as short text. assets/plot/packing.js reads them back."""

import base64

import numpy as np

from ca_core.types import Array


def packed(values: Array, dtype: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, f"<{dtype}")).decode()
