"""The settings that temper abundances before an ordination, and show a species' response."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import BaseModel

from ca_study.settings.steps import Feature, Refers, Step, Survives, Use

_USE = Use(Step.PREPARE, Feature.ABUNDANCE, Survives.NEW_READING, since_format=3)
_RESPONSE = replace(_USE, step=Step.PRESENTATION)


class AbundanceSettings(BaseModel):
    abundance: Annotated[Literal["none", "sqrt", "log1p"], _USE] = "none"
    downweight: Annotated[bool, _USE] = False
    # The variable whose categories are the species, if not the one that is guessed
    species: Annotated[str | None, replace(_USE, refers_to=Refers.VARIABLES)] = None
    # What a species' card sets its abundances against: an annotation, or else an axis of the map
    response_to: Annotated[str | None, replace(_RESPONSE, refers_to=Refers.VARIABLES)] = None
    response_along: Annotated[Literal["x", "y"], _RESPONSE] = "x"
