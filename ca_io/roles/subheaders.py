"""Rules for lines that stand under the header and belong to it.

Each takes the header's raw line, the line to judge, and the lines below that.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.numbers import Kind
from ca_io.log import ReadLog
from ca_io.options import Overrides, giving
from ca_io.roles.grid_profile import SAMPLE_LINES, GridProfile
from ca_io.verdicts import Guess

_LINES_SEARCHED = 20
_COLUMNS_COMPARED = 60
_FEWEST_RESPONDENTS = 5
_WORDS_IN_A_QUESTION = 3
_COLUMN_TYPE = re.compile(r"<[a-z][\w+]{1,9}>")
_IMPORT_ID = re.compile(r"""\{ ?["']ImportId["']""")
_UNIT = re.compile(
    r"[(\[].{1,20}[)\]]|%|°.?|[$€£¥]|[kcmµμn]?[mgl][23²³]?(?:/\w{1,3})?|ha|ppm|s|sec|min|h|hours|"
    r"days|months|years|yrs?|lbs?|ft|in|usd|eur|gbp|deg(?:rees?)?\w*",
    re.IGNORECASE,
)
_QUESTION_CODE = re.compile(r"[A-Za-z]{1,4}_?\d\w*")

_Rule = Callable[[GridProfile, int, int, Array], Guess | None]


@dataclass(frozen=True)
class Subheaders:
    """By raw column: headings that replace the header's own, and texts to show in their place.

    `header` is the header's raw line, where the lines under it leave no doubt.
    """

    header: int | None = None
    headings: dict[int, str] = field(default_factory=dict)
    display_names: dict[int, str] = field(default_factory=dict)


def units(profile: GridProfile, _header: int, line: int, _below: Array) -> Guess | None:
    codes = profile.grid.codes[line, profile.numeric & profile.filled[line]]
    if len(codes) < 2 or codes[0] != codes[1]:
        return None
    if (codes != codes[0]).any() or len(codes) <= profile.numeric.sum() / 2:
        return None
    unit = profile.grid.texts[codes[0]].strip("()[]")
    is_dashes = (
        profile.numbers.kinds[codes[0]] == Kind.DASH and not profile.filled[line, profile.left]
    )
    if is_dashes or words.COUNT.fullmatch(unit) or words.SHARE.fullmatch(unit):
        return Guess([line], "header", "It gives the same unit under every column label")
    return None


def program_codes(profile: GridProfile, _header: int, line: int, _below: Array) -> Guess | None:
    """Qualtrics writes its import ids under the header, and R the types of a tibble's columns."""
    cells = list(filter(None, profile.texts(line)))
    if all(_IMPORT_ID.match(cell) or _COLUMN_TYPE.fullmatch(cell) for cell in cells):
        return Guess([line], "header", "It holds a program's own codes for the columns")
    return None


def column_letters(profile: GridProfile, header: int, line: int, _below: Array) -> Guess | None:
    """Banner tables letter their columns, for significance tests to refer to."""
    columns = np.flatnonzero(profile.filled[line] & profile.numeric)
    letters = [text.strip("()[]").upper() for text in profile.texts(line, columns)]
    if len(letters) < 2 or any(len(letter) != 1 for letter in letters) or letters[0] not in "AB":
        return None
    above = profile.grid.codes[header, columns]
    has_own_labels = above.all() and (np.diff(above) != 0).all()
    if has_own_labels and all(a < b for a, b in pairwise(letters)):
        return Guess([line], "header", "It only letters the columns")
    return None


def column_numbers(profile: GridProfile, header: int, line: int, below: Array) -> Guess | None:
    """Official tables number their columns. A row that holds 1, 2, 3 has a label like others'."""
    cells = [text.strip("()[].") for text in profile.texts(line)[profile.left :] if text]
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 6]
    if len(numbers) < 3 or numbers[0] > 2 or any(b - a != 1 for a, b in pairwise(numbers)):
        return None
    if any(len(cell) > 1 for cell in cells[: -len(numbers)]) or profile.holds_counts(header):
        return None
    label = profile.grid.text(line, profile.left)
    others = profile.grid.codes[below, profile.left]
    others = others[others != 0]
    if label.isalpha():
        is_like_others = any(len(text) == 1 for text in profile.grid.spell(others))
    else:
        is_like_others = bool(label) and (profile.numbers.kinds[others] == Kind.NUMBER).any()
    if is_like_others or not len(others):
        return None
    return Guess([line], "header", "It only numbers the columns")


def answer_options(profile: GridProfile, header: int, line: int, below: Array) -> Guess | None:
    """SurveyMonkey writes "Response" under each question, or the options of one that has many."""
    if profile.filled[line, profile.left] or not profile.filled[header, profile.left]:
        return None
    columns = np.flatnonzero(profile.filled[line])[:_COLUMNS_COMPARED]
    if len(below) < _FEWEST_RESPONDENTS or (profile.kinds(line)[columns] != Kind.TEXT).all():
        return None
    own, answers = profile.grid.codes[line, columns], profile.grid.codes[np.ix_(below, columns)]
    is_same = answers == own
    is_tick = (is_same | (answers == 0)).all(axis=0) & ~is_same.all(axis=0)
    is_new = ~is_same.any(axis=0)
    if not (is_tick | is_new).all():
        return None
    in_words = (profile.numbers.kinds[answers] == Kind.TEXT).any(axis=0)
    is_unheaded = ~profile.filled[header, columns]
    is_repeated = np.count_nonzero(own[is_new]) > len(set(own[is_new].tolist()))
    if any(map(words.RESPONSE.fullmatch, profile.texts(line, columns))) or (
        in_words.sum() > 1 and (is_repeated or (is_unheaded & in_words).any())
    ):
        return Guess([line], "header", "It names the kind of answer or the option of each question")
    return None


def question_text(profile: GridProfile, header: int, line: int, below: Array) -> Guess | None:
    """A line of words that no respondent gave, under a header that names every column."""
    columns = np.flatnonzero(profile.filled[line])[:_COLUMNS_COMPARED]
    if len(below) < _FEWEST_RESPONDENTS or not profile.filled[header, columns].all():
        return None
    if (profile.kinds(line)[columns] != Kind.TEXT).any() or not profile.covers(line):
        return None
    if (profile.grid.codes[np.ix_(below, columns)] == profile.grid.codes[line, columns]).any():
        return None
    names, texts = profile.texts(header, columns), profile.texts(line, columns)
    if len(set(names)) < len(names) or profile.reach[header] != profile.reach[line]:
        return None
    echoes = sum(_squeezed(a) == _squeezed(b) for a, b in zip(names, texts, strict=True))
    if echoes == len(names):
        return None
    usual = profile.texts(int(below[-1]), columns)
    if (
        echoes > 1
        or program_codes(profile, header, int(below[0]), below)
        or (_are_questions(texts) and not _are_questions(names) and not _are_questions(usual))
    ):
        return Guess([line], "header", "It gives the text of each question")
    are_codes = sum(bool(_QUESTION_CODE.fullmatch(text)) for text in texts) > 1
    if are_codes and _are_questions(names) and not any(map(_QUESTION_CODE.fullmatch, usual[1:])):
        return Guess([line], "header", "It gives a code for each question", "likely")
    return None


def units_of_measure(profile: GridProfile, header: int, line: int, below: Array) -> Guess | None:
    """Words above the numbers of a file of cases, on a line that gives none of its answers."""
    columns = np.flatnonzero(profile.filled[header])[:_COLUMNS_COMPARED]
    names = profile.grid.codes[header, columns]
    if len(below) < _FEWEST_RESPONDENTS or line != header + 1 or len(set(names)) < len(names):
        return None
    if (profile.common & ~profile.filled[header])[profile.left + 1 :].any():
        return None
    own, kinds = profile.grid.codes[line, columns], profile.kinds(line)[columns]
    if (kinds == Kind.NUMBER).any():
        return None
    answers = profile.grid.codes[np.ix_(below, columns)]
    kinds_below = profile.numbers.kinds[answers]
    in_words = (kinds_below == Kind.TEXT).any(axis=0)
    in_numbers = (kinds_below == Kind.NUMBER).any(axis=0) & ~in_words
    if ((answers == own) & (kinds == Kind.TEXT)).any():
        return None
    texts = profile.grid.spell(own[in_numbers & (kinds == Kind.TEXT)])
    if not texts or any(map(words.WITHHELD.fullmatch, texts)):
        return None
    repeats = np.array([len(set(x)) <= len(x) / 2 for x in answers.T.tolist()])
    is_unanswered = (kinds[in_words & repeats] != Kind.TEXT).tolist()
    are_units = sum(bool(_UNIT.fullmatch(text)) for text in texts) > len(texts) / 2
    # Under groups of columns, words above numbers are the lower header of a cross-table.
    if are_units or (len(is_unanswered) > 1 and all(is_unanswered)):
        return Guess([line], "header", "It gives the units of the columns", "likely")
    return None


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def _are_questions(texts: list[str]) -> bool:
    asking = sum(text.endswith(("?", "？")) for text in texts)
    long = sum(len(text.split()) >= _WORDS_IN_A_QUESTION for text in texts)
    return asking >= max(1, len(texts) / 4) or long >= max(2, len(texts) / 2)


RULES: tuple[_Rule, ...] = (
    units,
    program_codes,
    column_letters,
    column_numbers,
    answer_options,
    question_text,
    units_of_measure,
)


def without_subheaders(
    profile: GridProfile, given: Overrides, log: ReadLog
) -> tuple[GridProfile, Subheaders]:
    """Take such lines out, so that the header is found as if they were not there."""
    found, skipped = Subheaders(), []
    lines = profile.lines[:_LINES_SEARCHED].tolist() if not profile.grid.named else []
    header, rows_seen = None, False
    for k, line in enumerate(lines):
        below = profile.lines[k + 1 : k + 1 + SAMPLE_LINES]
        is_free = line not in given.chosen("line") and given.header_row != line + 1
        rules = (units,) if rows_seen or given.header_row == 0 else RULES
        if (
            header is not None
            and is_free
            and (match := _first(rules, profile, header, line, below))
        ):
            skipped.append(line)
            found = _record(profile, *match, header, found, log)
        elif profile.counts[line] > 2 or profile.covers(line):
            rows_seen = rows_seen or (header is not None and _is_row(profile, line, below))
            header = line
    kept = profile.lines[~np.isin(profile.lines, skipped)] if skipped else profile.lines
    return replace(profile, lines=kept), found


def _first(
    rules: tuple[_Rule, ...], profile: GridProfile, header: int, line: int, below: Array
) -> tuple[_Rule, Guess] | None:
    return next(((rule, x) for rule in rules if (x := rule(profile, header, line, below))), None)


def _is_row(profile: GridProfile, line: int, below: Array) -> bool:
    return profile.holds_counts(line) or profile.recurs(line, below)


def _record(
    profile: GridProfile,
    rule: _Rule,
    guess: Guess,
    header: int,
    found: Subheaders,
    log: ReadLog,
) -> Subheaders:
    log.assign("line", guess)
    line = guess.members[0]
    names, texts = profile.texts(header), profile.texts(line)
    if rule is question_text:
        pairs = enumerate(zip(names, texts, strict=True))
        longer = {
            k: text for k, (name, text) in pairs if len(_squeezed(text)) > len(_squeezed(name))
        }
        found = replace(found, header=header, display_names=longer)
    if rule is answer_options:
        found = replace(found, header=header, headings=_headings_with_options(names, texts))
    if rule is units_of_measure:
        found = replace(found, header=header)
    if rule not in (units, program_codes):
        log.note(
            f"Line {line + 1} was taken as part of the header. {guess.evidence}.",
            "Read it as data",
            **giving("line", [line], "data"),
        )
    return found


def _headings_with_options(questions: list[str], options: list[str]) -> dict[int, str]:
    """A question that spans several columns is written above the first only."""
    headings, question = {}, ""
    for column, (name, option) in enumerate(zip(questions, options, strict=True)):
        question = name or question
        spans_next = questions[column + 1 : column + 2] == [""] and bool(options[column + 1])
        if option and (not name or spans_next) and not words.RESPONSE.fullmatch(option):
            headings[column] = f"{question}: {option}"
    return headings
