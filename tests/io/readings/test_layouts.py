"""Layouts from many fields, with the values that R's ca gives for their right reading."""

import json
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ca_cli import main
from ca_io import read_table
from tests.io.helpers import CSV, HAIR_EYE, lines, note, read, refusal, xlsx
from tests.label_faults import brand_table
from tests.support import DATA

LAYOUTS = DATA / "layouts"
EXPECTED = json.loads((LAYOUTS / "expected.json").read_bytes())


@pytest.fixture
def analysed(capfd):
    def run(*words):
        assert main(["analyse", *map(str, words), "--json"]) == 0
        printed = capfd.readouterr()
        return json.loads(printed.out) | {"said": printed.err}

    return run


@pytest.mark.parametrize("entry", EXPECTED, ids=lambda entry: entry["file"])
def test_a_layout_gives_its_right_values(analysed, entry):
    results, expected = analysed(LAYOUTS / entry["file"], *entry["args"]), entry["expect"]
    assert results["summary"]["n"] == expected["n"]
    if "eigenvalues" in expected:
        axes = results["tables"]["axes"]
        eigenvalues = [row[axes["columns"].index("eigenvalue")] for row in axes["data"][:2]]
        assert_allclose(eigenvalues, expected["eigenvalues"])
    if "columns" in expected:
        assert results["tables"]["column_coordinates"]["index"] == expected["columns"]


def doubtful_file(folder):
    """The electorate has a heading that says nothing, and there is no column of valid votes."""
    rng = np.random.default_rng(1)
    electors = rng.integers(500, 9_000, 15)
    votes = rng.binomial(electors[:, None], rng.uniform(0.05, 0.2, (15, 5)))
    rows = [[f"Ward {chr(65 + k)}", x, *votes[k]] for k, x in enumerate(electors)]
    (path := folder / "wards.csv").write_text(lines([["", "Kj", *"ABCDE"], *rows]))
    return path, votes.sum(), votes.sum() + electors.sum()


def test_the_command_line_says_when_it_is_unsure_and_its_flags_give_each_reading(
    analysed, tmp_path
):
    path, *totals = doubtful_file(tmp_path)
    first = analysed(path)
    assert not first["input"]["sure"] and "Not sure how to read this file" in first["said"]
    others = [analysed(path, *x["flags"]) for x in first["input"]["alternatives"]]
    assert all(x["input"]["sure"] for x in others)
    assert {x["summary"]["n"] for x in (first, *others)} >= set(totals)
    for alternative, results in zip(first["input"]["alternatives"], others, strict=True):
        assert f"{results['summary']['n']:,.0f} in all" in alternative["says"]
    confirming = shlex.split(first["said"].partition("That is right: ")[2].splitlines()[0])
    confirmed = analysed(path, *confirming)
    assert confirmed["input"]["sure"] and confirmed["summary"] == first["summary"]


def test_python_warns_when_it_is_unsure(tmp_path):
    with pytest.warns(UserWarning) as caught:
        read_table(doubtful_file(tmp_path)[0])
    assert "Not sure" in str(caught[0].message) and "column_roles={" in str(caught[0].message)


def test_a_clean_file_is_sure_and_has_no_note(analysed, tmp_path):
    (path := tmp_path / "clean.csv").write_text(CSV)
    results = analysed(path)
    assert results["input"]["sure"] and "4 × 4, n = 592" in results["input"]["says"]
    assert results["input"]["alternatives"] == [] and results["said"] == ""


def test_cover_codes_need_a_conversion_and_each_is_offered():
    content = (LAYOUTS / "cover_codes.csv").read_bytes()
    error = refusal(content)
    assert "cover codes, such as “+”" in str(error)
    tables = {x["cover"]: read(content, **x).table for _, x in error.offers if "cover" in x}
    assert {table.shape for table in tables.values()} == {(40, 12)}
    # The first line has 1, 3, + and 1 in these plots.
    first = {name: table.counts[0].ravel()[[1, 3, 4, 9]].tolist() for name, table in tables.items()}
    assert first == {"ordinal": [3, 7, 2, 3], "percent": [2.5, 37.5, 0.5, 2.5], "presence": [1] * 4}


