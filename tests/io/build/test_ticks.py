"""One set of answers, written as each survey program would, must give one table."""

import csv
import io

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from numpy.testing import assert_array_equal

from ca_core.data.cases import BLANK
from ca_io.reader import ReadError, ReadOptions, preview, read_file

N = 120
RNG = np.random.default_rng(3)
TOWNS = ["Corby", "Derby", "Ely"]
OPTIONS = ["Bus", "Bike, own or hired", "On foot", "Car (own, shared)", "Train - regional"]
BRANDS, STATEMENTS = ["Acme", "Bolt", "Cosy"], ["Is modern", "Is cheap", "Lasts, and lasts", "Fun"]
TOWN = np.resize([0, 1, 2, 1, 0], N)
TICKS = RNG.random((N, len(OPTIONS))) < 0.45
GRID = RNG.random((N, len(BRANDS), len(STATEMENTS))) < 0.4
BY_TOWN = np.array([TICKS[k == TOWN].sum(axis=0) for k in range(3)])
ASK = "Which do you use?"


def written(columns, texts=None, second=None):
    """`columns` follow an id and the town. `texts` and `second` are a second line of header."""
    lines = [["Respondent ID", "town", *(name for name, _ in columns)]]
    if texts:
        lines.append(["Respondent ID", "town", *texts])
    if second:
        lines.append(["", "Response", *second])
    lines += [[f"R{k}", TOWNS[TOWN[k]], *(cells[k] for _, cells in columns)] for k in range(N)]
    out = io.StringIO()
    csv.writer(out).writerows(lines)
    return out.getvalue().encode()


def boxes(name, yes, no):
    return [
        (name.format(k=j + 1, x=x), np.where(TICKS[:, j], yes.format(x=x), no.format(x=x)))
        for j, x in enumerate(OPTIONS)
    ]


def listed(ticks, options, separator, end=""):
    return [separator.join(np.compress(own, options)) + end * int(own.any()) for own in ticks]


def grid(name, yes, no):
    return [
        (name.format(i=i + 1, j=j + 1, b=b, s=s), np.where(GRID[:, i, j], yes.format(s=s), no))
        for i, b in enumerate(BRANDS)
        for j, s in enumerate(STATEMENTS)
    ]


def each(text):
    return [text.format(x=x) for x in OPTIONS]


def each_cell(text):
    return [text.format(b=b, s=s) for b in BRANDS for s in STATEMENTS]


def by_brand(name, separator):
    return [
        (name.format(i=i + 1, b=b), listed(GRID[:, i], STATEMENTS, separator))
        for i, b in enumerate(BRANDS)
    ]


def read(data, **options):
    return read_file(data, ReadOptions(**options))


def cells(table, rows, columns):
    assert (set(table.rows), set(table.columns)) == (set(rows), set(columns))
    return table.counts[
        np.ix_(
            *(
                [way.index(x) for x in wanted]
                for way, wanted in zip(table.labels, (rows, columns), strict=True)
            )
        )
    ]


def note(parsed, words):
    (found,) = [x for x in parsed.notes if words in x.text]
    return found


