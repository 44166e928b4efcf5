"""What was chosen for a segment stays with its people."""

import io
import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.segment_names import NAMED, PEOPLE, built_survey, outcomes, segment_of_each
from ca_cli import main
from ca_core.multiple.segments import same_segments
from ca_study.choices.changes import follow_change, with_settings
from ca_study.choices.segments import palette_places
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.carry_over import carry_over
from ca_study.methods.multiple.segments import Segmented
from ca_study.methods.multiple.successors import sorted_as
from ca_study.run import run
from ca_study.settings import Settings, changed, validate
from ca_study.storage import study_file
from ca_study.study import Study
from tests.support import DATA

SEED = 1
DATASET, _ = built_survey(SEED, 0.7)
SCHEDULER = Scheduler()
BEFORE = validate(NAMED)
WOMEN = {"filters": {"sex": ["f"]}}


def changed_to(before, **change):
    """As the page does it."""
    settings, _ = follow_change(DATASET, before, validate(changed(before) | change))
    return run(DATASET, settings, SCHEDULER)


def names_of_people(settings, dataset=DATASET):
    members = segment_of_each(dataset, settings, SCHEDULER)
    names = [settings.names.get(f"Segment: Segment {k + 1}") for k in members]
    return pd.Series(names)[members >= 0]


def share_with_their_names(settings, dataset=DATASET):
    old, new = names_of_people(BEFORE).align(names_of_people(settings, dataset), join="inner")
    return (old == new).mean()


def test_two_segments_are_the_same_only_if_each_is_mostly_in_the_other():
    first = np.repeat([0, 1, 2], [30, 30, 30])
    second = np.repeat([3, 0, 1, 2], [25, 20, 15, 30])
    assert same_segments(first, second) == [(0, 3), (2, 2)]
    assert same_segments(first, np.zeros(90, int)) == []
    assert (1, 1) in same_segments(first, second, np.repeat([1, 9, 1], [45, 15, 30]))


def test_the_rule_of_some_segments_gives_their_own_respondents_those_segments():
    analysis = changed_to(BEFORE, weight="w", supplementary={"q0": ["a"]})
    found = analysis.findings.fact(Segmented)
    assert np.array_equal(sorted_as(analysis.result, found, analysis.result.cases), found.members)


def test_every_choice_for_a_segment_goes_with_its_name():
    key = next(key for key, name in BEFORE.names.items() if name == "1")
    label = key.removeprefix("Segment: ")
    choices = {
        "colours": {key: "#112233"},
        "hidden": [key],
        "emphasised": [key],
        "selected": [key],
        "on_right": key,
        "groups": {"mine": [key, "q0: a"]},
        "moved_labels": {"categories": {key: [1.0, 2.0]}},
        "hidden_levels": {"Segment": [label]},
    }
    analysis = changed_to(validate(NAMED | choices), **WOMEN)
    after = changed(analysis.settings)
    new = next(key for key, name in after["names"].items() if name == "1")
    assert new != key and not analysis.cleared and "segments_of" not in after
    expected = json.dumps(choices).replace(label, new.removeprefix("Segment: "))
    assert {name: after[name] for name in choices} == json.loads(expected)
    assert share_with_their_names(analysis.settings) > 0.9
    assert share_with_their_names(validate(NAMED | WOMEN)) < 0.5  # by number


def test_a_named_segment_keeps_its_automatic_colour_through_filters_and_new_data():
    def colours(settings):
        places = palette_places(settings)
        return {name: places[int(key.split()[-1]) - 1] for key, name in settings.names.items()}

    women = changed_to(BEFORE, **WOMEN).settings
    men = changed_to(women, filters={"sex": ["m"]}).settings
    carried = carry_over(
        Study("", DATASET, women), Study("", DATASET, Settings()), same_cases=False
    )
    assert women.names != BEFORE.names
    for settings in (women, men, validate(carried.settings)):
        assert settings.names and colours(settings).items() <= colours(BEFORE).items()
    assert changed_to(women, filters={}).settings == BEFORE


