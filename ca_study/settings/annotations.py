"""The settings that use annotations: facts about rows or columns that are not counts."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from ca_study.settings.steps import Feature, Refers, Step, Survives, Use

MOST_ANNOTATIONS = 200

_Name = Annotated[str, Field(max_length=2_000)]
AnnotationNames = Annotated[tuple[_Name, ...], Field(max_length=MOST_ANNOTATIONS)]
_Levels = Annotated[tuple[str, ...], Field(max_length=20_000)]


def _use(
    step: Step = Step.PRESENTATION,
    survives: Survives = Survives.NEW_READING,
    refers_to: Refers | None = Refers.VARIABLES,
) -> Use:
    return Use(step, survives=survives, moves_points=False, refers_to=refers_to, since_format=2)


_TERMS = Use(
    Step.PREPARE,
    Feature.CANONICAL,
    Survives.NEW_READING,
    refers_to=Refers.VARIABLES,
    since_format=2,
)
_SCORE = Use(
    Step.FINDINGS, survives=Survives.NEW_READING, refers_to=Refers.VARIABLES, since_format=3
)
_LIMIT = _use(survives=Survives.NOTHING, refers_to=None)


class AnnotationSettings(BaseModel):
    constraints: Annotated[AnnotationNames | None, _TERMS] = None
    conditions: Annotated[AnnotationNames, _TERMS] = ()
    blocks: Annotated[_Name | None, replace(_TERMS, since_format=3)] = None
    forward_selection: Annotated[bool, replace(_TERMS, refers_to=None, since_format=3)] = False
    as_groups: Annotated[AnnotationNames, _use(Step.PREPARE)] = ()
    arrows: Annotated[AnnotationNames, _use(Step.MAPS)] = ()
    colour_by: Annotated[_Name | None, _use()] = None
    shape_by: Annotated[_Name | None, _use()] = None
    size_by: Annotated[_Name | None, _use()] = None
    group_outline: Annotated[Literal["hull", "ellipse"] | None, _use(refers_to=None)] = None
    unlabelled: Annotated[
        AnnotationNames,
        Use(Step.PRESENTATION, refers_to=Refers.VARIABLES, since_format=2),
    ] = ()
    hidden_levels: Annotated[
        dict[_Name, _Levels],
        Field(max_length=MOST_ANNOTATIONS),
        _use(survives=Survives.NOTHING, refers_to=Refers.LABELS_BY_VARIABLE),
    ] = {}
    # Which of a tasting's scores the lifts and the means are of, if not the first
    score: Annotated[_Name, _SCORE] = ""
    means_on_map: Annotated[
        bool, Use(Step.PRESENTATION, survives=Survives.NEW_FILE, since_format=3)
    ] = True
    filter_by: Annotated[_Name | None, _use(survives=Survives.NOTHING)] = None
    filter_min: Annotated[float | None, _LIMIT] = None
    filter_max: Annotated[float | None, _LIMIT] = None
