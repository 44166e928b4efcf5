"""Braun-Blanquet's codes for plant cover, which become numbers only by a chosen conversion."""

import numpy as np

from ca_io.cells.grid import Grid
from ca_io.errors import ReadError, place, quoted
from ca_io.log import ReadLog
from ca_io.options import Cover, Overrides
from ca_io.roles.marks import rewritten

_ABSENT = ("", ".", "-", "0", "·")
# Each code's step on van der Maarel's scale, and the middle of its range of cover in percent.
_CODES = {
    "r": (1, 0.1),
    "+": (2, 0.5),
    "1": (3, 2.5),
    "2m": (4, 4),
    "2a": (5, 8.75),
    "2": (5, 15),
    "2b": (6, 18.75),
    "3": (7, 37.5),
    "4": (8, 62.5),
    "5": (9, 87.5),
}
_CONVERSIONS: dict[Cover, str] = {
    "ordinal": "steps from 1 to 9 (van der Maarel)",
    "percent": "the middle of each code's cover, in percent",
    "presence": "presence, 1 or 0",
}
_SAMPLE_LINES, _MOST_HEADER_LINES, _FEWEST_COLUMNS = 300, 12, 4


def with_cover_converted(grid: Grid, given: Overrides, log: ReadLog) -> Grid:
    """Refuses a table of such codes until the user has chosen."""
    top = np.unique(grid.codes[:_SAMPLE_LINES]).tolist()
    if given.marks == "keep" or not (given.cover or any(_is_no_number(grid.texts[x]) for x in top)):
        return grid
    codes = {k: text.lower() for k, text in enumerate(grid.texts) if text.lower() in _CODES}
    is_code, is_absent = np.zeros((2, len(grid.texts)), bool)
    is_code[list(codes)] = True
    is_absent[[k for k, text in enumerate(grid.texts) if text in _ABSENT]] = True
    coded, absent = is_code[grid.codes], is_absent[grid.codes]
    fits = coded | absent
    if len(fits) > _MOST_HEADER_LINES:
        columns = fits[_MOST_HEADER_LINES // 2 :].mean(axis=0) > 0.9
    else:
        columns = np.asarray(fits[1:].all(axis=0))
    # A column of codes that is never empty, such as the layer, describes the lines.
    is_letter = np.isin(grid.codes, [k for k, text in codes.items() if _is_no_number(text)])
    lines = np.asarray(fits[:, columns].all(axis=1) & coded[:, columns].any(axis=1))
    columns &= (absent | is_letter)[lines].any(axis=0)
    # Plots are often numbered 1, 2, 3.
    lines[: 1 + np.argmax(np.count_nonzero(grid.codes, axis=1) > 1)] = False
    inside = np.outer(lines, columns)
    letters = is_letter & inside
    is_mixed = (coded & inside & ~is_letter).any() and letters.any(axis=0).sum() > 1
    if not given.cover and not (
        is_mixed and columns.sum() >= max(_FEWEST_COLUMNS, len(columns) / 2)
    ):
        return grid
    offers = [(f"Read them as {text}", {"cover": x}) for x, text in _CONVERSIONS.items()]
    if not given.cover:
        cell = divmod(int(np.argmax(letters)), letters.shape[1])
        raise ReadError(
            f"The cells are cover codes, such as {quoted(grid.text(*cell))} ({place(*cell)}). "
            "They can become numbers in several ways, and the map depends on which. Choose one.",
            cell,
            offers=offers,
        )
    numbers = {k: _number(text, given.cover) for k, text in codes.items()}
    label, other = offers[given.cover == "ordinal"]
    log.note_on_cells(
        f"The cover codes were read as {_CONVERSIONS[given.cover]}.", label, cover=other["cover"]
    )
    return rewritten(grid, inside, numbers | dict.fromkeys(np.flatnonzero(is_absent).tolist(), "0"))


def _is_no_number(text: str) -> bool:
    return text.lower() in _CODES and not text.isdigit()


def _number(code: str, cover: Cover) -> str:
    step, percent = _CODES[code]
    return str({"ordinal": step, "percent": percent, "presence": 1}[cover])
