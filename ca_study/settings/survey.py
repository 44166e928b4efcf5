"""The settings of a multiple CA: what part each question plays."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, Field

from ca_core.data.cross_tables import MOST_CATEGORIES
from ca_core.multiple.segments import MOST_SEGMENTS
from ca_study.settings.steps import Feature, Refers, Step, Survives, Use

MOST_QUESTIONS = MOST_CATEGORIES  # so that the limit on answers is the only one
MOST_HEADINGS = 30

_Questions = Annotated[tuple[str, ...], Field(max_length=MOST_QUESTIONS)]
_NAMES_QUESTIONS = Use(
    Step.PREPARE, Feature.SURVEY, Survives.NEW_CROSSING, refers_to=Refers.VARIABLES, since_format=2
)
_SEGMENTS = Use(Step.FINDINGS, Feature.SURVEY, since_format=2)
_DRAWING = Use(Step.MAPS, Feature.SURVEY, Survives.NEW_FILE, since_format=2)
_OF_GROUPS = replace(_DRAWING, since_format=3)
_SegmentCount = Annotated[int, Field(ge=2, le=MOST_SEGMENTS)]
_Heading = Annotated[str, Field(min_length=1, max_length=200)]


def _one_heading_each(headings: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    first: dict[str, str] = {}
    for heading, names in headings.items():
        for name in names:
            if first.setdefault(name, heading) != heading:
                raise ValueError(f"{name} is under both {first[name]} and {heading}")
    return headings


class SurveySettings(BaseModel):
    questions: Annotated[_Questions | None, _NAMES_QUESTIONS] = None
    supplementary_variables: Annotated[_Questions, _NAMES_QUESTIONS] = ()
    headings: Annotated[
        dict[_Heading, _Questions],
        Field(max_length=MOST_HEADINGS),
        AfterValidator(_one_heading_each),
        Use(
            Step.MAPS,
            Feature.SURVEY,
            Survives.NEW_READING,
            moves_points=False,
            refers_to=Refers.POINTS_BY_GROUP,
            since_format=3,
            own_text="Headings of questions",
        ),
    ] = {}
    unanswered: Annotated[
        Literal["passive", "category", "drop"], Use(Step.PREPARE, Feature.SURVEY, since_format=2)
    ] = "passive"
    within: Annotated[
        dict[str, Annotated[tuple[str, ...], Field(min_length=1)]],
        Field(max_length=MOST_QUESTIONS),
        replace(_NAMES_QUESTIONS, refers_to=Refers.LABELS_BY_VARIABLE, since_format=3),
    ] = {}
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
    # The question or the segments whose groups are compared, and any second to cross them with
    group_by: Annotated[
        tuple[Annotated[str, Field(max_length=2_000)], ...],
        Field(max_length=2),
        replace(_NAMES_QUESTIONS, step=Step.FINDINGS, moves_points=True, since_format=3),
    ] = ()
    group_layout: Annotated[Literal["cloud", "panels", "means"] | None, _OF_GROUPS] = None
    group_ellipses: Annotated[Literal["concentration", "confidence", "none"] | None, _OF_GROUPS] = (
        None
    )
    inertia: Annotated[Literal["adjusted", "benzecri", "indicator", "burt"], _DRAWING] = "adjusted"
    stretched: Annotated[bool, _DRAWING] = False
    passive_shown: Annotated[bool, _DRAWING] = False