def test_names_are_kept_and_right_through_every_kind_of_change():
    total = sum((tally for _, tally in outcomes(SEED, 0.7)), Counter())
    assert total["wrong by number"] >= 5 and total["wrong"] == 0
    assert total["kept"] >= 0.8 * total["names"] and total["with its people"] == total["traced"]


def test_a_name_without_its_people_is_cleared_and_named():
    analysis = changed_to(BEFORE, segments=9)
    gone = {*BEFORE.names.values()} - {*analysis.settings.names.values()}
    assert gone and all(f"“{name}”" in analysis.cleared for name in gone)


@pytest.mark.parametrize("pause", [{"method": "ca"}, {"segments": None}])
def test_names_wait_while_there_are_no_segments_also_in_a_study_file(pause):
    settings = changed_to(changed_to(BEFORE, **pause).settings, **WOMEN).settings
    study = study_file.decode(study_file.encode(Study("", DATASET, settings)))
    assert study.without_cases().settings.segments_of is None
    assert (
        share_with_their_names(changed_to(study.settings, method="mca", segments=3).settings) > 0.9
    )


def test_names_go_from_women_to_men_though_none_is_in_both():
    women = changed_to(BEFORE, **WOMEN).settings
    assert share_with_their_names(changed_to(women, filters={"sex": ["m"]}).settings) > 0.9


def test_a_links_names_go_to_the_file_and_none_to_other_questions():
    link = Study("", DATASET, changed_to(BEFORE, **WOMEN).settings).without_cases()
    carried = carry_over(link, Study("", DATASET, Settings()), same_cases=False)
    assert share_with_their_names(validate(carried.settings)) > 0.9
    other = built_survey(SEED + 1, 0.7, slice(PEOPLE))[0]
    carried = carry_over(Study("", DATASET, BEFORE), Study("", other, Settings()), same_cases=False)
    assert len(carried.lost["names"]) == 3 - len(carried.settings.get("names", ())) >= 2


def test_names_go_to_a_file_whose_answers_are_in_capitals():
    def spelt(word):
        labels = tuple(tuple(f"{word} {x}" for x in own) for own in DATASET.data.labels)
        return replace(DATASET, data=replace(DATASET.data, labels=labels))

    before, after = Study("", spelt("answer"), BEFORE), Study("", spelt("ANSWER"), Settings())
    assert carry_over(before, after, same_cases=False).settings["names"] == BEFORE.names


def test_the_command_keeps_a_study_files_names_with_their_people(tmp_path, capsys):
    study, out = tmp_path / "a.study.json", tmp_path / "out.cases.csv"
    study.write_bytes(study_file.encode(Study("", DATASET, BEFORE)))
    words = ["analyse", str(study), "--output", str(out), "--set"]
    assert main([*words, 'filters={"sex": ["f"]}']) == 0
    saved = pd.read_csv(io.BytesIO(out.read_bytes()), index_col="line", dtype={"Segment": str})
    assert (saved.Segment == names_of_people(BEFORE)[saved.index]).mean() > 0.9
    assert main([*words, "segments=9"]) == 0
    assert "No segment now has mostly the same people" in capsys.readouterr().err


def test_names_that_are_given_with_a_change_mean_the_new_segments():
    stored = validate(NAMED | {"colours": {"Segment: Segment 2": "#112233"}})
    given = WOMEN | {"names": {"Segment: Segment 2": "new"}}
    settings, _ = with_settings(DATASET, stored, given, SCHEDULER)
    assert settings.names == given["names"] and list(settings.colours) == ["Segment: Segment 1"]


def test_a_study_of_format_2_opens_with_its_names():
    document = json.loads((DATA / "format-2" / "segments.study.json").read_bytes())
    names = document["settings"]["names"] = {"Segment: Segment 2": "Keen"}
    study = study_file.decode(json.dumps(document).encode())
    assert run(study.dataset, study.settings).settings.names == names
    settings, notice = with_settings(study.dataset, study.settings, {"axes": 6}, Scheduler())
    assert (settings.names, notice) == (names, "")
