from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_study.intake.carry_over import carry_over, drop_refused_settings, is_update
from ca_study.run import run
from ca_study.settings import changed, validate
from ca_study.study import Study
from tests.support import random_table, survey_study

CHOICES = {
    "beta": 0.5,
    "flip_x": True,
    "left_out": {"row": ["a", "b"]},
    "supplementary": {"column": ["z"]},
    "selected": ["row: c"],
    "names": {"row": "Statements", "row: b": "row: a", "column: x": "Ex"},
    "moved_labels": {"map": {"row: b": [1.0, 2.0], "column: y": [3.0, 4.0]}},
}


def study_of(*labels, variables=None, **settings):
    table = Table(random_table(0, *map(len, labels)).counts, labels, variables)
    return Study("table", Dataset.of(table), validate(settings))


BEFORE = study_of("abcde", "wxyz", **CHOICES)


def test_every_choice_survives_where_its_labels_do():
    carried = carry_over(BEFORE, study_of("fedcba", "wxyz", "12"), same_cases=False)
    assert (carried.settings, carried.losses) == (changed(BEFORE.settings), "")


def test_what_names_a_lost_label_is_dropped_and_named():
    carried = carry_over(BEFORE, study_of("acde", "wxy"), same_cases=False)
    assert carried.settings["left_out"] == {"row": ["a"]}
    assert carried.settings["names"] == {"row": "Statements", "column: x": "Ex"}
    assert carried.settings["moved_labels"] == {"map": {"column: y": [3, 4]}}
    assert carried.losses == (
        "Could not be kept for the new table: left out (b); supplementary (z); names (b); "
        "moved labels (b)."
    )


@pytest.mark.parametrize("variables", [("brand", "claim"), ("row", "column")])
def test_choices_follow_their_labels_into_a_turned_or_renamed_table(variables):
    after = study_of("wxyz", "abcde", variables=variables)
    carried = carry_over(BEFORE, after, same_cases=True)
    columns, rows = variables
    assert is_update(BEFORE, after)
    assert carried.settings["left_out"] == {rows: ["a", "b"]}
    assert carried.settings["names"] == {
        rows: "Statements",
        f"{rows}: b": "row: a",
        f"{columns}: x": "Ex",
    }


JOBS = ["clerk", "workman", "other worker", "student", "café owner", "farmer"]


def carried_to(jobs, **choices):
    after = study_of(jobs, "wxyz")
    carried = carry_over(study_of(JOBS, "wxyz", **choices), after, same_cases=False)
    run(after.dataset, validate(carried.settings))
    return carried


def test_choices_follow_labels_that_are_only_spelt_otherwise():
    jobs = ["CLERK", "Workman", "Other-worker", "Student", "cafe owner", "Farmer"]
    assert is_update(study_of(JOBS, "wxyz"), study_of(jobs, "wxyz"))
    merged = {"row": {"other worker + workman": ["other worker", "workman"]}}
    carried = carried_to(
        jobs, merged=merged, left_out={"row": ["student"]}, names={"row: café owner": "Host"}
    )
    assert not carried.losses
    assert carried.settings == {
        "merged": {"row": {"other worker + workman": ["Other-worker", "Workman"]}},
        "left_out": {"row": ["Student"]},
        "names": {"row: cafe owner": "Host"},
    }


def test_a_label_with_two_new_spellings_follows_neither():
    carried = carried_to([*JOBS[:3], "Student", "STUDENT"], left_out={"row": ["student"]})
    assert carried.lost == {"left_out": ["student"]}


