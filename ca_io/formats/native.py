"""Workbooks and SPSS, Stata or Parquet files to grids, through a process that is free to crash."""

import json
import marshal
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ca_core.errors import name_some
from ca_io import limits
from ca_io.cells.grid import Grid, Hidden, tidy_texts
from ca_io.cells.patches import CodedColumn
from ca_io.errors import ReadError, counted, place, quoted
from ca_io.formats.archives import inspect_archive
from ca_io.formats.sheet_xml import SheetScan
from ca_io.formats.signatures import Format
from ca_io.formats.spss_records import SpssRecords, spss_records
from ca_io.formats.statistics_files import StoredColumn, statistics_grid
from ca_io.options import ReadOptions
from ca_io.verdicts import Axis

_WORKER = Path(__file__).with_name("native_worker.py")
_KINDS = {
    "zip": "workbook",
    "xls": "workbook",
    "sav": "SPSS file",
    "dta": "Stata file",
    "parquet": "Parquet file",
}
_LEGACY = {"latin1": "Western European", "cp1250": "Central European", "cp1251": "Cyrillic"}
_NOT_CALCULATED = " (not calculated)"
# Memory in proportion to the content stops a few far-flung cells from claiming gigabytes.
_BASE_MEMORY = 400 * limits.MEGABYTE
_MEMORY_PER_BYTE = 60
_MOST_VALUES_AT_ONCE = 20_000_000
_MOST_MEMORY = 4096 * limits.MEGABYTE


def read_native(
    data: bytes, format_: Format, options: ReadOptions, name: str
) -> tuple[tuple[str, ...], dict[str, Grid | ReadError]]:
    """All the sheets' names, and the sheets in which to look for the table."""
    subject = name or "The file"
    size, scans = inspect_archive(data, subject) if format_ == "zip" else (len(data), {})
    if data.startswith((b"$FL3", b"PAR1")):
        size = limits.MAX_UNPACKED_BYTES  # Compressed files are bounded by their cells.
    request = {
        "format": format_,
        "sheet": options.sheet,
        "encoding": options.encoding,
        "spans": {sheet: scan.size for sheet, scan in scans.items()},
        "valueless": {
            sheet: [(*cell, text) for cell, text in scan.errors.items()]
            + [(*cell, text + _NOT_CALCULATED) for cell, text in scan.unsaved.items()]
            for sheet, scan in scans.items()
        },
        "not_calculated": _NOT_CALCULATED,
        "cells": limits.MAX_SHEET_CELLS if format_ in ("zip", "xls") else limits.MAX_GRID_CELLS,
        "lines": limits.MAX_CASE_ROWS,
        "values": _MOST_VALUES_AT_ONCE,
        "texts": limits.MAX_DISTINCT_CELLS,
        "memory": min(_MOST_MEMORY, _BASE_MEMORY + _MEMORY_PER_BYTE * size),
    }
    reply = _run_worker(data, request, subject)
    if "failure" in reply:
        raise _explain(reply, subject, _KINDS[format_])
    sheets = tuple(reply["sheets"])
    if not reply["grids"]:
        if options.sheet is None or not sheets:
            raise ReadError(f"{subject} has no sheet of cells.")
        raise ReadError(
            f"There is no sheet {quoted(options.sheet)}. The sheets are {name_some(sheets, 12)}."
        )
    if format_ in ("zip", "xls"):
        return sheets, {x["name"]: _sheet_grid(x, scans.get(x["name"])) for x in reply["grids"]}
    (table,) = reply["grids"]
    lines, columns = table["size"]
    limits.check_lines(lines - 1, limits.MAX_CASE_ROWS)
    limits.check_grid(lines, columns)
    records = spss_records(data, options.encoding) if format_ == "sav" else SpssRecords()
    return sheets, {"": statistics_grid(_columns(table["columns"]), records)}


