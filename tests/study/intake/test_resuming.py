"""An expired study goes on with files that are given again."""

import pytest

from ca_host.config import Config
from ca_host.store import Store
from ca_io.examples import EXAMPLES
from ca_study.compute.scheduler import Scheduler
from ca_study.intake import orders, resuming
from ca_study.intake.unmatched import matched_choices
from ca_study.names import point_keys
from ca_study.run import run
from ca_study.settings import changed, validate
from ca_study.storage import copies
from ca_study.storage.repository import Repository
from callbacks import intake
from tests.support import SURVEY, as_csv, structured_counts

ROWS = ["tea", "coffee", "juice", "milk", "water"]
WAVES = {f"wave_{k}.csv": as_csv(structured_counts(k, 5, 4), ROWS) for k in (1, 2, 3)}


@pytest.fixture
def repository(tmp_path):
    return Repository(Store(Config(data_dir=tmp_path)))


def load(repository, files):
    sent = [{"name": name, "file": repository.hold_file(data)} for name, data in files.items()]
    order = orders.receive(repository, orders.LoadRequest(files=sent))
    return intake.read(repository, order)["study"]["table"]


def expired(repository, files, **settings):
    record = copies.record_of(repository, load(repository, files))
    table = "upload:" + "x" * 24
    return resuming.ExpiredStudy(table=table, settings=settings, record=record, is_asked_for=True)


def test_one_changed_count_makes_other_data(repository):
    counts = structured_counts(1, 5, 4)
    study = expired(repository, {"t.csv": as_csv(counts, ROWS)}, flip_x=True)
    counts[2, 2] += 1
    resumed = resuming.resume(repository, study, load(repository, {"t.csv": as_csv(counts, ROWS)}))
    assert (resumed.is_certain, resumed.settings.flip_x) == (False, True)
    assert resumed.reference != study.table
    assert resumed.notice.startswith("t does not give the data that the study had")


def test_the_waves_and_the_choices_that_one_file_lacks_are_named(repository):
    study = expired(repository, WAVES, method="waves", held_at="Wave 3", names={"row: tea": "Tea"})
    only = {"wave_1.csv": WAVES["wave_1.csv"]}
    resumed = resuming.resume(repository, study, load(repository, only))
    assert all(x in resumed.notice for x in ("wave_2.csv", "wave_3.csv", "held at (Wave 3)"))
    assert resumed.settings.names == {"row: tea": "Tea"}


def test_names_of_segments_do_not_pass_to_other_people(repository):
    everyone, some = ({"s.csv": x.to_csv(index=False).encode()} for x in (SURVEY, SURVEY[50:]))
    names = {"Segment: Segment 1": "Loyal", "town: Leeds": "West"}
    study = expired(repository, everyone, method="mca", segments=3, names=names)
    resumed = resuming.resume(repository, study, load(repository, some))
    assert resumed.settings.names == {"town: Leeds": "West"}
    assert "names (Loyal)" in resumed.notice


def test_another_table_that_was_not_asked_for_gets_none_of_the_edits(repository):
    study = expired(repository, {"a.csv": WAVES["wave_1.csv"]}, flip_x=True)
    study.is_asked_for = False
    other = load(repository, {"b.csv": WAVES["wave_2.csv"]})
    assert resuming.resume(repository, study, other) is None


def test_files_of_one_size_are_told_apart_by_name_and_another_size_gets_no_options(repository):
    record = expired(repository, WAVES).record
    record.sizes = dict.fromkeys(record.sizes, 9)
    chosen = {"c": ("wave_3.csv", 9), "a": ("wave_1.csv", 9), "b": ("wave_2.csv", 9)}
    parts, _ = resuming.parts_as_before(record, chosen)
    assert [x.file for x in parts] == ["a", "b", "c"]
    assert resuming.parts_as_before(record, chosen | {"b": ("wave_2.csv", 10)}) is None


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_edit_of_any_point_on_a_map_is_kept_and_one_of_no_point_is_named(repository, example):
    study = repository.open(f"example:{example}").study
    maps = run(study.dataset, study.settings).maps
    keys = [key for x in maps for s in x.sets for key in point_keys(s.variable, s.labels[:3])]
    edits = changed(study.settings) | {"emphasised": keys}
    given = validate(edits | {"emphasised": [*keys, "drink: tea"]})
    carried = matched_choices(study.dataset, given, Scheduler())
    assert carried.lost == {"emphasised": ["drink: tea"]}
    assert validate(carried.settings) == validate(edits)
