"""A seriation's dates, its moved rows and its other orders."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.stats import spearmanr

from ca_core import Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_core.two_way.correspondence import correspondence
from ca_core.two_way.taxicab import taxicab
from ca_io.examples import example_dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.carry_over import carry_over
from ca_study.methods.order.date_findings import DateAgreement, OutOfPlace
from ca_study.methods.order.moves import HandOrder, after_moves
from ca_study.methods_paragraph import methods_paragraph
from ca_study.prepare.tables import without
from ca_study.run import run
from ca_study.settings import validate
from ca_study.sharing.review import Review
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports.footnote import footnote

GRAVES, SCHEDULER = example_dataset("graves"), Scheduler()
MOVE = [["grave: G14", "grave: G2"]]


def study_of(dataset=GRAVES, **settings):
    return Study("file", dataset, validate({"method": "seriation", **settings}))


def analysed(study):
    return run(study.dataset, study.settings, SCHEDULER)


def ordered(dataset=GRAVES, **settings):
    return analysed(study_of(dataset, **settings))


def rows(analysis):
    return list(analysis.maps[0].matrix.rows)


def band(count):
    """A table whose rows are in their true order."""
    return np.maximum(4 - np.abs(np.arange(count)[:, None] - np.arange(count)), 0) * 10.0


def dated(counts, **facts):
    table = Table(counts)
    columns = tuple(Annotation(*fact) for fact in facts.items())
    return Dataset(table, "counts", annotations=(Annotations("row", table.rows, columns),))


@pytest.mark.parametrize(("name", "step"), [("AD", 1), ("BP", -1), ("depth", -1)])
def test_the_earliest_comes_first_unless_the_user_says_otherwise(name, step):
    dataset = dated(band(12), **{name: 500.0 + 10 * np.arange(12)})
    truth = list(dataset.table.rows[::step])
    other_way = "backwards" if step > 0 else "forwards"
    assert rows(ordered(dataset)) == truth
    assert rows(ordered(dataset, dates_run=other_way)) == truth[::-1]
    turned = ordered(dataset, reverse_order=True)
    assert rows(turned) == truth[::-1]
    assert "later to earlier" in footnote(turned, turned.maps)
    assert turned.findings.fact(OutOfPlace).found == ()


def test_the_example_names_its_planted_grave_and_no_other():
    analysis = ordered()
    assert [GRAVES.table.rows[x.row] for x in analysis.findings.fact(OutOfPlace).found] == ["G14"]
    facts = analysis.maps[0].matrix.facts
    assert [x.name for x in facts] == ["phase", "date (BC)"]
    assert (facts[0].texts[0], facts[0].texts[-1]) == ("Early", "Late")


def test_undated_rows_are_skipped_and_a_picked_fact_is_corrected():
    picked = ordered(date_by="date (BC)")
    years = picked.maps[0].matrix.facts[0].values
    known = np.flatnonzero(np.isfinite(years))
    assert picked.summary["dated_rows"] == len(known) < 36
    assert picked.summary["date_rho"] == pytest.approx(spearmanr(known, years[known]).statistic)
    assert picked.findings.fact(DateAgreement).tried == 2
    assert picked.summary["date_p_value"] >= 0.0002
    assert ordered(date_by="phase").summary["date_p_value"] == 0.0001


def test_rows_that_are_alike_do_not_borrow_the_files_order():
    counts = np.tile([[9.0, 1], [1, 9], [1, 9], [9, 1]], (6, 1))
    assert ordered(dated(counts, year=np.arange(24.0))).summary["date_rho"] == pytest.approx(0)


def test_each_part_is_turned_by_its_own_dates_and_one_is_tested():
    years = np.r_[np.arange(10.0), np.arange(6.0)[::-1]]
    dataset = dated(block_diag(band(10), band(6)), year=years)
    analysis, labels = ordered(dataset), list(dataset.table.rows)
    assert rows(analysis) == labels[:10] + labels[:9:-1]
    assert analysis.summary["dated_rows"] == 10


def test_unordered_names_stand_beside_the_rows_and_claim_nothing():
    analysis = ordered(date_by="sex")
    assert analysis.maps[0].matrix.facts[0].name == "sex"
    assert not analysis.findings.fact(DateAgreement)
    assert rows(analysis) == rows(ordered(date_by=""))


def test_a_layer_is_asked_about_and_a_missing_fact_is_named():
    dataset = dated(band(8), layer=np.arange(8.0))
    asked = ordered(dataset)
    assert not asked.maps[0].matrix.facts
    assert {"date_by": "layer"} in [x.change for note in asked.notes for x in note.offers]
    assert any("no fact called era" in x.text for x in ordered(dataset, date_by="era").notes)


@pytest.mark.parametrize("change", [{"moved_rows": MOVE}, {"adopted_order": "taxicab"}])
def test_a_changed_order_is_marked_and_leaves_tests_and_intervals_alone(change):
    before, study = ordered(), study_of(**change)
    after = analysed(study)
    assert rows(after) != rows(before)
    assert {x: after.summary[x] for x in before.summary} == before.summary
    one, other = (x.tables["order"].to_frame()[["rank_low", "rank_high"]] for x in (before, after))
    assert one.sort_index().equals(other.sort_index())
    said = "those of the computed order"
    assert said in footnote(after, after.maps) and said not in footnote(before, before.maps)
    assert said in " ".join(methods_paragraph(study, after).text)
    back = next(x for note in after.notes for x in note.offers if "computed" in x.label)
    assert rows(ordered(**change | back.change)) == rows(before)


def test_the_fit_follows_a_move():
    dataset = dated(np.eye(4, 5) + np.eye(4, 5, 1), year=np.arange(4.0))
    first, _, third, _ = (f"row: {x}" for x in dataset.table.rows)
    # 2, 3, 1, 4 leaves a gap in the column of rows 1 and 2, and one in that of 3 and 4.
    summary = ordered(dataset, moved_rows=[[first, third]]).summary
    assert (summary["gaps_as_shown"], summary["spread_as_shown"]) == (2, pytest.approx(5 / 8))


def test_a_move_holds_in_either_direction_and_one_that_is_undone_leaves_no_mark():
    moved = rows(ordered(moved_rows=MOVE))
    assert moved.index("G14") == rows(ordered()).index("G2")
    assert rows(ordered(moved_rows=MOVE, reverse_order=True)) == moved[::-1]
    pair = [f"grave: {x}" for x in rows(ordered())[:2]]
    assert ordered(moved_rows=[pair, pair]).maps[0].matrix.is_moved is None


def test_any_run_of_changes_gives_the_order_that_was_asked_for():
    rng, start = np.random.default_rng(0), list("abcdefgh")
    for _ in range(60):
        moves = []
        for _ in range(8):
            shown = after_moves(start, moves)
            order = HandOrder(start, shown, frozenset(x for x, _ in moves))
            row, place = start[rng.integers(8)], int(rng.integers(8))
            is_back = row in order.moved and rng.random() < 0.5
            moves = order.with_row_back(row) if is_back else order.with_row_at(row, place)
            after = after_moves(start, moves)
            assert [x for x in after if x != row] == [x for x in shown if x != row]
            assert row not in dict(moves) if is_back else after[place] == row


@pytest.mark.parametrize("date_by", [None, "date (BC)"])
def test_a_link_gives_the_same_order_and_test_without_the_other_facts(date_by):
    study = study_of(moved_rows=MOVE, date_by=date_by, names={"grave: G14": "The heir"})
    linked = study_file.decode(Review.of(study, Scheduler()).document)
    assert [x.name for x in linked.dataset.annotations[0].columns] == ["date (BC)", "phase"]
    before, after = analysed(study), analysed(linked)
    assert rows(after) == rows(before)
    assert after.summary["date_p_value"] == before.summary["date_p_value"]
    assert "The heir" in footnote(after, after.maps)


def test_a_new_file_keeps_the_moves_whose_rows_it_has():
    fewer = replace(GRAVES, data=without(GRAVES.table, 0, ["G5"]))
    before = study_of(moved_rows=[["grave: G5", "grave: G9"], *MOVE], date_by="date (BC)")
    carried = carry_over(before, study_of(fewer), same_cases=False)
    assert (carried.settings["moved_rows"], carried.settings["date_by"]) == (MOVE, "date (BC)")
    assert "moved rows (G5)" in carried.losses
    left_out = ordered(moved_rows=MOVE, left_out={"grave": ["G2"]})
    assert any("1 move" in x.text for x in left_out.notes)


def test_the_other_orders_are_those_methods_first_axes():
    analysis, table = ordered(), GRAVES.table
    ranks, compared = (analysis.tables[x].to_frame() for x in ("other_ranks", "other_orders"))
    fits = {"β = 0.5": correspondence(table, beta=0.5, centred=True), "Taxicab CA": taxicab(table)}
    for name, fit in fits.items():
        own = ranks.loc[list(table.rows), name]
        steps = np.diff(fit.row_coordinates[own.to_numpy().argsort(), 0]).round(8)
        assert (steps >= 0).all() or (steps <= 0).all()
        assert spearmanr(ranks[name], ranks.iloc[:, 0]).statistic > 0
        axes = (x.row_coordinates[:, 0].round(8) for x in (fit, correspondence(table)))
        rho = abs(spearmanr(*axes).statistic)
        assert compared.loc[name, "rank correlation"] == pytest.approx(rho)
        shifts = (ranks[name] - ranks.iloc[:, 0]).abs()
        assert compared.loc[name, "moves most"].startswith(f"{shifts.idxmax()} (")
    assert rows(ordered(adopted_order="beta 0.5")) == list(ranks["β = 0.5"].sort_values().index)


PHASES = ("I", "I", "II", "II", "III", "III", "IV", "IV", "V", "V", "Munz", "Munz")


def test_rows_whose_phase_has_no_place_are_said_to_be_skipped():
    study = study_of(dated(band(12), phase=PHASES))
    analysis = analysed(study)
    skipped = "skips 2 rows, as “Munz” has no known place in the order of phase."
    methods = " ".join(methods_paragraph(study, analysis).text)
    assert skipped in methods and "the 10 rows whose value could be put in order" in methods
    assert any(skipped in x.text for x in analysis.reading)
    offers = {x.label: x.change for note in analysis.notes for x in note.offers}
    study = study_of(study.dataset, **offers["“Munz” is the latest"])
    placed = analysed(study)
    assert placed.summary["dated_rows"] == 12
    assert placed.summary["date_rho"] == pytest.approx(spearmanr(range(12), np.arange(12) // 2)[0])
    methods = " ".join(methods_paragraph(study, placed).text)
    assert "Placed by hand in phase: “Munz” after “V”." in methods and "skips" not in methods


@pytest.mark.parametrize("name", ["phase", "depth", "style"])
def test_names_with_no_order_take_the_one_that_the_user_gives(name):
    dataset = dated(band(9), **{name: tuple(np.repeat(["Oak", "Ash", "Elm"], 3).tolist())})
    places = [["Oak", ""], ["Elm", ""], ["Ash", "Elm"], ["Yew", "Ash"]]
    analysis = ordered(dataset, date_by=name, placed_dates={name: places})
    assert rows(analysis) == list(dataset.table.rows[::-1])
    assert analysis.summary["date_rho"] == pytest.approx(spearmanr(range(9), np.arange(9) // 3)[0])


def test_the_table_of_dates_has_plain_headings():
    table = ordered(dated(band(12), date=500.0 + np.arange(12))).tables["dates"]
    assert table.headings == ["date", "rank", "lowest rank", "highest rank"]
    assert table.caption.startswith("The dates are from “date”.")
