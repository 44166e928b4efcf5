"""The settings of a multiple CA: what part each question plays."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from ca_core.multiple.segments import MOST_SEGMENTS
from ca_study.settings.steps import Feature, Refers, Step, Survives, Use

MOST_QUESTIONS = 1_000

_Questions = Annotated[tuple[str, ...], Field(max_length=MOST_QUESTIONS)]
_NAMES_QUESTIONS = Use(
    Step.PREPARE, Feature.SURVEY, Survives.NEW_CROSSING, refers_to=Refers.VARIABLES, since_format=2
)
_SEGMENTS = Use(Step.FINDINGS, Feature.SURVEY, since_format=2)
_DRAWING = Use(Step.MAPS, Feature.SURVEY, Survives.NEW_FILE, since_format=2)
_SegmentCount = Annotated[int, Field(ge=2, le=MOST_SEGMENTS)]


class SurveySettings(BaseModel):
    questions: Annotated[_Questions | None, _NAMES_QUESTIONS] = None
    supplementary_variables: Annotated[_Questions, _NAMES_QUESTIONS] = ()
    unanswered: Annotated[
        Literal["passive", "category", "drop"], Use(Step.PREPARE, Feature.SURVEY, since_format=2)
    ] = "passive"
    segments: Annotated[Literal["auto", "auto-from-3"] | _SegmentCount | None, _SEGMENTS] = None
    segment_axes: Annotated[
        Annotated[int, Field(ge=1, le=10)] | None, replace(_SEGMENTS, refers_to=Refers.AXIS)
    ] = None
    # The settings that made the segments whose numbers other settings use, if these do not
    segments_of: Annotated[
        dict[str, Any] | None,
        Use(Step.PRESENTATION, Feature.SURVEY, Survives.NEW_READING, since_format=3),
    ] = None
    # Each segment's place in the palette, once the segments have been renumbered
    segment_colours: Annotated[
        tuple[Annotated[int, Field(ge=0, lt=MOST_SEGMENTS)], ...],
        Field(max_length=MOST_SEGMENTS),
        Use(Step.PRESENTATION, Feature.SURVEY, Survives.NEW_READING, since_format=3),
    ] = ()
    case_id: Annotated[
        Annotated[str, Field(max_length=2_000)] | None,
        Use(
            Step.PRESENTATION,
            Feature.SURVEY,
            Survives.NEW_CROSSING,
            refers_to=Refers.VARIABLES,
            since_format=3,
        ),
    ] = None
    inertia: Annotated[Literal["adjusted", "benzecri", "indicator", "burt"], _DRAWING] = "adjusted"
    stretched: Annotated[bool, _DRAWING] = False
    passive_shown: Annotated[bool, _DRAWING] = False
