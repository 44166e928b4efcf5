"""The settings that name and style what is shown. None of them changes a number."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from ca_study.settings.analysis import Name
from ca_study.settings.steps import Refers, Step, Survives, Use

_Fraction = Annotated[float, Field(ge=0, le=1)]
_Pixels = Annotated[float, Field(ge=-10_000, le=10_000)]
_Offsets = Annotated[dict[str, tuple[_Pixels, _Pixels]], Field(max_length=1_000)]


class LookSettings(BaseModel):
    names: Annotated[
        dict[str, Annotated[str, Field(min_length=1, max_length=500)]],
        Field(max_length=5_000),
        Use(
            Step.PRESENTATION,
            survives=Survives.NEW_READING,
            since_format=2,
            refers_to=Refers.POINTS,
        ),
    ] = {}
    size_by_mass: Annotated[bool, Use(Step.PRESENTATION, survives=Survives.NEW_FILE)] = False
    fade: Annotated[bool, Use(Step.PRESENTATION, survives=Survives.NEW_FILE)] = False
    min_contribution: Annotated[_Fraction, Use(Step.PRESENTATION)] = 0.0
    min_cos2: Annotated[_Fraction, Use(Step.PRESENTATION)] = 0.0
    selected: Annotated[
        tuple[str, ...],
        Field(max_length=2),
        Use(Step.PRESENTATION, per_method=True, refers_to=Refers.POINTS),
    ] = ()
    moved_labels: Annotated[
        dict[Name, _Offsets],
        Field(max_length=100),
        Use(Step.PRESENTATION, refers_to=Refers.POINTS_BY_GROUP),
    ] = {}

    # The tabs below the map
    tab: Annotated[Name | None, Use(Step.PAGE, survives=Survives.NEW_READING, per_method=True)] = (
        None
    )
    grid: Annotated[Name | None, Use(Step.PAGE, per_method=True)] = None
    order_view: Annotated[
        Literal["totals", "counts", "covariance", "density"] | None, Use(Step.PAGE)
    ] = None
