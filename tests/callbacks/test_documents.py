"""Documents among the page's orders, and the same on the command line and in Python."""

import json

import pytest

from ca_cli import main
from ca_io import read_table
from ca_study import read_dataset
from ca_study.compute.sizes import are_large_files
from ca_study.storage import study_file
from tests.callbacks.page import Page
from tests.document_files import pdf, prose, stories, written, zipped
from tests.io.helpers import CSV

LABELS = ("f1", "f2", "f3", "s1", "s2", "s3")
# Its headings are words of the texts, and it names the files with their folders and endings.
FACTS = "path,village,winter\n" + "".join(f"{x},{x[:3]},{k}\n" for k, x in enumerate(stories()))


@pytest.fixture
def page(tmp_path):
    return Page(tmp_path)


def facts_of(dataset):
    return {y.name: list(y.values) for x in dataset.annotations for y in x.columns}


def test_a_table_in_the_folder_is_its_annotations(tmp_path):
    folder = written(tmp_path, stories() | {"about.txt": FACTS.encode()})
    with pytest.warns(UserWarning, match="."):
        dataset, table = read_dataset(folder), read_table(folder)
    assert table.rows == LABELS
    assert facts_of(dataset)["winter"] == [3, 4, 5, 0, 1, 2]


def test_the_command_takes_a_folder_a_zip_or_the_files_with_their_table(tmp_path, capfd):
    folder = written(tmp_path / "tales 1.0", stories())
    written(tmp_path, {"tales 1.0.zip": zipped(stories()), "facts.csv": FACTS.encode()})
    outputs = []
    for paths in ([folder], [tmp_path / "tales 1.0.zip"], sorted(folder.glob("*/*"))[::-1]):
        assert main(["analyse", *map(str, paths)]) == 0
        outputs.append(capfd.readouterr().out)
    assert "of tales 1.0\n" in outputs[0]
    assert outputs == outputs[:1] * 3
    assert main(["analyse", str(folder), str(tmp_path / "facts.csv"), "--json"]) == 0
    said = capfd.readouterr()
    assert "Annotations from facts.csv, for 6 of the 6" in said.err
    assert json.loads(said.out)["input"]["sure"]


def test_more_documents_join_a_study_and_a_newer_file_replaces_its_namesake(page):
    page.choose(("tales.zip", zipped(stories())))
    page.choose(("facts.csv", FACTS.encode()), second=True)
    more = {"sea/s1.txt": prose("sea", 50), "farm/f9.txt": prose("farm", 9)}
    page.choose(("more.zip", zipped(more)), second=True)
    study = page.source.study
    assert study.name == "tales"
    assert study.table.rows == (*LABELS[:3], "f9", *LABELS[3:])
    assert study.dataset.corpus.texts[4] == prose("sea", 50)
    assert facts_of(study.dataset)["village"] == ["far"] * 3 + [""] + ["sea"] * 3


def test_documents_join_a_study_whose_files_are_not_at_hand(page):
    page.choose(("tales.zip", zipped(stories())))
    page.choose(("tales.study.json", study_file.encode(page.source.study)))
    page.choose(("s4.txt", prose("sea", 4).encode()), second=True)
    assert page.source.study.table.rows == (*LABELS, "s4")
    assert facts_of(page.source.study.dataset)["folder"] == ["farm"] * 3 + ["sea"] * 3 + [""]


def test_prose_and_tables_are_never_waves_of_each_other(page):
    page.choose(("tales.zip", zipped(stories())))
    page.choose(("counts.csv", CSV.encode()), second=True)
    assert "No label in" in page.reply["error"]
    page.choose(("counts.csv", CSV.encode()))
    page.choose(("s1.txt", prose("sea", 1).encode()), second=True)
    assert "holds prose, so it cannot be a wave" in page.reply["error"]


def test_bundled_files_are_waves_once_the_user_calls_them_tables(page):
    key = page.repository.hold_file(zipped({"wave 1.txt": CSV, "wave 2.txt": CSV}))
    part = {"file": key, "name": "Documents/", "options": {"documents": "none"}}
    page.send(parts=[part], checked=1)
    assert page.source.study.table.shape == (4, 4, 2)


def test_many_documents_or_any_pdf_are_read_in_a_job():
    assert not are_large_files([zipped(stories())])
    assert are_large_files([zipped(stories(each=200))])
    assert are_large_files([zipped({"a.pdf": pdf([["Words"]])})])
