"""The data as the panel under the study's name lists them. A method's panel can extend this."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_core.data.ticks import TickQuestion
from ca_core.types import Labels
from ca_io.notes import Note
from ca_study.compute.scheduler import Scheduler
from ca_study.names import Names
from ca_study.prepare.crossing import crossed_variables
from ca_study.prepare.design import ROLES
from ca_study.prepare.passive import Shortcut, passive_shortcuts
from ca_study.settings import Settings
from ca_study.storage.origin import Origin


@dataclass(frozen=True, eq=False)
class Listed:
    """The data as they were read, and as the settings prepare them, for a crossed table."""

    chooses_questions: ClassVar[bool] = False  # whether each has a menu of roles

    original: Dataset
    prepared: Dataset
    settings: Settings
    scheduler: Scheduler

    @cached_property
    def names(self) -> Names:
        return Names({**self.prepared.names, **self.settings.names})

    @cached_property
    def table(self) -> AnyTable | None:
        """None where there is none to reshape."""
        with suppress(InputError):  # it can be too large to cross
            return self.prepared.table
        return None

    def summary(self, origin: Origin) -> str | None:
        """What was read, in place of the table's size and its menus."""
        return None

    @cached_property
    def roles(self) -> tuple[Labels, Labels]:
        """The active variables, and the supplementary ones."""
        return crossed_variables(self.prepared), ()

    def role_of_ticks(self, way: str, question: TickQuestion) -> str:
        return self.role(way)

    def group_on_show(self) -> Note:
        """The part of the prepared cases that the method analyses, with no text for them all."""
        return Note("")

    def kept_numbers(self, tables: CrossTables) -> Labels:
        return ()

    def passive_shortcuts(self) -> Sequence[Shortcut]:
        active = self.roles[0][:2]
        return passive_shortcuts(
            self.prepared, active, self.settings, self.scheduler, fewest_active=2
        )

    def role(self, name: str) -> str:
        data = self.prepared.data
        if name in self.roles[0]:
            return "active"
        if isinstance(data, Cases) and name == data.weight_name:
            return "weight"
        return "supplementary" if name in self.roles[1] else self.design_role(name) or "unused"

    def design_role(self, name: str) -> str | None:
        """A stratum can be crossed or active as well."""
        return next((x for key, x in ROLES.items() if getattr(self.settings, key) == name), None)
