"""Lists of ticks in which people also typed answers of their own."""

from itertools import combinations

import pytest

from ca_core.data.cases import BLANK
from tests.io.helpers import lines, note, read

OPTIONS = ("Bus", "Bike", "Car", "Tram")
LISTS = [";".join(x) for size in (1, 2, 3) for x in combinations(OPTIONS, size)] * 5


def survey(answers, **options):
    rows = ([("Ayr", "Ely", "Rye")[k % 3], "FM"[k % 2], x] for k, x in enumerate(answers))
    return read(lines([["town", "sex", "travel"], *rows]), survey=True, **options)


def unanswered(parsed):
    cases = parsed.dataset.data
    return (cases.codes[cases.position("travel: Bus")] == BLANK).sum()


@pytest.mark.parametrize("typed", [[], ["NA"], ["NA", "-", "N/A"]])
def test_a_few_typed_marks_do_not_turn_blanks_into_answers(typed):
    parsed = survey([*LISTS, *[""] * 30, *typed])
    assert unanswered(parsed) == 30 + len(typed)
    assert note(parsed, "no tick in travel was read as no answer")


def test_blanks_beside_a_regular_mark_are_said_to_count():
    parsed = survey([*LISTS, *[""] * 10, *["N/A"] * 20])
    assert unanswered(parsed) == 20
    assert note(parsed, "blank in travel was read as ticking nothing")


def test_many_written_answers_do_not_hide_the_options():
    written = [f"{'Bus;' * (k % 2)}way {k}" for k in range(60)]
    (question,) = survey([*LISTS * 4, *written]).dataset.data.ticks
    assert question.labels["travel"] == (*OPTIONS, "(written in)")


def test_remarks_with_semicolons_are_no_ticks():
    remarks = [f"slow {k};late {k}" for k in range(60)]
    parsed = survey([*LISTS[:14], *remarks] * 2)
    assert not parsed.dataset.data.ticks


def test_several_marks_take_a_plural_verb():
    parsed = survey(["Bus", "Car", "Bike", "N/A", "null"] * 12)
    assert note(parsed, "N/A and null were read as no answer in travel.")
