"""Runs the compiled readers in a process of their own, since a damaged file can crash them.

Run as a script, with a line of JSON and then the file on standard input. It writes one
marshalled reply, and imports nothing of the project, so that it starts quickly.
"""

import calendar
import datetime
import io
import json
import marshal
import re
import shutil
import sys
import zipfile
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, count, product
from typing import Any
from xml.etree import ElementTree

Reply = dict[str, Any]
# From a sheet's name and size to the fields of a `SheetScan`.
_Scanner = Callable[[str, tuple[int, int]], Reply]

# Once this many cells are loaded, the table is not looked for on further sheets.
_ENOUGH_CELLS = 1_000_000
_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
# As shown in any language: #DIV/0!, #NV, Err:502, Fehler:502.
_ERROR_TEXT = r"#[^<#\s\d]{2}[^<\s]{0,18}|[A-Za-z]{3,8} ?:5\d\d"
_ODS_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_ODS_TROUBLE = f""">(?:{_ERROR_TEXT})<|:formula=|:visibility=["'](?:collapse|filter)""".encode()
_SPSS_EPOCH, _STATA_EPOCH = datetime.datetime(1582, 10, 14), datetime.datetime(1960, 1, 1)
# Stata counts these from 1960: how many make a year, and how one is written.
_STATA_PERIODS = {
    "w": (52, "{} week {}"),
    "m": (12, "{}-{:02}"),
    "q": (4, "{} Q{}"),
    "h": (2, "{} H{}"),
}


class _TooVaried(Exception):
    pass


class _Coder:
    """Numbers the distinct texts of cells, and remembers which were stored as numbers."""

    def __init__(self) -> None:
        self.known: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})
        self.codes = array("i")
        self.numbers: dict[float, int] = {}

    def add(self, values: Iterable[object]) -> None:
        self.codes.extend(map(self._code, values))

    def _code(self, value: object) -> int:
        if isinstance(value, str):
            return self.known[value]
        if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
            return self.known[_spell(value)]
        if value not in self.numbers:
            self.numbers[value] = self.known[_spell(value)]
        return self.numbers[value]

    def reply(self, **more: Any) -> Reply:
        stored = list(self.numbers.values())
        return {"texts": list(self.known), "codes": self.codes.tobytes(), "stored": stored, **more}


def _spell(value: object) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        # Spreadsheets show 15 digits, which hides the noise of their formulas.
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else f"{value:.15g}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)


