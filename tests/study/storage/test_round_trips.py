"""What is stored comes back the same on another worker, and what is damaged is refused."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_host.config import Config
from ca_host.store import Store
from ca_io.formats.content import PIECE_BYTES, whole
from ca_io.notes import Note, Offer, Target
from ca_study.settings import validate
from ca_study.sharing.review import Review
from ca_study.storage import study_file
from ca_study.storage.origin import FilePart, Origin
from ca_study.storage.repository import Gone, Repository, StoredStudy
from ca_study.study import Study
from tests.support import DATA


@pytest.fixture
def worker(tmp_path):
    """Makes repositories that share a database, and nothing in memory."""
    return lambda **options: Repository(Store(Config(data_dir=tmp_path)), **options)


def stored(cells=((1, 2), (3, 4))):
    return StoredStudy(Study("any", Dataset.of(Table(cells)), validate({})))


def test_cells_at_the_limit_of_each_type_of_number_come_back_exactly(worker):
    writer, reader = worker(), worker()
    limits = [2**bits + step for bits in (7, 8, 15, 16, 31, 32) for step in (-1, 0)]
    for cell in (*limits, -128, -129, 2**53, 0.1, 1e-300, np.nan):
        cells = [[cell, 0], [1, 2]]
        assert_array_equal(reader.open(writer.save(stored(cells))).study.table.counts, cells)


def test_a_link_opens_with_the_settings_it_was_shared_with_until_it_is_deleted(worker):
    writer, reader = worker(), worker()
    study = replace(stored().study, settings=validate({"beta": 0.5}))
    share = writer.store.share(Review.of(study, writer.scheduler()).document)
    opened = reader.open(f"link:{share.link_id}").study
    assert (opened.settings.beta, opened.table.counts.tolist()) == (0.5, [[1, 2], [3, 4]])
    writer.store.delete_link(share.link_id, share.delete_token)
    with pytest.raises(Gone, match="deleted"):
        reader.open(f"link:{share.link_id}")


def test_a_dropped_upload_is_gone_from_a_worker_that_had_it_open(worker):
    writer, reader = worker(), worker()
    reference = writer.save(stored())
    assert not reader.open(reference).held
    writer.drop(reference)
    with pytest.raises(Gone, match="deleted"):
        reader.open(reference)


def test_a_provisional_upload_lasts_half_an_hour_unless_it_is_confirmed(worker):
    now = [0.0]
    repository = worker(clock=lambda: now[0])
    waiting, confirmed = (repository.save_provisionally(stored()) for _ in range(2))
    repository.confirm(confirmed, repository.open(confirmed))
    now[0] = 29 * 60
    assert repository.open(waiting).held
    now[0] = 31 * 60
    with pytest.raises(Gone):
        repository.open(waiting)
    assert not worker().open(confirmed).held


@pytest.mark.parametrize("size", [1, PIECE_BYTES, PIECE_BYTES + 1])
def test_a_file_comes_back_whole_wherever_its_last_piece_ends(worker, size):
    data = (bytes(range(251)) * (size // 251 + 1))[:size]
    assert whole(worker().files.open(worker().hold_file(data))) == data


@pytest.mark.parametrize(("index", "length"), [(1, 9), (1, 11), (2, 10), (2, 0)])
def test_a_piece_of_another_length_or_beyond_the_end_is_refused(worker, index, length):
    repository = worker()
    key = repository.begin_file(PIECE_BYTES + 10, bytes(PIECE_BYTES))
    with pytest.raises(InputError, match="did not arrive whole"):
        repository.files.add(key, index, bytes(length))
    with pytest.raises(Gone):
        repository.files.open(key)


def samples():
    """A released study file for each kind of data."""
    documents = [json.loads(x.read_bytes()) for x in sorted(DATA.glob("format-2/*.study.json"))]
    kinds = ("table", "sparse_table", "cases", "cross_tables")
    return {kind: next(x for x in documents if kind in x) for kind in kinds}


SAMPLES = samples()


@pytest.mark.parametrize(("kind", "other"), list(combinations(SAMPLES, 2)))
def test_a_study_file_with_two_kinds_of_data_is_refused(kind, other):
    document = SAMPLES[kind] | {other: SAMPLES[other][other]}
    with pytest.raises(InputError, match="exactly one of"):
        study_file.decode(json.dumps(document).encode())


@pytest.mark.parametrize("name", ["another-program", "ca-explorer-study-2", None])
def test_a_document_of_another_format_is_refused(name):
    with pytest.raises(InputError, match="not a CA Explorer study file"):
        study_file.decode(json.dumps(SAMPLES["table"] | {"format": name}).encode())


@pytest.mark.parametrize(
    ("wave_variable", "on_show", "crossed"),
    [
        ("", [], None),
        ("", ["a"], None),
        ("", ["b", "a"], ["b", "a"]),
        ("", ["a", "b", "c"], ["a", "b", "c"]),
        ("wave", ["a", "wave", "b"], ["a", "b"]),
        ("wave", ["a", "b", "c"], ["a", "b"]),
        ("wave", ["wave", "a"], None),
    ],
)
def test_a_file_is_read_again_by_the_variables_on_show(wave_variable, on_show, crossed):
    part = FilePart(file="key", name="a.csv", options={"sheet": "one"})
    (again,) = Origin(parts=(part,), wave_variable=wave_variable).parts_crossing(on_show)
    assert again["options"] == {"sheet": "one"} | ({"variables": crossed} if crossed else {})


def test_each_offer_of_a_note_keeps_its_own_change(worker):
    offers = [Offer(f"Weight by {x}", {"count": x}, Target.READING) for x in "abc"]
    study = replace(stored().study, notes=(Note("Three weights.", tuple(offers)),))
    origin = Origin(parts=(FilePart(file="key", name="a.csv", options={}),))
    source = worker().open(worker().save(StoredStudy(study, origin)))
    assert list(source.study.notes[0].offers) == offers
