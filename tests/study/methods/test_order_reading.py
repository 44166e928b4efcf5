"""What a seriation says, of tables whose truth was built."""

import json

import numpy as np
import pytest
from scipy.linalg import block_diag

from benchmarks.calibration.claims.orders import unordered
from benchmarks.calibration.ranks import graves, sherds
from ca_cli import main
from ca_core import Table
from ca_core.inference.order_test import order_test
from ca_study.methods.order import firmness, method, sequence
from ca_study.methods.order.account import order_inference
from ca_study.profiles.shares import Form
from ca_study.report_sentence import report_sentence
from tests.dune import TABLE
from tests.study.findings.built import Postponing, frame, note, offers, said, study
from tests.support import EXAMPLES

ONE_GROUP, TWO_GROUPS = np.zeros(30, int), np.arange(30) % 2


def rng(seed=0):
    return np.random.default_rng(seed)


def table(counts):
    return Table(counts[counts.any(axis=1)][:, counts.any(axis=0)])


def seriated(counts, scheduler=None, **settings):
    data = counts if isinstance(counts, Table) else table(counts)
    return study(data, scheduler, method="seriation", **settings)


def test_a_planted_order_is_a_firm_sequence_with_its_cautions():
    analysis = seriated(graves(rng()))
    assert analysis.presentation.title == "The table puts the rows in a firm sequence"
    assert analysis.summary["spread"] < analysis.summary["chance_spread"] / 2
    assert "one at a time" in said(analysis)["How firm"]
    assert "outside evidence" in analysis.short_reading[-1].text
    assert "significant overall (spread" in report_sentence(analysis)
    order = frame(analysis, "order")
    assert order["rank"].tolist() == [*range(1, len(order) + 1)]
    assert order["rank"].between(order["rank_low"], order["rank_high"]).all()


@pytest.mark.parametrize("theta", [None, 1e6, 1.0])
def test_tables_without_an_order_seldom_pass(theta):
    tables = [table(unordered(rng(seed), ONE_GROUP, theta, 0)) for seed in range(12)]
    tests = [order_test(x, is_presence=not theta, may_clump=bool(theta)) for x in tables]
    assert sum(x.p_value <= 0.05 for x in tests) <= 2
    if theta == 1:  # which the margins alone would nearly always take for an order
        assert sum(x.p_margins <= 0.05 for x in tests) >= 10


def test_clumped_counts_are_no_order_unless_the_user_says_that_they_are_cases():
    counts = unordered(rng(), ONE_GROUP, 1.0, 0)
    analysis = seriated(counts)
    assert "no order of the rows is established" in analysis.presentation.title
    (change,) = offers(note(analysis, "come in clumps")).values()
    assert seriated(counts, **change).summary["p_value"] <= 0.05


def test_a_narrow_table_of_counts_is_not_tested():
    analysis = seriated(sherds(rng(), (20, 3), width=0.4))
    assert "p_value" not in analysis.summary and "so narrow" in analysis.short_reading[1].text
    assert note(analysis, "With only 3 columns")


@pytest.mark.parametrize(("scale", "title"), [(1, "only into groups"), (0.37, "two groups")])
def test_two_groups_are_not_called_a_sequence_with_or_without_a_test(scale, title):
    analysis = seriated(scale * unordered(rng(), TWO_GROUPS, 1e6, 1.5))
    assert analysis.presentation.title.endswith(title)


def test_one_odd_row_is_named_and_can_be_left_out():
    counts = block_diag(sherds(rng()), [[40]])
    counts[-1, 7] = 1
    analysis = seriated(counts, left_out={"row": ["row 2"]})
    assert analysis.presentation.title.endswith("sets one apart from the rest")
    change = offers(note(analysis, "sets row 31 apart"))["Leave it out"]
    assert change == {"left_out": {"row": ["row 2", "row 31"]}}
    assert "firm sequence" in seriated(counts, **change).presentation.title


