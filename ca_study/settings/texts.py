"""The settings that turn texts into words, and pool documents into groups."""

from dataclasses import replace
from typing import Annotated

from pydantic import BaseModel, Field

from ca_study.settings.steps import Refers, Step, Survives, Use

_VARIABLE = Use(Step.PREPARE, refers_to=Refers.VARIABLES, since_format=3)
_WORDS = Use(Step.PREPARE, survives=Survives.NEW_READING, since_format=3)
_Entry = Annotated[str, Field(min_length=1, max_length=200)]
_List = Annotated[tuple[_Entry, ...], Field(max_length=10_000)]


class TextSettings(BaseModel):
    # For both, None is as the file was read, and "" is none.
    text: Annotated[str | None, _VARIABLE] = None
    pooled_by: Annotated[str | None, _VARIABLE] = None

    language: Annotated[Annotated[str, Field(max_length=20)] | None, _WORDS] = None
    stop_words: Annotated[bool, _WORDS] = True
    lemmas: Annotated[bool, _WORDS] = True
    # None is as the usual threshold has it, and so off once the user gives another.
    drop_concentrated: Annotated[bool | None, _WORDS] = None
    own_stop_words: Annotated[_List, replace(_WORDS, own_text="stop words")] = ()
    kept_words: Annotated[_List, replace(_WORDS, own_text="kept words")] = ()
    phrases: Annotated[_List, replace(_WORDS, own_text="phrases")] = ()


TEXT_SETTINGS = tuple(TextSettings.model_fields)
