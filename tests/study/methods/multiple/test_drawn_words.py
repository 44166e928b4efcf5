"""What a survey's exported map says of its questions: only of those drawn, and in full."""

from dataclasses import replace

from ca_study.names.shortening import stem_and_item
from layouts.exports.footnote import footnote
from layouts.figures.biplot import biplot
from tests.study.findings.built import study
from tests.study.methods.multiple.test_group_comparison import AGES, QUESTIONS, TEA, tea_dataset

ITEM = "your age when you last filled in this form"
ASKED = f"Please tell us about yourself - {ITEM}"


def analysed(**settings):
    data = tea_dataset(TEA.assign(**{ASKED: (TEA["age_Q"].cat.codes + 1).astype("category")}))
    data = replace(data, data=replace(data.data, ordered=(ASKED,)))
    return study(
        data, method="mca", questions=QUESTIONS, supplementary_variables=[ASKED], **settings
    )


def test_the_footnote_explains_lines_and_questions_only_while_they_are_drawn():
    whole, narrowed = analysed(), analysed(min_contribution="average")
    for words in ("Lines join answers", "Please tell us about yourself"):
        assert words in footnote(whole, whole.maps)
        assert words not in footnote(narrowed, narrowed.maps)


def test_a_key_gets_the_question_that_the_labels_cut():
    analysis = analysed()
    metas = [x.get("meta", {}) for x in biplot(analysis.maps[0], analysis.settings)["data"]]
    (meta,) = [x for x in metas if "wholeLabels" in x]
    assert meta["labels"][0] == "your age when you last…: 1"
    assert meta["wholeLabels"] == [f"{ITEM}: {k + 1}" for k in range(len(AGES))]


def test_a_space_inside_the_brackets_is_no_part_of_the_item():
    assert stem_and_item("Which do you care about most? [Scaling ]")[1] == "Scaling"
