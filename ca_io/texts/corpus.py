"""Splits texts into words, and finds their language, their lemmas and their stop words."""

from collections import Counter

import numpy as np

from ca_core.data.texts import BREAK, Corpus, Texts
from ca_core.types import Array, Labels, Progress
from ca_io.texts.detection import Detected, detected, sample_of
from ca_io.texts.lemmas import bare, lemmas_of
from ca_io.texts.splitting import folded
from ca_io.texts.stop_lists import stop_list
from ca_io.texts.tokens import tokens_of
from ca_io.texts.unspaced import SEGMENTED, Japanese, segmenter_for, unspaced_language

_SPLITTING_SHARE = 0.8
# A word keeps its capitals if, away from a sentence's start, it has them this many times as often.
_CAPITALS_RATIO = 3


def corpus_of(
    texts: Texts, *, language: str | None = None, progress: Progress | None = None
) -> Corpus:
    """Its labels are the texts' numbers, from 1. Without a `language` code, it is detected.

    Lemmas are found even if the study has them off. A corpus is made before any setting is known,
    and is stored with them, so that newer dictionaries do not change a saved study.
    """
    sample = sample_of(texts)
    found = detected(sample) if language is None else Detected(language)
    language = found.language
    split_as = language if language in SEGMENTED else unspaced_language(" ".join(sample))
    segmenter = segmenter_for(split_as)
    report = progress or (lambda _: None)
    written, tokens, starts = tokens_of(texts, segmenter, lambda x: report(_SPLITTING_SHARE * x))

    counts = counts_of(tokens, len(written))
    usual, in_lower_case = _usual_spellings(written, tokens, starts, counts, language)
    forms: dict[str, int] = {}
    form_of = np.array([forms.setdefault(folded(x), len(forms)) for x in written], np.int32)
    tokens = np.append(form_of, np.int32(BREAK))[tokens]
    stems = [bare(x, language) for x in forms]
    spellings = tuple(map(usual.get, stems, stems))

    totals = dict.fromkeys(spellings, 0)
    form_counts = np.bincount(form_of, counts).astype(np.int64)
    for spelling, count in zip(spellings, form_counts.tolist(), strict=True):
        totals[spelling] += count
    lemmas, listed = lemmas_of(totals, in_lower_case, language), stop_list(language)
    if isinstance(segmenter, Japanese) and language == "ja":
        lemmas, listed = lemmas | segmenter.lemmas, listed | segmenter.function_words
    own_lemmas = tuple(map(lemmas.__getitem__, spellings))
    stops = [
        _stop_kind(form, stem, lemma, listed, language)
        for form, stem, lemma in zip(forms, stems, own_lemmas, strict=True)
    ]
    report(1.0)
    return Corpus(
        texts,
        tuple(str(k + 1) for k in range(len(texts))),
        tuple(forms),
        tokens,
        starts,
        spellings=spellings,
        lemmas=own_lemmas,
        stops=np.array(stops, np.int8),
        split_as=split_as,
        **found._asdict(),
    )


def counts_of(tokens: Array, size: int) -> Array:
    """How often each of `size` codes is among the tokens. Unlike `bincount`, it copies nothing."""
    counts = np.zeros(size + 1, np.int64)  # the last is for BREAK
    np.add.at(counts, tokens, 1)
    return counts[:-1]


def _usual_spellings(
    written: Labels, tokens: Array, starts: Array, counts: Array, language: str
) -> tuple[dict[str, str], dict[str, int]]:
    """The bare words that mostly have capitals, by their lower case, and the uses without any."""
    # After punctuation, or amid capitals, a capital says nothing.
    is_silent = np.array([*(len(x) > 1 and x.isupper() for x in written), True])
    is_silenced = np.append(True, is_silent[tokens])
    is_silenced[starts] = True
    telling = counts - counts_of(tokens.compress(is_silenced[:-1]), len(written))

    lower: dict[str, int] = {}
    capitals: Counter[str] = Counter()
    for word, count, told in zip(written, counts.tolist(), telling.tolist(), strict=True):
        stem = bare(word, language)
        if stem == stem.lower():
            lower[stem] = lower.get(stem, 0) + count
        elif told:
            capitals[stem] += told
    usual = {
        folded(stem): stem
        for stem, count in reversed(capitals.most_common())
        if count >= _CAPITALS_RATIO * lower.get(folded(stem), 0)
    }
    return usual, lower


def _stop_kind(form: str, stem: str, lemma: str, listed: frozenset[str], language: str) -> int:
    is_number = not stem[0].isalpha() and not any(map(str.isalpha, stem))
    is_letter = bool(language) and len(stem) == 1 and stem.islower()
    if form in listed or stem in listed or is_number or is_letter:
        return Corpus.STOP_FORM
    return Corpus.STOP_LEMMA if lemma in listed else 0