QUALTRICS = each(f"{ASK} - Selected Choice - {{x}}")
LISTS = {
    "Qualtrics, text": ("Q5", written(boxes("Q5_{k}", "{x}", ""), QUALTRICS)),
    "Qualtrics, 1 or blank": ("Q5", written(boxes("Q5_{k}", "1", ""), QUALTRICS)),
    "Qualtrics, text or 0": ("Q5", written(boxes("Q5_{k}", "{x}", "0"))),
    "Qualtrics, one cell": ("Q5", written([("Q5", listed(TICKS, OPTIONS, ","))])),
    "SurveyMonkey": (
        ASK,
        written(
            [(ASK * (not k), x) for k, (_, x) in enumerate(boxes("", "{x}", ""))], second=OPTIONS
        ),
    ),
    "LimeSurvey, codes": ("Q1", written(boxes("Q1[SQ00{k}]", "Y", ""), each(f"{ASK} [{{x}}]"))),
    "LimeSurvey, text": (ASK, written(boxes(f"{ASK} [{{x}}]", "Yes", "No"))),
    "Forsta": ("Q5", written(boxes(f"Q5r{{k}}: {{x}} - {ASK}", "1", "0"))),
    "Forsta, labels": ("Q5", written(boxes("Q5r{k}", "{x}", "NO TO: {x}"))),
    "REDCap": (ASK, written(boxes(f"{ASK} (choice={{x}})", "Checked", "Unchecked"))),
    "Selected": ("Uses", written(boxes("Uses: {x}", "Selected", "Not selected"))),
    "typed": ("uses", written(boxes("uses_{x}", "TRUE", "FALSE"))),
    "no stem": ("Bus to Train - regional", written(boxes("{x}", "{x}", ""))),
    "Google Forms": (ASK, written([(ASK, listed(TICKS, OPTIONS, ", "))])),
    "Microsoft Forms": (ASK, written([(ASK, listed(TICKS, OPTIONS, ";", ";"))])),
}
GRIDS = {
    "Qualtrics": (
        "Q7",
        written(grid("Q7_{i}_{j}", "{s}", ""), each_cell("Which fit? - {b} - {s}")),
    ),
    "Qualtrics, spaces": (
        "Q7",
        written(grid("Q7_{i}_{j}", "1", ""), each_cell("Which fit? - {b} {s}")),
    ),
    "Qualtrics, loop": (
        "Q7",
        written(grid("{i}_Q7_{j}", "1", "0"), each_cell("{b} - Which fit? - {s}")),
    ),
    "Qualtrics, one cell": (
        "Q7",
        written(by_brand("Q7_{i}", ","), [f"Which fit? - {b}" for b in BRANDS]),
    ),
    "Forsta": ("Q7", written(grid("Q7r{i}c{j}: {s} - {b} - Which fit?", "1", "0"))),
    "LimeSurvey": (
        "Q7",
        written(grid("Q7[SQ00{i}_SQ00{j}]", "1", ""), each_cell("Which fit? [{b}][{s}]")),
    ),
    "SurveyMonkey": ("Which fit?", written(grid("Which fit?: {b} - {s}", "{s}", ""))),
    "Google Forms": ("Which fit?", written(by_brand("Which fit? [{b}]", ", "))),
    "typed": ("Acme to Cosy", written(grid("{b}_{s}", "1", "0"))),
}


@pytest.mark.parametrize("layout", LISTS)
def test_every_layout_of_a_list_gives_the_ticks_by_group(layout):
    name, data = LISTS[layout]
    for parsed in (read(data, variables=("town", name)), read(data, survey="auto")):
        assert parsed.table.variables == ("town", name)
        assert_array_equal(cells(parsed.table, TOWNS, OPTIONS), BY_TOWN)
        assert parsed.dataset.table_cells == "ticks"
        assert parsed.dataset.data.on_offer == ("town", name)
        assert all(len(labels) == 2 for labels in parsed.dataset.data.labels[1:])
        assert f"{name}, with 5 options (" in note(parsed, "Read as one tick-all").text


@pytest.mark.parametrize("layout", GRIDS)
def test_every_layout_of_a_grid_gives_brands_by_statements(layout):
    name, data = GRIDS[layout]
    for parsed in (read(data, variables=(name,)), read(data, survey="auto")):
        assert_array_equal(cells(parsed.table, BRANDS, STATEMENTS), GRID.sum(axis=0))
        assert "a grid of 3 rows (Acme, Bolt and Cosy)" in note(parsed, "tick-all").text
    by_town = read(data, variables=(name, "town")).table
    assert by_town.counts.sum(axis=(0, 1)).tolist() == [GRID[k == TOWN].sum() for k in range(3)]


