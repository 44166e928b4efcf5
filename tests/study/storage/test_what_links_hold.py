"""A link or a study file holds what its maps need, and nothing else of the file."""

import base64
import json
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ca_io.options import ReadOptions
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.loading import File, load
from ca_study.run import run
from ca_study.settings import validate
from ca_study.sharing.review import Review
from layouts.exports.documents import writer_for

COUNT = 211  # a prime, so that no array of cross-tables has a side of this length by chance
_rng = np.random.default_rng(0)
_keen = _rng.random(COUNT) < 0.4
FRAME = pd.DataFrame(
    {
        "id": [f"person-{k:04}" for k in range(COUNT)],
        "gym": np.where(_rng.random(COUNT) < 0.1 + 0.8 * _keen, "often", "never"),
        "diet": np.where(_rng.random(COUNT) < 0.1 + 0.8 * _keen, "strict", "loose"),
        "sleep": _rng.choice(["early", "late", "varies"], COUNT),
        "club": _rng.choice(["member", "outsider"], COUNT),
        "illness": _rng.choice(["asthma", "gout"], COUNT),
        "age": _rng.normal(40, 9, COUNT).round(1),
        "salary": _rng.normal(30_000, 4_000, COUNT).round(2),
        "weight": _rng.gamma(8, 1 / 8, COUNT).round(3),
    }
)
# As an SPSS file would bring them.
WORDING = {
    "gym": "How often do you train?",
    "gym: often": "Most days",
    "club": "Are you in a club?",
    "club: member": "Paid up",
    "age": "How old are you?",
    "illness": "What were you treated for?",
    "illness: gout": "Swollen joints",
    "salary": "What do you earn?",
}
UNUSED = ["illness", "asthma", "gout", "treated for", "Swollen", "salary", "you earn", "person-"]
SURVEY = {
    "method": "mca",
    "questions": ["gym", "diet", "sleep"],
    "supplementary_variables": ["club", "age"],
}
CROSSING = {"method": "ca", "crossed": ["gym", "diet"]}
# Choices that were made about questions which then went unused.
ORDERED = {
    "category_order": {"illness": ["gout"]},
    "in_order": {"illness": True},
    "supplementary": {"illness": ["gout"]},
}


def study_of(settings):
    file = File("members.csv", FRAME.to_csv(index=False).encode(), ReadOptions(survey=True))
    study = load([file]).study
    return replace(
        study, dataset=replace(study.dataset, names=WORDING), settings=validate(settings)
    )


@pytest.fixture(params=["link", "study file"])
def shared(request):
    """The text that leaves the user's hands."""

    def link(settings, with_cases=False):
        return Review.of(study_of(settings), Scheduler(), whole=with_cases).document.decode()

    def study_file(settings, with_cases=False):
        study, write = study_of(settings), writer_for("members.study.json", with_cases)
        return write(study, run(study.dataset, study.settings)).decode()

    return link if request.param == "link" else study_file


def arrays_in(entry):
    if isinstance(entry, dict) and "zlib_base64" in entry:
        data = zlib.decompress(base64.b64decode(entry["zlib_base64"]))
        yield np.frombuffer(data, entry["dtype"]).reshape(entry["shape"])
    elif isinstance(entry, dict | list):
        for part in entry.values() if isinstance(entry, dict) else entry:
            yield from arrays_in(part)


@pytest.mark.parametrize(
    "settings",
    [SURVEY, SURVEY | ORDERED, SURVEY | {"segments": 2}, CROSSING, CROSSING | ORDERED],
    ids=["survey", "survey, ordered", "segments", "crossing", "crossing, ordered"],
)
def test_nothing_of_an_unused_column_is_shared(shared, settings):
    text = shared(settings)
    assert [word for word in UNUSED if word in text] == []


@pytest.mark.parametrize(
    ("settings", "used"), [(SURVEY, ("gym", "club", "age")), (CROSSING, ("gym",))]
)
def test_the_wording_of_what_is_used_is_shared(shared, settings, used):
    expected = {key: text for key, text in WORDING.items() if key.startswith(used)}
    assert json.loads(shared(settings))["names"] == expected


def test_no_array_has_an_entry_for_each_respondent(shared):
    document = json.loads(shared(SURVEY | {"segments": 2, "regions": True}))
    assert document["cross_tables"]["retained"] and "cases" not in document
    assert [x.shape for x in arrays_in(document) if x.size % COUNT == 0] == []


@pytest.mark.parametrize("settings", [SURVEY, CROSSING], ids=["survey", "crossing"])
def test_a_filter_tells_who_is_in_and_not_who_is_out(shared, settings):
    text = shared(settings | {"filters": {"illness": ["asthma"]}})
    assert "asthma" in json.loads(text)["filtered"]
    assert "gout" not in text and "Swollen" not in text


def test_with_every_case_the_ids_still_stay_behind(shared):
    text = shared(SURVEY, with_cases=True)
    arrays = list(arrays_in(json.loads(text)))
    assert "Swollen" in text and any(COUNT in x.shape for x in arrays)
    assert "person-" not in text and not any(b"person-" in x.tobytes() for x in arrays)
