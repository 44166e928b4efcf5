"""The settings that cut a large table down, and the one that fills a sparse table in."""

from dataclasses import replace
from typing import Annotated

from pydantic import BaseModel, Field

from ca_study.settings.steps import Feature, Refers, Step, Survives, Use

_FILTER = Use(
    Step.PREPARE, Feature.ORDINATION, Survives.NEW_CROSSING, refers_to=Refers.POINTS, since_format=2
)
_NEWER_FILTER = replace(_FILTER, since_format=3)
_Variables = Field(max_length=200)


class RareSettings(BaseModel):
    min_total: Annotated[dict[str, Annotated[float, Field(ge=0)]], _Variables, _FILTER] = {}
    min_occurrences: Annotated[dict[str, Annotated[int, Field(ge=0)]], _Variables, _FILTER] = {}
    top: Annotated[dict[str, Annotated[int, Field(ge=2)]], _Variables, _FILTER] = {}
    distinctive: Annotated[dict[str, Annotated[int, Field(ge=2)]], _Variables, _NEWER_FILTER] = {}
    fill_in: Annotated[bool, Use(Step.PREPARE, survives=Survives.NEW_READING, since_format=2)] = (
        False
    )
