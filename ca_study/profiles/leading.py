"""What each point of a set has most of, in a line or two, for its tooltip."""

import numpy as np

from ca_core.types import Array
from ca_study.names import Names
from ca_study.profiles.profile import category_name, share_text
from ca_study.profiles.shares import Form, Shares

# Every reply works these out, so a larger table's points wait for a click.
_MOST_CELLS = 400_000
_MOST_LINES = 2
_LONGEST_NAME = 40
# A second line must stand out at least this much, beside the first.
_WORTH_A_LINE = 0.25


def leading_shares(shares: Shares, positions: Array, names: Names) -> list[list[str]]:
    """For each of these points, its most over-represented shares in the last step."""
    lines: list[list[str]] = [[] for _ in positions]
    if not 0 < len(positions) * shares.margins.size <= _MOST_CELLS:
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
    for _ in range(_MOST_LINES):
        best = residuals.argmax(axis=1)
        scores = residuals[points, best]
        for point in np.flatnonzero(scores > floor).tolist():
            k = int(best[point])
            value, average = float(values[point, k]), float(averages[point, k])
            own, usual = (share_text(shares, x, value) for x in (value, average))
            name = category_name(shares, k, names)
            if len(name) > _LONGEST_NAME:
                name = f"{name[: _LONGEST_NAME - 1].rstrip()}…"
            said = f"{own} of {name}" if shares.form is Form.OF_CATEGORY else f"{name}: {own}"
            if own != usual:
                lines[point].append(f"{said}{step}, against {usual} {against}")
        residuals[points, best], floor = 0, np.maximum(floor, _WORTH_A_LINE * scores)
    return lines
