"""How a survey's data are listed when every question can be on the map."""

from collections.abc import Sequence
from functools import cached_property

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.sparse import AnyTable
from ca_core.data.ticks import TickQuestion
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_io.errors import counted
from ca_io.notes import Note
from ca_study.methods.multiple.prepared import EVERYONE
from ca_study.methods.multiple.question_roles import question_roles
from ca_study.prepare.notes import group_in_words
from ca_study.prepare.passive import Shortcut, passive_shortcuts
from ca_study.storage.origin import Origin
from layouts.page.listed import Listed


class ListedSurvey(Listed):
    chooses_questions = True
    table = None

    def summary(self, origin: Origin) -> str:
        cases = self.original.data
        if not (origin.parts and isinstance(cases, Cases)):
            return origin.summary
        is_tallied = self.original.cells != "weighted" and cases.weights is not None
        unit = "line" if is_tallied else "case"
        parts = [counted(len(cases), unit), counted(len(cases.questions), "question")]
        if cases.numbers:
            parts.append(counted(len(cases.numbers), "number"))
        return f"Read {name_some(parts)}."

    @cached_property
    def roles(self) -> tuple[Labels, Labels]:
        data = self.prepared.data
        if isinstance(data, AnyTable):
            return data.variables, ()
        return question_roles(data, self.settings)

    def role_of_ticks(self, way: str, question: TickQuestion) -> str:
        return self.role(question.variables[0])

    def group_on_show(self) -> Note:
        cases = self.prepared.data
        if not (self.settings.within and isinstance(cases, Cases)):
            return Note("")
        where = group_in_words(cases, self.settings.within)
        return Note(f"Axes within one group, where {where}.", (EVERYONE,))

    def kept_numbers(self, tables: CrossTables) -> Labels:
        return tables.number_names

    def passive_shortcuts(self) -> Sequence[Shortcut]:
        active = self.roles[0]
        return passive_shortcuts(
            self.prepared, active, self.settings, self.scheduler, fewest_active=1
        )
