"""The offer of other groups, for an open question whose map may show only noise."""

from dataclasses import replace

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.texts import Texts
from ca_study.run import run
from ca_study.settings import validate
from tests.open_questions import SUBJECTS, WHY, sentence, survey


def notes_of(dataset, group):
    return run(dataset, validate({"text": WHY, "pooled_by": group})).presentation.notes


def offered(notes):
    return [
        x.change["pooled_by"] for note in notes for x in note.offers if x.change.get("pooled_by")
    ]


def unrelated(seed, size=90, questions=6):
    """Answers of three kinds and any length, with uneven groups, blanks and weights."""
    random = np.random.default_rng(seed)
    kinds = random.choice(list(SUBJECTS), size)
    texts = [sentence(random, x) * int(random.geometric(0.5)) for x in kinds]
    codes = random.choice([-1, 0, 1, 2], (questions, size), p=[0.1, 0.5, 0.3, 0.1])
    cases = Cases(
        tuple(f"q{k}" for k in range(questions)),
        (("a", "b", "c"),) * questions,
        codes.astype(np.int8),
        texts=(Texts.of(texts, WHY),),
    )
    cases = replace(cases, weights=random.lognormal(0, 0.5, size))
    return Dataset(cases, "weighted", ("q0", "q1"))


def test_the_groups_that_do_differ_are_offered():
    notes = notes_of(survey(), "sex")
    assert offered(notes) == ["age"]
    assert notes[0].text.startswith("The words do differ by age and region. That allows for")


def test_nothing_is_tried_where_the_groups_on_show_differ():
    assert not any("tried" in x.text for x in notes_of(survey(), "age"))


def test_unrelated_groups_are_seldom_offered():
    notes = [notes_of(unrelated(seed), "q0") for seed in range(30)]
    assert sum(bool(offered(x)) for x in notes) <= 3
    assert sum(any("by the 5 other questions" in y.text for y in x) for x in notes) >= 22


def test_a_question_with_too_many_answers_to_resample_is_not_tried():
    cases = unrelated(0).data
    codes, counts = cases.codes.copy(), np.ones(len(cases))
    codes[:, 0], counts[0] = [-1, 0, -1, -1, -1, -1], 10**7  # who answered only q1
    tallied = Dataset(replace(cases, codes=codes, weights=counts), "counts", ("q0", "q1"))
    assert any("4 other questions" in x.text for x in notes_of(tallied, "q0"))
