"""Bytes to a labelled table: text, workbooks and SPSS or Stata files, as people save them.

A file passes through these steps, each in its own module: `sources` (bytes to a grid of text),
`block` (where the table lies), `shapes` (what kind it is), `crosstab` or `records` (the counts),
then `totals` and `percentages`.
"""

from ca_io.reading.errors import ReadError
from ca_io.reading.limits import (
    MAX_CASE_ROWS,
    MAX_TABLE_CELLS,
    MAX_UNPACKED_BYTES,
    MAX_UPLOAD_BYTES,
)
from ca_io.reading.options import ReadOptions
from ca_io.reading.previewing import preview
from ca_io.reading.reader import read_table
from ca_io.reading.results import Preview, Reading, ReadNote

__all__ = [
    "MAX_CASE_ROWS",
    "MAX_TABLE_CELLS",
    "MAX_UNPACKED_BYTES",
    "MAX_UPLOAD_BYTES",
    "Preview",
    "ReadError",
    "ReadNote",
    "ReadOptions",
    "Reading",
    "preview",
    "read_table",
]