def _read_workbook(data: bytes, request: Reply) -> Reply:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError:
        if request["format"] != "zip":
            raise
        book = CalamineWorkbook.from_filelike(_repacked(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if (asked := request["sheet"]) is None:
        wanted = visible or names
    else:
        alike = [name for name in names if name.strip().casefold() == asked.strip().casefold()]
        wanted = [asked] if asked in names else alike[:1]
    # Calamine gives a blank, or 0, for a cell that holds an error.
    scan_of = _xls_scanner(data, names) if request["format"] == "xls" else _ods_scanner(data)
    grids, loaded = [], 0
    for name in wanted:
        if loaded > _ENOUGH_CELLS:
            break
        size = tuple(request["spans"].get(name, (0, 0)))
        if size[0] * size[1] <= request["cells"]:
            sheet = book.get_sheet_by_name(name)
            if sheet.end:
                size = (max(size[0], sheet.end[0] + 1), max(size[1], sheet.end[1] + 1))
        if size[0] * size[1] > request["cells"]:
            grids.append({"name": name, "size": size})
            continue
        coder = _Coder()
        # The rows come without the empty columns at their left.
        width = sheet.end[1] + 1 if sheet.end else 0
        for row in sheet.iter_rows() if width else ():
            left = width - len(row)
            coder.add([""] * left + row + [""] * (size[1] - left - len(row)))
        coder.add([""] * (size[0] * size[1] - len(coder.codes)))
        del sheet
        scan = scan_of(name, size)
        found = [(*cell, text) for cell, text in scan["errors"].items()]
        found += [(*cell, x + request["not_calculated"]) for cell, x in scan["unsaved"].items()]
        for line, column, text in (*request["valueless"].get(name, ()), *found):
            if 0 <= line < size[0] and column < size[1]:
                coder.codes[line * size[1] + column] = coder.known[text]
        grids.append(coder.reply(name=name, size=size, scan=scan))
        loaded += size[0] * size[1]
    return {"sheets": names, "grids": grids}


def _repacked(data: bytes) -> io.BytesIO:
    """Calamine refuses an archive whose two records of a part differ, if only in its time."""
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            with old.open(name) as source, new.open(name, "w") as target:
                shutil.copyfileobj(source, target)
    file.seek(0)
    return file


def _empty_scan() -> Reply:
    return {"errors": {}, "unsaved": {}, "hidden_lines": [], "hidden_columns": []}


def _xls_scanner(data: bytes, names: list[str]) -> _Scanner:
    import xlrd

    options = {"on_demand": True, "logfile": sys.stderr, "ignore_workbook_corruption": True}

    def sheet_of(name: str, **more: bool) -> Any:
        book = xlrd.open_workbook(file_contents=data, **options, **more)
        return book.sheet_by_index(names.index(name))

    def scan_of(name: str, _size: tuple[int, int]) -> Reply:
        try:
            sheet = sheet_of(name, formatting_info=True, ragged_rows=True)
        except Exception:  # Faulty styles need not keep the cells from being read.
            sheet = sheet_of(name)
        scan = _empty_scan()
        for line in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(line)):
                if kind == xlrd.XL_CELL_ERROR:
                    code = sheet.cell_value(line, column)
                    scan["errors"][line, column] = xlrd.error_text_from_code[code]
        scan["hidden_lines"] = [k for k, x in sheet.rowinfo_map.items() if x.hidden]
        scan["hidden_columns"] = [
            k for k, x in sheet.colinfo_map.items() if x.hidden or not x.width
        ]
        return scan

    return scan_of


def _ods_scanner(data: bytes) -> _Scanner:
    """Finds nothing in another kind of archive."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    blocks = _ods_blocks(content) if re.search(_ODS_TROUBLE, content) else {}

    def scan_of(name: str, size: tuple[int, int]) -> Reply:
        scan = _empty_scan()
        for kind, down, across, shown in blocks.get(name, ()):
            lines, columns = range(size[0])[down], range(size[1])[across]
            if kind.startswith("hidden"):
                scan[kind] += lines if kind == "hidden_lines" else columns
            else:
                scan[kind] |= dict.fromkeys(product(lines, columns), shown)
        return scan

    return scan_of


def _ods_blocks(content: bytes) -> dict[str, list[tuple[str, slice, slice, str]]]:
    """By sheet, the rectangles that belong in each field of a scan, with the text to show."""
    blocks: defaultdict[str, list[tuple[str, slice, slice, str]]] = defaultdict(list)
    sheet, lines, columns = "", slice(0), slice(0)
    for event, element in ElementTree.iterparse(io.BytesIO(content), ("start", "end")):
        tag = element.tag.removeprefix(_ODS_TABLE)
        if event == "start" and tag == "table":
            sheet, lines, columns = element.get(f"{_ODS_TABLE}name", ""), slice(0), slice(0)
        if event == "start" or tag not in ("table-row", "table-column"):
            continue
        is_hidden = element.get(f"{_ODS_TABLE}visibility") in ("collapse", "filter")
        if tag == "table-column":
            columns = _repeated(element, "columns", columns.stop)
        else:
            lines = _repeated(element, "rows", lines.stop)
            blocks[sheet] += [(kind, lines, at, text) for kind, at, text in _ods_faults(element)]
        if is_hidden:
            kind = "hidden_columns" if tag == "table-column" else "hidden_lines"
            blocks[sheet].append((kind, lines, columns, ""))
        element.clear()
    return blocks


def _ods_faults(row: ElementTree.Element) -> Iterator[tuple[str, slice, str]]:
    columns = slice(0)
    for cell in row:
        columns = _repeated(cell, "columns", columns.stop)
        shown, formula = cell.findtext("{*}p"), cell.get(f"{_ODS_TABLE}formula")
        has_result = shown is not None or any(key.endswith("value") for key in cell.attrib)
        if shown and re.fullmatch(_ERROR_TEXT, shown):
            yield "errors", columns, shown
        elif formula and not has_result and cell.get(_ODS_VALUE_TYPE) != "string":
            yield "unsaved", columns, f"={formula.partition('=')[2] or formula}"


def _repeated(element: ElementTree.Element, way: str, start: int) -> slice:
    """The lines or columns that one element of an ods sheet stands for."""
    return slice(start, start + int(element.get(f"{_ODS_TABLE}number-{way}-repeated", 1)))


def _read_statistics(data: bytes, request: Reply) -> Reply:
    import pyreadstat

    read = pyreadstat.read_sav if request["format"] == "sav" else pyreadstat.read_dta
    options = {"encoding": request["encoding"], "output_format": "dict"}
    _, about = read(io.BytesIO(data), metadataonly=True, **options)
    width = max(1, len(about.column_names))
    most = min(request["lines"], request["cells"] // width)
    if (lines := about.number_rows or 0) > most:
        return _table_reply(lines, width, [], request)
    names = about.column_names
    # Each value is a Python object until it is coded, so a large file is read some columns a time.
    step = max(1, request["values"] // max(1, lines or most))

    def columns() -> Iterator[Reply]:
        for start in range(0, len(names), step):
            some = {"usecols": names[start : start + step]} if step < len(names) else {}
            values, found = _with_any_dates(partial(read_some, row_limit=most + 1, **some))
            questions = dict(zip(found.column_names, found.column_labels, strict=False))
            for name in list(values):
                yield _labelled(name, values.pop(name), found) | {"question": questions[name] or ""}

    def read_some(**more: Any) -> Any:
        return read(io.BytesIO(data), **options, **more)

    return _table_reply(lines, width, columns(), request)


def _labelled(name: str, values: list[Any], about: Any) -> Reply:
    labels = _value_labels(about.variable_value_labels.get(name, {}))
    places: defaultdict[Any, int] = defaultdict(count().__next__)
    codes = array("i", map(places.__getitem__, values))
    if len(places) <= 256:
        codes = array("B", codes)
    # A value label comes before the label of a date.
    dates = _date_labels(places, about.original_variable_types.get(name) or "")
    values = list(map(_spell, places)) if labels and not dates else []
    labels = dates | labels
    shown = [labels.get(value, value) for value in places]
    present = sorted(x for x in places if x is not None and x == x) if labels else []
    return {
        "name": name or "",
        "texts": list(map(_spell, shown)),
        "values": values,
        "codes": codes.tobytes(),
        "type": codes.typecode,
        "numbers": [k for k, x in enumerate(shown) if isinstance(x, int | float) and x == x],
        "order": [_spell(labels.get(value, value)) for value in present],
        "is_ordinal": bool(labels) and about.variable_measure.get(name) == "ordinal",
    }


def _date_labels(values: Iterable[Any], written_as: str) -> dict[Any, str]:
    """For the dates and periods that the compiled reader leaves as numbers."""
    spell = _stata_date if written_as.startswith("%") else _spss_date
    found = re.match(r"%-?t?([cCdwmqh])|(WKDAY|MONTH|MOYR|QYR|WKYR|[AEJS]?DATE|YMDHMS)", written_as)
    labels = {}
    for value in values if found else ():
        if found and isinstance(value, int | float):
            with suppress(OverflowError, ValueError, LookupError):
                labels[value] = spell(value, found[1] or found[2])
    return labels


def _stata_date(value: float, unit: str) -> str:
    if unit in _STATA_PERIODS:
        in_a_year, form = _STATA_PERIODS[unit]
        years, part = divmod(int(value // 1), in_a_year)
        return form.format(1960 + years, part + 1)
    since = datetime.timedelta(days=value) if unit == "d" else datetime.timedelta(0, value / 1000)
    return _spell(_STATA_EPOCH + since)


def _spss_date(value: float, form: str) -> str:
    if form == "WKDAY":  # from Sunday
        return {k + 1: calendar.day_name[(k + 6) % 7] for k in range(7)}[int(value)]
    if form == "MONTH":
        return {k: calendar.month_name[k] for k in range(1, 13)}[int(value)]
    day = _SPSS_EPOCH + datetime.timedelta(seconds=value)
    periods = {
        "MOYR": f"{day.year}-{day.month:02}",
        "QYR": f"{day.year} Q{(day.month + 2) // 3}",
        "WKYR": f"{day.year} week {(day.timetuple().tm_yday + 6) // 7}",
    }
    return periods.get(form) or _spell(day)


def _table_reply(lines: int, width: int, columns: Iterable[Reply], request: Reply) -> Reply:
    """With no columns, the size alone is enough for the file to be refused."""
    sent, texts = [], 0
    for column in columns:
        sent.append(column)
        lines = len(column["codes"]) // array(column["type"]).itemsize
        if (texts := texts + len(column["texts"])) > request["texts"]:
            raise _TooVaried
    return {"sheets": [], "grids": [{"name": "", "size": (lines + 1, width), "columns": sent}]}


def _read_parquet(data: bytes, request: Reply) -> Reply:
    import pyarrow as pa
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(data), pre_buffer=False)
    names, lines = file.schema_arrow.names, file.metadata.num_rows
    if lines > min(request["lines"], request["cells"] // max(1, len(names))):
        return _table_reply(lines, len(names), [], request)
    # pandas writes a frame's row labels last.
    saved = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
    labels = [name for name in saved if name in names]
    metadata = {field.name: field.metadata or {} for field in file.schema_arrow}
    columns = (
        _from_arrow(name, column, metadata[name])
        for name in dict.fromkeys(labels + names)
        for column in file.reader.read_all(
            [k for k, path in enumerate(file.reader.column_paths) if path[0] == name], False
        ).columns
    )
    ranges = [_from_arrow(name, pa.chunked_array([x]), {}) for name, x in _ranges(saved, lines)]
    return _table_reply(lines, len(ranges) + len(names), chain(ranges, columns), request)


def _ranges(indexes: list[Any], lines: int) -> Iterator[tuple[str, range]]:
    """pandas saves evenly spaced row labels, such as years, as their ends and their step."""
    for index in indexes:
        if isinstance(index, dict) and index.get("kind") == "range":
            labels = range(index["start"], index["stop"], index["step"])
            is_numbering = index["name"] is None and labels == range(lines)
            if lines and len(labels) == lines and not is_numbering:
                yield _spell(index["name"]), labels


def _from_arrow(name: str, column: Any, metadata: dict[bytes, bytes]) -> Reply:
    import pyarrow as pa
    from pyarrow import compute

    kind = column.type
    has_order = pa.types.is_dictionary(kind)
    order = column.unify_dictionaries().chunk(0).dictionary if has_order and len(column) else None
    if has_order:
        column = column.cast(kind.value_type)
    if pa.types.is_nested(column.type):  # a list, such as the options that someone ticked
        column = pa.chunked_array([list(map(_spell_nested, column.to_pylist()))], pa.string())
    coded = compute.dictionary_encode(column.combine_chunks(), null_encoding="encode")
    texts = _arrow_texts(coded.dictionary)
    in_order = [] if order is None else _arrow_texts(order)
    if metadata.get(b"ARROW:extension:name") == b"pandas.period":
        periods = _periods(texts, json.loads(metadata[b"ARROW:extension:metadata"])["freq"])
        texts, in_order = [periods.get(text, "") for text in texts], list(periods.values())
    codes = coded.indices.cast(pa.uint8() if len(texts) <= 256 else pa.int32())
    is_numeric = pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)
    return {
        "name": "" if name.startswith("__index_level_") else name,
        "texts": texts,
        "codes": codes.buffers()[1].to_pybytes()[: codes.type.byte_width * len(codes)],
        "type": "B" if len(texts) <= 256 else "i",
        "numbers": [k for k, text in enumerate(texts) if text] if is_numeric else [],
        "order": in_order,
        "is_ordinal": has_order and kind.ordered,
    }


def _periods(texts: list[str], frequency: str) -> dict[str, str]:
    """Labels for the numbers by which pandas counts months and the like, the earliest first."""
    import pandas as pd

    ordinals = sorted(int(text) for text in texts if text)
    return {str(k): str(pd.Period(ordinal=k, freq=frequency)) for k in ordinals}


def _arrow_texts(values: Any) -> list[str]:
    import pyarrow as pa

    if pa.types.is_floating(values.type):  # with every digit, which `_spell` does not give
        texts = values.cast(pa.string()).to_pylist()
        return ["" if text in (None, "nan") else text for text in texts]
    return [
        x.decode(errors="replace") if isinstance(x, bytes) else _spell(x)
        for x in values.to_pylist()
    ]


def _spell_nested(value: object) -> str:
    if isinstance(value, dict) and list(value) == ["left", "right"]:  # an interval of pandas
        return " to ".join(filter(None, map(_spell, value.values())))
    return "; ".join(map(_spell, value)) if isinstance(value, list) else _spell(value)


def _with_any_dates(read: Callable[..., Any]) -> tuple[Reply, Any]:
    """One date beyond the calendar fails the whole file. Its column alone is left as numbers."""
    with suppress(OverflowError, ValueError):
        columns, about = read()
        return columns, about
    columns, about = read(disable_datetime_conversion=True)
    for name, written_as in about.original_variable_types.items():
        if re.search("DATE|TIME|YMD|^%-?[td]", written_as or ""):
            with suppress(OverflowError, ValueError):
                columns[name] = read(usecols=[name])[0][name]
    return columns, about


def _value_labels(labels: dict[Any, str]) -> dict[Any, str]:
    """Two codes with one label stay two categories."""
    result, taken = {}, set()
    for value, label in labels.items():
        if label and label.strip():
            result[value] = f"{label} ({_spell(value)})" if label in taken else label
            taken.add(label)
    return result


def _limit_memory(most: int) -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (most, most))


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline())
    _limit_memory(request["memory"])
    readers = {"sav": _read_statistics, "dta": _read_statistics, "parquet": _read_parquet}
    read = readers.get(request["format"], _read_workbook)
    try:
        reply = read(sys.stdin.buffer.read(), request)
    except Exception as error:
        reply = {"failure": type(error).__name__, "detail": str(error)[:200]}
    sys.stdout.buffer.write(marshal.dumps(reply))


if __name__ == "__main__":
    main()
