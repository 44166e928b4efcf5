import json

import pytest

from ca_core import InputError
from ca_host.config import Config
from ca_host.store import Store
from ca_study.run import run
from ca_study.storage import study_file
from ca_study.storage.repository import Repository
from tests.support import DATA
from tests.whole_page import all_regions

PART = {"file": "abc", "name": "totals.csv", "options": {}}
# As the first release wrote it before the study of an upload.
RELEASED_ORIGIN = {
    "summary": "Read as a cross-table.",
    "parts": [PART],
    "sheets": [],
    "columns": ["eye", "hair"],
    "notes": [
        {"text": "Set aside.", "undo_label": "Keep them", "undo": [PART], "leave_out": []},
        {"text": "Kept.", "undo_label": "", "undo": {}, "leave_out": [["eye", "hazel"]]},
    ],
}


def test_an_upload_of_the_first_release_opens_with_its_notes_and_their_buttons(tmp_path):
    store = Store(Config(data_dir=tmp_path))
    document = (DATA / "format-1" / "power.study.json").read_bytes()
    store.put_scratch(json.dumps(RELEASED_ORIGIN).encode() + b"\n" + document, "table key")
    stored = Repository(store).open("upload:key")
    analysis = run(stored.study.dataset, stored.study.settings)
    page = str(all_regions(stored, analysis))
    assert all(x in page for x in ("Read as a cross-table.", "Keep them", "Check how it was read"))


def test_a_view_asks_once_for_its_study_and_the_next_finds_it_deleted(tmp_path):
    repository = Repository(Store(Config(data_dir=tmp_path)))
    reference = repository.save(repository.open("example:hair_eye"))
    view = repository.for_one_view()
    opened = view.open(reference)
    repository.drop(reference)
    assert view.open(reference) is opened
    for later in (repository, repository.for_one_view()):
        with pytest.raises(InputError, match="was deleted"):
            later.open(reference)


def test_a_link_that_is_made_again_with_its_token_opens_on_the_new_study(tmp_path):
    store = Store(Config(data_dir=tmp_path))
    repository = Repository(store)
    for example in ("hair_eye", "meadows"):
        study = repository.open(f"example:{example}").study
        link, token = store.share(study_file.encode(study), "t" * 24)
        opened = repository.open(f"link:{link}")
        assert opened.study.name == study.name
        assert repository.open(f"link:{link}") is opened
        assert store.delete_link(link, token)
