"""Titles of variables that the file did not name."""

import numpy as np
import pytest

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.names.made_up import made_up_sets
from ca_study.run import run
from ca_study.settings import Settings

BREADS, TASTES = ("Bread1", "Bread2", "Bread6"), ("creamy", "sour", "bitter")
GRID = ("Bread1 to Bread6 rows", "Bread1 to Bread6 columns")


def table(variables, rows=BREADS, columns=TASTES, lean=0):
    return Table(
        np.array([[20, 21, 19], [22, 20, 21], [19, 23, 20]]) + lean * np.eye(3),
        (rows, columns),
        variables,
    )


def analysed(table, **settings):
    return run(Dataset.of(table), Settings(**settings), Scheduler())


@pytest.mark.parametrize(
    ("variables", "title"),
    [
        (GRID, "the breads and the attributes"),
        (("sample", "creamy to bitter"), "sample and the options"),
        (("Which bread?", "taste"), "“Which bread?” and taste"),
    ],
)
def test_a_title_names_the_sets_as_a_person_would(variables, title):
    analysis = analysed(table(variables))
    assert analysis.presentation.title == f"No link between {title} stands out from chance"
    assert analysis.table.variables == variables


def test_a_title_does_not_speak_of_the_columns_or_bracket_an_empty_heading():
    assert (
        analysed(table(("bread", "column"))).presentation.title == "No link stands out from chance"
    )
    for variables in (GRID, ("NAME", "column"), ("product", "attribute")):
        assert "(" not in analysed(table(variables, lean=60)).presentation.title


def test_the_user_s_own_name_comes_first():
    assert analysed(table(GRID), names={GRID[0]: "loaf"}).names.of_set(GRID[0]) == "loaf"


@pytest.mark.parametrize("name", ["Likely to buy", "How close to bitter", "Seating rows"])
def test_a_name_that_the_file_gave_is_kept(name):
    assert made_up_sets(table(("bread", name))) == {}
