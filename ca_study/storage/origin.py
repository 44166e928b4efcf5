"""Where a study on the page came from. It is never shared, as it leads to the raw files."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from uuid import uuid4

from pydantic import BaseModel, ConfigDict, Field

from ca_io.notes import Offer
from ca_study.study import Study

MAX_FILES = 24  # as many waves, and as many sheets of annotations, as one order can list


class FilePart(BaseModel):
    """A file that the server holds, and how to read it."""

    model_config = ConfigDict(frozen=True)

    file: str = Field(max_length=200)
    name: str = Field(max_length=300)
    options: dict[str, Any]

    def with_options(self, **options: Any) -> "FilePart":
        return self.model_copy(update={"options": self.options | options})


class Origin(BaseModel):
    """Uploads of every release are stored with this as JSON, so its fields keep their names."""

    model_config = ConfigDict(frozen=True)

    summary: str = ""
    parts: tuple[FilePart, ...] = ()
    annotations: tuple[FilePart, ...] = ()
    sheets: tuple[str, ...] = ()  # those of the workbook that are not in use
    all_sheets: tuple[str, ...] = ()  # in their order, while only one is in use
    wave_variable: str = ""  # names the parts, and so is in none of them

    @property
    def files(self) -> list[str]:
        return [part.file for part in (*self.parts, *self.annotations)]

    def parts_after(self, offers: Iterable[Offer]) -> list[dict[str, Any]]:
        """The parts as a request names them, to be read again as these offers say."""
        changes = {offer.file: offer.change for offer in offers}
        return [x.with_options(**changes.get(k, {})).model_dump() for k, x in enumerate(self.parts)]

    def parts_crossing(self, variables: Sequence[str]) -> list[dict[str, Any]]:
        """The parts as a request names them, set to cross the variables that are on show."""
        if self.wave_variable:
            variables = [x for x in variables if x != self.wave_variable][:2]
        options = {"variables": list(variables)} if len(variables) > 1 else {}
        return [part.with_options(**options).model_dump() for part in self.parts]


@dataclass(frozen=True, eq=False)
class StoredStudy:
    """`held` marks an upload whose analysis was refused, and which is not kept unless it works."""

    study: Study
    origin: Origin = field(default_factory=Origin)
    held: bool = False

    @cached_property
    def serial(self) -> str:
        """Tells it from every other, and from a changed copy, as a key of a process's cache."""
        return uuid4().hex
