"""What each point of a set has most of, in a line or two, for its tooltip."""

import numpy as np

from ca_core.types import Array
from ca_study.names import Names
from ca_study.profiles.profile import category_name, share_text
from ca_study.profiles.shares import Form, Shares

# Each new table's first reply works these out, so a larger table's points wait for a click.
_MOST_CELLS = 400_000
_MOST_LINES = 2
_LONGEST_NAME = 40
# A second line must stand out at least this much, beside the first.
_WORTH_A_LINE = 0.25


def has_leading_shares(shares: Shares, positions: Array) -> bool:
    return 0 < len(positions) * shares.margins.size <= _MOST_CELLS


def leading_shares(shares: Shares, positions: Array, names: Names) -> list[list[str]]:
    """For each of these points, its most over-represented shares in the last step."""
    lines: list[list[str]] = [[] for _ in range(len(positions))]
    if not has_leading_shares(shares, positions):
        return lines
    cells = shares.cells(positions)
    residuals, values, averages = (
        x[..., -1] for x in (cells.residuals, cells.shares, cells.averages)
    )
    step = f" ({names.fill(shares.steps[-1])})" if shares.steps else ""
    against = f"of {shares.everyone}" if shares.questions is not None else "overall"
    if shares.are_against_expected:
        against = "expected"
    points, floor = np.arange(len(positions)), np.full(len(positions), 1e-6)
    is_of_category, named = shares.form is Form.OF_CATEGORY, dict[int, str]()
    for _ in range(_MOST_LINES):
        cell = points, residuals.argmax(axis=1)
        scores = residuals[cell]
        columns = (x.tolist() for x in (scores > floor, cell[1], values[cell], averages[cell]))
        for line, stands_out, k, value, average in zip(lines, *columns, strict=True):
            if not stands_out:
                continue
            own, usual = share_text(shares, value, value), share_text(shares, average, value)
            if k not in named:
                named[k] = _cut(category_name(shares, k, names))
            said = f"{own} of {named[k]}" if is_of_category else f"{named[k]}: {own}"
            if own != usual:
                line.append(f"{said}{step}, against {usual} {against}")
        residuals[cell], floor = 0, np.maximum(floor, _WORTH_A_LINE * scores)
    return lines


def _cut(name: str) -> str:
    return f"{name[: _LONGEST_NAME - 1].rstrip()}…" if len(name) > _LONGEST_NAME else name
