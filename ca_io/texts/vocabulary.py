"""Which word each token of a corpus counts as, and the table of those counts."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ca_core.data.sparse import SparseTable
from ca_core.data.texts import BREAK, WORD, Corpus
from ca_core.types import Array, Labels
from ca_io.texts.corpus import corpus_of, counts_of
from ca_io.texts.languages import language_code
from ca_io.texts.phrases import Run, matches
from ca_io.texts.splitting import Segmenter, folded, pieces
from ca_io.texts.unspaced import segmenter_for

NOT_COUNTED = -1
# The key of a word that the corpus lacks, which is part of no phrase.
_UNKNOWN = -2
_TOKENS_AT_ONCE = 1_000_000
_LISTS = ("phrases", "own_stop_words", "kept_words")
# Only words this common are given their capitals, as names are stored with a study.
_MOST_NAMED = 5000
_SHARE_WITH_CAPITALS = 0.75


class WordChoices(NamedTuple):
    """The settings of the same names. A `language` of None is the one that was detected."""

    language: str | None = None
    stop_words: bool = True
    lemmas: bool = True
    own_stop_words: Labels = ()
    kept_words: Labels = ()
    phrases: Labels = ()


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The words that are counted, under some choices.

    Attributes
    ----------
    corpus : Corpus
        In the language in use.
    words : tuple of str
        In lower case, by falling count and then alphabetically.
    word_of : integer array
        Each form's position in `words`, or `NOT_COUNTED`. The last entry is for `BREAK`.
    is_stopped : boolean array
        For each form. One that is only ever part of a phrase is neither stopped nor counted.
    key_of : integer array
        Like `word_of`, a code that is the same for forms that can stand for each other in a phrase.
    phrases : dict
        A run of those keys, and its position in `words` or `NOT_COUNTED`.
    typed : dict of str to str
        The phrases as the user typed them.
    unmatched : dict of str to tuple of str
        For each of the user's lists that has any, the entries that the texts lack.
    """

    corpus: Corpus
    words: Labels
    word_of: Array
    is_stopped: Array
    key_of: Array
    phrases: dict[Run, int]
    typed: dict[str, str]
    unmatched: dict[str, Labels]

    @property
    def language(self) -> str:
        return self.corpus.language

    @property
    def form_counts(self) -> Array:
        if self.corpus not in _FORM_COUNTS:
            _FORM_COUNTS[self.corpus] = counts_of(self.corpus.tokens, len(self.corpus.forms))
        return _FORM_COUNTS[self.corpus]

    @cached_property
    def stopped(self) -> Labels:
        """The stop words that the texts have, the commonest first."""
        found = np.flatnonzero(self.is_stopped)
        ranked = sorted((-self.form_counts[k], self.corpus.forms[k]) for k in found)
        return tuple(form for _, form in ranked)

    @cached_property
    def _form_codes(self) -> dict[str, int]:
        return {form: k for k, form in enumerate(self.corpus.forms)}

    def counted(self, tokens: Array, starts: Array) -> tuple[Array, list[tuple[int, Array]]]:
        """Each token's word, and the starts of the phrases of each length.

        A phrase is counted at its first token.
        """
        words, found = self.word_of.take(tokens), []
        if self.phrases:
            for length, at, phrases in matches(self.key_of[tokens], starts, self.phrases):
                words[at] = phrases
                for offset in range(1, length):
                    words[at + offset] = NOT_COUNTED
                found.append((length, at))
        return words, found

    def spans(self, text: str) -> list[tuple[int, int, str]]:
        """The counted words and phrases of one of the texts: start, end and word."""
        found, codes = list(pieces(text, segmenter_for(self.corpus.split_as))), self._form_codes
        tokens = np.array([codes.get(folded(x.written), BREAK) for x in found], np.int32)
        words, phrases = self.counted(tokens, np.array([0, len(tokens)]))
        last = {k: k + length - 1 for length, at in phrases for k in at.tolist()}
        return [
            (found[k].start, found[last.get(k, k)].end, self.words[word])
            for k, word in enumerate(words.tolist())
            if word != NOT_COUNTED
        ]


# A corpus's latest vocabulary. It goes when the corpus does, so a deleted study leaves no text.
_LATEST: WeakKeyDictionary[Corpus, tuple[WordChoices, Vocabulary]] = WeakKeyDictionary()
_FORM_COUNTS: WeakKeyDictionary[Corpus, Array] = WeakKeyDictionary()


