"""A tasting with a line for each product, and the same block of columns for each taster."""

import re

import numpy as np

from ca_io.cells.grid import Grid
from ca_io.cells.numbers import parse_numbers
from ca_io.roles.block import Block
from ca_io.roles.columns import Column

_FEWEST_TASTERS, _FEWEST_ATTRIBUTES, _MOST_PRODUCTS = 5, 4, 40
# R and pandas number a heading that comes again.
_REPEAT = re.compile(r"\.\d+$")


def stacked_by_taster(block: Block, columns: list[Column]) -> Block | None:
    """The same cells with a line for each taster and product. None for any other layout."""
    products, *others = columns
    if len(block.lines) > _MOST_PRODUCTS or products.levels < len(block.lines):
        return None
    headings = [_REPEAT.sub("", x.heading) for x in others]
    width = len({*headings})
    tasters = len(headings) // max(width, 1)
    if width < _FEWEST_ATTRIBUTES or tasters < _FEWEST_TASTERS:
        return None
    if headings != headings[:width] * tasters:
        return None
    known = {text: code for code, text in enumerate(block.grid.texts)}

    def coded(texts: list[str]) -> list[int]:
        return [known.setdefault(text, len(known)) for text in texts]

    cells = np.array([x.codes for x in others]).reshape(tasters, width, -1).transpose(0, 2, 1)
    keys = (
        np.repeat(coded([f"taster {k + 1}" for k in range(tasters)]), len(block.lines)),
        np.tile(products.codes, tasters),
    )
    header = coded(["taster", "product", *headings[:width]])
    codes = np.vstack([header, np.column_stack([*keys, cells.reshape(-1, width)])]).astype(np.int32)
    grid = Grid(codes, list(known), np.full(len(codes), width + 2))
    lines, positions = np.arange(1, len(codes)), np.arange(width + 2)
    return Block(grid, parse_numbers(grid), (0,), codes[:1], lines, positions)
