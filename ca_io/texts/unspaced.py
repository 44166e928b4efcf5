"""Scripts that have no spaces between words. Chinese and Japanese have segmenters in an extra.

The extra is optional for its size, 210 MB. Japanese is far slower to split than any other language.
"""

import re
from functools import cache
from importlib import import_module
from typing import Any

from ca_core.errors import InputError
from ca_io.texts.languages import LANGUAGES
from ca_io.texts.splitting import Segmenter

SEGMENTED = ("zh", "ja")
_REFUSED = {"Thai": "Thai", "Lao": "Lao", "Khmer": "Khmer", "Myanmar": "Burmese"}
# A Chinese word has about a third of the letters of an English one, so this is half the words.
_SHARE_OF_LETTERS = 0.25
_SHARE_OF_KANA = 0.1
# The longest run that a segmenter is given, as its memory grows with that.
_RUN = 500
# Particles, auxiliaries, conjunctions, pronouns, and words that only lean on another.
_JAPANESE_FUNCTIONS = {"助詞", "助動詞", "接続詞", "連体詞", "フィラー", "代名詞", "非自立", "接尾"}
_LETTER = "[\u3041-\u30ff\u4e00-\u9fff]"
_LETTERS, _GAP = re.compile(f"{_LETTER}+"), re.compile(f"(?<={_LETTER}) (?={_LETTER})")
_SAMPLED, _FEWEST_LETTERS = 4000, 20
# Where the spaces are between words, runs are short, yet under half of the characters stand alone.
_LONG_RUN, _SHARE_ALONE = 5, 0.65


def is_unspaced(text: str) -> bool:
    """Whether it starts mostly in Chinese or Japanese."""
    sample = text[:_SAMPLED]
    return not sample.isascii() and 3 * sum(map(len, _LETTERS.findall(sample))) > len(sample)


def closed_up(text: str) -> str:
    """Without the spaces that typesetting leaves inside Chinese and Japanese words.

    They follow every character, or stand where lines once ended. Spaces between words stay.
    """
    if text.isascii():
        return text
    runs = [len(x) for x in _LETTERS.findall(text, 0, _SAMPLED)]
    if (letters := sum(runs)) < _FEWEST_LETTERS:
        return text
    are_words = runs.count(1) <= _SHARE_ALONE * letters and letters < _LONG_RUN * len(runs)
    return text if are_words else _GAP.sub("", text)


def unspaced_language(sample: str) -> str:
    """One of `SEGMENTED` if much of the sample is in it, or else empty."""
    if sample.isascii():
        return ""
    import regex

    def count(letters: str) -> int:
        return sum(map(len, regex.findall(f"[{letters}]+", sample)))

    much = _SHARE_OF_LETTERS * count(r"\p{L}\p{M}")
    for script, name in _REFUSED.items():
        runs = regex.findall(rf"\p{{{script}}}+", sample)
        letters = sum(map(len, runs))
        if letters > much and letters > 8 * len(runs):  # or the user has put in the spaces
            raise InputError(
                f"The texts are in {name}, which has no spaces between its words, and CA Explorer "
                "cannot split it. Put spaces between the words with another tool, or give a table "
                "of documents by words."
            )
    han, kana = count(r"\p{Han}"), count(r"\p{Hiragana}\p{Katakana}")
    if han + kana <= much or count(r"\p{Hangul}") > han:
        return ""
    return "ja" if kana > _SHARE_OF_KANA * (han + kana) else "zh"


class Japanese:
    """A segmenter that notes what each form was where it first stood."""

    def __init__(self) -> None:
        self._tokenizer = _janome()
        self.lemmas: dict[str, str] = {}
        self.function_words: set[str] = set()

    def __call__(self, run: str) -> list[str]:
        tokens = [x for part in _parts(run) for x in self._tokenizer.tokenize(part)]
        for token in tokens:
            if token.surface not in self.lemmas:
                self.lemmas[token.surface] = token.base_form
                if _JAPANESE_FUNCTIONS.intersection(token.part_of_speech.split(",")[:2]):
                    self.function_words.add(token.surface)
        return [token.surface for token in tokens]


def segmenter_for(language: str) -> Segmenter | None:
    if language == "zh":
        cut = _library("rjieba", language).cut
        return lambda run: [word for part in _parts(run) for word in cut(part)]
    return Japanese() if language == "ja" else None


def _parts(run: str) -> list[str]:
    return [run[k : k + _RUN] for k in range(0, len(run), _RUN)]


@cache
def _janome() -> Any:
    return _library("janome.tokenizer", "ja").Tokenizer()


def _library(name: str, language: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"The texts are in {LANGUAGES[language]}, which has no spaces between its words. "
            "Splitting it needs the cjk extra. In the folder of CA Explorer, run: "
            'pip install ".[cjk]"'
        ) from None
