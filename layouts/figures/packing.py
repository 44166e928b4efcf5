"""Long lists of numbers as short text. assets/plot/packing.js reads them back."""

import base64

import numpy as np

from ca_core.types import Array

_LEAST_EXPONENT, _NOT_A_NUMBER = -42, 65_535


def packed(values: Array, dtype: str) -> str:
    return base64.b64encode(values.astype(f"<{dtype}").tobytes()).decode()


def three_digits(values: Array) -> str:
    """Numbers that are not negative, to three significant digits in two bytes each."""
    is_sent = values >= 10.0 ** (_LEAST_EXPONENT + 2)
    sent = np.where(is_sent, values, 1.0)
    exponents = np.floor(np.log10(sent)) - 2
    # A mantissa that rounds up to 1000 gets the code of the next exponent's 100.
    codes = 900 * (exponents - _LEAST_EXPONENT) + np.rint(sent / 10**exponents) - 99
    return packed(np.where(np.isnan(values), _NOT_A_NUMBER, codes * is_sent), "u2")
