"""What the left column offers for each kind of data."""

import json

import pytest

from ca_core.data.dataset import Dataset
from ca_io import example
from ca_study.compute.scheduler import Scheduler
from ca_study.messages import Misfit
from ca_study.methods import METHODS
from ca_study.prepare.crossing import prepared_dataset
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage.origin import StoredStudy
from layouts.page import regions
from layouts.page.listed import Listed
from layouts.page.question_list import survey_questions
from layouts.panels.survey_list import ListedSurvey
from tests.support import WEIGHTED_SURVEY, survey_study
from tests.whole_page import all_regions


def entries(study):
    listed = (Listed if study.method.ways else ListedSurvey)(
        study.dataset, prepared_dataset(study.dataset, study.settings), study.settings, Scheduler()
    )
    data = json.loads(survey_questions(listed)[0].props["data-questions"])
    return {entry["name"]: entry for entry in data["entries"]}


def test_the_list_counts_cases_and_weighs_shares_with_or_without_the_respondents():
    study = survey_study(weighted=True, method="mca", supplementary_variables=["town"])
    brands = WEIGHTED_SURVEY.groupby("brand").weight
    assert entries(study)["weight"]["role"] == "weight"
    for one in (study, study.without_cases()):
        listed = entries(one)
        labels = [x["label"] for x in listed["brand"]["answers"]]
        assert [x["total"] for x in listed["brand"]["answers"]] == brands.sum()[labels].tolist()
        assert listed["brand"]["cases"] == [*brands.size()[labels], 8]
        assert (listed["brand"]["role"], listed["town"]["role"]) == ("active", "supplementary")


def test_a_batterys_items_show_the_words_in_which_they_differ():
    start = "How far do you agree with this statement: "
    names = {"age": f"{start}I feel young", "town": f"{start}I feel at home"}
    listed = entries(survey_study(names=names))
    shortened = [listed[x].get("short") for x in ("sex", "age", "town")]
    assert shortened == [None, "… I feel young", "… I feel at home"]


@pytest.mark.parametrize("name", ["hair_eye", "mobility", "referenda", "survey"])
def test_a_method_is_said_to_need_something_just_where_it_does(name):
    dataset = survey_study().dataset if name == "survey" else Dataset.of(example(name))
    for key, method in METHODS.items():
        try:
            run(dataset, validate({"method": key}))
        except Misfit:
            assert method.need(dataset), key
        else:
            assert not method.need(dataset), key


def test_a_survey_without_its_respondents_can_still_cross_any_two_questions():
    shared = survey_study(method="mca").without_cases()
    settings = validate({"crossed": ["town", "brand"]})
    contents = all_regions(StoredStudy(shared), run(shared.dataset, settings))
    page = repr(contents[regions.Region.SOURCE])
    assert "Second variable" in page and "Third variable" not in page