def test_candidates_named_in_columns_of_their_own_under_a_header_that_stops_short():
    votes = np.random.default_rng(0).integers(50, 900, (12, 4))
    header = [
        "Commune",
        "Inscrits",
        "Votants",
        "Exprimés",
        "% Exp/Ins",
        "Nom",
        "Voix",
        "% Voix/Exp",
    ]
    rows = []
    for k, own in enumerate(votes):
        valid = own.sum()
        rows.append([f"Ville {chr(65 + k)}", 2 * valid + k, valid + 9 + k % 5, valid, 49.1 + k / 7])
        for name, x in zip(["Aubry", "Blanc", "Caron", "Dumas"], own, strict=True):
            rows[-1] += [name, x, round(100 * x / valid, 2)]
    table = read(lines([header, *rows], ";")).table
    assert table.columns == ("Aubry", "Blanc", "Caron", "Dumas")
    assert table.counts.tolist() == votes.tolist()


def test_a_header_of_three_lines_is_joined():
    counts = np.random.default_rng(0).integers(5, 90, (6, 8))
    header = [
        ["Area", "Men", "", "", "", "Women", "", "", ""],
        ["", *["young", "", "old", ""] * 2],
        ["", *["town", "country"] * 4],
    ]
    table = read(
        lines([*header, *([f"Area {x}", *y] for x, y in zip("ABCDEF", counts, strict=True))])
    ).table
    assert table.columns[:3] == ("Men / young / town", "Men / young / country", "Men / old / town")
    assert table.counts.tolist() == counts.tolist()


def test_notes_below_a_gap_may_hold_separators():
    notes = "\nFootnotes:\n1,Estimates are rounded,and so,sums may,differ from,the totals,given\n"
    assert read(CSV + notes).table.digest == read(CSV).table.digest


def test_a_much_larger_sheet_is_put_to_the_user():
    key = [["", "a", "b"], ["x", 1, 2], ["y", 3, 4]]
    data = [
        ["", *"pqrstu"],
        *([f"row {x}", *range(x + 2, 12 * x + 8, 2 * x + 1)[:6]] for x in range(1, 9)),
    ]
    parsed = read(xlsx(Key=key, Data=data))
    assert not parsed.sure and parsed.readings[1].options["sheet"] == "Data"
    assert read(xlsx(Key=key, Data=data), **parsed.readings[0].options).sure


def test_cells_that_exceed_their_total_are_put_to_the_user():
    rows = [[eye, *x, x.sum() - 9] for eye, x in zip(HAIR_EYE.rows, HAIR_EYE.counts, strict=True)]
    parsed = read(lines([["eye", *HAIR_EYE.columns, "Total"], *rows]))
    assert not parsed.sure and "do not add up to the column Total" in parsed.readings[0].why


def test_a_slip_among_a_tastings_ticks_is_named():
    content = (LAYOUTS / "cata_liking.csv").read_text().replace("1,Plain,6,0,0", "1,Plain,6,0,10")
    error = refusal(content)
    assert error.cell == (3, 4) and "“10”" in str(error)


def test_a_tasting_that_names_no_tasters_says_that_its_lines_are_taken_as_independent():
    rows = (LAYOUTS / "cata_liking.csv").read_text().splitlines()
    content = "\n".join(row.partition(",")[2] for row in rows)
    for parsed in (read(content), read(content, **read(content).readings[0].options)):
        assert note(parsed, "take every line for another person")
        assert parsed.dataset.names[parsed.table.variables[1]] == "attributes"


@pytest.mark.parametrize("cover", ["ordinal", "percent"])
def test_cover_is_not_tested_as_if_it_were_cases(analysed, cover):
    assert "p_value" not in analysed(LAYOUTS / "cover_codes.csv", "--cover", cover)["summary"]


