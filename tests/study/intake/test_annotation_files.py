"""A second file of facts is matched to the table by label, and every mismatch is named."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from ca_cli import main
from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_io.options import ReadOptions
from ca_io.reader.fact_sheets import fact_sheets
from ca_study import analyse
from ca_study.intake.annotating import annotate
from ca_study.intake.loading import File, load
from ca_study.intake.purpose import annotations_among, facts_about
from tests.dune import FACTS, TABLE, VEGAN

SITES = Table(np.arange(1, 13).reshape(4, 3), [["A 1", "B 1", "C 1", "07"], "xyz"], ["site", "sp"])
COUNTS = pd.DataFrame(TABLE.counts.astype(int), pd.Index(TABLE.rows, name="site"), TABLE.columns)
ENVIRONMENT = pd.DataFrame(FACTS, COUNTS.index).sample(frac=1, random_state=0)


def joined(text, dataset=None):
    sheets = fact_sheets(text.encode(), ReadOptions(), "env.csv")
    dataset, notes = annotate(dataset or Dataset.of(SITES), sheets, "env.csv")
    facts, notes = dataset.annotations[-1], tuple(note.text for note in notes)
    return {x.name: [str(value) for value in x.values] for x in facts.columns}, notes, dataset


@pytest.mark.parametrize(
    "text",
    [
        "site,pH,use\n07,4,NA\nC 1,6.5,x\nA 1,5.5,hay\nB 1,NA,12a\n",
        "Soils, 2021\n\nplot;pH;use\nC 1;6,5;x\nA 1;5,5;hay\nB 1;;12a\n07;4;\n",
        '"","site","pH","use"\n"1","A 1",5.5,"hay"\n"2","B 1",NA,"12a"\n"3","C 1",6.5,"x"\n'
        '"4","07",4,NA\n',
        'pH use\n"C 1" 6.5 x\n"A 1" 5.5 hay\n"B 1" NA 12a\n"07" 4 NA\n',
        "site,C 1,A 1,B 1,07\npH,6.5,5.5,,4\nuse,x,hay,12a,\n",
        "site,pH,use\nA 1,5.5,hay\nB 1,,12a\nC 1,6.5,x\n07,4,\nA 1,5.5,hay\n",
        "site,pH,use\n,in water,\nA 1,5.5,hay\nB 1,,12a\nC 1,6.5,x\n07,4,\n",
    ],
    ids=["shuffled", "title and commas", "R csv", "R table", "turned", "a line twice", "units"],
)
def test_facts_follow_their_labels_however_the_file_is_laid_out(text):
    facts, notes, _ = joined(text)
    assert facts == {"pH": ["5.5", "nan", "6.5", "4.0"], "use": ["hay", "12a", "x", ""]}
    assert notes[-1] == "Annotations from env.csv, for 4 of the 4 labels of site: pH and use."


def test_each_kind_of_mismatch_is_named():
    facts, notes, _ = joined("site,pH\na.1,5\nD 1,6\n7,4\nB 1,7\n")
    assert facts == {"pH": ["5.0", "7.0", "nan", "4.0"]}
    assert notes[:-1] == (
        "Not in env.csv, and so without annotations: C 1.",
        "In env.csv but not in the table, and passed over: D 1.",
        "Spelt otherwise in env.csv, and matched: “a.1” for “A 1” and “7” for “07”.",
    )


def test_a_label_that_could_be_either_of_two_is_not_matched():
    table = Table([[1, 2], [3, 4], [5, 6], [7, 8]], [["ab", "AB", "1.1", "c"], "xy"])
    facts, *_ = joined("name,size\nAb,1\n11,2\nc,3\n", Dataset.of(table))
    assert facts == {"size": ["nan", "nan", "nan", "3.0"]}


def test_columns_can_be_annotated_too_and_a_later_file_replaces_a_fact():
    *_, dataset = joined("site,pH,use\nA 1,5,hay\nB 1,6,hay\n")
    *_, dataset = joined("species,family\nz,grass\nx,sedge\ny,grass\n", dataset)
    facts, notes, dataset = joined("site,pH\nA 1,7\nC 1,8\n", dataset)
    assert [x.variable for x in dataset.annotations] == ["sp", "site"]
    assert facts == {"pH": ["7.0", "nan", "8.0", "nan"], "use": ["hay", "hay", "", ""]}
    assert notes[-2] == "Replaced by those of env.csv: pH."


def test_a_word_among_measurements_is_pointed_out():
    _, notes, _ = joined("site,N\nA 1,0.5\nB 1,<0.1\nC 1,0.7\n07,0.2\n")
    assert "N was read as text, because of “<0.1”" in notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site,pH\nP,5\nQ,6\n", "No label in env.csv .* has P and Q, and site has A 1"),
        ("site,pH\nA 1,5\nB 1,6\nA 1,7\n", "lists A 1 more than once, with different values of pH"),
        ("site,x,y,z\nA 1,1,2,3\nB 1,4,5,6\n", "the table's own headings"),
        ("site,pH\nA 1,\nB 1,NA\nP,4\n", "no facts beside them"),
    ],
)
def test_a_file_that_cannot_be_matched_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        joined(text)


def csv(frame, name="file.csv"):
    return File(name, frame.to_csv().encode(), ReadOptions())


def test_a_wave_is_told_from_annotations():
    dataset, long = Dataset.of(TABLE), COUNTS.rename_axis(columns="species").stack().rename("n")
    assert facts_about(dataset, csv(ENVIRONMENT)).variable == "site"
    for wave in (COUNTS, COUNTS.iloc[:, 5:], COUNTS.T, long):
        assert facts_about(dataset, csv(wave)) is None
        assert annotations_among([csv(COUNTS), csv(wave)]) is None
    assert annotations_among([csv(COUNTS), csv(ENVIRONMENT)]) == 1
    assert annotations_among([csv(ENVIRONMENT), csv(COUNTS), csv(COUNTS)]) == 0


def test_the_ids_of_another_survey_are_not_taken_for_the_codes_of_a_question():
    coded = Dataset.of(Table([[1, 2], [3, 4], [5, 7]], ["123", "xy"], ["rating", "shop"]))
    survey = pd.DataFrame({"town": ["Ayr", "Ely"] * 20}, pd.RangeIndex(1, 41, name="id"))
    assert facts_about(coded, csv(survey)) is None
    assert facts_about(coded, csv(survey[:4])).variable == "rating"


def test_waves_keep_the_facts_that_they_agree_on():
    first = pd.concat([ENVIRONMENT[["A1", "Management"]].sort_index(), COUNTS], axis=1)
    study = load([csv(first[2:]), csv(first.assign(A1=first["A1"] + 1)[:-2])]).study
    (facts,) = study.dataset.annotations
    assert [x.name for x in facts.columns] == ["Management"]
    assert facts.of(TABLE.rows).columns[0].values == FACTS["Management"]
    assert "Not kept as annotations, as the waves differ: A1." in study.file_notes


@pytest.mark.parametrize("frame", [ENVIRONMENT, ENVIRONMENT.reset_index().astype({"site": int})])
def test_python_callers_give_a_data_frame(frame):
    results = analyse(TABLE, annotations=frame, method="cca", constraints=["A1", "Management"])
    assert results.summary["pseudo_f"] == pytest.approx(VEGAN["whole"]["pseudo_f"])
    assert "for 20 of the 20 labels of site" in results.notes[0]


def test_the_command_line_finds_the_annotations_on_a_workbooks_other_sheet(tmp_path, capfd):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        COUNTS.to_excel(writer, sheet_name="species")
        ENVIRONMENT.to_excel(writer, sheet_name="soil")
    (path := tmp_path / "dune.xlsx").write_bytes(book.getvalue())
    model = ["--set", 'constraints=["A1","Management"]', "--set", 'conditions=["Use"]']
    given = ["analyse", str(path), "--annotations", str(path), "--method", "cca", *model]
    assert main([*given, "--json"]) == 0
    out, said = capfd.readouterr()
    assert json.loads(out)["summary"]["pseudo_f"] == pytest.approx(VEGAN["partial"]["pseudo_f"])
    assert "Annotations from the sheet soil of dune.xlsx" in said


def test_the_command_line_tells_annotations_from_a_wave_as_the_page_does(tmp_path, capfd):
    COUNTS.to_csv(plants := tmp_path / "plants.csv")
    ENVIRONMENT.to_csv(soil := tmp_path / "soil.csv")
    assert main(["analyse", str(soil), str(plants), "--json"]) == 0
    out, said = capfd.readouterr()
    assert "soil.csv was read as annotations" in said
    assert json.loads(out)["summary"]["n"] == TABLE.n


@pytest.mark.parametrize(
    "text",
    ["site,pH\na.1,5\nb.1,6\nc.1,7\n7,4\n", "site,a.1,b.1,c.1\npH,5,6,7\nuse,hay,x,hay\n"],
    ids=["upright", "turned"],
)
def test_a_file_describes_the_table_though_every_label_is_spelt_otherwise(text):
    match = facts_about(Dataset.of(SITES), File("env.csv", text.encode(), ReadOptions()))
    assert match.variable == "site" and match.matched >= 3
