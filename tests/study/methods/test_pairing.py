"""Which tables are compared, in which direction, and which rows belong with which columns."""

import json

import numpy as np
import pytest

from ca_cli import main
from ca_core import Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_study.messages import Misfit
from ca_study.methods import METHODS
from ca_study.run import run
from ca_study.settings import validate
from tests.support import as_csv, structured_counts

PARTIES = ["Red", "Blue", "Gold", "Green"]
FLOWS = np.array([[400, 20, 30, 60], [90, 350, 70, 5], [60, 12, 200, 22], [21, 2, 10, 80]])
NEW_PARTY = Table(np.c_[FLOWS, [15, 120, 3, 0]], [PARTIES, [*PARTIES, "Teal"]], ["then", "now"])


def analysed(table, **settings):
    return run(table, validate(settings))


def offer(analysis, label):
    (found,) = [x for note in analysis.notes for x in note.offers if x.label == label]
    return found.change


def labels_offered(analysis):
    return [x.label for note in analysis.notes for x in note.offers]


def ways_past(table, **settings):
    with pytest.raises(Misfit) as caught:
        analysed(table, method="square", **settings)
    return {x.label: x.change for x in caught.value.offers}


def by_wave(*waves, products=4):
    counts = np.stack([structured_counts(k, 5, products) for k in range(len(waves))])
    labels = [waves, list("NSEWC"), list("abcd")[:products]]
    return Table(counts, labels, ["When", "Region", "Product"])


def printed(capfd, *words):
    assert main(["analyse", *map(str, words), "--json"]) == 0
    out, err = capfd.readouterr()
    return json.loads(out)["summary"], err


def test_the_command_keeps_its_order_of_files_and_warns(tmp_path, capfd):
    files = [tmp_path / "after.csv", tmp_path / "before.csv"]
    for seed, path in enumerate(files):
        path.write_bytes(as_csv(structured_counts(seed, 5, 4)))
    summary, notes = printed(capfd, *files)
    assert summary["earlier"] == "after"
    assert """--set 'levels=["before","after"]'""" in notes
    summary, notes = printed(capfd, *files, "--set", 'levels=["before","after"]')
    assert (summary["earlier"], "backwards" in notes) == ("before", False)
    assert "backwards" not in printed(capfd, *files[::-1])[1]


def test_waves_out_of_order_can_be_put_in_order():
    table = by_wave("April", "February", "March").transpose(1, 2, 0)
    change = offer(analysed(table, method="waves"), "Put them in order")
    ordered = analysed(table, method="waves", **change)
    assert ordered.summary["waves"] == ["February", "March", "April"]
    assert "Put them in order" not in labels_offered(ordered)


def test_the_command_compares_the_waves_of_a_long_table(tmp_path, capfd):
    table, path = by_wave("Before", "After"), tmp_path / "long.csv"
    cells = [
        f"{table.labels[0][i]},{table.labels[1][j]},{table.labels[2][k]},{count:.0f}"
        for (i, j, k), count in np.ndenumerate(table.counts)
    ]
    path.write_text("\n".join(["When,Region,Product,Count", *cells]))
    summary, _ = printed(capfd, path, "--method", "matched")
    assert (summary["earlier"], summary["later"], summary["n"]) == ("Before", "After", table.n)
    assert printed(capfd, path, "--method", "waves")[0]["waves"] == ["Before", "After"]
    for choice in (("--variables", "When,Region,Product"), ("--set", 'levels=["a","b"]')):
        assert printed(capfd, path, "--method", "matched", *choice)[0]["later"] == "b"


def test_a_study_keeps_its_third_variable_and_is_offered_the_waves():
    table = by_wave("2019", "2024", products=2)
    assert METHODS["matched"].suited_settings(Dataset.of(table), validate({})) == {}
    as_it_is = analysed(table, method="matched")
    assert as_it_is.summary["later"] == "b"
    mended = analysed(table, method="matched", **offer(as_it_is, "Compare by When"))
    assert mended.summary["later"] == "2024"
    assert "Compare by When" not in labels_offered(mended)


def test_waves_that_are_not_crossed_are_offered():
    labels = (tuple("abc"), tuple("xyz"), tuple("mf"), ("2019", "2024"))
    codes = np.array(
        [np.random.default_rng(k).integers(len(x), size=400) for k, x in enumerate(labels)]
    )
    dataset = Dataset(
        Cases(("p", "q", "sex", "year"), labels, codes), "counts", crossed=("p", "q", "sex")
    )
    change = offer(analysed(dataset, method="matched"), "Compare by year")
    assert analysed(dataset, method="matched", **change).summary["later"] == "2024"


@pytest.mark.parametrize(
    ("row", "column"),
    [("From {}", "To {}"), ("{} 2019", "{}_2024"), ("{}", "nach.{}"), ("{} (t1)", "{} (t2)")],
)
def test_rows_and_columns_are_paired_by_their_stems(row, column):
    columns = [column.format(x.lower()) for x in PARTIES[::-1]]
    table = Table(FLOWS[:, ::-1], [[row.format(x) for x in PARTIES], columns])
    assert METHODS["square"].need(Dataset.of(table)) == ""
    (change,) = ways_past(table).values()
    result = analysed(table, method="square", **change).result
    assert result.categories == tuple(PARTIES)
    np.testing.assert_array_equal(result.cells, FLOWS)


def test_pairing_keeps_what_was_merged_before():
    table = Table(FLOWS, [[f"From {x}" for x in PARTIES], [f"To {x}" for x in PARTIES]])
    merged = {
        variable: {f"{word} Rest": [f"{word} Gold", f"{word} Green"]}
        for variable, word in zip(table.variables, ("From", "To"), strict=True)
    }
    (change,) = ways_past(table, merged=merged).values()
    assert analysed(table, method="square", **change).result.cells[2].tolist() == [81, 14, 312]


def test_abbreviations_can_be_paired_in_their_order():
    table = Table(FLOWS, [PARTIES, ["R", "B", "Go", "Gr"]])
    change = ways_past(table)["Pair Red with R and so on, in their order"]
    np.testing.assert_array_equal(analysed(table, method="square", **change).result.cells, FLOWS)


def test_numbered_rows_and_columns_are_no_square_table():
    labels = [[f"{noun} {k}" for k in range(4)] for noun in ("site", "species")]
    assert METHODS["square"].need(Dataset.of(Table(FLOWS, labels)))


@pytest.mark.parametrize(("table", "gain"), [(NEW_PARTY, 138), (NEW_PARTY.transpose(), -138)])
def test_a_category_on_one_side_is_kept_or_left_out(table, gain):
    ways = ways_past(table)
    kept = analysed(table, method="square", **ways["Keep Teal, with no flow the other way"])
    assert (kept.result.n, kept.result.net_flows.net[-1]) == (1570, gain)
    assert any("Teal" in note.text and "one way" in note.text for note in kept.notes)
    assert analysed(table, method="square", **ways["Leave out Teal"]).result.n == 1432


@pytest.mark.parametrize("side", ["then", "now"])
def test_a_category_that_was_filled_in_can_be_left_out_from_either_side(side):
    analysis = analysed(NEW_PARTY, method="square", fill_in=True, left_out={side: ["Teal"]})
    assert analysis.result.categories == tuple(PARTIES)


@pytest.mark.parametrize("rows", ["abc", "abcd"])
def test_unrelated_labels_are_neither_paired_nor_filled_in(rows):
    assert ways_past(Table(FLOWS[: len(rows)], [list(rows), PARTIES]), fill_in=True) == {}
