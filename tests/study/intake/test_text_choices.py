"""A text and its group give the same table from Python and the command line."""

import json

import numpy as np
import pytest

import ca_cli
from ca_core import InputError
from ca_io import read_table
from ca_study import analyse, read_dataset
from tests.io.texts_to_read import cells, counted, reviews, speeches, survey

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def inertia(counts):
    rows, words = (sorted({key[k] for key in counts}) for k in (0, 1))
    table = np.array([[counts.get((row, word), 0) for word in words] for row in rows], float)
    return pytest.approx((table**2 / np.outer(table.sum(1), table.sum(0))).sum() - 1)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Saves the frames as files of their keywords' names. Gives the inertia, or the refusal."""
    monkeypatch.chdir(tmp_path)

    def run(command, **frames):
        for name, frame in frames.items():
            frame.to_csv(f"{name}.csv", index=False)
        failed = ca_cli.main(["analyse", *command.split(), "--json"])
        out, err = capsys.readouterr()
        return err if failed else json.loads(out)["summary"].get("inertia")

    return run


def test_every_way_in_gives_the_words_by_group(run):
    frame = survey()
    counts = counted(frame.region, frame.why)
    assert run("a.csv --text why --variables region", a=frame) == inertia(counts)
    assert cells(read_table("a.csv", text="why", variables=["region"])) == counts
    for results in (
        analyse(frame, text="why", variables=["region"]),
        analyse(frame, text="why", pooled_by="region"),
        analyse(read_dataset("a.csv"), text="why", variables=["region"]),
        analyse(read_dataset("a.csv", text="why", variables=["region"])),
        analyse(read_dataset("a.csv", text="why"), variables=["region"]),
    ):
        assert results.summary["inertia"] == inertia(counts)


def test_without_a_group_each_text_is_a_row(run):
    frame = reviews()
    expected = inertia(counted(frame.id, frame.text))
    assert run("a.csv --text text", a=frame) == expected
    assert analyse(frame[["text"]]).summary["inertia"] == expected
    assert analyse(read_dataset("a.csv"), text="text").summary["inertia"] == expected
    assert analyse(frame).summary["inertia"] == inertia(counted(frame.stars, frame.text))


def test_a_file_of_one_group_can_be_filtered(run):
    frame, kept = survey()[["region", "why"]], ["North", "South", "East"]
    some = frame[frame.region.isin(kept)]
    expected = inertia(counted(some.region, some.why))
    filters = json.dumps({"region": kept}).replace(" ", "")
    assert run(f"a.csv --text why --variables region --set filters={filters}", a=frame) == expected
    results = analyse(frame, text="why", variables=["region"], filters={"region": kept})
    assert results.summary["inertia"] == expected


def test_a_study_file_with_texts_takes_another_text_and_group(run):
    frame = survey()
    run("a.csv --method mca --output all.study.json --with-texts", a=frame)
    expected = inertia(counted(frame.sex + frame.visits, frame.why))
    assert run("all.study.json --text why --variables sex,visits") == expected
    run("a.csv --output bare.study.json")
    assert "hold no texts" in run("bare.study.json --text why")


def test_waves_keep_their_texts(run):
    waves = {f"y{2020 + k}": survey(k) for k in range(3)}
    texts = [text for wave in waves.values() for text in wave.why]
    by_wave, files = (
        inertia(counted(np.repeat(range(3), 240), texts)),
        "y2020.csv y2021.csv y2022.csv",
    )
    assert run(f"{files} --text why --variables wave", **waves) == by_wave
    assert run(f"{files} --method ca --set text=why --set pooled_by=wave") == by_wave
    regions = [region for wave in waves.values() for region in wave.region]
    assert run(f"{files} --text why --variables region") == inertia(counted(regions, texts))


def test_a_folder_is_pooled_by_a_fact_from_an_annotation_file(run, tmp_path):
    frame = speeches()
    (tmp_path / "texts").mkdir()
    for title, text in zip(frame.title, frame.text, strict=True):
        (tmp_path / "texts" / f"{title}.txt").write_text(f"{text}.")
    found = run("texts --variables party --annotations a.csv", a=frame[["title", "party"]])
    assert found == inertia(counted(frame.party, frame.text))


def test_multiple_ca_takes_no_text(run):
    assert "maps closed questions" in run("a.csv --text why --method mca", a=survey())
    with pytest.raises(InputError, match="maps closed questions"):
        analyse(survey(), text="why", method="mca")