def test_a_group_of_columns_that_starts_blank_keeps_its_heading_and_one_kind_can_be_chosen():
    counts = np.random.default_rng(0).integers(5, 900, (9, 16)).astype(object)
    counts[:8, 8:12] = ""
    header = [
        [
            "Area",
            *(x if k == 0 else "" for x in ("Red", "Blue", "Rare", "Green") for k in range(4)),
        ],
        ["", *["first", "", "second", ""] * 4],
        ["", *["now", "before"] * 8],
    ]
    content = lines(
        [*header, *([f"Area {x}", *y] for x, y in zip("ABCDEFGHI", counts, strict=True))]
    )
    parsed = read(content)
    assert parsed.table.columns[8] == "Rare / first / now"
    offers = {x.label: x.change for x in note(parsed, "same cases").offers}
    chosen = read(content, **offers["Only second / now"]).table
    assert chosen.columns == tuple(f"{x} / second / now" for x in ("Red", "Blue", "Rare", "Green"))


def test_a_total_that_a_run_of_columns_nearly_reaches_shows_where_the_counts_end():
    rng = np.random.default_rng(0)
    materials, tools = rng.poisson(30, (40, 6)), rng.poisson(9, (40, 4))
    totals = materials.sum(axis=1) + rng.poisson(1, 40)
    rows = [[f"Spit {k}", x, *materials[k], *tools[k]] for k, x in enumerate(totals)]
    assert read(lines([["", "Total", *"abcdefghij"], *rows])).table.columns == tuple("abcdef")


def test_the_command_line_names_the_flag_that_corrects_a_cell(tmp_path, capfd):
    (path := tmp_path / "slip.csv").write_text(CSV.replace("54", "5r"))
    assert main(["analyse", str(path)]) == 2
    assert "Correct the cell: --correct 3,3=TEXT" in capfd.readouterr().err


def test_a_banner_is_read_whole_and_counts_nobody_twice():
    rng = np.random.default_rng(0)
    people = rng.integers(40, 400, (5, 2, 3))
    rows = [[f"Brand {k}", x.sum(), *x.sum(axis=1), *x.sum(axis=0)] for k, x in enumerate(people)]
    parsed = read(lines([["", "Total", "Men", "Women", "Young", "Middle", "Old"], *rows]))
    assert parsed.table.shape == (5, 5) and parsed.dataset.banner and parsed.sure
    assert parsed.dataset.banner.people == people.sum()


def test_an_electorate_that_is_repeated_for_each_candidate_is_not_the_count():
    rng = np.random.default_rng(0)
    votes = rng.lognormal(6, 1.2, (20, 6)).astype(int)
    rows = [
        [f"Ort {i}", 2 * own.sum(), own.sum() + 7 + i, 7 + i, own.sum(), f"Partei {'ABCDEF'[j]}", x]
        for i, own in enumerate(votes)
        for j, x in enumerate(own)
    ]
    parsed = read(lines([["Ort", "A", "B", "C", "D", "Partei", "E"], *rows]), ways=2)
    assert parsed.options.count == "E" and parsed.table.counts.tolist() == votes.tolist()


@pytest.mark.parametrize("heading", ["sent_id", "sentence"])
def test_free_text_that_tells_the_lines_apart_does_not_make_a_number_their_count(heading):
    rng = np.random.default_rng(0)
    rows = [
        [rng.integers(10**5, 10**6), f"words before {min(k, 195)}", *rng.choice([*"abc"], 2)]
        for k in range(200)
    ]
    parsed = read(lines([[heading, "left", "verb", "usage"], *rows]))
    assert not parsed.options.count and parsed.table.n == 200


def brand_tables_ending_in(brand):
    return [read(brand_table(seed).replace(b"Lantern", brand.encode())) for seed in range(20)]


@pytest.mark.parametrize("brand", ["Brew No. 5", "Key West"])
def test_a_proper_name_is_no_code_for_one_of_its_words(brand):
    assert all(x.sure and x.table.shape == (25, 14) for x in brand_tables_ending_in(brand))


def test_one_word_of_a_heading_seldom_outweighs_the_numbers_and_never_unasked():
    narrowed = [x for x in brand_tables_ending_in("Key") if x.table.shape != (25, 14)]
    assert len(narrowed) <= 2 and not any(x.sure for x in narrowed)
