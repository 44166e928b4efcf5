"""A load does each piece of work once."""

from unittest.mock import patch

import pytest

from ca_study.intake import kept_choices
from ca_study.storage.files import Gone
from tests.callbacks.page import Page
from tests.support import as_csv, structured_counts

TABLE = "t.csv", as_csv(structured_counts(0, 20, 10))


@pytest.mark.parametrize(
    ("choices", "runs"), [({}, 0), ({"size_by_mass": True}, 1), ({"method": "taxicab"}, 1)]
)
def test_a_new_table_is_run_only_to_try_the_users_choices(tmp_path, choices, runs):
    page = Page(tmp_path)
    page.study = {"table": "example:hair_eye"}
    page.study = page.opened.for_page()
    page.change(**choices)
    with patch.object(kept_choices, "run", wraps=kept_choices.run) as run:
        page.choose(TABLE)
    assert run.call_count == runs
    assert page.study["table"].startswith("upload:") and not page.source.held
    assert choices.items() <= page.settings.items()


def test_a_file_is_remembered_by_its_own_request_alone(tmp_path):
    repository = Page(tmp_path).repository
    key, request = repository.hold_file(TABLE[1]), repository.for_one_request()
    assert request.files.open(key) is request.files.open(key) == TABLE[1]
    assert request.files.entries(key) == repository.files.entries(key)
    request.release_files([key])
    for later in (repository, repository.for_one_request()):
        with pytest.raises(Gone):
            later.files.open(key)
