"""What the values of one column say, if it is one box of a tick-all question."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ca_io.cells.numbers import means_no_answer

# A few spellings each of a tick, its opposite, and no answer.
_MOST_VALUES = 8

_SELECTED = re.compile(r"selected|checked|ticked|mentioned|chosen|quoted|[✓✔☑]", re.IGNORECASE)
_YES = re.compile(r"1(?:[.,]0+)?|y|yes|true|x|on|ja|oui|s[ií]|sim", re.IGNORECASE)
_NO = re.compile(r"0(?:[.,]0+)?|n|no|false|off|nein|nee|non|não", re.IGNORECASE)
_NEGATION = re.compile(r"(?:no to:\s*|not[ ._]|un)(.+)", re.IGNORECASE)
_NO_SOMETHING = re.compile(r"no[nt]?[ ._-](.+)", re.IGNORECASE)
# Qualtrics writes this where a question was seen and left unanswered.
_SEEN = "-99"


class Marks(NamedTuple):
    """The codes of a column's values by what they mean. `tick` is the text of the tick, if any."""

    tick: str
    ticked: tuple[int, ...]
    unticked: tuple[int, ...]
    seen: tuple[int, ...]
    unasked: tuple[int, ...]

    @property
    def says_selected(self) -> bool:
        """Whether the word is one that only tick boxes use."""
        return bool(_SELECTED.fullmatch(self.tick))

    @property
    def option(self) -> str:
        """The option's own text, where that is what a tick holds."""
        is_a_mark = _YES.fullmatch(self.tick) or self.says_selected or self.tick.isdecimal()
        return "" if is_a_mark else self.tick


def marks_of(values: Mapping[int, str]) -> Marks | None:
    """None if these values, by their codes, are not those of a tick box."""
    if len(values) > _MOST_VALUES:
        return None
    seen = tuple(code for code, text in values.items() if text == _SEEN)
    unasked = tuple(code for code, text in values.items() if means_no_answer(text))
    answers = {code: text for code, text in values.items() if code not in seen + unasked}
    noes = {code: text for code, text in answers.items() if _is_no(text, answers)}
    ticks = {code: text for code, text in answers.items() if code not in noes}
    if len(ticks) > 1 and not all(map(_YES.fullmatch, ticks.values())):
        return None
    marks = Marks(next(iter(ticks.values()), ""), tuple(ticks), tuple(noes), seen, unasked)
    is_a_count = bool(noes) and marks.tick.isdecimal() and marks.tick != "1"
    is_another_answer = marks.option and any(x.isalpha() for x in noes.values())
    return None if is_a_count or is_another_answer else marks


def is_yes(answer: str) -> bool:
    return bool(_YES.fullmatch(answer) or _SELECTED.fullmatch(answer))


def noes_among(answers: Sequence[str]) -> set[str]:
    """The answers to one question that say no, where another says yes or is what they negate."""
    if sum(x.isdecimal() for x in answers) > 2:  # a count or a scale
        return set()
    has_yes = any(map(is_yes, answers))
    noes = {x for x in answers if _is_no(x, dict(enumerate(answers)))}
    noes = {x for x in noes if has_yes or _NEGATION.fullmatch(x)}
    noes |= {x for x in answers if (rest := _NO_SOMETHING.fullmatch(x)) and rest[1] in answers}
    # "Unsatisfied" on a scale of five is no mere absence.
    return noes if has_yes or len(answers) == 2 else set()


def _is_no(text: str, answers: Mapping[int, str]) -> bool:
    if not (negated := _NEGATION.fullmatch(text)):
        return bool(_NO.fullmatch(text))
    others = {other.casefold() for other in answers.values()}
    is_stock = _SELECTED.fullmatch(negated[1]) or text.upper().startswith("NO TO:")
    return bool(is_stock) or negated[1].casefold() in others
