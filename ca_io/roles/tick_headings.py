"""What the headings of a tick-all question's columns share, and what tells them apart."""

import re
from collections.abc import Sequence
from os.path import commonprefix
from typing import NamedTuple

_BREAK = re.compile(r" [-–] |: |(?<=[?？]) |\s*[\[\]]\s*| \(choice=|\bSelected Choice\b")
_WORD_BREAK = re.compile(r"\s+")
_AROUND = " -–:[]"
_INSTRUCTION = re.compile(
    r"(?<=[?？.:])\s+\(?(?:please )?(?:select|tick|check|choose) all(?: that apply)?\.?\)?\.?$",
    re.IGNORECASE,
)
_LIME_CELL = re.compile(r"(.+)\[([A-Z]*\d+)_([A-Z]*\d+)\]")
_CODE_AND_TEXT = re.compile(r"(\w*\d\w*?[rc]\d+): (.+)")
_LOOP = re.compile(r"(\d+)_(Q\d.*)")
_FORMS = tuple(
    map(
        re.compile,
        (
            r"(.*\S)\s*\[([^\[\]]+)\]",  # LimeSurvey, Google Forms
            r"(.+) \(choice=(.+)\)",  # REDCap
            r"(\w*\d\w*?)([rc]\d+)",  # Forsta
            r"(.+)(?: [-–] |: )(.+)",  # SurveyMonkey, Qualtrics
            r"(.+[?？])[ /](.+)",
            r"([A-Za-z]+\d+)([a-z])",
            r"(.*[^_])(?:_+|[./#])([^_./#\s][^_./#]*)",
        ),
    )
)
_CODE = re.compile(r"[A-Za-z]{0,2}\d+|[a-z]")
_WRITE_IN = re.compile(r".*(?:_TEXT|\doe|\[other\]|comment\]|_DO_\w+)")


class TickHeading(NamedTuple):
    """`stem` is shared by a question's columns, and `key` is this column's own part."""

    stem: str
    key: str

    @property
    def is_code(self) -> bool:
        return bool(_CODE.fullmatch(self.key))


def code_and_text(name: str, text: str) -> tuple[str, str]:
    """Forsta writes both into one heading."""
    found = _CODE_AND_TEXT.fullmatch(name)
    return (found[1], found[2]) if found else (name, text)


def split_heading(name: str) -> TickHeading | None:
    if found := _LIME_CELL.fullmatch(name):
        return TickHeading(f"{found[1]}[{found[2]}]", found[3])
    found = next(filter(None, (form.fullmatch(name) for form in _FORMS)), None)
    return TickHeading(found[1], found[2]) if found else None


def split_stem(stem: str) -> TickHeading | None:
    """One row of a grid as the grid's name and the row's. A loop has the row's number first."""
    found = _LOOP.fullmatch(stem)
    return TickHeading(found[2], found[1]) if found else split_heading(stem)


def is_write_in(name: str) -> bool:
    """Whether a column beside the boxes holds what was typed under "Other", or their order."""
    return bool(_WRITE_IN.fullmatch(name))


def own_parts(texts: Sequence[str], *, by_words: bool = False) -> tuple[str, list[str]]:
    """What all texts share at their two ends, and what is left of each. None is cut mid-phrase."""
    breaks = _WORD_BREAK if by_words else _BREAK
    start = shared_start(texts)
    start = start[: max((found.end() for found in breaks.finditer(start)), default=0)]
    rests = [text[len(start) :] for text in texts]
    end = shared_start([rest[::-1] for rest in rests])[::-1]
    end = end[found.start() :] if (found := breaks.search(end)) else ""
    closing = ")" if start.endswith("(choice=") else ""
    parts = [rest.removesuffix(end).removesuffix(closing).strip(_AROUND) for rest in rests]
    return " - ".join(filter(None, map(tidy_question, (start, end)))), parts


def tidy_question(text: str) -> str:
    text = re.sub(r"(?: -)? Selected Choice\b| \(choice=$", "", text)
    return text.strip(_AROUND if text.count("[") != text.count("]") else _AROUND[:-2])


def wording(text: str) -> str:
    """A question as it reads in a title, without its "Select all that apply"."""
    return _INSTRUCTION.sub("", tidy_question(text))


def shared_start(texts: Sequence[str]) -> str:
    return commonprefix(list(texts))  # noqa: RUF071