def vocabulary(corpus: Corpus, choices: WordChoices) -> Vocabulary:
    """Cheap to call again with the same corpus and choices."""
    earlier_choices, earlier = _LATEST.get(corpus, (None, None))
    if earlier and earlier_choices == choices:
        return earlier
    language = language_code(choices.language) if choices.language else corpus.language
    if earlier and earlier.language == language:
        own = earlier.corpus
    elif language == corpus.language:
        own = replace(corpus)  # the entry must not keep its own key alive
    else:
        own = corpus_of(corpus.texts, language=language)
    found = _vocabulary(own, choices)
    _LATEST[corpus] = choices, found
    return found


def _vocabulary(corpus: Corpus, choices: WordChoices) -> Vocabulary:
    has_lists = any(getattr(choices, name) for name in _LISTS)
    needs_stems = has_lists or not choices.lemmas
    forms, stems = corpus.forms, [folded(x) for x in corpus.spellings] if needs_stems else []
    # What is cut from l'homme is a stop word, so it stays where those do.
    names = corpus.lemmas if choices.lemmas else stems if choices.stop_words else forms
    segmenter = segmenter_for(corpus.split_as) if has_lists else None
    entries = {x: {y: _parts(y, segmenter) for y in getattr(choices, x)} for x in _LISTS}
    dropped, kept = (
        {parts[0] for parts in entries[x].values() if len(parts) == 1} for x in _LISTS[1:]
    )

    kinds = [Corpus.STOP_FORM, Corpus.STOP_LEMMA] if choices.lemmas else [Corpus.STOP_FORM]
    is_listed = np.isin(corpus.stops, kinds if choices.stop_words else []).tolist()
    labels = [None if listed else name for name, listed in zip(names, is_listed, strict=True)]
    if dropped or kept:
        for k, spelt in enumerate(zip(names, stems, forms, strict=True)):
            if not kept.isdisjoint(spelt):
                labels[k] = next(x for x in spelt if x in kept)
            elif not dropped.isdisjoint(spelt):
                labels[k] = None
    codes: dict[str, int] = {}
    word_of = [NOT_COUNTED if x is None else codes.setdefault(x, len(codes)) for x in labels]

    keys: dict[str, int] = {}
    key_of = [keys.setdefault(x, len(keys)) for x in (corpus.lemmas if choices.lemmas else stems)]
    if has_lists:
        keys |= dict(zip(stems, key_of, strict=True)) | dict(zip(forms, key_of, strict=True))
    runs: dict[tuple[str, str], Run] = {}
    phrases: dict[Run, int] = {}
    typed: dict[str, str] = {}
    for name in _LISTS:  # a later list overrules an earlier one
        for entry, parts in entries[name].items():
            run = runs[name, entry] = tuple(keys.get(x, _UNKNOWN) if x else BREAK for x in parts)
            if len(run) < 2 or _UNKNOWN in run:
                continue
            if name == "own_stop_words":
                phrases[run] = NOT_COUNTED
            elif phrases.get(run, NOT_COUNTED) == NOT_COUNTED:
                spelling = " ".join(entry.replace("’", "'").split())
                phrases[run] = codes.setdefault(folded(spelling), len(codes))
                typed[folded(spelling)] = spelling

    word_array, key_array = (np.array([*x, BREAK], np.int32) for x in (word_of, key_of))
    is_stopped = word_array[:-1] == NOT_COUNTED
    unordered = Vocabulary(
        corpus, tuple(codes), word_array, is_stopped, key_array, phrases, typed, {}
    )
    return _ordered(unordered, runs)


def _parts(entry: str, segmenter: Segmenter | None) -> Labels:
    """An entry's words, with "" for punctuation between them."""
    joined = " ".join(folded(x.written) for x in pieces(entry, segmenter)).strip()
    return tuple(joined.split(" ")) if joined else ()


