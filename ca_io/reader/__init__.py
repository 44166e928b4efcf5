"""Bytes to a labelled table: text, workbooks and SPSS or Stata files, as people save them.

A file passes through `ca_io.formats` (bytes to a grid of text), `ca_io.cells` (text to values),
`ca_io.roles` (what each line and column is) and `ca_io.build` (the dataset).
"""

from ca_core.data.table import MAX_TABLE_CELLS
from ca_io.errors import ReadError
from ca_io.limits import MAX_CASE_ROWS, MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES
from ca_io.options import ReadOptions
from ca_io.reader.files import read_file
from ca_io.reader.previewing import preview
from ca_io.results import ParsedFile, Preview

__all__ = [
    "MAX_CASE_ROWS",
    "MAX_TABLE_CELLS",
    "MAX_UNPACKED_BYTES",
    "MAX_UPLOAD_BYTES",
    "ParsedFile",
    "Preview",
    "ReadError",
    "ReadOptions",
    "preview",
    "read_file",
]
