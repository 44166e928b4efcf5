"""Study files, links and uploads with texts, as format 3 first stored them."""

import json
import shutil

import pytest
from numpy.testing import assert_allclose

from ca_host.config import Config
from ca_host.store import Store
from ca_study.run import run
from ca_study.sharing.texts import texts_of
from ca_study.storage import study_file
from ca_study.storage.opening import open_study
from ca_study.storage.repository import Repository
from tests.support import DATA

FORMAT_3 = DATA / "format-3"
FROZEN = json.loads((FORMAT_3 / "expected.json").read_bytes())


@pytest.fixture
def repository(tmp_path):
    shutil.copy(FORMAT_3 / "ca-explorer.sqlite3", tmp_path)
    # The lifetime with which the uploads were stored, so that they have not expired.
    return Repository(Store(Config(data_dir=tmp_path, upload_hours=10**6)))


def assert_same_map(study, frozen):
    sets = run(study.dataset, study.settings).maps[0].sets
    assert [label for x in sets for label in x.labels] == frozen["labels"]
    assert_allclose([xy[0] for x in sets for xy in x.xy], frozen["across"], atol=1e-6)


@pytest.mark.parametrize("name", FROZEN)
def test_study_files_open_on_their_map_with_their_texts(name):
    study = study_file.decode((FORMAT_3 / f"{name}.study.json").read_bytes())
    for opened in (study, study_file.decode(study_file.encode(study))):
        assert_same_map(opened, FROZEN[name])
        texts = [text for x in texts_of(opened.dataset) for text in x]
        assert FROZEN[name]["first_text"] in (texts or [None])


def test_a_pooled_link_keeps_its_groups_sizes_and_the_verdict_of_its_documents():
    study = study_file.decode((FORMAT_3 / "pooled-link.study.json").read_bytes())
    assert study.dataset.pooling.sizes == {"sea": 4, "farm": 4, "town": 4}
    assert run(study.dataset, study.settings).summary["p_value"] == pytest.approx(0.003)


@pytest.mark.parametrize("name", FROZEN)
def test_a_database_s_links_and_uploads_open_and_can_be_deleted(repository, name):
    frozen = FROZEN[name]
    for sent in ({"table": f"link:{frozen['link']}"}, frozen["upload"]):
        assert_same_map(open_study(repository, sent).study, frozen)
    assert repository.store.delete_link(frozen["link"], frozen["token"])
    assert repository.drop(frozen["upload"]["table"])