def test_parts_are_flagged_and_are_no_evidence_of_an_order():
    analysis = seriated(block_diag(*(unordered(rng(k), ONE_GROUP, None, 0) for k in (0, 1))))
    assert analysis.summary["p_value"] > 0.05 and note(analysis, "2 parts that share nothing")
    assert frame(analysis, "order")["part"].is_monotonic_increasing
    assert "share nothing" in " ".join(analysis.method.omissions(analysis))


@pytest.mark.parametrize("counts", [np.eye(4), np.outer([1, 2, 3], [2, 1])])
def test_a_table_can_have_no_order_at_all(counts):
    assert seriated(counts).presentation.title == "This table gives its rows no order"


def test_supplementary_rows_and_columns_are_placed_and_move_nothing():
    chosen = {"site": ["16"], "species": ["Poaprat"]}
    analysis, without = (seriated(TABLE, **{x: chosen}) for x in ("supplementary", "left_out"))
    assert frame(analysis, "order").equals(frame(without, "order"))
    assert frame(analysis, "supplementary_order").loc["16", "place"] > 16
    assert frame(analysis, "column_order").loc["Poaprat", "rows"] == 14
    assert note(analysis, "not in the matrix: site 16; Poaprat")


def test_the_fit_and_its_comparison_with_chance_follow_a_moved_row():
    analysis = seriated(TABLE, moved_rows=[["site: 5", "site: 16"]])
    spreads = frame(analysis, "fit")["spread"]
    assert spreads["Computed order"] < spreads["Order on show"]
    assert "random tables, 0 had a spread as small" in said(analysis)["How well it fits"]
    assert frame(analysis, "order").loc["5", ["rank", "computed_rank"]].tolist() == [20, 2]


def test_a_rows_card_has_the_shares_that_the_matrix_draws():
    rows = seriated(TABLE).maps[0].sets[0]
    assert rows.shares().form is Form.OF_POINT


def test_the_order_shows_while_jobs_find_the_intervals_and_then_test_it():
    testing = seriated(TABLE, Postponing("Testing against chance"))
    assert "rank_low" in frame(testing, "order") and not report_sentence(testing)
    analysis = seriated(TABLE, Postponing("Finding the rank intervals"))
    assert len(analysis.scheduler.pending) == 1
    assert analysis.presentation.title == "What order are they in?"
    assert "rank_low" not in frame(analysis, "order") and analysis.maps[0].matrix.intervals is None


def test_past_the_limit_there_is_only_the_order(monkeypatch):
    for module in (firmness, method, sequence):
        monkeypatch.setattr(module, "MOST_CELLS", 100)
    analysis = seriated(TABLE)
    assert note(analysis, "There are no rank intervals") and "p_value" not in analysis.summary
    assert frame(analysis, "order").index[0] == "17"


def test_the_command_line_gives_the_order(capfd):
    given = ["analyse", str(EXAMPLES / "glass.csv"), "--method", "seriation", "--json"]
    assert main(given) == 0
    order = json.loads(capfd.readouterr().out)["tables"]["order"]
    assert order["columns"][:3] == ["rank", "rank_low", "rank_high"]


def test_counts_that_are_said_to_be_separate_cases_are_drawn_as_such():
    counts = sherds(rng(), shape=(20, 3), total=200, width=0.4)
    usual, of_cases = (seriated(counts, independent_counts=x) for x in (False, True))
    assert of_cases.summary["typical_interval"] < usual.summary["typical_interval"] / 2
    assert any("Each row's cases were drawn again" in x.text for x in of_cases.reading)


def test_how_sure_is_no_stronger_than_the_main_p_value_which_allows_for_clumps():
    analysis = seriated(sherds(rng(), (20, 10)))
    assert analysis.summary["p_value"] == pytest.approx(1.5 / 200)
    assert "at most once in 100 samples" in analysis.short_reading[1].text
    assert "clumped counts, p = .008" in report_sentence(analysis)
    methods = " ".join(order_inference(analysis.findings))
    assert "multiplied by 1.5" in methods and "the larger of those" in methods


def test_the_tables_of_an_order_call_the_rows_by_their_display_name():
    analysis = seriated(graves(rng()), names={"row": "Tomb"})
    assert {analysis.tables[x].index_name for x in ("order", "other_ranks")} == {"Tomb"}
