"""The user's overrides of the reader's guesses."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, PositiveInt, field_validator

from ca_io.verdicts import Axis, ColumnRole, LineRole, Role

Decimal = Literal[".", ","]
Cover = Literal["ordinal", "percent", "presence"]
Shape = Literal["crosstab", "long", "cases"]
DocumentUnit = Literal["files", "chapters", "paragraphs", "lines", "none"]
MOST_LABEL_COLUMNS = 6


class ReadOptions(BaseModel):
    """How to read a file. None leaves the choice to the reader."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = Field(
        default=None, description="One character; a space means runs of them."
    )
    decimal: Decimal | None = None
    header_row: NonNegativeInt | None = Field(
        default=None, description="From 1; 0 means no header."
    )
    header_rows: Literal[1, 2] | None = None
    label_columns: int | None = Field(default=None, ge=0, le=MOST_LABEL_COLUMNS)
    shape: Shape | None = None
    documents: DocumentUnit | None = Field(
        default=None, description="What makes one document of prose. With none, it is a table."
    )
    survey: bool | Literal["auto"] = Field(
        default=False,
        description="Whether the lines are respondents, with any number of questions.",
    )
    variables: tuple[str, ...] | None = Field(default=None, description="The first gives the rows.")
    text: str | None = Field(
        default=None,
        description="The column whose words to count; empty means none. `variables` pools them.",
    )
    count: str | None = Field(
        default=None, description="The count or weight column; empty means none."
    )
    totals: Literal["auto", "keep", "drop"] = "auto"
    blanks: Literal["zero", "missing"] = "zero"
    missing: Literal["keep", "zero"] = Field(
        default="keep", description="Whether NA, a dot and the like stay missing among the counts."
    )
    marks: Literal["auto", "keep", "drop"] = Field(
        default="auto", description="What becomes of flags after numbers, and of x for presence."
    )
    suppressed: Literal["missing", "zero"] | None = Field(
        default=None, description="What a mark such as * or <5 stands for. None refuses it."
    )
    cover: Cover | None = Field(default=None, description="How cover codes become numbers.")
    merge_labels: bool = False
    match_labels: bool = Field(
        default=True, description="Whether a later wave's labels take the earlier waves' spelling."
    )
    ticks: bool = Field(
        default=True, description="Whether tick-all questions and grids are read as one question."
    )
    tasting: bool | None = Field(
        default=None, description="Whether each line is one product as one taster found it."
    )
    column_roles: dict[str, ColumnRole] = Field(
        default={}, description="By a column's number from 1, or else by its heading."
    )
    line_roles: dict[PositiveInt, LineRole] = Field(default={}, description="By number, from 1.")
    percentages: bool | None = None
    ways: Literal[2, 3] | None = Field(
        default=None, description="How many variables to cross by default."
    )
    corrections: tuple[tuple[NonNegativeInt, NonNegativeInt, str], ...] = ()

    @field_validator("separator")
    @classmethod
    def _one_character(cls, separator: str | None) -> str | None:
        if separator is not None and (len(separator) != 1 or separator in '"\r\n\0'):
            raise ValueError("the separator is one character, other than a quote or a line end")
        return separator

    @field_validator("variables")
    @classmethod
    def _different(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        """More than three may be the pieces of names that hold commas. The reader judges those.

        So it does one name, which may be a grid's.
        """
        if names is not None and (not names or len(set(names)) < len(names) <= 3):
            raise ValueError("name two or three different variables")
        return names

    @field_validator("column_roles", mode="before")
    @classmethod
    def _numbers_as_text(cls, roles: Any) -> Any:
        return {str(key): x for key, x in roles.items()} if isinstance(roles, dict) else roles

    def keeping_roles(self, change: Mapping[str, Any]) -> dict[str, Any]:
        """The change, with the roles that were given before it. Empty roles clear them all."""
        merged = dict(change)
        for name in ("column_roles", "line_roles"):
            if new := merged.get(name):
                earlier = {str(key): role for key, role in getattr(self, name).items()}
                merged[name] = {key: x for key, x in earlier.items() if key not in new} | new
        return merged


class Overrides(ReadOptions):
    """The options, with `columns` for the column roles by raw position once headings are known."""

    columns: dict[int, Role] = {}

    @classmethod
    def of(cls, options: ReadOptions) -> "Overrides":
        return cls.model_construct(options.model_fields_set, **dict(options))

    def chosen(self, axis: Axis) -> dict[int, Role]:
        """The roles that the user gave, by 0-based raw position."""
        if axis == "column":
            return self.columns
        return {line - 1: role for line, role in self.line_roles.items()}


def giving(axis: Axis, positions: Iterable[int], role: Role) -> dict[str, Any]:
    """The option that gives these raw positions a role."""
    return {f"{axis}_roles": {str(int(position) + 1): role for position in positions}}
