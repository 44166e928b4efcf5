"""The Results section of the Word document, and a points table in LaTeX."""

import re

import pytest

from ca_study.findings.prose import with_others
from ca_study.methods import METHODS
from ca_study.presentation import in_prose
from ca_study.study import Study
from layouts.exports.latex import latex_of
from tests.layouts.exports.test_word import drawing, example, opened, tables_of
from tests.study.methods.multiple.test_group_comparison import tea, tea_dataset


def results(document):
    texts = [x.text for x in document.paragraphs]
    start = texts.index("Results") + 1
    return texts[start : texts.index("", start)]


@pytest.mark.parametrize("method", METHODS)
def test_results_cite_every_table_and_have_none_of_the_pages_lists(method):
    document = opened(*example(METHODS[method].example, method=method), drawing())
    text = "\n".join(results(document))
    cited = {int(x) for x in re.findall(r"Table (\d+)", text)}
    assert cited == set(range(1, len(tables_of(document)) + 1))
    assert not re.search(r"Pick |How to read|(Left|Top|common|Towards the \w+):|\d more[.,]", text)


def test_teas_axes_come_before_its_groups_and_each_cites_its_own_table():
    analysis = tea(view="categories", group_by=["age_Q", "sex"])
    document = opened(Study("tea", tea_dataset(), analysis.settings), analysis, drawing())
    titles = dict(x.split(". ", 1) for x in tables_of(document))
    found = (re.match(r"([^.]+?) \((Table \d+)", x) for x in results(document))
    cited = {x[1]: titles[x[2]] for x in found if x}
    assert cited["Axis 2"] == "Answers above the average contribution to axis 2"
    assert cited["Supplementary"] == "Supplementary answers on the axes"
    order = ["Evidence", "Axis 1", "Axis 2", "Supplementary", "The groups of sex", "Interaction"]
    assert [x for x in cited if x in order] == order
    assert not re.search(r"\. [a-z]{2}", " ".join(results(document)))


def test_a_symbol_keeps_its_case_at_the_start_of_a_sentence():
    _, analysis = example(METHODS["cca"].example, method="cca")
    assert in_prose(analysis.unnamed_reading[0], analysis.names).startswith("pH")


@pytest.mark.parametrize(
    ("page", "paper"),
    [
        ("Show and 5 more.", "Show and 5 others."),
        ("a; and 1 more.", "a; and 1 other."),
        (
            "“kids and 2 more, or so” and 1,200 more (x)",
            "“kids and 2 more, or so” and 1,200 others (x)",
        ),
        ("between 3 and 5 more than before", "between 3 and 5 more than before"),
    ],
)
def test_a_list_that_is_cut_short_ends_in_others(page, paper):
    assert with_others(page) == paper


def test_latex_names_an_answers_question_and_the_axes_with_equal_decimals():
    analysis = tea(view="categories")
    code = latex_of(analysis, "points")
    assert "sex: F &" in code and "Axis 2" in code and "Across" not in code
    table = analysis.tables["points"]
    assert len({table.formats[table.columns.index(x)] for x in ("across", "up")}) == 1
