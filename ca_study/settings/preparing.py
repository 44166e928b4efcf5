"""The settings that recode, filter and weight the data, before any method sees them."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, field_validator

from ca_study.settings.steps import Refers, Step, Survives, Use

MOST_BANDS = 50

_MOST_VARIABLES = Field(max_length=1_000)
_Label = Annotated[str, Field(min_length=1, max_length=500)]
_Some = Annotated[tuple[str, ...], Field(min_length=1)]
_GroupCount = Annotated[int, Field(ge=2, le=MOST_BANDS)]
_Cuts = Annotated[tuple[float, ...], Field(min_length=1, max_length=MOST_BANDS - 1)]


def _use(refers_to: Refers) -> Use:
    return Use(Step.PREPARE, survives=Survives.NEW_CROSSING, refers_to=refers_to, since_format=2)


_DESIGN = replace(_use(Refers.VARIABLES), moves_points=False, since_format=3)


class PreparingSettings(BaseModel):
    """In the order in which they apply. Each names categories as the earlier ones left them."""

    top_boxes: Annotated[
        dict[str, Literal[1, 2, 3, -1, -2, -3]],
        _MOST_VARIABLES,
        replace(_use(Refers.BY_VARIABLE), since_format=3),
    ] = {}
    as_numbers: Annotated[tuple[str, ...], _MOST_VARIABLES, _use(Refers.VARIABLES)] = ()
    bands: Annotated[dict[str, _GroupCount | _Cuts], _MOST_VARIABLES, _use(Refers.BY_VARIABLE)] = {}
    merged: Annotated[
        dict[str, dict[_Label, _Some]], _MOST_VARIABLES, _use(Refers.GROUPS_BY_VARIABLE)
    ] = {}
    category_order: Annotated[
        dict[str, _Some], _MOST_VARIABLES, _use(Refers.LABELS_BY_VARIABLE)
    ] = {}
    in_order: Annotated[dict[str, bool], _MOST_VARIABLES, _use(Refers.BY_VARIABLE)] = {}
    filters: Annotated[dict[str, _Some], _MOST_VARIABLES, _use(Refers.LABELS_BY_VARIABLE)] = {}
    dropped: Annotated[
        dict[str, _Some], _MOST_VARIABLES, replace(_use(Refers.LABELS_BY_VARIABLE), since_format=3)
    ] = {}
    ranges: Annotated[
        dict[str, tuple[float | None, float | None]], _MOST_VARIABLES, _use(Refers.BY_VARIABLE)
    ] = {}
    weight: Annotated[str | None, _use(Refers.VARIABLES)] = None
    sampling_cluster: Annotated[str | None, _DESIGN] = None
    sampling_stratum: Annotated[str | None, _DESIGN] = None

    @property
    def filters_cases(self) -> bool:
        return bool(self.filters or self.dropped or self.ranges)

    @field_validator("bands", mode="before")
    @classmethod
    def _cuts_in_a_list(cls, bands: Any) -> Any:
        """In a text, a comma could part the cut points or start their decimals."""
        for given in bands.values() if isinstance(bands, dict) else ():
            values = given if isinstance(given, list | tuple) else [given]
            if any(isinstance(x, str) and "," in x for x in values):
                raise ValueError("give cut points as a list of numbers, as in [18, 35.5]")
        return bands


PREPARING = tuple(PreparingSettings.model_fields)
