"""Finds the words of a text, by the rules of Unicode Standard Annex 29.

No word holds a space. So a text is first cut at its spaces into chunks, and the rules need to see
each different chunk only once. On ordinary prose the words are those that ICU finds.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

# Cuts a run of Chinese or Japanese into pieces that add up to it.
Segmenter = Callable[[str], list[str]]

# Anything longer is a code or a sequence.
LONGEST_WORD = 100

# It ends a phrase, as punctuation does.
BLANK_LINE = r"\n[ \t\r]*\n"
_CHUNK = re.compile(rf"\S+|{BLANK_LINE}")
# Most chunks are Latin or Cyrillic letters, with at most a hyphen, an apostrophe and quotes.
_LETTERS = "[A-Za-zÀ-ÖØ-öø-ɏЀ-ҁ]{1,40}+"
_SIMPLE = re.compile(rf"""([("“«]*+)({_LETTERS}(?:['’]{_LETTERS})?)(?:-({_LETTERS}))?([.,”»]*+)""")

_PLAIN = {
    **dict.fromkeys(map(ord, "’‘ʼ´`＇"), "'"),
    # Soft hyphens, and marks of direction and of joining.
    **dict.fromkeys([0xAD, 0x200D, 0x200E, 0x200F, 0x2060, 0xFEFF, 0xFE0E, 0xFE0F]),
    **dict.fromkeys([*range(0x202A, 0x202F), *range(0x2066, 0x206A)]),
    # Ligatures, and letters and digits of full width.
    **{
        k: unicodedata.normalize("NFKC", chr(k))
        for k in (*range(0xFB00, 0xFB07), *range(0xFF0E, 0xFF5B))
    },
}


class Piece(NamedTuple):
    """A word as it is written, with its capitals. `written` is empty for punctuation."""

    start: int
    end: int
    written: str


@cache
def _pattern() -> Any:
    """The annex's rules, spelt out: `regex` has changed its own word boundary between versions."""
    import regex

    marks = r"[\p{WB=Extend}\p{WB=Format}\p{WB=ZWJ}]*+"
    letter = r"[\p{WB=ALetter}\p{WB=Hebrew_Letter}]"
    digit = r"\p{WB=Numeric}"
    inside = r"\p{WB=MidNumLet}'"
    # As in ICU, a colon ends a word. So does a full stop that only lacks its space.
    between_letters = (
        rf"(?!(?<=\p{{Ll}}{{2}})\.\p{{Lu}}(?!\p{{Lu}}))[[{inside}\p{{WB=MidLetter}}´`]--[:：]]"
        r'|(?<=\p{Hebrew})"(?=\p{Hebrew})'
    )
    part = (
        rf"(?:{letter}++{marks})++(?:(?:{between_letters}){marks}(?={letter}))?"
        rf"|{digit}++{marks}(?:[{inside}\p{{WB=MidNum}}](?={digit}))?"
    )
    name = r"[\p{Latin}0-9_+\-]"
    return regex.compile(
        rf"(?i:https?://|www\.)[!-~\p{{Latin}}]+|[{name}.]{{1,64}}+@{name}++(?:\.{name}++)+"
        rf"|(?P<word>(?:{part})(?:{part}|_++(?={letter}|{digit}))*+)"
        r"|(?P<unspaced>(?:[[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}]&&[\p{L}\p{Nl}]]\p{M}*+)++)"
        r"|(?P<other>[\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}&&[\p{L}\p{M}]]++)"
        r"|(?P<hyphen>(?<=\w)[\-‐‑](?=\w))|.",
        regex.VERSION1 | regex.DOTALL,
    )


def chunk_pieces(chunk: str, segmenter: Segmenter | None = None) -> list[Piece]:
    """The words and the punctuation of some text without spaces."""
    if chunk.isascii() and chunk.isalpha() and len(chunk) <= LONGEST_WORD:
        return [Piece(0, len(chunk), chunk)]
    pieces: list[Piece] = []
    for match in _pattern().finditer(chunk):
        kind, (start, end) = match.lastgroup, match.span()
        if kind == "unspaced" and segmenter:
            for word in segmenter(match[0]):
                pieces.append(Piece(start, start + len(word), _plain(word)))
                start += len(word)
        elif kind == "hyphen":
            continue
        elif kind and end - start <= LONGEST_WORD:
            pieces.append(Piece(start, end, _plain(match[0])))
        elif not pieces or pieces[-1].written:
            pieces.append(Piece(start, end, ""))
    return pieces


def chunk_words(chunk: str, segmenter: Segmenter | None) -> list[str]:
    """What `chunk_pieces` finds, without the positions and several times as fast."""
    simple = _SIMPLE.fullmatch(chunk)
    if not simple:
        return [x.written for part in chunk.split() for x in chunk_pieces(part, segmenter)]
    before, first, second, after = simple.groups()
    words = ["", first.replace("’", "'")] if before else [first.replace("’", "'")]
    if second:
        words.append(second)
    if after:
        words.append("")
    return words


def _plain(word: str) -> str:
    if word.isascii():
        return word.replace("`", "'")
    return unicodedata.normalize("NFC", word.translate(_PLAIN))


def folded(word: str) -> str:
    """In lower case. Full case folding would spoil ß and a final ς."""
    return word.replace("İ", "i").lower()


def pieces(text: str, segmenter: Segmenter | None = None) -> Iterator[Piece]:
    """The words and the punctuation of a text."""
    for chunk in _CHUNK.finditer(text):
        at = chunk.start()
        for start, end, written in chunk_pieces(chunk[0], segmenter):
            yield Piece(at + start, at + end, written)
