"""Writes text to a stream that is not UTF-8, as Windows gives a redirected command."""

import codecs
import io
import sys
import unicodedata

_SPELLED = "ca-explorer-spelled"
_SIGNS = {
    "−": "-", "⁻": "-", "─": "-", "–": "-", "—": "-", "×": "x", "²": "2", "·": ".", "…": "...",
    "≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "±": "+/-", "√": "sqrt ", "→": "->", "←": "<-",
    "↔": "<->", "‖": "||", "“": '"', "”": '"', "‘": "'", "’": "'",
    "α": "alpha", "β": "beta", "η": "eta", "λ": "lambda", "τ": "tau", "φ": "phi", "χ": "chi",
}  # fmt: skip


def spell_what_streams_lack() -> None:
    """Signs are then spelled in ASCII, and other letters as escapes. Nothing becomes `?`."""
    codecs.register_error(_SPELLED, _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELLED)


def encoded(text: str, encoding: str) -> bytes:
    codecs.register_error(_SPELLED, _spelled)
    return text.encode(encoding, _SPELLED)


def lacks_letters(text: str, encoding: str) -> bool:
    """Whether some of the text would be written as escapes."""
    return encoded(text, encoding).count(b"\\") > text.count("\\")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text = error.object
    return "".join(_spelling(text, k) for k in range(error.start, error.end)), error.end


def _spelling(text: str, position: int) -> str:
    letter = text[position]
    around = text[max(position - 1, 0) : position] + text[position + 1 : position + 2]
    is_in_greek_word = any(unicodedata.name(x, "").startswith("GREEK") for x in around)
    if letter in _SIGNS and not (letter.isalpha() and is_in_greek_word):
        return _SIGNS[letter]
    plain = unicodedata.normalize("NFKC", letter)  # a raised or lowered letter, or a narrow space
    return plain if plain.isascii() else letter.encode("ascii", "backslashreplace").decode()
