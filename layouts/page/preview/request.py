"""What the screen that checks a file asks of the server."""

from typing import Any, Literal, Self

from pydantic import BaseModel, Field, PositiveInt, model_validator

from ca_io.verdicts import Role
from ca_study.intake.stacking import MAX_WAVES
from ca_study.storage.origin import FilePart

Strips = Literal["lines", "columns"]
# The first and the last of some neighbouring lines or columns, by their numbers from 1.
Run = tuple[PositiveInt, PositiveInt]

MOST_ZOOM = 2


class Block(BaseModel):
    lines: Run
    columns: Run


class Roles(BaseModel):
    """With no role, the reader guesses again."""

    axis: Strips
    runs: list[Run] = Field(min_length=1, max_length=500)
    role: Role | None


class Cell(BaseModel):
    line: PositiveInt
    column: PositiveInt
    text: str


class Change(BaseModel):
    """One thing that the user did. `more` asks to see more of the file."""

    options: dict[str, Any] | None = None
    block: Block | None = None
    roles: Roles | None = None
    cell: Cell | None = None
    more: Strips | None = None


class Unopened(BaseModel):
    """The rest of an order to read files, which waits for the user. See `LoadOrder`."""

    unsorted: int = 0
    second: bool = False
    reordered: bool = False
    is_last: bool = True  # no later file is in doubt


class Check(BaseModel):
    """A study's files. The one on show is `annotations[facts]`, or else `parts[part]`.

    `zoom` says how many times more of its lines and of its columns were asked for.
    """

    parts: list[FilePart] = Field(max_length=MAX_WAVES)
    part: int = Field(default=0, ge=0)
    annotations: list[FilePart] | None = Field(default=None, max_length=MAX_WAVES)
    facts: int | None = Field(default=None, ge=0)
    order: Unopened | None = None
    zoom: dict[Strips, Literal[0, 1, 2]] = {"lines": 0, "columns": 0}

    @model_validator(mode="after")
    def _names_a_file(self) -> Self:
        lacks_facts = self.facts is not None and self.facts >= len(self.annotations or ())
        if lacks_facts or self.part >= len(self.parts):
            raise ValueError("the file to show is not among those given")
        return self

    @property
    def file(self) -> FilePart:
        if self.facts is None or not self.annotations:
            return self.parts[self.part]
        return self.annotations[self.facts]

    def reading_with(self, options: dict[str, Any]) -> "Check":
        """With these in place of the options of the file on show."""
        name, at = ("parts", self.part) if self.facts is None else ("annotations", self.facts)
        files = list(getattr(self, name))
        files[at] = self.file.model_copy(update={"options": options})
        return self.model_copy(update={name: files})

    def showing_more(self, axis: Strips) -> "Check":
        """The most of both at once would be too many cells for a browser to draw."""
        zoom = {name: min(level, MOST_ZOOM - 1) for name, level in self.zoom.items()}
        zoom[axis] = min(self.zoom.get(axis, 0) + 1, MOST_ZOOM)
        return self.model_copy(update={"zoom": zoom})


class PreviewRequest(Check):
    change: Change | None = None
