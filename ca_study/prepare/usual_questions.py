"""The questions that are analysed together unless the user chooses others."""

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.types import Labels
from ca_study.prepare.design import design_columns
from ca_study.settings import Settings

# Past this, a variable is a place or a product code, and would swamp the others unless chosen.
MOST_ANSWERS_UNCHOSEN = 50


def usual_questions(cases: Cases | CrossTables, settings: Settings) -> Labels:
    taken = (settings.weight, *design_columns(settings))
    return tuple(
        name
        for name, labels in zip(cases.variables, cases.labels, strict=True)
        if 2 <= len(labels) <= MOST_ANSWERS_UNCHOSEN and name not in taken
    )
