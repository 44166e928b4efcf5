"""The cells of a preview, by the numbers from 1 that users and reading options give them."""

import re
from collections.abc import Iterable

from ca_io.reader import Preview
from ca_io.verdicts import AssignedRole, Role

_NUMBER = re.compile(r"[-−+(<$€£]?\s?[.,]?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?\s?[%)*]?")


def role_of(verdict: AssignedRole | None) -> Role:
    return verdict.role if verdict else "ignored"


def are_numbers(texts: Iterable[str]) -> bool:
    """Whether most look like numbers. Blanks and marks such as a dash count for neither side."""
    written = [text for text in texts if any(map(str.isalnum, text))]
    return 2 * sum(bool(_NUMBER.fullmatch(text)) for text in written) > len(written)


def is_matrix_market(preview: Preview) -> bool:
    """Its roles and its cells cannot be changed."""
    first = next((cell for line in preview.cells for cell in line), "")
    return first.lower().startswith("%%matrixmarket")


class ShownCells:
    """`lines` and `columns` have the role of each one that is on show."""

    def __init__(self, preview: Preview) -> None:
        lines = zip(preview.line_numbers, preview.line_roles, strict=True)
        columns = zip(preview.column_numbers, preview.column_roles, strict=True)
        self.lines = {k + 1: role_of(verdict) for k, verdict in lines}
        self.columns = {k + 1: role_of(verdict) for k, verdict in columns}
        self._texts = {
            line: dict(zip(self.columns, texts, strict=True))
            for line, texts in zip(self.lines, preview.cells, strict=True)
        }

    @property
    def header(self) -> list[int]:
        return self.lines_of("header")

    @property
    def body(self) -> list[int]:
        """A refusal can come before any line has a role."""
        return self.lines_of("data") or list(self.lines)[1:]

    def lines_of(self, role: Role) -> list[int]:
        return [number for number, x in self.lines.items() if x == role]

    def columns_of(self, *roles: Role) -> list[int]:
        return [number for number, x in self.columns.items() if x in roles]

    def across(self, line: int, columns: Iterable[int]) -> list[str]:
        texts = self._texts.get(line, {})
        return [texts[column] for column in columns if column in texts]

    def down(self, column: int, lines: Iterable[int]) -> list[str]:
        return [text for line in lines for text in self.across(line, [column])]