@pytest.mark.parametrize(
    ("name", "members", "now"),
    [
        ("clerk + workman", 2, "clerk"),
        ("clerk + workman + other worker", 3, "clerk + other worker"),
        ("clerk + workman + 2 more", 4, "clerk + other worker + student"),
        ("Staff + hands", 3, "Staff + hands"),
    ],
)
def test_a_merged_categorys_name_lists_no_lost_member(name, members, now):
    jobs = [x for x in JOBS if x != "workman"]
    merged = {"row": {name: JOBS[:members]}}
    carried = carried_to(jobs, merged=merged, colours={f"row: {name}": "#112233"})
    expected = {"row": {now: jobs[: members - 1]}} if members > 2 else None
    assert carried.settings.get("merged") == expected
    assert carried.settings["colours"] == {f"row: {now}": "#112233"}
    assert carried.lost == {"merged": ["workman"]}


def test_a_table_of_other_things_is_no_update():
    assert not is_update(BEFORE, study_of("abcde", "mnoz"))


def test_renamed_waves_are_followed_also_inside_pairs():
    pair = {"column × layer": ["x · Q1"]}
    before = study_of("abc", "xyz", ["Q1", "Q2"], levels=["Q2", "Q1"], left_out=pair)
    after = study_of("abc", "xyz", ["23 Q1", "23 Q2", "24 Q1"])
    carried = carry_over(before, after, same_cases=False, levels={"Q1": "23 Q1", "Q2": "23 Q2"})
    assert carried.settings == {
        "levels": ["23 Q2", "23 Q1"],
        "left_out": {"column × layer": ["x · 23 Q1"]},
    }
    unmatched = carry_over(before, study_of("abc", "xyz", ["Q2", "Q3"]), same_cases=False)
    assert "levels" not in unmatched.settings
    assert "levels (Q1)" in unmatched.losses


def test_a_survey_stays_crossed_as_it_was():
    before = survey_study(crossed=["town", "brand"], left_out={"sex": ["f"]})
    carried = carry_over(before, survey_study(weighted=True), same_cases=False)
    assert carried.settings == changed(before.settings)


def test_a_sample_size_is_kept_for_a_new_reading_and_not_for_another_sample():
    before = study_of("abc", "xyz", cells="percentages", effective_n=500)
    assert carry_over(before, before, same_cases=True).settings == changed(before.settings)
    carried = carry_over(before, before, same_cases=False)
    assert (carried.settings, list(carried.lost)) == ({"cells": "percentages"}, ["effective_n"])


def test_only_the_choices_that_the_new_table_refuses_are_dropped():
    before = replace(BEFORE, settings=validate({"left_out": {"row": ["a", "b"]}, "flip_x": True}))
    after = study_of("abc", "wxyz")
    carried = carry_over(before, after, same_cases=False)
    carried = drop_refused_settings(carried, lambda settings: run(after.dataset, settings))
    assert (carried.settings, list(carried.lost)) == ({"flip_x": True}, ["left_out"])


def test_points_are_followed_inside_groups_and_the_ends_of_axes():
    end = {"text": "row: a", "side": "left", "scores": {"row: a": 1.0, "row: b": 2.0}}
    before = study_of("abc", "xyz", groups={"a": ["row: a", "row: b"]}, axis_ends={"map": [end]})
    after = study_of("acd", "xyz", variables=("claim", "brand"))
    assert carry_over(before, after, same_cases=False).settings == {
        "groups": {"a": ["claim: a"]},
        "axis_ends": {"map": [end | {"scores": {"claim: a": 1.0}}]},
    }


def test_a_survey_is_no_update_of_another_with_the_same_answers():
    def survey(*questions):
        answers = np.random.default_rng(0).choice(["yes", "no"], (40, len(questions)))
        cases = coded(pd.DataFrame(answers, columns=questions), [], None)
        return Study("survey", Dataset(cases, "counts"), validate({}))

    hobbies = survey("reads", "sings", "fishes", "knits", "cooks")
    assert not is_update(hobbies, survey("milk", "sugar", "lemon", "home", "work"))
    assert not is_update(hobbies, survey("reads", "sings", "lemon", "home", "work"))
    assert is_update(hobbies, survey("reads", "sings", "fishes", "knits", "walks", "skis"))
