"""Filters for rare rows and columns, and the lists of what is most characteristic."""

import numpy as np
import pytest
from scipy import sparse
from scipy.stats import chi2_contingency

from ca_core import InputError, Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_study import analyse
from ca_study.run import run
from ca_study.settings import validate
from tests.support import up_to_rounding

CELLS = np.array(
    [
        [9, 5, 0, 1, 0, 0],
        [8, 6, 7, 0, 0, 0],
        [2, 9, 0, 1, 0, 0],
        [9, 1, 0, 1, 2, 0],
        [0, 0, 0, 0, 0, 1],
    ]
)
LABELS = [list("ABCDE"), ["the", "sea", "whale", "rope", "plough", "zzz"]]


@pytest.fixture(params=[np.array, sparse.csr_array])
def table(request):
    return Table(request.param(CELLS), LABELS, ["text", "word"])


@pytest.mark.parametrize(
    ("settings", "texts", "words", "said"),
    [
        (
            {"min_total": {"word": 3}},
            "ABCD",
            "the sea whale rope",
            "Filtered out: 2 of 6 in word (with a total under 3). That left 1 more of text with no "
            "counts. 4 × 4 remain, with 95.2% of the total.",
        ),
        ({"min_occurrences": {"word": 3}}, "ABCD", "the sea rope", "3 of 6 in word (found with"),
        ({"top": {"text": 2}}, "AB", "the sea whale rope", "3 of 5 in text (outside the top 2)"),
        (
            {"top": {"word": 3}, "min_occurrences": {"word": 2}, "variables": ["word", "text"]},
            "ABCD",
            "the sea",
            "4 of 6 in word (3 found with fewer than 2 of text; 3 outside the top 3)",
        ),
        (
            {"min_total": {"word": 4}, "supplementary": {"word": ["plough"], "text": ["B"]}},
            "ACD",
            "the sea",
            "2 of 4 in word",
        ),
    ],
)
@pytest.mark.parametrize("method", ["ca", "taxicab"])
def test_a_filter_keeps_what_it_should_and_counts_the_rest(
    table, method, settings, texts, words, said
):
    analysis = run(table, validate({"method": method, **settings}))
    kept = dict(zip(analysis.table.variables, analysis.table.labels, strict=True))
    assert kept == {"text": tuple(texts), "word": tuple(words.split())}
    assert any(said in note.text for note in analysis.notes)


def test_filtering_is_leaving_out():
    table = Table(CELLS, LABELS, ["text", "word"])
    ours = analyse(table, method="nsca", min_total={"word": 3})
    theirs = analyse(table, method="nsca", left_out={"word": LABELS[1][4:]})
    assert ours.summary == up_to_rounding(theirs.summary)


def test_a_tie_at_the_cut_is_told():
    notes = analyse(Table([[3, 1, 2], [1, 2, 1]]), top={"column": 2}).notes
    assert "where the earlier wins a tie" in notes[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"min_total": {"word": 25}}, "leave 1 of the 6 categories of word"),
        ({"top": {"words": 3}}, "no variable words"),
        ({"top": {"word": 1}}, "top"),
    ],
)
def test_a_filter_that_cannot_work_says_why(table, settings, message):
    with pytest.raises(InputError, match=message):
        analyse(table, **settings)


@pytest.mark.parametrize("more", [{}, {"constant": 1}, {"supplementary": {"text": ["B"]}}])
def test_a_texts_words_are_ranked_by_the_g_test_statistic(table, more):
    listed = analyse(table, selected=["text: B"], **more).tables["characteristic"]
    if "supplementary" in more:  # without which no active text has a whale
        assert listed["category"].tolist() == ["the", "sea"]
        return
    assert listed["category"].tolist() == ["whale"]
    test = chi2_contingency([[7, 14], [0, 41]], correction=False, lambda_="log-likelihood")
    assert listed["G²"].iloc[0] == pytest.approx(test.statistic, rel=1e-12)
    assert listed[["count", "share here", "share elsewhere"]].iloc[0].tolist() == [7, 1 / 3, 0]


def test_groups_clusters_and_levels_find_the_words_that_they_were_given():
    rng = np.random.default_rng(0)
    topic = np.arange(30) % 3
    rates = np.ones((30, 60))
    rates[:, :9] += 6 * np.equal.outer(topic, np.arange(9) // 3)
    cells = rng.poisson(rates)
    cells[:, 59] = np.arange(30) == 0  # its ratio is infinite, but it is no evidence
    table = Table(cells, variables=["text", "word"])
    facts = Annotations("text", table.rows, (Annotation("topic", tuple("xyz"[k] for k in topic)),))
    listed = analyse(
        Dataset(table, "counts", annotations=(facts,)),
        colour_by="topic",
        clusters="rows",
        axes=2,
        groups={"Mine": [f"text: {x}" for x in table.rows[1::3]]},
    ).tables["characteristic"]
    for name, k in {
        "topic: x": 0,
        "topic: z": 2,
        "Cluster 1": 0,
        "Cluster 3": 2,
        "Mine": 1,
    }.items():
        first = listed.loc[name].head(3)
        assert set(first["category"]) == set(table.columns[3 * k : 3 * k + 3])
        assert first["members"].tolist() == first["members with it"].tolist() == [10] * 3
    assert not [column for column in listed if column.lower().startswith("p")]
