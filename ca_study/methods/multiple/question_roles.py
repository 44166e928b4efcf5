"""Which of a survey's questions are active in a multiple CA, and which are supplementary."""

from typing import NamedTuple

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.types import Labels
from ca_study.prepare.design import design_columns
from ca_study.prepare.usual_questions import usual_questions
from ca_study.settings import Settings


class QuestionRoles(NamedTuple):
    """Any other variable is unused, the weight, the cluster or the stratum."""

    active: Labels
    supplementary: Labels


def boxes_of(cases: Cases | CrossTables) -> dict[str, Labels]:
    """The variables of each tick-all question, by every name that it goes by."""
    ticks = cases.ticks if isinstance(cases, Cases) else ()
    return {name: x.variables for x in ticks for name in (x.name, *x.ways)}


def question_roles(cases: Cases | CrossTables, settings: Settings) -> QuestionRoles:
    """A tick-all question's name stands for its boxes."""
    boxes = boxes_of(cases)

    def spelt_out(names: Labels) -> Labels:
        kept = (name for name in names if name not in design_columns(settings))
        return tuple(dict.fromkeys(x for name in kept for x in boxes.get(name, (name,))))

    supplementary = spelt_out(settings.supplementary_variables)
    chosen = settings.questions
    if chosen is None:
        chosen = usual_questions(cases, settings)
    active = tuple(name for name in spelt_out(chosen) if name not in supplementary)
    return QuestionRoles(active, supplementary)