def _ordered(found: Vocabulary, runs: dict[tuple[str, str], Run]) -> Vocabulary:
    """With its words in order, without those that never count, and with `unmatched`."""
    tokens = found.corpus.tokens
    phrases: list[tuple[int, Array]] = []
    if found.phrases:
        words, phrases = found.counted(tokens, found.corpus.starts)
        counts = counts_of(words, len(found.words))
    else:
        counts = np.bincount(found.word_of[:-1] + 1, found.form_counts, len(found.words) + 1)[1:]
    alphabetical = np.array(sorted(range(len(counts)), key=found.words.__getitem__), np.int64)
    order = alphabetical[np.argsort(-counts[alphabetical], kind="stable")]
    order = order[: np.count_nonzero(counts)]
    place = np.full(len(counts) + 1, NOT_COUNTED, np.int32)
    place[order] = np.arange(len(order))

    seen: set[Run] = set()
    for length, at in phrases:
        matched = found.key_of[tokens[at[:, None] + np.arange(length)]]
        seen.update(map(tuple, np.unique(matched, axis=0).tolist()))
    unmatched: dict[str, Labels] = {}
    for (name, entry), run in runs.items():
        if not (run in seen or (len(run) == 1 and run[0] != _UNKNOWN)):
            unmatched[name] = (*unmatched.get(name, ()), entry)
    return replace(
        found,
        words=tuple(map(found.words.__getitem__, order.tolist())),
        word_of=place[found.word_of],
        phrases={run: int(place[k]) for run, k in found.phrases.items()},
        unmatched=unmatched,
    )


def word_table(corpus: Corpus, choices: WordChoices, variable: str) -> SparseTable:
    """Every text by every word, the commonest first. `variable` names the texts."""
    from scipy.sparse import csr_array  # slow to import

    found = vocabulary(corpus, choices)
    tokens, starts = found.corpus.tokens, found.corpus.starts
    cuts = np.searchsorted(starts, np.arange(_TOKENS_AT_ONCE, len(tokens), _TOKENS_AT_ONCE))
    blocks = []
    for first, last in pairwise([0, *cuts, len(starts) - 1]):
        own_starts = starts[first : last + 1] - starts[first]
        words, _ = found.counted(tokens[starts[first] : starts[last]], own_starts)
        blocks.append(_cells(words, own_starts, len(found.words)))
    parts = zip(zip(*blocks, strict=True), (float, np.int32, np.int32), strict=True)
    counts, columns, lengths = (np.concatenate(x, dtype=kind) for x, kind in parts)
    del blocks, parts
    bounds = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
    matrix = csr_array((counts, columns, bounds), shape=(len(corpus.labels), len(found.words)))
    return SparseTable.from_matrix(matrix, (corpus.labels, found.words), (variable, WORD))


def _cells(words: Array, starts: Array, width: int) -> tuple[Array, Array, Array]:
    """For some texts: their counts, the columns of those, and how many each text has.

    One sort of them all is several times as fast as one for each text.
    """
    kind = np.int32 if len(starts) * width < 2**31 else np.int64
    firsts = (np.arange(len(starts)) * width).astype(kind)
    cells = (firsts[:-1].repeat(np.diff(starts)) + words).compress(words != NOT_COUNTED)
    cells, counts = np.unique(cells, return_counts=True)
    lengths = np.diff(np.searchsorted(cells, firsts))
    columns = (cells - firsts[:-1].repeat(lengths)).astype(np.int32, copy=False)
    return counts.astype(np.int32), columns, lengths


def word_names(corpus: Corpus, choices: WordChoices) -> dict[str, str]:
    """Display names for phrases, and for the common words that mostly have capitals.

    Capitals are part of a dictionary form, so with lemmas off all words stay in lower case.
    """
    found = vocabulary(corpus, choices)
    totals: Counter[int] = Counter()
    capitals: dict[int, Counter[str]] = {}
    most = _MOST_NAMED if choices.lemmas else 0
    for form in np.flatnonzero((found.word_of >= 0) & (found.word_of < most)).tolist():
        word, spelling = int(found.word_of[form]), found.corpus.spellings[form]
        totals[word] += found.form_counts[form]
        if spelling != folded(spelling):
            capitals.setdefault(word, Counter())[spelling] += found.form_counts[form]
    names = {x: found.typed[x] for x in found.words if x in found.typed}
    for word, spellings in capitals.items():
        label = found.words[word]
        if spellings.total() >= _SHARE_WITH_CAPITALS * totals[word] and "'" not in label:
            exact = (x for x in spellings if folded(x) == label)
            names[label] = next(exact, label.capitalize())
    return {f"{WORD}: {label}": name for label, name in names.items() if name != label}
