"""Files that arrive in pieces, and the guards on them."""

import numpy as np
import pytest
import requests

from ca_host.config import Config
from ca_host.errors import StorageFull
from ca_host.store import Store
from ca_io.formats.content import PIECE_BYTES, whole
from ca_study.storage.origin import FilePart, Origin, StoredStudy
from ca_study.storage.repository import Gone, Repository
from tests.io.helpers import CSV
from tests.serving import Visitor, served

NOISE = np.random.default_rng(0).bytes(2 * PIECE_BYTES + 5)
PIECES = [NOISE[k : k + PIECE_BYTES] for k in range(0, len(NOISE), PIECE_BYTES)]


def taken(repository):
    usage = repository.store.usage()
    return usage["Uploads"].entries, usage["Results"].entries


def keep(repository, key):
    origin = Origin(parts=[FilePart(file=key, name="t", options={})])
    return repository.save(StoredStudy(repository.open("example:brands").study, origin), [key])


def test_any_process_takes_any_piece_and_the_file_is_kept_and_deleted_whole(tmp_path):
    one, other = (Repository(Store(Config(data_dir=tmp_path))) for _ in range(2))
    key = one.begin_file(len(NOISE), PIECES[0])
    other.files.add(key, 2, PIECES[2])
    with pytest.raises(Gone):
        one.files.open(key)
    for repository in (one, other):
        repository.files.add(key, 1, PIECES[1])
    reference = keep(other, key)
    assert taken(one) == (5, 0)
    assert whole(one.files.open(key)) == NOISE
    with pytest.raises(Gone):
        one.files.add(key, 1, PIECES[0])
    one.drop(reference)
    assert taken(one) == (0, 0)


def test_a_file_that_finds_no_room_leaves_no_piece(tmp_path):
    repository = Repository(Store(Config(data_dir=tmp_path, upload_storage_mb=6)))
    with pytest.raises(StorageFull):
        keep(repository, repository.hold_file(NOISE))
    assert taken(repository) == (0, 0)


def test_a_lowered_size_of_request_bounds_files_too():
    sizes = [Config(**x).largest_upload_mb for x in ({}, {"request_mb": 9}, {"upload_mb": 7})]
    assert sizes == [500, 9, 7]


def test_the_guards_hold_for_pieces():
    settings = {"password": "secret", "path_prefix": "/ca/", "upload_mb": 9, "workers": 1}
    with served(uploads_per_minute=4, **settings) as server:
        visitor = Visitor(server.url, ("any", "secret"))
        assert requests.put(f"{server.url}upload?size=1", b"x", timeout=9).status_code == 401
        assert "study" in visitor.upload("t.csv", CSV.encode())["loaded"]
        assert "limit of 9 MB" in visitor.put(f"?size={10 * 2**20}", b"x").text
        assert "did not arrive whole" in visitor.put("?size=10", b"short").text
        key = visitor.send_file(NOISE)
        for index, piece in [(1, PIECES[2]), (3, b""), (3, PIECES[0])]:
            assert "did not arrive whole" in visitor.put(f"/{key}/{index}", piece).text
        visitor.send("load-request", {"abandon": [key]})
        assert "no longer has" in visitor.put(f"/{key}/2", PIECES[2]).text
        # Enough to pass the limit even if a new minute starts meanwhile.
        assert 429 in {visitor.put("?size=1", b"x").status_code for _ in range(9)}
        asked = visitor.session.options(f"{server.url}upload", timeout=9)
        assert "Access-Control-Allow-Origin" not in asked.headers
