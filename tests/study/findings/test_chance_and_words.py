"""What the reading holds back where the test finds nothing, or cannot be taken at its word."""

import numpy as np
import pytest

from ca_core import Table
from tests.study.findings.built import named, note, said, study

NOISE = [[22, 18, 21], [19, 23, 18], [20, 19, 24]]
LINKED = [[60, 18, 21], [19, 60, 18], [20, 19, 60]]


@pytest.mark.parametrize("method", ["ca", "taxicab", "nsca"])
def test_no_cell_is_named_where_nothing_stands_out_from_chance(method):
    assert "Strongest cells" not in said(study(named(NOISE), method=method))
    assert "Strongest cells" in said(study(named(LINKED), method=method))


@pytest.mark.parametrize(
    ("counts", "variable", "warned"),
    [(LINKED, "Word", True), (LINKED, "taxon", True), (NOISE, "word", False)],
)
def test_a_link_in_a_small_table_says_that_counts_may_clump(counts, variable, warned):
    table = Table(counts * 3, ["abcdefghi", "xyz"], ["text", variable])
    assert ("come in clumps" in said(study(table))["Evidence"]) == warned


def test_where_a_high_beta_blows_up_rare_words_the_offered_filter_ends_that():
    rng = np.random.default_rng(0)
    common = rng.poisson(np.outer(np.r_[0.1, np.ones(29)], np.full(40, 30)))
    once = np.eye(30)[:, np.r_[0, 0, 0, 1:30]]
    labels = [[f"d{k}" for k in range(30)], [f"w{k}" for k in range(72)]]
    table = Table(np.hstack([common, once]), labels, ["text", "word"])
    warning = note(study(table, beta=2), "A β above 1 magnifies")
    (change,) = (x.change for x in warning.offers if x.label.startswith("Filter out"))
    assert change == {"min_total": {"word": 10}}
    filtered = study(table, beta=2, **change)
    assert filtered.table.shape == (30, 40)
    assert not any("rare category" in x.text for x in filtered.notes)


def test_counts_that_hold_an_added_constant_say_so():
    text = said(study(named(LINKED), constant=0.5))["Strongest cells"]
    assert text.startswith("In this table, with 0.5 added to every cell, “b” with “Q” (60.5, where")
