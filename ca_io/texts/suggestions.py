"""Suggests phrases: runs of words that are frequent, and seldom apart."""

import re
from collections import Counter

import numpy as np

from ca_core.data.texts import BREAK, Corpus
from ca_core.types import Array
from ca_io.texts.corpus import counts_of
from ca_io.texts.splitting import folded
from ca_io.texts.vocabulary import NOT_COUNTED, Vocabulary, WordChoices, vocabulary

_LEAST_COUNT = 3
_LEAST_TEXTS = 2
# A phrase holds at least this share of the uses of its rarer end.
_LEAST_SHARE = 0.2
# And it is at least this many times as common as if its ends met by chance.
_LEAST_RATIO = 5
# The count times the log of that ratio, which keeps out a few chance meetings.
_LEAST_EVIDENCE = 12
# A pair gives way to a triple that holds this share of its uses.
_SHARE_IN_TRIPLE = 0.7
_CANDIDATES_A_PHRASE = 3
# To find how a phrase is spelt.
_TEXTS_SEARCHED, _CHARACTERS_SEARCHED = 8, 200_000


def suggested_phrases(
    corpus: Corpus, choices: WordChoices, limit: int = 20
) -> list[tuple[str, int]]:
    """Pairs and triples that are not yet phrases, with their counts, the commonest first.

    Each starts and ends with a counted word, and is spelt as it mostly is in the texts.
    """
    found = vocabulary(corpus, choices)
    tokens, starts = found.corpus.tokens, found.corpus.starts
    keys = found.key_of[tokens]
    totals = counts_of(keys, len(found.key_of))
    words, phrases = found.counted(tokens, starts)
    for length, at in phrases:
        for offset in range(length):
            keys[at + offset] = BREAK
    is_end = (words != NOT_COUNTED) & (keys != BREAK)
    is_end &= np.append(totals >= _LEAST_COUNT, False)[keys]
    most = limit * _CANDIDATES_A_PHRASE
    pairs, triples = (_candidates(keys, starts, is_end, totals, n, most) for n in (2, 3))

    def share(pair: Array, triple: Array) -> float:
        short, long = keys[pair[0] :][:2].tolist(), keys[triple[0] :][:3].tolist()
        return len(triple) / len(pair) if short in (long[:2], long[1:]) else 0.0

    # A triple that is a small part of a pair's uses is that pair and a word beside it.
    triples = [x for x in triples if all(not 0 < share(y, x) < _SHARE_IN_TRIPLE for y in pairs)]
    pairs = [y for y in pairs if not any(share(y, x) for x in triples)]
    spelt = [(_spelling(found, at, n), len(at)) for n, x in ((2, pairs), (3, triples)) for at in x]
    return sorted(spelt, key=lambda x: (-x[1], x[0]))[:limit]


def _candidates(
    keys: Array, starts: Array, is_end: Array, totals: Array, length: int, most: int
) -> list[Array]:
    """For each of the commonest runs that qualify, the positions where it starts."""
    reach = length - 1
    fits = is_end[:-reach] & is_end[reach:] & (keys[1:][: max(len(keys) - reach, 0)] != BREAK)
    for offset in range(1, length):
        before = starts - offset
        fits[before[(before >= 0) & (before < len(fits))]] = False
    at = np.flatnonzero(fits).astype(np.int32)
    codes = np.zeros(len(at), np.int64)
    for offset in range(length):  # a table has under 2 ** 21 words
        codes = codes << 21 | keys[at + offset]
    order = np.argsort(codes)
    at, codes = at[order], codes[order]
    firsts = np.flatnonzero(np.diff(codes, prepend=-1))
    counts = np.diff(firsts, append=len(codes))
    firsts, counts = firsts[counts >= _LEAST_COUNT], counts[counts >= _LEAST_COUNT]
    left, right = totals[keys[at[firsts]]], totals[keys[at[firsts] + reach]]
    is_strong = counts >= _LEAST_SHARE * np.minimum(left, right)
    ratios = counts * float(totals.sum()) / left / right
    is_strong &= (ratios >= _LEAST_RATIO) & (counts * np.log(ratios) >= _LEAST_EVIDENCE)
    firsts, counts = firsts[is_strong], counts[is_strong]
    found: list[Array] = []
    for k in np.argsort(-counts, kind="stable"):
        own = at[firsts[k] : firsts[k] + counts[k]]
        if len(np.unique(np.searchsorted(starts, own, "right"))) >= _LEAST_TEXTS:
            found.append(own)
        if len(found) == most:
            break
    return found


def _spelling(found: Vocabulary, at: Array, length: int) -> str:
    corpus = found.corpus
    runs, which, counts = np.unique(
        corpus.tokens[at[:, None] + np.arange(length)],
        axis=0,
        return_inverse=True,
        return_counts=True,
    )
    first, *rest = runs[counts.argmax()]
    # An elided word belongs inside a phrase, as in chef d'entreprise, but not before it.
    parts = [folded(corpus.spellings[first]), *(corpus.forms[k] for k in rest)]
    texts = np.unique(np.searchsorted(corpus.starts, at[which == counts.argmax()], "right") - 1)
    pattern = re.compile(r"[\s-]*".join(map(re.escape, parts)), re.IGNORECASE)
    some = (corpus.texts[k][:_CHARACTERS_SEARCHED] for k in texts[:_TEXTS_SEARCHED])
    seen = Counter(" ".join(x.split()) for text in some for x in pattern.findall(text))
    # A capital on the first word alone may be that of a sentence.
    usual = max(seen, key=seen.__getitem__, default=" ".join(parts))
    if usual.isupper() or usual[1:].islower():
        usual = corpus.spellings[first][0] + usual[1:].lower()
    return usual