def _run_worker(data: bytes, request: dict[str, Any], subject: str) -> dict[str, Any]:
    try:
        done = subprocess.run(
            # -P keeps this folder off the path, so that none of its modules hides a library.
            [sys.executable, "-P", str(_WORKER)],
            input=json.dumps(request).encode() + b"\n" + data,
            capture_output=True,
            timeout=limits.MAX_NATIVE_SECONDS,
            env={
                **os.environ,
                "OPENBLAS_NUM_THREADS": "1",
                "RUST_BACKTRACE": "0",
                "ARROW_DEFAULT_MEMORY_POOL": "system",
            },
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise ReadError(
            f"{subject} took more than {limits.MAX_NATIVE_SECONDS} seconds to open. "
            "Save the table as CSV."
        ) from None
    if done.returncode:
        return {"failure": "MemoryError" if b"memory alloc" in done.stderr else "crash"}
    reply: dict[str, Any] = marshal.loads(done.stdout)
    return reply


def _explain(reply: dict[str, Any], subject: str, kind: str) -> Exception:
    failure, detail = reply["failure"], reply.get("detail", "")
    if failure in ("ImportError", "ModuleNotFoundError"):
        return ImportError(detail)  # A broken installation is not the file's fault.
    if failure == "PasswordError":
        return ReadError(f"{subject} is protected by a password. Save a copy without it.")
    if failure == "_TooVaried":
        limits.check_texts(limits.MAX_DISTINCT_CELLS + 1)
    if failure in ("MemoryError", "ArrowMemoryError"):
        return ReadError(
            f"{subject} is damaged, or its cells spread over too large an area. "
            "Copy the table alone to a new file."
        )
    if failure == "UnicodeDecodeError" or "encoding" in detail or "character set" in detail:
        return ReadError(
            f"The labels of this {kind} are damaged, or in another encoding than the one used. "
            "Choose the encoding, such as cp1252, or save the file again.",
            offers=[(f"Read them as {name}", {"encoding": x}) for x, name in _LEGACY.items()],
        )
    return ReadError(
        f"{subject} is damaged or cut short, or is not the {kind} that it seems to be. "
        "Save it again, or save the table as CSV."
    )


def _sheet_grid(sheet: dict[str, Any], scan: SheetScan | None) -> Grid | ReadError:
    lines, columns = sheet["size"]
    if "codes" not in sheet:
        return ReadError(
            f"The sheet {quoted(sheet['name'])} has cells as far as line {lines:,} and column "
            f"{columns:,}; the limit is {limits.MAX_SHEET_CELLS:,} cells a sheet. "
            "Delete the stray cells, or copy the table alone to a new sheet."
        )
    texts, recode = tidy_texts(sheet["texts"])
    codes = recode[np.frombuffer(sheet["codes"], np.intc)].reshape(lines, columns)
    grid = Grid(codes, texts, np.full(lines, columns), recode[np.array(sheet["stored"], int)])
    scan = scan or SheetScan(**sheet["scan"])
    hidden = (
        _hidden("line", scan.hidden_lines, lines, "the sheet hides or filters out"),
        _hidden("column", scan.hidden_columns, columns, "the sheet hides"),
    )
    remarks = tuple(_on_formulas(scan))
    return replace(grid, hidden=tuple(x for x in hidden if len(x.positions)), remarks=remarks)


def _hidden(axis: Axis, positions: Iterable[int], size: int, why: str) -> Hidden:
    return Hidden(axis, np.array(sorted({k for k in positions if 0 <= k < size}), int), why)


def _on_formulas(scan: SheetScan) -> Iterator[str]:
    for cells, fault in (
        (scan.unsaved, "No result was saved for {}"),
        (scan.zeros, "The saved result is 0 for {}, perhaps for want of calculating"),
    ):
        if cells:
            which = f"{counted(len(cells), 'formula')}, starting at {place(*min(cells))}"
            yield f"{fault.format(which)}. Recalculate the workbook in a spreadsheet, and save it."


def _columns(sent: list[dict[str, Any]]) -> Iterator[StoredColumn]:
    while sent:
        column = sent.pop(0)
        codes = np.frombuffer(column.pop("codes"), column.pop("type"))
        values = column.pop("values", ())
        yield StoredColumn(CodedColumn(codes=codes, **column), values)
