"""The settings that temper abundances before an ordination."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import BaseModel

from ca_study.settings.steps import Feature, Refers, Step, Survives, Use

_USE = Use(Step.PREPARE, Feature.ABUNDANCE, Survives.NEW_READING, since_format=3)


class AbundanceSettings(BaseModel):
    abundance: Annotated[Literal["none", "sqrt", "log1p"], _USE] = "none"
    downweight: Annotated[bool, _USE] = False
    # The variable whose categories are the species, if not the one that is guessed
    species: Annotated[str | None, replace(_USE, refers_to=Refers.VARIABLES)] = None
