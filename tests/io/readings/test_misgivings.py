"""A file that is far from a clean one is put to the user, and a clean one is not."""

import numpy as np
import pandas as pd
import pytest

from ca_io.reader import ReadOptions, read_file
from tests.io.helpers import ROWS, read, xlsx
from tests.io.readings.composed import abundances, names
from tests.support import DATA

SIZE = 200


def survey_with(**more):
    rng = np.random.default_rng(0)
    answers = {name: rng.choice(names(rng, 4), SIZE) for name in names(rng, 6)}
    return pd.DataFrame({**answers, **more}).to_csv(index=False)


def some(*values):
    return np.random.default_rng(1).choice(values, SIZE)


def others(content, parsed):
    return [read(content, survey="auto", **x.options) for x in parsed.readings[1:]]


@pytest.mark.parametrize(
    "column",
    [
        {"tími": some(*(f"0 days 00:{k}:10" for k in range(10, 40)))},
        {"tími": some(*(f"2023-06-{k}_22h03" for k in range(10, 30)))},
        {"tími": some(*(f"07:{k}" for k in range(10, 40)))},
        {"slóð": some(*(f"https://example.org/{k}" for k in range(8)))},
        {"X": some(453009, 458694, 466292, 472564)},
    ],
)
def test_times_addresses_and_coordinates_are_no_questions(column):
    parsed = read(survey_with(**column), survey="auto")
    assert parsed.sure and len(parsed.dataset.data.questions) == 6


def test_columns_of_the_fieldwork_are_asked_about_and_offered_to_be_left_out():
    content = survey_with(DEVICE_W8=some("phone", "laptop"), FORM_W8=some("a", "b", "c"))
    parsed = read(content, survey="auto")
    assert not parsed.sure and "DEVICE_W8 and FORM_W8 may not be" in parsed.readings[0].why
    assert len(parsed.dataset.data.questions) == 8
    (without,) = others(content, parsed)
    assert without.sure and len(without.dataset.data.questions) == 6
    assert read(content, survey="auto", **parsed.readings[0].options).sure


@pytest.mark.parametrize(
    "more",
    [
        {"language": some("Welsh", "English")},
        {"Which device do you use?": some("phone", "laptop"), "Which form?": some("a", "b", "c")},
        {"wave": some("2024-01-15", "2024-06-15")},
    ],
)
def test_one_such_word_or_a_worded_question_interrupts_no_survey(more):
    parsed = read(survey_with(**more), survey="auto")
    assert parsed.sure and set(more) <= set(parsed.dataset.data.questions)


def test_a_second_weight_is_offered():
    first, second = np.random.default_rng(0).lognormal(-0.08, 0.4, (2, SIZE)).round(4)
    content = survey_with(weight_a=first, weight_b=second, interviewer=some("Ann", "Bo"))
    parsed = read(content, survey="auto")
    assert not parsed.sure and parsed.options.count == "weight_a"
    assert ("cases", "weight_b") in [
        (x.options.shape, x.options.count) for x in others(content, parsed)
    ]


def test_a_second_amount_beside_a_named_count_is_offered():
    rng = np.random.default_rng(0)
    counts = (
        abundances(rng, 20, 8).set_axis(names(rng, 20)).rename_axis(index="town", columns="list")
    )
    cells = counts.stack().reset_index(name="n")
    cells["postal votes"] = rng.binomial(10 * cells["n"], 0.3)
    content = cells.to_csv(index=False)
    parsed = read(content)
    assert {x.options.count for x in (parsed, *others(content, parsed))} >= {"n", "postal votes"}


def test_a_count_that_is_mostly_blank_is_no_count():
    rng = np.random.default_rng(0)
    pairs = [(style, trait) for style in names(rng, 12) for trait in "abcdefgh"]
    frame = pd.DataFrame(pairs, columns=["style", "trait"]).sample(70, random_state=0)
    frame["hlutfall"] = np.where(rng.random(70) < 0.2, rng.integers(1, 90, 70), None)
    assert read(frame.to_csv(index=False)).table.n == 70


def test_a_large_sheet_that_was_passed_over_as_unreadable_is_asked_about():
    unreadable = [[f"remark {k}"] for k in range(20)]
    notes = {f"Note {k}": [["text"]] for k in range(4)}
    assert read(xlsx(Data=ROWS, **notes)).sure
    parsed = read(xlsx(First=unreadable, Data=ROWS, **notes))
    assert not parsed.sure and "“First” could not be read" in parsed.readings[0].why


def test_the_exports_of_well_known_programs_are_not_interrupted():
    files = [x for x in (DATA / "exports").iterdir() if x.suffix in (".csv", ".tsv", ".txt")]
    asked = {x.name for x in files if not read_file(x, ReadOptions(survey="auto")).sure}
    # Both of its columns of labels repeat, as those of cases do.
    assert len(files) > 40 and asked == {"wide_repeated_labels.csv"}
