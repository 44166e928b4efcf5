"""The settings that name and style what is shown. None of them changes a number."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from ca_study.settings.analysis import Name
from ca_study.settings.steps import Refers, Step, Survives, Use

_Fraction = Annotated[float, Field(ge=0, le=1)]
_Pixels = Annotated[float, Field(ge=-10_000, le=10_000)]
_Size = Annotated[float, Field(ge=1, le=100_000)]
# Across and down, and maybe the sizes of the map and the letters that those were measured on
_Offset = tuple[_Pixels, _Pixels] | tuple[_Pixels, _Pixels, _Size, _Size]
_Offsets = Annotated[dict[str, _Offset], Field(max_length=1_000)]
_Text = Annotated[str, Field(min_length=1, max_length=500)]
_Colour = Annotated[str, Field(pattern=r"^#[0-9a-fA-F]{6}$")]
_Points = Annotated[tuple[str, ...], Field(max_length=20_000)]
_TextByMap = Annotated[dict[Name, _Text], Field(max_length=100)]

End = Literal["left", "right", "bottom", "top"]
# What the table beside the map shows. "rows", "columns" and "total" are percentages of those.
Measure = Literal["cells", "rows", "columns", "total", "expected", "residuals", "letters"]
# The average contribution as a floor: on either axis of the map, the horizontal or the vertical one
AboveAverage = Literal["average", "average-x", "average-y"]
FONT_SIZES = range(8, 25)
MAIN_TITLE = "map"  # in `titles`: that of most single maps, and the heading over two


class AxisEnd(BaseModel):
    """A name for one end of an axis.

    `scores` says how far towards that end some points stood. With them the name follows the
    points, and without them it stays at `side`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    text: _Text
    side: End
    scores: Annotated[
        dict[str, Annotated[float, Field(ge=-1e6, le=1e6)]], Field(max_length=50)
    ] = {}


def _edit(
    refers_to: Refers | None = None, survives: Survives = Survives.NOTHING, own_text: str = ""
) -> Use:
    return Use(
        Step.PRESENTATION, survives=survives, since_format=2, refers_to=refers_to, own_text=own_text
    )


def _of_the_study(own_text: str) -> Use:
    return Use(Step.PRESENTATION, survives=Survives.NEW_READING, since_format=3, own_text=own_text)


class LookSettings(BaseModel):
    study_name: Annotated[str, Field(max_length=200), _of_the_study("The study's name")] = ""
    footnote: Annotated[str, Field(max_length=300), _of_the_study("Footnote")] = ""
    names: Annotated[
        dict[str, _Text],
        Field(max_length=5_000),
        _edit(Refers.POINTS, Survives.NEW_READING, "Names"),
    ] = {}
    titles: Annotated[_TextByMap, _edit(own_text="Titles")] = {}
    subtitles: Annotated[_TextByMap, _edit(own_text="Subtitles")] = {}
    axis_ends: Annotated[
        dict[Name, Annotated[tuple[AxisEnd, ...], Field(max_length=40)]],
        Field(max_length=100),
        _edit(Refers.POINTS_BY_GROUP, own_text="Names of axis ends"),
    ] = {}
    colours: Annotated[
        dict[str, _Colour], Field(max_length=20_000), _edit(Refers.POINTS, Survives.NEW_READING)
    ] = {}
    emphasised: Annotated[_Points, _edit(Refers.POINTS, Survives.NEW_READING)] = ()
    hidden: Annotated[_Points, _edit(Refers.POINTS)] = ()
    groups: Annotated[
        dict[_Text, _Points],
        Field(max_length=50),
        _edit(Refers.POINTS_BY_GROUP, Survives.NEW_READING, "Groups"),
    ] = {}
    group_colours: Annotated[
        dict[_Text, _Colour], Field(max_length=50), _edit(survives=Survives.NEW_READING)
    ] = {}
    font_size: Annotated[
        Annotated[int, Field(ge=FONT_SIZES[0], le=FONT_SIZES[-1])] | None,
        _edit(survives=Survives.NEW_FILE),
    ] = None
    size_by_mass: Annotated[bool, Use(Step.PRESENTATION, survives=Survives.NEW_FILE)] = False
    fade: Annotated[bool, Use(Step.PRESENTATION, survives=Survives.NEW_FILE)] = False
    axis_ticks: Annotated[
        bool, Use(Step.PRESENTATION, survives=Survives.NEW_FILE, since_format=3)
    ] = False
    black_and_white: Annotated[
        bool, Use(Step.PRESENTATION, survives=Survives.NEW_READING, since_format=3)
    ] = False
    hide_no_answers: Annotated[bool, Use(Step.PRESENTATION, since_format=3)] = False
    regions_of: Annotated[
        Name | None, Use(Step.PRESENTATION, since_format=3, refers_to=Refers.VARIABLES)
    ] = None
    min_contribution: Annotated[_Fraction | AboveAverage, Use(Step.PRESENTATION)] = 0.0
    min_cos2: Annotated[_Fraction, Use(Step.PRESENTATION)] = 0.0
    selected: Annotated[
        tuple[str, ...],
        Field(max_length=2),
        Use(Step.PRESENTATION, per_method=True, refers_to=Refers.POINTS),
    ] = ()
    # Which table stands beside the map: two questions of a survey, or one of several tables
    table_of: Annotated[
        tuple[str, ...],
        Field(max_length=2),
        Use(
            Step.PRESENTATION, per_method=True, refers_to=Refers.VARIABLES_OR_LEVEL, since_format=3
        ),
    ] = ()
    moved_labels: Annotated[
        dict[Name, _Offsets],
        Field(max_length=100),
        Use(Step.PRESENTATION, refers_to=Refers.POINTS_BY_GROUP),
    ] = {}

    # The tabs beside the map
    tab: Annotated[Name | None, Use(Step.PAGE, survives=Survives.NEW_READING, per_method=True)] = (
        None
    )
    measure: Annotated[
        Measure | None,
        Use(Step.PAGE, survives=Survives.NEW_FILE, refers_to=Refers.SIDE, since_format=3),
    ] = None
    # Which of the table's ways is the columns that get significance letters
    lettered: Annotated[
        Literal["rows", "columns"] | None,
        Use(Step.PRESENTATION, refers_to=Refers.SIDE, since_format=3),
    ] = None
    grid: Annotated[Name | None, Use(Step.PAGE, per_method=True)] = None
    # The word whose sentences were turned to another page, and any one group that they are from
    sentences_of: Annotated[
        tuple[str, ...],
        Field(max_length=2),
        Use(Step.PAGE, refers_to=Refers.POINTS, since_format=3),
    ] = ()
    sentences_page: Annotated[int, Field(ge=1), Use(Step.PAGE, since_format=3)] = 1
    # Whether phrases are looked for even where the texts are long enough for that to take time
    suggest_phrases: Annotated[bool, Use(Step.PAGE, since_format=3)] = False
    order_view: Annotated[
        Literal["totals", "counts", "presence", "battleship", "covariance", "density"] | None,
        Use(Step.PAGE),
    ] = None
