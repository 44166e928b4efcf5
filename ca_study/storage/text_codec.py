"""Texts and their words as entries of a study file, and back."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from ca_core import InputError
from ca_core.data.texts import Corpus, Texts
from ca_core.types import Labels
from ca_io.texts.languages import LANGUAGES
from ca_study.storage.arrays import StoredArray, Unpacker, pack

_PLAIN = ("labels", "forms", "language", "split_as", "foreign_share", "foreign_language")
_BY_FORM = ("lemmas", "spellings")
_ARRAYS = ("tokens", "starts", "stops")


def _known_language(code: str) -> str:
    if code and code not in LANGUAGES:
        raise ValueError("is not a known language")
    return code


_Language = Annotated[str, AfterValidator(_known_language)]


class StoredTexts(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: str
    content: StoredArray
    starts: StoredArray


class StoredCorpus(BaseModel):
    """Its table of words is counted again, which is quicker than unpacking it.

    That needs no dictionary or stop list, so newer ones do not change a saved study.
    """

    model_config = ConfigDict(extra="forbid")

    variable: str
    texts: StoredTexts
    labels: Labels
    forms: Labels
    tokens: StoredArray
    starts: StoredArray
    language: _Language
    lemmas: Labels  # empty where it is the form
    spellings: Labels  # likewise
    stops: StoredArray
    split_as: Literal["", "zh", "ja"]
    foreign_share: Annotated[float, Field(ge=0, le=1)]
    foreign_language: _Language


def texts_entry(texts: Texts) -> dict[str, Any]:
    return {"name": texts.name, "content": pack(texts.content), "starts": pack(texts.starts)}


def corpus_entry(corpus: Corpus, variable: str) -> dict[str, Any]:
    entry = {"variable": variable, "texts": texts_entry(corpus.texts)}
    entry |= {name: getattr(corpus, name) for name in _PLAIN}
    for name in _BY_FORM:
        pairs = zip(getattr(corpus, name), corpus.forms, strict=True)
        entry[name] = ["" if x == form else x for x, form in pairs]
    return entry | {name: pack(getattr(corpus, name)) for name in _ARRAYS}


def restored_texts(stored: StoredTexts, unpack: Unpacker) -> Texts:
    return Texts(stored.name, unpack(stored.content, "content"), unpack(stored.starts, "starts"))


def restored_corpus(stored: StoredCorpus, unpack: Unpacker) -> Corpus:
    fields = {name: getattr(stored, name) for name in _PLAIN}
    fields |= {name: unpack(getattr(stored, name), name) for name in _ARRAYS}
    for name in _BY_FORM:
        if len(listed := getattr(stored, name)) != len(stored.forms):
            raise InputError(f"The study file is damaged: its {name} do not match its forms.")
        fields[name] = tuple(x or form for x, form in zip(listed, stored.forms, strict=True))
    return Corpus(restored_texts(stored.texts, unpack), **fields)
