"""Texts and their words as entries of a study file, and back."""

from typing import Any

from pydantic import BaseModel, ConfigDict

from ca_core.data.texts import Corpus, Texts
from ca_core.types import Labels
from ca_study.storage.arrays import StoredArray, Unpacker, pack


class StoredTexts(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: str
    content: StoredArray
    starts: StoredArray


class StoredCorpus(BaseModel):
    """Its table of words is counted again, which is quicker than unpacking it."""

    model_config = ConfigDict(extra="forbid")

    variable: str
    texts: StoredTexts
    labels: Labels
    forms: Labels
    tokens: StoredArray
    starts: StoredArray
    language: str
    lemmas: Labels


def texts_entry(texts: Texts) -> dict[str, Any]:
    return {"name": texts.name, "content": pack(texts.content), "starts": pack(texts.starts)}


def corpus_entry(corpus: Corpus, variable: str) -> dict[str, Any]:
    plain = {name: getattr(corpus, name) for name in ("labels", "forms", "language", "lemmas")}
    packed = {"tokens": pack(corpus.tokens), "starts": pack(corpus.starts)}
    return {"variable": variable, "texts": texts_entry(corpus.texts), **plain, **packed}


def restored_texts(stored: StoredTexts, unpack: Unpacker) -> Texts:
    return Texts(stored.name, unpack(stored.content, "content"), unpack(stored.starts, "starts"))


def restored_corpus(stored: StoredCorpus, unpack: Unpacker) -> Corpus:
    return Corpus(
        restored_texts(stored.texts, unpack),
        stored.labels,
        stored.forms,
        unpack(stored.tokens, "tokens"),
        unpack(stored.starts, "starts"),
        stored.language,
        stored.lemmas,
    )
