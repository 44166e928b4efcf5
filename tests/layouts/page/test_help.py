import re
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

from ca_core import Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_io.examples import EXAMPLES, example_dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.methods import METHODS
from ca_study.settings import Settings, validate
from docs.write_help import pages
from layouts.help.contents import contents, written
from layouts.help.own_words import own_terms
from layouts.page.bundles import ASSETS


def test_the_manual_says_what_the_page_says():
    stale = [path.name for path, text in pages().items() if path.read_text("utf-8") != text]
    assert stale == [], "run python -m docs.write_help"


def test_every_method_and_example_is_described():
    assert set(written("methods")) == set(METHODS)
    assert set(written("examples")) == set(EXAMPLES)
    assert {path.stem for path in (ASSETS / "examples").iterdir()} == set(EXAMPLES)
    for example in contents()["examples"]:
        assert re.search(r"Simulated|\d{4}|printed by", example["source"]), example["key"]


def test_every_fixed_heading_of_the_reading_is_explained():
    source = "".join(x.read_text("utf-8") for x in files("ca_study").rglob("*.py"))
    headings = set(re.findall(r'(?:\bheading = |\bStatement\()"([^"]+)"', source))
    titles = [*written("headings"), *written("controls")]
    explained = {x for title in titles for x in re.split(r", (?:and |or )?", title)}
    assert len(headings) > 50 and headings - explained == set()


def test_explanations_are_keyed_by_real_settings_and_none_twice():
    keys = [
        (key, method)
        for entry in written("controls").values()
        for key in entry.get("sets", ())
        for method in entry.get("methods", METHODS)
    ]
    assert len(keys) == len(set(keys))
    assert {key.split("=")[0] for key, _ in keys} <= set(Settings.model_fields)
    assert {method for _, method in keys} == set(METHODS)


def test_a_spelling_has_one_meaning_and_is_safe_in_a_pattern():
    spellings = [x.lower() for term in written("terms").values() for x in term.get("words", ())]
    assert len(spellings) == len(set(spellings))
    assert [x for x in spellings if set(x) & set(r"\^$.*+?()[]{}|/")] == []


TABLE = Table(np.array([[3, 1], [2, 5]]), [["a", "b"], ["c", "d"]], ["site", "kind"])


@pytest.mark.parametrize(
    ("changes", "settings", "expected"),
    [
        ({}, {}, []),
        ({"data": Table(TABLE.counts, [["Roman ARCH", "march"], ["c", "d"]], ["Origin", "y"])}, {},
         ["arch", "origin"]),
        ({"data": Table(TABLE.counts, [["biomass", "archer"], ["c", "d"]])}, {}, []),
        ({"names": {"kind": "Which profile fits?"}}, {}, ["profile"]),
        ({"annotations": (Annotations("site", ("a", "b"), (Annotation("mass", ("WA", "NT")),)),)},
         {}, ["mass", "wa"]),
        ({}, {"names": {"site: a": "Inertia"}, "groups": {"Passive": ["site: b"]}},
         ["inertia", "passive"]),
        ({}, {"axis_ends": {"map": [{"text": "Mass market", "side": "left"}]}}, ["mass"]),
    ],
)  # fmt: skip
def test_a_users_own_word_is_not_taken_for_a_term(changes, settings, expected):
    dataset = replace(Dataset.of(TABLE), **changes)
    assert own_terms(dataset, validate(settings), Scheduler()) == expected


def test_a_surveys_numbers_are_among_its_words():
    survey = example_dataset("election")
    numbers = (replace(survey.data.numbers[0], name="body mass"),)
    renamed = replace(survey, data=replace(survey.data, numbers=numbers))
    assert own_terms(renamed, Settings(), Scheduler()) == ["mass"]
