"""A filter keeps the people whom it was made for."""

import numpy as np
import pytest

from ca_io.reader import ReadOptions
from ca_study.choices.changes import follow_change
from ca_study.intake.carry_over import carry_over
from ca_study.intake.loading import File, load
from ca_study.prepare.crossing import prepared_dataset
from ca_study.run import run
from ca_study.settings import changed, validate
from ca_study.storage import study_file
from ca_study.study import Study
from tests.support import SURVEY

_rng = np.random.default_rng(1)
FRAME = SURVEY.assign(
    years=_rng.integers(18, 90, len(SURVEY)),
    spent=np.where(
        _rng.random(len(SURVEY)) < 0.1, np.nan, _rng.uniform(0, 99, len(SURVEY)).round(2)
    ),
    uses_bus=_rng.integers(2, size=len(SURVEY)),
    uses_car=_rng.integers(2, size=len(SURVEY)),
    uses_bike=_rng.integers(2, size=len(SURVEY)),
)


def study_of(frame, **settings):
    file = File("survey.csv", frame.to_csv(index=False).encode(), ReadOptions(survey=True))
    return Study("survey", load([file]).study.dataset, validate({"method": "mca"} | settings))


DATASET = study_of(FRAME).dataset


def kept(settings, dataset=DATASET):
    return (prepared_dataset(dataset, settings).data.lines - 2).tolist()


def followed(before, **change):
    return follow_change(DATASET, validate(before), validate(before | change))


@pytest.mark.parametrize(
    ("choice", "towns"),
    [
        ({"dropped": {"town": ["Hull"]}}, ["Leeds", "York", "Bath"]),
        ({"filters": {"town": ["Leeds", "York"]}}, ["Leeds", "York"]),
    ],
)
def test_a_new_answer_is_in_after_a_drop_and_out_after_keep_only(choice, towns):
    updated = FRAME.assign(town=FRAME.town.mask(FRAME.index < 40, "Bath"))
    before, after = study_of(FRAME, **choice), study_of(updated)
    before = study_file.decode(study_file.encode(before))
    settings = validate(carry_over(before, after, same_cases=False).settings)
    assert kept(settings, after.dataset) == np.flatnonzero(updated.town.isin(towns)).tolist()


def test_a_drop_is_said_as_one_and_spares_the_blanks():
    analysis = run(DATASET, validate({"method": "mca", "dropped": {"brand": ["A"]}}))
    sentence = (
        f"Only {(FRAME.brand != 'A').sum()} of 400 cases: those where brand is anything but A."
    )
    assert sentence in [note.text for note in analysis.notes]


@pytest.mark.parametrize("name", ["filters", "dropped"])
@pytest.mark.parametrize(
    ("change", "as_range"),
    [
        ({"bands": {"years": [25, 30, 60]}}, False),
        ({"bands": {"years": 3}}, True),
        ({"bands": {}}, True),
    ],
)
def test_other_bands_keep_the_same_cases(name, change, as_range):
    before = {"bands": {"years": [30, 45]}, name: {"years": ["under 30"]}}
    settings, notice = followed(before, **change)
    assert kept(settings) == kept(validate(before))
    assert (bool(settings.ranges), "filter on years is now a range" in notice) == (as_range,) * 2


@pytest.mark.parametrize(
    "before",
    [
        {"filters": {"spent": ["under 30", "60 and over"]}},
        {"dropped": {"spent": ["under 30"]}},  # a range would drop the blanks too
    ],
)
def test_a_filter_that_no_range_can_stand_for_is_removed_with_a_notice(before):
    settings, notice = followed(before | {"bands": {"spent": [30, 60]}}, bands={"spent": [50]})
    assert changed(settings) == {"bands": {"spent": [50]}}
    assert notice.startswith("The filter on spent was removed")


def test_a_merge_never_widens_a_filter():
    before = {"filters": {"town": ["Hull", "York"]}}
    settings, notice = followed(before, merged={"town": {"both": ["Hull", "York"]}})
    assert (settings.filters, notice) == ({"town": ("both",)}, "")
    settings, notice = followed(before, merged={"town": {"both": ["Hull", "Leeds"]}})
    assert not settings.filters and "filter on town was removed" in notice


def test_merged_options_of_a_tick_all_question_take_their_boxes_choices_away():
    (question,) = DATASET.data.ticks
    box, options = question.boxes[0], list(question.labels[question.name][:2])
    before = {"method": "mca", "filters": {question.name: options}}
    before["supplementary"] = {box.variable: [box.tick]}
    settings, notice = followed(before, merged={question.name: {"motor": options}})
    assert kept(settings) == kept(validate(before))
    assert "supplementary" in notice and run(DATASET, settings).maps


def test_equal_groups_that_an_updated_file_cuts_elsewhere_lose_only_their_own_filter():
    bands = {"bands": {"years": 2}}
    young = prepared_dataset(DATASET, validate(bands)).ways["years"][0]
    before = study_of(FRAME, filters={"years": [young], "sex": ["f"]}, **bands)
    carried = carry_over(before, study_of(FRAME.assign(years=FRAME.years + 9)), same_cases=False)
    assert (carried.settings["filters"], carried.lost) == ({"sex": ["f"]}, {"filters": [young]})
