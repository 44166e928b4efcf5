"""Which method a file opens with, on the page and on the command line."""

import json

import numpy as np
import pytest

from ca_cli import main
from ca_host.config import Config
from ca_host.store import Store
from ca_study.intake import orders
from ca_study.storage.repository import Repository
from callbacks import intake
from tests.io.helpers import CASES, CSV, lines

TICKS = np.random.default_rng(0).integers(0, 2, (90, 6))
ROWS = [[k + 1, *row] for k, row in enumerate(TICKS.tolist())]
SURVEY = lines([["id", *(f"Q{k + 1}" for k in range(6))], *ROWS])
SPECIES = lines([["site", *(f"sp{k + 1}" for k in range(6))], *ROWS])


@pytest.fixture
def opened(tmp_path):
    repository = Repository(Store(Config(data_dir=tmp_path)))

    def open_(text, on_show):
        files = [{"name": "t.csv", "file": repository.hold_file(text.encode())}]
        request = orders.LoadRequest(files=files, study=on_show)
        return intake.read(repository, orders.receive(repository, request))["study"]

    return open_


def method(study):
    return study["settings"].get("method", "ca")


def test_a_survey_opens_whole_and_nothing_else_does(opened):
    survey = opened(SURVEY, {"table": "example:brands", "settings": {"method": "taxicab"}})
    assert method(survey) == "mca"
    for text in (CSV, SPECIES, lines([["eye", "hair"], *CASES])):
        assert method(opened(text, survey)) == "ca"
    crossed = survey | {"settings": {"method": "nsca"}}
    assert method(opened(SURVEY, crossed)) == "nsca"


def test_the_command_line_reads_a_survey_only_when_asked(tmp_path, capsys):
    (path := tmp_path / "t.csv").write_text(SURVEY)

    def summary(*words):
        assert main(["analyse", str(path), "--json", *words]) == 0
        return json.loads(capsys.readouterr().out)["summary"]

    assert summary()["n"] == TICKS.sum()
    assert summary("--method", "mca")["questions"] == 6
    some = summary("--method", "mca", "--variables", "q1,Q2,Q3,Q5")
    assert (some["n"], some["questions"]) == (90, 4)
    assert main(["analyse", str(path), "--method", "mca", "--variables", "Q1,id,Q2"]) == 2
    assert "id" in capsys.readouterr().err.splitlines()[-1]
