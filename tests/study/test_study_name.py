from dataclasses import replace

import pytest

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_io.options import ReadOptions
from ca_study.intake.loading import File, load
from ca_study.names.study_name import PASTED, file_stem
from ca_study.run import run
from ca_study.settings import validate
from ca_study.sharing.contents import contents
from ca_study.sharing.shared_study import shared_study
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports.documents import writer_for
from layouts.exports.footnote import words_of
from tests.support import SURVEY, random_table

CELLS = "\ttea\tcoffee\tjuice\nyoung\t3\t9\t20\nmiddle\t9\t19\t7\nold\t22\t8\t2\n"
LONG = "brand,attribute,count\nA,cheap,9\nA,good,3\nB,cheap,2\nB,good,8\nC,cheap,5\nC,good,5\n"


def study_of(*texts, name=PASTED, **settings):
    study = load([File(name, text.encode(), ReadOptions()) for text in texts]).study
    return replace(study, settings=validate({"method": study.settings.method, **settings}))


def test_the_users_name_goes_before_their_title_and_that_before_the_files():
    titles = {"map": "Who drinks\nwhat"}
    given = [{}, {"titles": titles}, {"titles": titles, "study_name": "Q3"}, {"study_name": " "}]
    names = [study_of(CELLS, name="drinks.tsv", **settings).title for settings in given]
    assert names == ["drinks", "Who drinks what", "Q3", "drinks"]


def test_codes_and_long_lists_of_labels_are_counted():
    def title(rows, columns):
        cells = random_table(0, len(rows), len(columns)).counts
        return shared_study(
            Study("secret", Dataset(Table(cells, [rows, columns]), "counts"), validate({}))
        ).title

    pits, types = [f"pit_{k}.1" for k in range(30)], ["to3", "f4", "b2", "t4a", "kw5"]
    assert title(pits, types) == "Table of 30 rows by 5 columns"
    assert title([f"Grave{k}" for k in range(9)], ["pin", "bead"]) == "9 graves by pin, bead"


def test_pasted_cells_are_named_after_what_they_hold():
    assert study_of(LONG).title == "Brand by attribute"
    assert study_of(CELLS).title == "Young, middle, old by tea, coffee, juice"
    assert study_of(CELLS, names={"row": "age", "column": "drink"}).title == "Age by drink"
    assert study_of(LONG, LONG.replace("9", "7")).title == "Brand by attribute, Wave 1 and Wave 2"
    assert study_of(SURVEY.to_csv(index=False)).title.lower().startswith(SURVEY.columns[0].lower())


@pytest.mark.parametrize(
    ("name", "stem"),
    [("../a\r\nb.exe", "a-b-exe"), ("हिन्दी", "हिन्दी"), ("???", "study"), ("Aux", "Aux-study")],
)
def test_a_files_name_keeps_the_letters_and_nothing_else(name, stem):
    assert file_stem(name) == stem


def test_exports_hold_the_name_and_the_footnote_as_text_and_share_lists_them():
    study = study_of(CELLS, study_name="<i>Q3", footnote="Source: <R&D>")
    analysis = run(study.dataset, study.settings)
    report = writer_for(".html")(study, analysis).decode()
    assert "<h1>&lt;i&gt;Q3: " in report
    assert "Source: &lt;R&amp;D&gt;</p>" in report
    words = words_of(study, analysis)
    assert (words["file"], words["footnote"].endswith(" Source: <R&D>")) == ("i-Q3", True)
    again = study_file.decode(writer_for(".study.json")(study, analysis))
    assert (again.title, again.settings.footnote) == ("<i>Q3", "Source: <R&D>")
    (own,) = (part.brief for part in contents(again) if part.heading == "Your words")
    assert "<i>Q3" in own
    assert "<R&D>" in own
