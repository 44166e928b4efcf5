"""The user's overrides of the reader's guesses."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, field_validator

Decimal = Literal[".", ","]
Shape = Literal["crosstab", "long", "cases"]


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
    label_columns: Literal[0, 1, 2] | None = None
    shape: Shape | None = None
    variables: tuple[str, ...] | None = Field(default=None, description="The first gives the rows.")
    count: str | None = Field(
        default=None, description="The count or weight column; empty means none."
    )
    totals: Literal["auto", "keep", "drop"] = "auto"
    blanks: Literal["zero", "missing"] = "zero"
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
    def _two_or_three(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if names is not None and not 2 <= len(set(names)) == len(names) <= 3:
            raise ValueError("name two or three different variables")
        return names