def test_spss_labels_name_the_options_and_weights_count(tmp_path):
    weights = np.linspace(0.5, 1.5, N)
    frame = pd.DataFrame({"town": TOWN + 1.0, "weight": weights})
    frame[[f"q5{x}" for x in "abcde"]] = TICKS.astype(float)
    values = {name: {0: "Not selected", 1: "Selected"} for name in frame.columns[2:]}
    pyreadstat.write_sav(
        frame,
        tmp_path / "a.sav",
        column_labels=["Town", "Weight", *each("Transport used: {x}")],
        variable_value_labels=values | {"town": dict(enumerate(TOWNS, 1))},
    )
    parsed = read(tmp_path / "a.sav", variables=("town", "Transport used"))
    wanted = [weights[k == TOWN] @ TICKS[k == TOWN] for k in range(3)]
    assert cells(parsed.table, TOWNS, OPTIONS) == pytest.approx(np.array(wanted))
    assert parsed.dataset.names["q5"] == "Transport used"


def test_the_default_table_stays_and_a_note_leads_to_the_ticks():
    for layout, words in (("Forsta", "does not count the ticks"), ("Google Forms", "combination")):
        data = LISTS[layout][1]
        parsed, plain = read(data), read(data, ticks=False)
        assert (parsed.table.digest, parsed.dataset.table_cells) == (plain.table.digest, "counts")
        assert_array_equal(
            cells(read(data, **note(parsed, words).undo).table, TOWNS, OPTIONS), BY_TOWN
        )


def test_a_battery_of_yes_and_no_is_announced_and_has_a_way_back():
    data, given = written(boxes("Q5_{k}", "Yes", "No")), {"survey": "auto"}
    back = read(data, **given | note(read(data, **given), "Read as one tick-all").undo)
    assert back.dataset.data.ticks == ()
    assert len(back.dataset.data.on_offer) == 6
    one_apart = read(data, column_roles={"Q5_5": "variable"}, **given).dataset.data
    assert one_apart.on_offer == ("town", "Q5", "Q5_5")


PLACES = ["Paris, France", "Lyon, France", "Rome, Italy", "Seattle, Washington", "Washington, DC"]
NOT_TICKS = {
    "numbered questions": written(boxes("Q{k}", "Yes", "No")),
    "questions of their own": written(boxes("Q2.{k}", "Yes", "No"), each("Do you ever go by {x}?")),
    "numbered species": written(boxes("sp_{k}", "1", "0")),
    "a genus among species": written(
        [*boxes("Carex_{x}", "1", "0")[:3], *boxes("Genus{k}x alba", "1", "0")]
    ),
    "dummies of one choice": written([(f"age_{k}", np.arange(N) % 4 == k) for k in range(4)]),
    "constants": written(
        [(f"survey_{x}", [x[0]] * N) for x in ("country", "mode", "language")]
        + boxes("Q{k}", "a", "b")
    ),
    "counts": written([(f"Q5_{k}", 2 * TICKS[:, k]) for k in range(4)]),
    "places": written([("home", np.resize(PLACES, N))]),
    "answers with commas": written([("a", np.resize(["Yes, often", "Yes, once", "Yes", "No"], N))]),
    "sums": written([("a", np.resize(["$5,000", "$5,000-$10,000", "$10,000", "$20,000"], N))]),
    "decimal commas": written([("a", np.resize(["1", "1,5", "2", "2,5", "5", "5,1", "1,2"], N))]),
    "a ranking": written([("a", [";".join(RNG.permutation(BRANDS)) for _ in range(N)])]),
}


@pytest.mark.parametrize("kind", NOT_TICKS)
def test_what_only_looks_like_ticks_is_left_alone(kind):
    assert read(NOT_TICKS[kind], survey=True).dataset.data.ticks == ()


def test_a_table_of_presences_stays_one():
    frame = pd.DataFrame(
        TICKS.astype(int),
        columns=[f"Carex_{x}" for x in ("flava", "nigra", "acuta", "hirta", "ovata")],
    )
    data = frame.rename(index="plot {}".format).rename_axis("site").to_csv().encode()
    assert read(data, survey="auto").dataset.cells == "presence"


def test_columns_can_be_called_ticks():
    data, roles = written(boxes("{x}", "1", "0")), dict.fromkeys("34567", "tick")
    assert read(data, survey=True).dataset.data.ticks == ()
    assert_array_equal(cells(read(data, column_roles=roles).table, TOWNS, OPTIONS), BY_TOWN)
    with pytest.raises(ReadError, match="town cannot be read as ticks"):
        read(data, column_roles={"town": "tick"})


