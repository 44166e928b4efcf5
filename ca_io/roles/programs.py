"""What a survey program adds to the answers: its own columns, and responses that were trials."""

import re
from collections.abc import Sequence

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.grid import Grid
from ca_io.errors import counted
from ca_io.log import ReadLog
from ca_io.options import Overrides, giving
from ca_io.verdicts import Guess

_FEWEST_OWN_COLUMNS = 3
_LEADING_COLUMNS = 30
_MOST_LISTED_IN_A_FIX = 60

# Beside those in `words`. One of the first kind shows that a program wrote the file.
_PROGRAM = re.compile(r"last modified time|completion time|submissiondate|instanceid", re.I)
_OWN = re.compile(
    r"response ?set|date (?:submitted|started|last action)|last page|start language|referrer url|"
    r"(?:total|group|question) time(?::.*)?|interviewtime|grouptime\d+|"
    r"today|device ?id|subscriberid|sim(?:serial|id)|(?:device)?phonenumber|username|audit|"
    r"_(?:validation_status|notes|tags|version_\w*|xform_id\w*|attachments|duration)|"
    r"meta[/:-]\w+|formdef_version|e-?mail(?: ?address)?|name|location ?accuracy|"
    r"prolific_pid|(?:study|session)_id|q_(?:totalduration|url|ballotboxstuffing|duplicate\w+)",
    re.IGNORECASE,
)
# Qualtrics adds these to a question.
_ABOUT_A_QUESTION = re.compile(
    r".+_(?:DO(?:_.+)?|NPS_GROUP|(?:First|Last)[ ._]Click|Page[ ._]Submit|Click[ ._]Count)|"
    r"DO-(?:Q|BR|BL)-.+|"
    r"Q\w+_(?:Browser|Version|Operating System|Resolution)|"
    r".+ - Display Order\b.*|(?:Timing|Browser Meta Info) ?- ?.+"
)
_TIMING = re.compile(r"Page[ .]Submit$")
_TRIAL = re.compile(r"survey (?:preview|test)|(?:imported |preview )?spam|offline preview", re.I)
_TRIAL_CHANNELS = ("preview", "test")
# Qualtrics's Status in a numeric export: the sum of 1 for a preview, 2 for a test and 8 for spam.
_TRIAL_CODES = ("1", "2", "8", "9", "12", "17")


def own_columns(headings: Sequence[tuple[str, str]]) -> list[int]:
    """The program's own, given each column's heading and text. Status alone is a question."""

    def is_own(heading: str, text: str) -> bool:
        # Older exports number their columns V1, V2, and name them on the next line.
        name = text if re.fullmatch(r"V\d+", heading) else heading
        is_listed = words.BOOKKEEPING.fullmatch(name) or _OWN.fullmatch(name) or _is_program(name)
        return bool(is_listed or any(map(_ABOUT_A_QUESTION.fullmatch, (heading, text))))

    names = {name for pair in headings for name in pair if name}
    # Trimmed exports still show their program, by its timings or by the three fields of a form.
    is_trimmed = {"start", "end", "today"} <= names or any(map(_TIMING.search, names))
    if not (is_trimmed or any(map(_is_program, names))):
        return []
    found = [k for k, pair in enumerate(headings) if is_own(*pair)]
    return found if _FEWEST_OWN_COLUMNS <= len(found) <= len(headings) - 2 else []


def _is_program(name: str) -> bool:
    return bool(words.SURVEY_PROGRAM.fullmatch(name) or _PROGRAM.fullmatch(name))


def without_trials(
    grid: Grid, header: tuple[int, ...], lines: Array, given: Overrides, log: ReadLog
) -> Array:
    """The lines, less those that the program marked as previews, tests or spam."""
    names = grid.spell(grid.codes[header[-1], :_LEADING_COLUMNS]) if header else []
    marking = _marking_columns(names)
    asked_for = {*given.column_roles, *(given.variables or ())}
    if not marking or any({names[k], str(k + 1)} & asked_for for k in marking):
        return lines
    is_trial, kinds = np.zeros(len(lines), bool), []
    for position, values in marking.items():
        codes = grid.codes[lines, position]
        texts = {code: grid.texts[code] for code in np.unique(codes).tolist()}
        marks = [code for code, x in texts.items() if x in values or _TRIAL.fullmatch(x)]
        marked = np.isin(codes, marks)
        if (marked & ~is_trial).any():
            kinds.append(f"{names[position]} is {' or '.join(texts[code] for code in marks)}")
        is_trial |= marked
    is_trial &= ~np.isin(lines, list(given.chosen("line")))
    if not is_trial.any():
        return lines
    if is_trial.all():
        log.note(f"Every response is a preview, a test or spam ({kinds[0]}). All were kept.")
        return lines
    trials = lines[is_trial]
    log.assign("line", Guess(trials, "ignored", "It is marked as a preview, a test or spam"))
    back = giving("line", trials, "data")
    if len(trials) > _MOST_LISTED_IN_A_FIX:
        back = giving("column", [min(marking)], "annotation")
    log.note(
        f"Left out as previews, tests or spam: {counted(len(trials), 'response')} of "
        f"{len(lines):,}, where {' or '.join(kinds)}.",
        "Keep them",
        **back,
    )
    return lines[~is_trial]


def _marking_columns(names: list[str]) -> dict[int, tuple[str, ...]]:
    """By position, the values that mark a trial. Only in an export is Status such a column."""
    plain = [re.sub(r"[\W_]", "", name).casefold() for name in names]
    if "responseid" not in plain or not {"startdate", "recordeddate"} & {*plain}:
        return {}
    is_qualtrics = bool({"distributionchannel", "responseset", "recordeddate"} & {*plain})
    codes = _TRIAL_CODES if is_qualtrics else ()
    values = {"status": codes, "responsetype": codes, "distributionchannel": _TRIAL_CHANNELS}
    return {plain.index(name): values[name] for name in plain if name in values}
