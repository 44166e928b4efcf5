"""The id of the case file: which column it is, and that its text is kept."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest

from ca_cli import main
from ca_core import InputError
from ca_io.reader import ReadOptions
from ca_study.intake.loading import File, load
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.storage.arrays import pack
from tests.support import SURVEY

COUNT = len(SURVEY)
_rng = np.random.default_rng(0)
_shuffled = _rng.permutation(COUNT)
MOMENTS = [f"2024-03-05 {k // 60:02}:{k % 60:02}:00" for k in range(COUNT)]
CODES = [f"R_{x:x}7" for x in _rng.integers(2**40, size=COUNT)]
RUNNING = list(range(1, COUNT + 1))
LARGE = (10_000 + 37 * _shuffled).tolist()
FRACTIONS = _rng.uniform(40, 60, COUNT).round(6).tolist()
EMAILS = [f"p{k}@example.org" for k in _shuffled]
ADDRESSES = [f"10.0.{k // 200}.{k % 200}" for k in _shuffled]
REMARKS = [f"I have {k} things to say" for k in _shuffled]
QUALTRICS = {
    "StartDate": MOMENTS,
    "IPAddress": ADDRESSES,
    "Duration (in seconds)": LARGE,
    "ResponseId": CODES,
    "RecipientEmail": EMAILS,
    "LocationLatitude": FRACTIONS,
}


def as_file(columns):
    frame = SURVEY.assign(**columns)
    return frame[[*columns, *SURVEY]].to_csv(index=False).encode()


def study_of(columns, **settings):
    study = load([File("survey.csv", as_file(columns), ReadOptions(survey=True))]).study
    return replace(study, settings=validate({"method": "mca"} | settings))


def saved(study):
    analysis = run(study.dataset, study.settings)
    lines = csv.reader(io.StringIO(analysis.method.case_file(analysis).decode("utf-8-sig")))
    return [(heading, values) for heading, *values in zip(*lines, strict=True)]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (QUALTRICS, "ResponseId"),
        ({"": RUNNING, **QUALTRICS}, "ResponseId"),
        ({"Seed": LARGE, "Response ID": RUNNING, "Date submitted": MOMENTS}, "Response ID"),
        ({"start": MOMENTS, "deviceid": CODES, "_id": LARGE, "_index": RUNNING}, "_id"),
        ({"remark": REMARKS, "CASEID": LARGE}, "CASEID"),
        ({"Zeit": MOMENTS, "Teilnehmer": CODES}, "Teilnehmer"),
        ({"Timestamp": MOMENTS, "Email Address": EMAILS}, "line"),
        ({"timestamp": [1_700_000_000 + k for k in RUNNING], "spent": LARGE}, "line"),
        ({"x1": FRACTIONS, "x2": REMARKS, "x3": ADDRESSES, "x4": MOMENTS}, "line"),
    ],
)
def test_the_id_is_found_among_other_columns_that_never_repeat(columns, expected):
    assert saved(study_of(columns))[0][0] == expected


@pytest.mark.parametrize("heading", ["id", "Panelnummer"])
@pytest.mark.parametrize("form", ["{:06}", "90071992547409930{:03}", "-Nx{}a", "{}e5", "Ł{}"])
def test_an_id_keeps_its_text_and_its_respondent(heading, form):
    ids = [form.format(k) for k in _shuffled]
    columns = saved(study_of({heading: ids}, case_id=heading, filters={"sex": ["f"]}))
    assert columns[0] == (heading, np.array(ids)[SURVEY.sex == "f"].tolist())
    assert [name for name, _ in columns].count(heading) == 1


def test_an_id_cannot_run_as_a_formula():
    assert saved(study_of({"id": [f"=cmd({k})" for k in RUNNING]}))[0][1][0] == "'=cmd(1)"


def test_the_user_chooses_another_id_or_none(tmp_path):
    given, out = tmp_path / "survey.csv", tmp_path / "out.cases.csv"
    given.write_bytes(as_file(QUALTRICS))
    words = ["analyse", str(given), "--method", "mca", "--output", str(out), "--set"]
    assert main([*words, "case_id=RecipientEmail"]) == 0
    assert out.read_text("utf-8-sig").splitlines()[1].startswith(f"{EMAILS[0]},2,")
    assert saved(study_of(QUALTRICS, case_id=""))[0][0] == "line"
    with pytest.raises(InputError, match=r"StartDate cannot be the cases' id.*ResponseId"):
        saved(study_of(QUALTRICS, case_id="StartDate"))


def test_ids_stay_in_the_servers_own_copy():
    study = study_of(QUALTRICS, case_id="RecipientEmail")
    assert saved(study_file.decode(study_file.encode(study, packed=True)))[0][1] == EMAILS
    with_cases = study_file.encode(study)
    assert "ids" not in json.loads(with_cases)["cases"]
    assert saved(study_file.decode(with_cases))[0][0] == "line"


def test_an_upload_that_was_stored_with_one_column_of_ids_keeps_it():
    study = study_of({"id": CODES})
    document = json.loads(study_file.encode(study))
    document["cases"]["ids"] = pack(study.dataset.data.ids["id"])
    assert saved(study_file.decode(json.dumps(document).encode()))[0] == ("id", CODES)
