"""A file of any format to its grids of raw cells."""

from dataclasses import dataclass
from pathlib import Path

from ca_io import limits
from ca_io.cells.grid import Grid
from ca_io.choices import Choices
from ca_io.errors import ReadError, quoted
from ca_io.formats.content import Content, whole
from ca_io.formats.decoding import decode
from ca_io.formats.delimited import SEPARATORS, split_text
from ca_io.formats.matrix_files import bundled, is_matrix, label_files_beside
from ca_io.formats.native import read_native
from ca_io.formats.signatures import detect_format


@dataclass(frozen=True)
class Source:
    """`grids` holds the sheets to try, or why one cannot be loaded; a lone grid has no name."""

    description: str
    grids: dict[str, Grid | ReadError]
    sheets: tuple[str, ...] = ()


def load_bytes(path: Path, *, with_labels: bool = True) -> bytes:
    """A Matrix Market file comes with the label files that lie beside it."""
    data = _bytes_at(path)
    if with_labels and is_matrix(data):
        labels = [(x.name, _bytes_at(x)) for x in label_files_beside(path)]
        return (bundled([(path.name, data), *labels]) or ("", data))[1]
    return data


def _bytes_at(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # One byte past the limit is enough to refuse the file.
            return file.read(limits.MAX_UPLOAD_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a valid path"
        raise ReadError(f"{path} cannot be opened: {reason.lower()}.") from None


def open_source(content: Content, choices: Choices, name: str) -> Source:
    limits.check_file_size(len(content))
    data = whole(content)
    format_ = detect_format(data, name)
    if format_ == "text":
        grid = split_text(decode(data, choices, name), choices)
        separator = choices.options.separator or ""
        description = f"text separated by {SEPARATORS.get(separator, quoted(separator))}"
        return Source(description, {"": grid})
    sheets, grids = read_native(data, format_, choices.given, name)
    description = {"sav": "an SPSS file", "dta": "a Stata file"}.get(format_, "a workbook")
    return Source(description, grids, sheets)