@pytest.mark.parametrize(
    ("yes", "no", "unasked", "can_tell"),
    [
        ("1", "0", "", True),
        ("Yes", "No", "N/A", True),
        ("Y", "", "N/A", True),
        ("1", "", "", False),
        ("1", "NA", "NA", False),
    ],
)
def test_not_asked_is_told_from_no_tick_where_the_file_can(yes, no, unasked, can_tell):
    skipped, none = np.arange(N) < 10, ~TICKS.any(axis=1)
    assert (none & ~skipped).any()
    columns = [(name, np.where(skipped, unasked, x)) for name, x in boxes("Q5_{k}", yes, no)]
    parsed = read(written(columns), variables=("town", "Q5"))
    blank = skipped if can_tell else skipped | none
    assert_array_equal(parsed.dataset.data.codes[1:].T, np.where(blank[:, None], BLANK, TICKS))
    assert f"blank in Q5: {blank.sum()} lines" in note(parsed, "Left out").text
    assert any("does not tell" in x.text for x in parsed.notes) != can_tell


def test_options_that_fewer_were_shown_are_pointed_out():
    *columns, (name, last) = boxes("Q5_{k}", "1", "0")
    data = written([*columns, (name, np.where(np.arange(N) < 50, "", last))])
    assert (
        "70 for Q5_5, and up to 120" in note(read(data, variables=("town", "Q5")), "not rates").text
    )


def test_a_column_that_holds_something_else_is_not_dropped_in_silence():
    columns = grid("Q7r{i}c{j}", "1", "0")
    name, cells = columns[5]
    respelt, spoilt = (np.where(np.arange(N) == np.argmax(cells), x, cells) for x in "x2")
    parsed = read(written([*columns[:5], (name, respelt), *columns[6:]]), variables=("Q7",))
    assert parsed.table.n == GRID.sum()
    parsed = read(written([*columns[:5], (name, spoilt), *columns[6:]]), variables=("Q7",))
    assert note(parsed, "not counted as ticks: Q7r2c2")
    assert note(parsed, "Q7 has no box for r2 with c2")


def test_what_single_people_wrote_in_is_pooled():
    answers = listed(TICKS, OPTIONS, ", ")
    for k, words in enumerate(["Skates", "My horse", "Canoe, if it rains"]):
        answers[k] = ", ".join(filter(None, [answers[k], words]))
    table = read(written([("Q", answers)]), variables=("town", "Q")).table
    wanted = np.c_[BY_TOWN, np.ones(3)]
    assert_array_equal(cells(table, TOWNS, [*OPTIONS, "(written in)"]), wanted)


@pytest.mark.parametrize("layout", ["Forsta", "Qualtrics, text or 0", "Qualtrics, one cell"])
def test_each_box_is_shown_under_its_option(layout):
    dataset = read(LISTS[layout][1], survey=True).dataset
    shown = {dataset.names.get(name, name) for name in dataset.data.variables[1:]}
    assert shown == {f"Q5: {option}" for option in OPTIONS}


def test_a_question_is_shown_without_its_instruction():
    texts = each(f"{ASK} (Select all that apply) - Selected Choice - {{x}}")
    assert read(written(boxes("Q5_{k}", "1", ""), texts), survey="auto").dataset.names["Q5"] == ASK


def test_a_misspelt_name_is_answered_with_the_questions():
    with pytest.raises(ReadError, match="The columns are Respondent ID, town and Q5"):
        read(LISTS["Forsta"][1], variables=("town", "Q6"))


def test_the_preview_shows_the_ticks_and_offers_the_question():
    shown = preview(LISTS["SurveyMonkey"][1], ReadOptions(survey="auto"))
    assert [x.role for x in shown.column_roles[2:]] == ["tick"] * 5
    assert shown.columns == ("town", ASK)
    assert f"{TICKS.sum()} ticks" in shown.summary
