import base64
import json
import zlib
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ca_core import InputError, Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_io import example
from ca_io.notes import Note, NoteKind
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports.documents import as_json
from tests.support import DATA, survey_study, up_to_rounding


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-20], "damaged or cut short"),
        (lambda text: text.replace('"version":1', '"version":99'), "version 99.*Upgrade"),
        (lambda text: text.replace('"beta":1.0', '"beta":9'), "beta cannot be 9"),
        (lambda text: text.replace("68.0,", ""), "rows of equal length"),
        (lambda text: text.replace('"hazel"', '"brown"'), "repeat: brown"),
        (lambda text: text.replace('"notes":[],', ""), "notes is missing"),
    ],
)
def test_a_damaged_study_file_says_what_is_wrong(damage, message):
    text = study_file.encode(Study("any", Dataset.of(example("hair_eye")), validate({}))).decode()
    with pytest.raises(InputError, match=message):
        study_file.decode(damage(text).encode())


FORMAT_2 = DATA / "format-2"


def saved(study):
    return json.loads(study_file.encode(study))


def test_a_study_is_written_in_the_lowest_version_that_holds_it():
    plain = Study("any", Dataset.of(example("hair_eye")), validate({"beta": 2}))
    released = json.loads((DATA / "format-1" / "power.study.json").read_bytes())
    assert saved(plain).keys() == released.keys()
    assert saved(plain)["settings"].keys() == released["settings"].keys()
    assert saved(plain)["version"] == saved(survey_study().without_cases())["version"] == 1
    for newer in (
        replace(plain, settings=validate({"names": {"eye": "Eyes"}})),
        replace(plain, dataset=replace(plain.dataset, cells="ticks")),
        replace(plain, dataset=replace(plain.dataset, cells="weighted")),
    ):
        assert saved(newer)["version"] == 2
        assert Table(**saved(newer)["table"]).digest == newer.table.digest
    assert saved(survey_study(weighted=True).without_cases())["version"] == 3  # for its test


def annotated_sparse():
    places, values = np.array([[0, 0, 1, 2, 2], [0, 1, 1, 2, 0]]), np.array([4.0, 1, 6, 9, 2])
    data = SparseTable.from_cells(("site", "species"), (tuple("abc"), tuple("xyz")), places, values)
    columns = (Annotation("depth", np.array([1.5, np.nan])), Annotation("soil", ("peat", "")))
    facts = Annotations("site", ("c", "a"), columns)
    return Study("any", Dataset(data, "counts", (), (facts,), {"site: a": "Å"}), validate({}))


@pytest.mark.parametrize("study", [survey_study(), survey_study(weighted=True), annotated_sparse()])
def test_every_kind_of_dataset_comes_back_the_same(study):
    again = study_file.decode(study_file.encode(study))
    assert again.dataset.digest == study.dataset.digest
    assert (again.settings, again.file_notes) == (study.settings, study.file_notes)


def test_without_its_cases_a_study_shows_the_same_and_holds_nothing_else():
    study = survey_study(crossed=["age", "brand"], left_out={"age": ["old"], "town": ["Hull"]})
    document = study_file.encode(study.without_cases())
    assert not [word for word in (b"Leeds", b"Hull", b'"cases"') if word in document]
    again = study_file.decode(document)
    shown = [json.loads(as_json(x, run(x.dataset, x.settings))) for x in (study, again)]
    assert shown[0] == up_to_rounding(shown[1], 1e-12)


def zipped(data):
    return base64.b64encode(zlib.compress(data)).decode()


@pytest.mark.parametrize(
    ("codes", "message"),
    [
        ({"zlib_base64": "not base64"}, "array codes cannot be unpacked"),
        ({"zlib_base64": zipped(bytes(10**6))}, "array codes cannot be unpacked"),
        ({"shape": [2**20, 2**20]}, "more than the limit of 400 MB"),
        ({"dtype": "|O"}, "field cases cannot be"),
        ({"shape": [4, 1], "zlib_base64": zipped(bytes([0, 0, 0, 99]))}, "none of its categories"),
        ({"shape": [4], "zlib_base64": zipped(bytes(4))}, "one line of codes"),
    ],
)
def test_damaged_arrays_are_refused_by_name(codes, message):
    document = saved(survey_study())
    document["cases"]["codes"] |= codes
    with pytest.raises(InputError, match=message):
        study_file.decode(json.dumps(document).encode())


EXPECTED_2 = {
    name: expected
    for path in sorted(FORMAT_2.glob("expected*.json"))
    for name, expected in json.loads(path.read_bytes()).items()
}


def test_a_stored_survey_keeps_what_took_its_respondents():
    study = study_file.decode((FORMAT_2 / "survey-link.study.json").read_bytes())
    analysis = run(study.dataset, study.settings)
    assert {"regions", "segments"} <= {*analysis.tables} and analysis.maps[0].arrows
    assert not any("holds no respondents" in note.text for note in analysis.notes)


@pytest.mark.parametrize("name", EXPECTED_2)
def test_study_files_of_format_2_open_whole(name):
    data = (FORMAT_2 / f"{name}.study.json").read_bytes()
    study, stored = study_file.decode(data), json.loads(data)
    again = study_file.decode(study_file.encode(study))
    assert again.dataset.digest == study.dataset.digest
    assert stored["settings"].items() <= saved(study)["settings"].items()
    expected = EXPECTED_2[name]
    points = run(study.dataset, study.settings).tables["points"].to_frame()
    assert (study.dataset.cells, list(points.index)) == (expected["cells"], expected["names"])
    assert_allclose(points["across"], expected["across"], atol=1e-9)


def weight_notes(study, **settings):
    changed = replace(study, settings=validate(settings))
    return [note.text for note in changed.true_notes if note.kind is NoteKind.WEIGHT]


@pytest.mark.parametrize("folder", ["format-2", "format-3"])
def test_a_stored_note_on_the_weight_is_dropped_once_the_weight_is_changed(folder):
    study = study_file.decode((DATA / folder / "weight-note.study.json").read_bytes())
    assert len(weight_notes(study)) == 1 and weight_notes(study, weight="") == []


def test_a_note_is_known_by_its_kind_however_it_is_worded():
    reworded = Note("Le poids est w.", kind=NoteKind.WEIGHT)
    study = replace(
        survey_study(weighted=True), notes=(reworded, Note("Each case is weighted by w."))
    )
    again = study_file.decode(study_file.encode(study))
    assert again.notes == study.notes and weight_notes(again, weight="") == []
    assert weight_notes(again) == [reworded.text]


def test_segments_that_format_2_chose_stay_as_they_were():
    study = study_file.decode((FORMAT_2 / "segments.study.json").read_bytes())
    for opened in (study, study_file.decode(study_file.encode(study))):
        shares = run(opened.dataset, opened.settings).tables["segments"].data[:, 0]
        assert_allclose(shares * 150, [74, 58, 18])  # as commit 940848e gave them
    anew = replace(study, settings=study.settings.model_copy(update={"segments": "auto"}))
    again = study_file.decode(study_file.encode(anew))
    assert run(again.dataset, again.settings).summary["segments"] == 2
