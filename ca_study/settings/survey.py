"""The settings of a multiple CA: what part each question plays."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from ca_study.settings.steps import Feature, Refers, Step, Survives, Use

MOST_QUESTIONS = 1_000

_Questions = Annotated[tuple[str, ...], Field(max_length=MOST_QUESTIONS)]
_NAMES_QUESTIONS = Use(
    Step.PREPARE, Feature.SURVEY, Survives.NEW_CROSSING, refers_to=Refers.VARIABLES, since_format=2
)


class SurveySettings(BaseModel):
    questions: Annotated[_Questions | None, _NAMES_QUESTIONS] = None
    supplementary_variables: Annotated[_Questions, _NAMES_QUESTIONS] = ()
    unanswered: Annotated[
        Literal["passive", "category", "drop"], Use(Step.PREPARE, Feature.SURVEY, since_format=2)
    ] = "passive"
