"""What a line or a column of a file is taken for, on what evidence, and how surely."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from ca_core.types import Array

Axis: TypeAlias = Literal["line", "column"]
LineRole: TypeAlias = Literal["data", "annotation", "statistic", "total", "ignored"]
ColumnRole: TypeAlias = Literal[
    "label",
    "count",
    "variable",
    "tick",
    "weight",
    "text",
    "annotation",
    "statistic",
    "total",
    "ignored",
]
Role: TypeAlias = LineRole | ColumnRole | Literal["header"]
# What is only "possible" is pointed out, and not acted on.
Sureness: TypeAlias = Literal["chosen", "sure", "likely", "possible"]

# The role of a line or a column whose numbers are in the table.
COUNTED: dict[Axis, Role] = {"line": "data", "column": "count"}


@dataclass(frozen=True, eq=False)
class Guess:
    """A rule's answer. `members` are positions in whatever the rule was shown.

    `evidence` is a sentence for the user, without its full stop.
    """

    members: Sequence[int] | Array
    role: Role
    evidence: str
    sureness: Sureness = "sure"


@dataclass(frozen=True, eq=False)
class AssignedRole:
    """A role for some 0-based raw lines or columns. A later verdict overrules an earlier one."""

    axis: Axis
    positions: Sequence[int] | Array
    role: Role
    evidence: str
    sureness: Sureness = "sure"
