"""Grids of ratings as ticks, against counts made with pandas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ca_core import InputError
from ca_study.choices.changes import follow_change
from ca_study.prepare.crossing import prepared_dataset
from ca_study.prepare.rating_grids import rating_grids
from ca_study.prepare.top_boxes import top_box_offers
from ca_study.run import run
from ca_study.settings import Settings, changed, validate
from ca_study.storage import study_file
from ca_study.study import Study
from tests.io.helpers import read

BRANDS, STATEMENTS = ("Acme", "Bolt", "Crest"), ("Modern", "Cheap", "Reliable", "Friendly")
AGREE = ["Strongly disagree", "Disagree", "Neither agree nor disagree", "Agree", "Strongly agree"]
SCALES = {
    "words": AGREE,
    "best first": [f"{5 - k} - {x}" for k, x in enumerate(AGREE)],
    "seven": list(range(1, 8)),
    "eleven": list(range(11)),
    "named ends": ["1 - Not at all", 2, 3, 4, "5 - Very much"],
}
HEADINGS = ("How would you rate {0}? [{1}]", "Q7 {0} - {1}", "{0}_{1}")


def survey(scale=AGREE, heading=HEADINGS[1]):
    """The file, and each rating's distance from the top, which is NaN for "Don't know"."""
    rng = np.random.default_rng(0)
    steps = rng.integers(0, len(scale), (120, len(BRANDS), len(STATEMENTS)))
    unsure = rng.random(steps.shape) < 0.05
    cells = np.where(unsure, "Don't know", np.array(scale, str)[steps]).reshape(120, -1)
    frame = pd.DataFrame(cells, columns=[heading.format(x, y) for x in BRANDS for y in STATEMENTS])
    frame.insert(0, "region", rng.choice(["north", "south", "west"], 120))
    return frame, np.where(unsure, np.nan, len(scale) - 1 - steps)


def dataset_of(frame):
    return read(frame.to_csv(index=False), survey="auto").dataset


def after(dataset, settings, label):
    (grid,) = rating_grids(dataset).values()
    (offer,) = (x for x in top_box_offers(dataset, grid, settings) if x.label == label)
    wanted = validate(changed(settings) | dict(offer.change))
    return follow_change(dataset, settings, wanted, offer.change).settings


@pytest.mark.parametrize("heading", HEADINGS)
@pytest.mark.parametrize("scale", SCALES)
def test_one_step_counts_the_top_two_boxes(scale, heading):
    frame, from_top = survey(SCALES[scale], heading)
    dataset = dataset_of(frame)
    prepared = prepared_dataset(dataset, after(dataset, Settings(method="mca"), "Top two boxes"))
    assert prepared.table.labels == (BRANDS, STATEMENTS)
    assert_array_equal(prepared.table.counts, (from_top < 2).sum(axis=0))
    assert (prepared.data.codes[1:] < 0).sum() == np.isnan(from_top).sum()


@pytest.mark.parametrize("codes", [["99"], ["98", "99"], ["-99"], ["999"]], ids=" ".join)
@pytest.mark.parametrize("scale", ["words", "seven", "eleven", "named ends"])
def test_codes_for_no_answer_are_neither_counts_nor_ratings(scale, codes):
    frame, from_top = survey(SCALES[scale])
    written = np.random.default_rng(1).choice(codes, frame.shape)
    frame = frame.mask(frame == "Don't know", written).rename_axis("id").reset_index()
    dataset = dataset_of(frame)
    assert len(dataset.data) == 120
    prepared = prepared_dataset(dataset, after(dataset, Settings(method="mca"), "Top two boxes"))
    assert_array_equal(prepared.table.counts, (from_top < 2).sum(axis=0))
    assert (prepared.data.codes[1:] < 0).sum() == np.isnan(from_top).sum()


def test_counts_that_reach_99_stay_counts():
    counts = np.random.default_rng(0).negative_binomial(1, 0.4, (60, 8)).clip(max=12)
    counts[:4, :4] += np.diag(99 - counts.diagonal()[:4])
    frame = pd.DataFrame(counts, [f"Plot {k}" for k in range(60)], [*"ABCDEFGH"])
    assert read(frame.to_csv(), survey="auto").table.counts.sum() == counts.sum()


def test_qualtrics_codes_take_their_labels_from_the_question_texts():
    frame, from_top = survey(heading="Rate these brands - {0} - {1}")
    codes = ["Q1", *(f"Q7_{j}_{k}" for j in (1, 2, 3) for k in (1, 2, 3, 4))]
    ids = ",".join(f'"{{""ImportId"":""{x}""}}"' for x in codes)
    texts, body = frame.to_csv(index=False).split("\n", 1)
    dataset = read("\n".join([",".join(codes), texts, ids, body]), survey="auto").dataset
    table = prepared_dataset(dataset, validate({"top_boxes": {"Q7": 1}})).table
    assert table.labels == (BRANDS, STATEMENTS)
    assert_array_equal(table.counts, (from_top == 0).sum(axis=0))


def test_a_battery_is_crossed_with_a_group():
    frame, from_top = survey(heading=HEADINGS[0])
    dataset = dataset_of(frame.iloc[:, :5])
    table = prepared_dataset(dataset, after(dataset, Settings(), "Top box")).table
    wanted = pd.DataFrame(from_top[:, 0] == 0).groupby(frame["region"]).sum()
    assert_array_equal(table.counts, wanted.loc[list(table.rows)])


def test_the_scale_can_be_turned_and_the_ratings_come_back():
    frame, from_top = survey()
    dataset = dataset_of(frame)
    turned = after(dataset, after(dataset, Settings(), "Top box"), "Count the other end")
    assert_array_equal(prepared_dataset(dataset, turned).table.counts, (from_top == 4).sum(axis=0))
    chosen = {"left_out": {"Q7 rows": ["Acme"]}, "category_order": {"Q7 columns": ["Cheap"]}}
    assert after(dataset, validate(changed(turned) | chosen), "Keep the ratings") == Settings()


@pytest.mark.parametrize("with_cases", [True, False])
def test_a_saved_study_keeps_the_table_and_says_what_a_tick_is(with_cases):
    dataset = dataset_of(survey()[0])
    study = Study("brands", dataset, after(dataset, Settings(), "Top two boxes"))
    saved = study_file.decode(study_file.encode(study if with_cases else study.without_cases()))
    assert_array_equal(saved.table.counts, study.table.counts)
    notes = (*saved.notes, *run(saved.dataset, saved.settings).fit.prepared.notes)
    assert any("“Agree” or “Strongly agree” counts as a tick" in x.text for x in notes)


def test_codes_of_unrelated_questions_are_no_ratings():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(1, 6, (90, 4)), columns=["region", "job", "party", "faith"])
    dataset = read(frame.to_csv(index=False), survey=True).dataset
    with pytest.raises(InputError, match="no grid of ratings job; it has none"):
        prepared_dataset(dataset, validate({"top_boxes": {"job": 1}}))


@pytest.mark.parametrize("with_cases", [True, False])
@pytest.mark.parametrize("columns", [5, 13], ids=["battery", "grid"])
def test_the_table_of_top_boxes_opens_on_its_letters(columns, with_cases):
    dataset = dataset_of(survey(heading=HEADINGS[0])[0].iloc[:, :columns])
    study = Study("brands", dataset, after(dataset, Settings(), "Top two boxes"))
    saved = study_file.decode(study_file.encode(study if with_cases else study.without_cases()))
    assert run(saved.dataset, saved.settings).user_table.measure(None) == "letters"
