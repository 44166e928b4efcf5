"""What a survey's sentences say, against counts made by hand and against its own tables."""

import re

import numpy as np
import pandas as pd

from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_study.methods.multiple.supplementary import Placed
from ca_study.methods_paragraph import methods_paragraph
from ca_study.run import run
from ca_study.settings import validate
from tests.study.methods.multiple.test_within import TEA, analysed, as_link, said, tea


def survey(frame, **settings):
    return run(Dataset(coded(frame, [], None), "counts"), validate({"method": "mca"} | settings))


def related(rng, count, trait):
    noisy = trait[:, None] + rng.normal(size=(len(trait), count))
    return pd.DataFrame(np.where(noisy > 0, "often", "never"), columns=[*"abcdef"][:count])


def test_a_groups_rate_is_not_called_overall():
    found = analysed(tea())
    assert found.short_reading[0].text.endswith("in the whole group.")
    assert "typical" not in said(found, "How to read it")


def test_the_question_that_defines_the_group_is_not_compared_within_it():
    found = analysed(tea(), group_by=["sex"], supplementary_variables=["sex"])
    assert any("no groups of sex to compare: all who" in x.text for x in found.notes)
    assert "group_variance" not in found.tables
    assert not any("Supplementary" in x.title for x in found.method.paper_tables(found))
    text = " ".join(methods_paragraph(tea(), found).text)
    assert "were compared by" not in text and "supplementary" not in text


def test_an_answer_that_the_group_never_gave_counts_towards_the_average_also_in_a_link():
    frame = TEA[(TEA["sex"] == "M") | (TEA["price"] != TEA["price"].value_counts().index[-1])]
    study = tea(frame)
    for found in map(analysed, (study, as_link(study))):
        assert found.result.solution.active.sum() == 44
        for axis in (0, 1):
            table = found.tables[f"contributions_axis_{axis + 1}"]
            assert (
                "of the 45 active answers reach the average contribution of 2.22%" in table.caption
            )
            assert (
                len(table.index) == (found.result.solution.contributions[:, axis] >= 1 / 45).sum()
            )


def test_the_example_accounts_for_those_who_skipped_the_other_question():
    rng = np.random.default_rng(0)
    frame = related(rng, 2, 2 * rng.normal(size=300))
    frame.loc[:9, "a"], frame.loc[10:19, "b"] = None, None
    text = survey(frame).short_reading[0].text
    pattern = r"of the (\d+) who answered (\w): (\w+) \(not counting (\d+) with no answer"
    count, question, answer, skipped = re.search(
        pattern, text.replace("“", "").replace("”", "")
    ).groups()
    assert int(count) + int(skipped) == (frame[question] == answer).sum()


def test_no_link_is_denied_that_the_table_of_groups_shows():
    """Groups of 15 are too small for a test of one answer, but not for one of their question."""
    rng = np.random.default_rng(1)
    town = np.repeat(np.arange(12), 15)
    frame = related(rng, 5, town / 4 - 1.4)
    frame["town"], frame["coin"] = [f"town {k}" for k in town], rng.choice(["h", "t"], len(town))
    found = survey(frame, questions=[*"abcde"], supplementary_variables=["town", "coin"])
    table = found.tables["group_variance"].to_frame()
    assert table.loc["town", "adj. p, axis 1"] == 4 * table.loc["town", "p, axis 1"] < 0.001
    (placed,) = (x for x in found.presentation.claims if isinstance(x, Placed))
    assert placed.unplaced == ("coin",) and placed.as_a_whole == ("town",)
