"""Splits texts into words, and finds their language and their lemmas."""

import numpy as np
import regex
import simplemma

from ca_core.data.texts import BREAK, Corpus, Texts
from ca_core.types import Labels, Progress

_TOKEN = regex.compile(r"(\p{L}[\p{L}\p{M}'’]*)|[.!?;:,]")


def corpus_of(texts: Texts, *, progress: Progress | None = None) -> Corpus:
    """Its labels are the texts' numbers, from 1."""
    forms: dict[str, int] = {}
    tokens, starts = [], [0]
    for text in texts:
        tokens += [
            forms.setdefault(x, len(forms)) if x else BREAK for x in _TOKEN.findall(text.lower())
        ]
        starts.append(len(tokens))
    labels = tuple(str(k + 1) for k in range(len(texts)))
    lemmas = lemmas_of(tuple(forms), "en")
    return Corpus(
        texts, labels, tuple(forms), np.array(tokens, np.int32), np.array(starts), "en", lemmas
    )


def lemmas_of(forms: Labels, language: str) -> Labels:
    return tuple(simplemma.lemmatize(x, language).lower() for x in forms)
