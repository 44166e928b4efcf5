"""What a few people's totals give away, and that it is gone after either remedy."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ca_core.data.dataset import Dataset
from ca_io.options import ReadOptions
from ca_study.choices.changes import follow_change
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.loading import File, load
from ca_study.intake.stacking import stack
from ca_study.run import run
from ca_study.settings import changed, validate
from ca_study.sharing.contents import contents
from ca_study.sharing.effects import other_view
from ca_study.sharing.review import Review
from ca_study.sharing.shared_study import saved_study
from ca_study.storage import study_file

COUNT, SALARY = 150, 987_654.25
SURVEY = {
    "method": "mca",
    "questions": ["job", "mood", "health"],
    "supplementary_variables": ["town", "salary"],
}


def staff(seed=0):
    rng = np.random.default_rng(seed)
    kind = rng.integers(3, size=COUNT)

    def answers(*labels):
        codes = np.where(rng.random(COUNT) < 0.7, kind, rng.integers(3, size=COUNT))
        return np.array(labels, object)[codes]

    return pd.DataFrame(
        {
            "job": answers("clerk", "nurse", "porter"),
            "mood": answers("calm", "cross", "glad"),
            "health": answers("fit", "frail", "ill"),
            "town": answers("Hull", "Leeds", "York"),
            "salary": rng.normal(30_000, 4_000, COUNT).round(2),
        }
    )


def study_of(frame, settings, survey=True):
    file = File("staff.csv", frame.to_csv(index=False).encode(), ReadOptions(survey=survey))
    return replace(load([file]).study, settings=validate(settings))


def reviewed(study):
    return Review.of(study, Scheduler())


def named(review):
    return {(x.kind.name, x.variable, x.label, x.people) for x in review.groups}


def after_each_remedy(study):
    """As the page applies them."""
    offers = reviewed(study).remedies()
    assert offers
    for offer in offers:
        wanted = validate(changed(study.settings) | offer.change)
        settings = follow_change(study.dataset, study.settings, wanted).settings
        yield offer.label, reviewed(replace(study, settings=settings))


def rows_given_away(document):
    """The whole row of whoever is alone in an answer or a blank, read off the Burt table."""
    tables = study_file.decode(document).dataset.data
    lone = np.flatnonzero(tables.tallies == 1)
    return [[tables.slot_labels[k] for k in np.flatnonzero(tables.sums[slot])] for slot in lone]


def smallest_total(document):
    tallies = study_file.decode(document).dataset.data.tallies
    return tallies[tallies > 0].min()


def means_in(document):
    retained = study_file.decode(document).dataset.data.retained
    return [x for key, means in retained.items() if key.endswith("numbers") for x in means.ravel()]


@pytest.mark.parametrize(
    ("column", "value", "group"),
    [
        ("job", "director", ("ANSWER", "job", "director", 1)),
        ("town", "Zennor", ("ANSWER", "town", "Zennor", 1)),
        ("mood", None, ("BLANK", "mood", "", 1)),
        ("town", None, ("BLANK", "town", "", 1)),
    ],
)
@pytest.mark.parametrize("weighted", [False, True])
def test_one_persons_row_can_be_read_before_a_remedy_and_not_after(column, value, group, weighted):
    frame = staff()
    frame.loc[7, column] = value
    if weighted:
        frame["weight"] = np.where(frame.index == 7, 9.5, 0.93)  # worth many, but still one
    study = study_of(frame, SURVEY)
    before = reviewed(study)
    assert named(before) == {group}
    assert rows_given_away(before.document) == [frame.iloc[7, :4].fillna("(no answer)").tolist()]
    for _, after in after_each_remedy(study):
        assert list(after.concerns()) == [] == rows_given_away(after.document)
        assert smallest_total(after.document) >= 5
        assert not value or value.encode() not in after.document


def test_a_segment_of_one_gives_a_salary_before_a_remedy_and_not_after():
    frame = staff()
    frame.loc[7, ["job", "mood", "health", "salary"]] = "director", "smug", "gout", SALARY
    study = study_of(frame, SURVEY | {"segments": 4, "segment_axes": 3})
    before = reviewed(study)
    assert ("SEGMENT", "Segment", "Segment 4", 1) in named(before)
    assert SALARY in means_in(before.document)
    for _, after in after_each_remedy(study):
        assert not after.groups and means_in(after.document)
        assert max(means_in(after.document)) < SALARY / 4


def test_a_mean_over_the_one_who_gave_a_number_is_named_and_left_out():
    frame = staff()
    is_clerk = (frame.iloc[:, :3] == ["clerk", "calm", "fit"]).all(axis=1)
    is_nurse = (frame.iloc[:, :3] == ["nurse", "cross", "frail"]).all(axis=1)
    frame.loc[~is_clerk, "salary"] = np.nan
    frame.loc[is_nurse.idxmax(), "salary"] = SALARY
    study = study_of(frame, SURVEY | {"segments": 3})
    before = reviewed(study)
    assert {x[:2] for x in named(before)} == {("NUMBER", "salary")}
    assert SALARY in means_in(before.document)
    for _, after in after_each_remedy(study):
        assert not after.groups and b"salary" not in after.document


def test_people_are_counted_after_the_filters():
    frame = staff()
    frame.loc[:5, "job"] = "director"
    frame.loc[:5, "town"] = ["Hull", "Hull", "York", "York", "York", "York"]
    assert not reviewed(study_of(frame, SURVEY)).groups
    in_hull = SURVEY | {"filters": {"town": ["Hull"]}}
    assert ("ANSWER", "job", "director", 2) in named(reviewed(study_of(frame, in_hull)))


@pytest.mark.parametrize("weighted", [False, True])
def test_a_crossed_table_of_cases_has_its_small_answers_named_and_mended(weighted):
    frame = staff()
    frame.loc[:1, "job"] = "director"
    if weighted:
        frame["weight"] = np.where(frame.index < 2, 9.5, 0.93)
    study = study_of(frame, {"crossed": ["job", "health"]})
    assert named(reviewed(study)) == {("ANSWER", "job", "director", 2)}
    after = dict(after_each_remedy(study))
    assert [x for review in after.values() for x in review.groups] == []
    assert all(b"director" not in review.document for review in after.values())
    assert after["Merge them"].held.table.n > after["Leave them out"].held.table.n


def test_a_remedy_says_what_else_it_loses():
    frame = staff()
    frame.loc[:2, "job"] = "director"
    frame["smokes"] = np.where(frame.index < 3, "yes", "no")
    study = study_of(frame, SURVEY | {"questions": ["job", "mood", "smokes"]})
    merging, leaving = (x.effects for x in reviewed(study).remedies())
    assert merging == [
        "smokes is no longer used.",
        "job: director and clerk become “clerk or other”.",
    ]
    assert leaving == ["3 people are left out."]


@pytest.mark.parametrize("settings", [SURVEY, {"crossed": ["job", "health"]}])
def test_those_who_would_be_left_out_are_counted_unweighted(settings):
    frame = staff()
    frame.loc[:1, "job"] = "director"
    frame["weight"] = np.where(frame.index < 2, 9.5, 0.93)
    assert reviewed(study_of(frame, settings)).remedies()[1].effects == ["2 people are left out."]


def test_a_table_that_was_counted_from_cases_is_still_checked():
    frame, crossed = staff(), {"crossed": ["job", "health"]}
    frame.loc[:1, "job"] = "director"
    saved = saved_study(study_of(frame, crossed), Scheduler())
    reopened = study_file.decode(study_file.encode(saved))
    stacked = stack([study_of(frame, crossed), study_of(staff(1), crossed)]).study
    for study in (reopened, stacked):
        assert not study.has_cases
        assert named(reviewed(study)) == {("ANSWER", "job", "director", 2)}
        after = dict(after_each_remedy(study))
        assert list(after) == ["Merge them", "Leave them out"]
        assert not any(x.groups or b"director" in x.document for x in after.values())
    counted = replace(reopened, dataset=Dataset.of(reopened.table))
    assert not reviewed(counted).groups


@pytest.mark.parametrize("passive", [["salary"], ["salary", "Panelnummer"], None])
def test_an_id_that_is_a_number_stays_behind_unless_the_analysis_uses_it(passive):
    frame = staff().assign(Panelnummer=np.random.default_rng(0).permutation(9_000)[:COUNT] + 10_000)
    settings = {"method": "mca", "case_id": "Panelnummer"}
    settings |= {"supplementary_variables": passive} if passive else {}
    study = study_of(frame, settings)
    assert "Panelnummer" in study.dataset.data.number_names
    whole = Review.of(study, Scheduler(), whole=True)
    for held in (whole.held, saved_study(study, Scheduler(), with_cases=True)):
        assert held.dataset.data.number_names == ("salary",)
        assert run(held.dataset, held.settings).maps
    filtered = study_of(frame, settings | {"ranges": {"Panelnummer": [12_000, None]}})
    whole = Review.of(filtered, Scheduler(), whole=True)
    assert "each case's Panelnummer" in next(whole.concerns()).text
    assert "each case's Panelnummer" in whole.in_brief()
    listed = {part.heading: part.items for part in contents(whole.held)}
    assert "Only the cases where: Panelnummer is at least 12,000" in listed["Settings"]


@pytest.mark.parametrize(
    ("view", "whole", "differs"),
    [("respondents", False, True), ("respondents", True, False), ("questions", False, False)],
)
def test_it_is_said_where_a_link_opens_on_another_map(view, whole, differs):
    study = study_of(staff(), SURVEY | {"view": view})
    said = other_view(study, Review.of(study, Scheduler(), whole=whole).held, Scheduler())
    assert ("opens on the map “Answers”" in said, bool(said)) == (differs, differs)


def test_a_line_with_a_count_stands_for_that_many_people():
    lines = staff().value_counts(["job", "mood", "health"]).reset_index(name="count")
    lines.loc[len(lines)] = "director", "calm", "fit", 3
    lines.loc[len(lines)] = "cook", "calm", "fit", 8
    study = study_of(lines, {"method": "mca"})
    assert named(reviewed(study)) == {("ANSWER", "job", "director", 3)}


def test_ordered_answers_are_merged_with_their_neighbours():
    frame = staff()
    frame["age"] = np.r_[[95.5] * 2, np.linspace(20.5, 69.5, COUNT - 2)]
    study = study_of(frame, {"bands": {"age": [30, 50, 90]}, "crossed": ["age", "job"]})
    after = dict(after_each_remedy(study))["Merge them"]
    assert after.held.table.rows == ("under 30", "30 to under 50", "50 to under 90 / 90 and over")


@pytest.mark.parametrize("seed", range(4))
def test_no_small_group_outlives_a_remedy_on_untidy_surveys(seed):
    rng, frame = np.random.default_rng(seed), staff(seed)
    for column in ("job", "mood", "health", "town"):
        for value in (f"odd {column}", f"rare {column}", f"few {column}", None):
            frame.loc[rng.choice(COUNT, rng.integers(7), replace=False), column] = value
    frame["smokes"] = np.where(frame.index < 3, "yes", "no")
    settings = SURVEY | {"questions": [*SURVEY["questions"], "smokes"], "segments": 8}
    settings["merged"] = {"job": {"Other": sorted({*frame["job"]} & {"odd job", "rare job"})}}
    after = dict(after_each_remedy(study_of(frame, settings)))
    assert list(after) == ["Merge them", "Leave them out"]
    for review in after.values():
        assert not review.groups and smallest_total(review.document) >= 5
        retained = review.held.dataset.data.retained
        sums = next(x for key, x in retained.items() if key.endswith(": sums"))
        assert sums[:, : review.held.dataset.data.starts[1]].sum(axis=1).min() >= 5


def test_a_link_that_is_passed_on_is_still_checked():
    frame = staff()
    frame.loc[7, "town"] = "Zennor"
    opened = study_file.decode(reviewed(study_of(frame, SURVEY)).document)
    assert named(reviewed(opened)) == {("ANSWER", "town", "Zennor", 1)}
    ((_, after),) = after_each_remedy(opened)
    assert b"Zennor" not in after.document


def test_finds_in_graves_are_no_people():
    rng = np.random.default_rng(0)
    finds = pd.DataFrame(
        {
            "grave": rng.choice(list("ABCDEFGHIJKL"), 60),
            "type": rng.choice(["pin", "urn", "axe"], 60),
        }
    )
    assert not list(reviewed(study_of(finds, {}, survey=False)).concerns())
    assert reviewed(study_of(finds.rename(columns={"grave": "team"}), {}, survey=False)).groups


def test_those_who_skipped_a_tick_all_question_are_left_out_by_one_filter():
    rng, frame = np.random.default_rng(0), staff()[["job", "mood", "health"]]
    options = ["cats", "dogs", "fish", "birds", "mice"]
    frame["pets"] = [";".join(rng.choice(options, rng.integers(1, 4), False)) for _ in frame.index]
    frame.loc[:2, "pets"] = None
    frame.loc[5:6, "job"] = "director"
    study = study_of(frame, {"method": "mca"})
    (pets,) = study.dataset.data.ticks
    study = study_of(frame, {"method": "mca", "questions": ["job", "mood", *pets.variables]})
    merging = reviewed(study).remedies()[0]
    assert len(merging.change["dropped"]) == 1 and merging.effects[0] == "3 people are left out."
    after = dict(after_each_remedy(study))["Merge them"]
    assert after.held.dataset.filtered == "Only 147 of 150 cases: those where pets was answered."
    assert not after.groups
