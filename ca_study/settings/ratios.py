"""The settings of log-ratio analysis and of subset CA."""

from typing import Annotated

from pydantic import BaseModel, Field

from ca_study.settings.steps import Feature, Refers, Step, Survives, Use


class RatioSettings(BaseModel):
    centred: Annotated[bool, Use(Step.FIT, Feature.POWER, Survives.NEW_READING, since_format=2)] = (
        False
    )
    # It decides whether the constant is added, so it is read when the table is prepared.
    log_ratio: Annotated[
        bool, Use(Step.PREPARE, Feature.TAXICAB, Survives.NEW_READING, since_format=2)
    ] = False
    subset: Annotated[
        dict[str, tuple[str, ...]],
        Field(max_length=200),
        Use(
            Step.PREPARE,
            Feature.POWER,
            Survives.NEW_CROSSING,
            refers_to=Refers.LABELS_BY_VARIABLE,
            since_format=2,
        ),
    ] = {}
