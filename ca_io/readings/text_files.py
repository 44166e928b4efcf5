"""Evidence that a file is mainly its texts, and so opens on their words."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ca_io.cells import text_words, words
from ca_io.options import Overrides
from ca_io.readings.reading import Clue, Reading, weight_of
from ca_io.readings.shape_clues import FileProfile
from ca_io.readings.text_clues import TEXT, Written
from ca_io.roles import questions
from ca_io.roles.respondents import FEWEST_QUESTIONS, sort_columns

_SENTENCE, _PARAGRAPH = 8, 30
_FEWEST_ANSWERS = 20


class MainText(NamedTuple):
    """The clues are for its words, and against the best reading of the other columns."""

    written: Written
    clues: tuple[Clue, ...]
    is_all_there_is: bool
    otherwise: Mapping[str, Any]

    @property
    def score(self) -> float:
        return weight_of(self.clues)


def main_text(
    file: FileProfile, texts: Mapping[Written, list[Clue]], best: Reading, given: Overrides
) -> MainText | None:
    """None where there is no text, or the user's options ask for something else."""
    if not texts or given.text == "" or given.shape in ("crosstab", "long"):
        return None
    written = max(texts, key=lambda x: x.answered * x.lengths.mean())
    guess = file.layout.count_guess
    if best.shape == "long" and not (
        written.column.repeats or (guess and guess.sureness == "sure")
    ):
        best = Reading("cases", {"shape": "cases"})  # texts tell any lines apart
    own = {x.column for x in texts if not x.column.repeats or x.usual_length >= _SENTENCE}
    others = [x for x in file.layout.rest if x not in own]
    asked = len(sort_columns(file.layout.block, others, ()).questions)
    counts = len(file.numbers) if best.shape == "crosstab" else 0
    is_alone = asked < 2 and counts < 2 and best.shape != "long"
    names_a_crossing = len(given.variables or ()) > 1 or given.label_columns is not None
    if names_a_crossing or given.survey is True or "label" in given.columns.values():
        return None
    if (given.shape or given.ways) and not is_alone:
        return None
    clues = [*_clues_for(written, weight_of(texts[written]))]
    if given.variables:
        clues.append(Clue(10, "You named one group"))
    elif is_alone:
        clues.append(Clue(8, "The other columns make no table"))
    else:
        clues += _clues_against(file, written, best, asked)
    return MainText(written, tuple(clues), is_alone, best.options)


def _clues_for(written: Written, evidence: float) -> Iterator[Clue]:
    name, length = written.column.name, written.usual_length
    yield Clue(min(2.0, evidence - TEXT - 1))
    if length >= _SENTENCE:
        said = f"{name} holds texts of about {length:,.0f} words"
        yield Clue(min(6.0, 1 + float(np.log2(length / _SENTENCE))), said)
    if text_words.DOCUMENT_TEXT.search(words.spaced(name)) and written.share_answered > 0.9:
        yield Clue(2.5, f"{name} is headed as the text")


def _clues_against(
    file: FileProfile, written: Written, best: Reading, asked: int
) -> Iterator[Clue]:
    if written.share_answered < 0.8:
        yield Clue(-10 * (0.8 - written.share_answered) - 1, "Many lines have no text")
    if (share := written.column.levels / max(1, written.answered)) < 0.7:
        yield Clue(-10 * (0.7 - share) - 1, "Many of the texts come again")
    if written.answered < _FEWEST_ANSWERS and written.usual_length < _PARAGRAPH:
        yield Clue(-4, "There are few texts")
    if best.shape == "crosstab":
        weight = 2 + min(4, len(file.counts) / 2) + max(0, file.count_likeness) / 3
        yield Clue(-weight, "The texts may be the labels of a table")
    elif best.shape == "long":
        yield Clue(-min(6, best.score), "The lines may be the cells of a table")
    if asked >= FEWEST_QUESTIONS:
        yield Clue(-4 - (asked - FEWEST_QUESTIONS) / 3, "It is a survey of several questions")
        if questions.bookkeeping in file.layout.aside or file.layout.is_weighted:
            yield Clue(-4, "A survey program wrote it")
        if not text_words.DOCUMENT_TEXT.search(words.spaced(written.column.name)):
            yield Clue(-3, "The texts answer one of its questions")
