"""How much of a square table stays, and how much moves each way along numbered categories."""

import re

import numpy as np

from ca_core.paired.square import SquareResult
from ca_core.types import Array, Labels
from ca_study.findings.wording import rough_percent
from ca_study.prepare.non_answers import is_missing_code

_NUMBER = re.compile(r"-?\d+(\.\d+)?")


def overall_flows(result: SquareResult) -> str:
    """A sentence on this table alone. Nothing where its shares of the total are not known."""
    cells, unknown = result.cells, result.fitted_cells
    if (cells < 0).any() or (unknown & ~np.eye(len(cells), dtype=bool)).any():
        return ""
    given = np.where(unknown, 0, cells)
    if not (total := given.sum()):
        return ""
    # A diagonal of zeros is one that cannot occur, as in a table of trade.
    stays = 0 if unknown.any() else np.trace(given)
    if (numbers := _as_numbers(result.categories)) is None:
        return f"In all, {rough_percent(stays / total)} stay in the same category." * bool(stays)
    up, down = (given[way.outer(numbers, numbers)].sum() for way in (np.less, np.greater))
    if not up + down:
        return ""
    whole = total if stays else up + down
    higher, lower = rough_percent(up / whole), rough_percent(down / whole)
    start = f"In all, {rough_percent(stays / total)} stay," if stays else "Of those that move,"
    return f"{start} {higher} go to a higher number and {lower} to a lower one."


def _as_numbers(labels: Labels) -> Array | None:
    if not all(_NUMBER.fullmatch(x) and not is_missing_code(x) for x in labels):
        return None
    numbers = np.array(labels, float)
    return numbers if len(np.unique(numbers)) == len(numbers) else None
