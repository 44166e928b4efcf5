"""Whole surveys: what is a question, a number or an id, and which answers have an order."""

import numpy as np
import pytest

from ca_core import Table
from ca_core.data.cases import BLANK
from ca_io.cells.scales import find_scale
from tests.io.helpers import CELLS, CSV, lines, note, read, statistics_file

AGREE = ["Strongly disagree", "Disagree", "Neither agree nor disagree", "Agree", "Strongly agree"]
SIZE = 200
COUNTS = {f"plant {k}": np.random.default_rng(k).poisson(0.3 + k / 4, 60) for k in range(12)}


def written(columns):
    return lines([list(columns), *zip(*columns.values(), strict=True)], ";")


def survey():
    random = np.random.default_rng(1)
    return {
        "id": range(1001, 1001 + SIZE),
        "trust": random.choice([*AGREE, "Don't know"], SIZE),
        "score": random.choice(["1", "2", "3", "4", "5", "9", "NA"], SIZE),
        "region": random.integers(1, 5, SIZE),
        "pet": random.choice(["cat", "dog", "fish"], SIZE),
        "tea": random.choice(["Tea", ""], SIZE),
        "age": ["Refused", *random.integers(18, 60, SIZE - 1)],
        "income": [f"{x:.2f}".replace(".", ",") for x in random.uniform(1, 9, SIZE)],
        "remark": [f"remark {k}" if k % 9 == 0 else "" for k in range(SIZE)],
        "weight": [f"{x:.4f}".replace(".", ",") for x in random.uniform(0.5, 1.5, SIZE)],
    }


def answers(cases, name):
    position = cases.position(name)
    return ["" if k == BLANK else cases.labels[position][k] for k in cases.codes[position]]


@pytest.mark.parametrize("wanted", ["auto", True])
def test_every_column_finds_its_place(wanted):
    columns = survey()
    reading = read(written(columns), survey=wanted)
    cases = reading.dataset.data
    assert cases.variables == ("trust", "score", "region", "pet", "tea")
    assert cases.identifiers == ("id", "remark")
    assert cases.ordered == ("trust", "score")
    assert cases.labels[:3] == ((*AGREE, "Don't know"), tuple("123459"), tuple("1234"))
    for name in cases.variables:
        assert answers(cases, name) == [str(x).replace("NA", "") for x in columns[name]]
    np.testing.assert_array_equal(cases.number("age"), [np.nan, *columns["age"][1:]])
    assert cases.number("income").tolist() == [
        float(x.replace(",", ".")) for x in columns["income"]
    ]
    assert reading.summary.endswith(
        "as a survey: 200 respondents, 5 questions and 2 numeric variables, weighted by weight."
    )
    assert note(reading, "1 cell that holds something else: “Refused”")
    kept = read(written(columns), survey=wanted, **note(reading, "as no answer in score").undo)
    assert "NA" in kept.dataset.data.labels[1]
    again = read(written(columns), **reading.options.model_dump())
    assert again.dataset.digest == reading.dataset.digest


def test_the_plain_reading_keeps_the_order_of_its_table():
    columns = survey()
    reading = read(written(columns))
    assert not reading.is_survey
    assert reading.table.rows == tuple(dict.fromkeys(columns["trust"]))
    assert reading.dataset.data.number_names == ("age", "income")


def test_any_number_of_questions_can_be_named_and_an_id_stays_an_id():
    names = ("pet", "id", "tea", "region", "trust")
    reading = read(written(survey()), survey=True, variables=names, count="income")
    assert reading.options.variables == names
    assert "id" in reading.dataset.data.identifiers
    assert reading.dataset.cells == "weighted"
    assert "weight" in reading.dataset.data.number_names


def test_a_role_turns_a_question_into_numbers_and_back():
    roles = {"region": "annotation", "age": "variable"}
    cases = read(written(survey()), survey="auto", column_roles=roles).dataset.data
    assert (cases.number_names, cases.variables[-1]) == (("income", "region"), "age")


def test_tables_stay_tables():
    assert isinstance(read(CSV, survey=True).dataset.data, Table)
    long = lines([["eye", "hair", "count"], *CELLS])
    assert isinstance(read(long, survey="auto").dataset.data, Table)
    counted = read(long, survey=True).dataset
    assert (counted.cells, counted.data.weights.sum()) == ("counts", read(CSV).table.n)


def coded(first, heading, values, *, rows=120, rare=False):
    random = np.random.default_rng(2)
    cells = random.choice(values, (12, rows), p=[0.9, 0.1] if rare else None)
    names = range(1, rows + 1) if first in ("id", "") else [f"x{k}" for k in range(rows)]
    columns = {} if first is None else {first: names}
    return written(columns | {heading.format(k): cells[k] for k in range(12)})


@pytest.mark.parametrize("values", [[0, 1], [1, 2, 3, 4, 5]])
@pytest.mark.parametrize("first", [None, "", "id", "respondent"])
@pytest.mark.parametrize("heading", ["Q{}", "likes {}"])
def test_codes_alone_are_a_survey(first, heading, values):
    reading = read(coded(first, heading, values), survey="auto")
    assert reading.is_survey
    assert reading.dataset.data.codes.shape == (12, 120)
    assert read(coded(first, heading, values), survey="auto", shape="crosstab").table.n > 120


@pytest.mark.parametrize(
    ("content", "is_offered"),
    [
        (coded("site", "plant {}", [0, 1]), True),
        (coded("id", "sp{}", [0, 1]), True),
        (written({"name": [f"x{k}" for k in range(60)]} | COUNTS), False),
        (coded("name", "plant {}", [0, 1]), True),
        (coded("id", "plant {}", [0, 1], rare=True), True),
    ],
)
def test_presences_stay_a_table(content, is_offered):
    reading = read(content, survey="auto")
    assert isinstance(reading.dataset.data, Table)
    offers = [x for x in reading.notes if "Read as one row per case" in (y.label for y in x.offers)]
    assert len(offers) == is_offered
    assert all(read(content, survey="auto", **x.undo).is_survey for x in offers)
    assert read(content, survey=True).is_survey


@pytest.mark.parametrize(
    "scale",
    [
        AGREE,
        ["Disagree strongly", "Tend to disagree", "Neutral", "Agree a little", "Agree"],
        ["Not at all important", "Not very important", "Fairly important", "Very important"],
        ["Very unlikely", "Somewhat unlikely", "Somewhat likely", "Very likely"],
        ["Extremely liberal", "Liberal", "Slightly liberal", "Moderate", "Conservative"],
        ["Strong Democrat", "Leans Democrat", "Independent", "Weak Republican"],
        ["Never", "Rarely", "Sometimes", "Often", "Always"],
        ["Never", "Less than once a month", "Once a month", "2-3 times a month", "Every day"],
        ["Poor", "Fair", "Good", "Very good", "Excellent"],
        ["Under 18", "18–24", "25 to 34", "35-64", "65+"],
        ["15-24", "25-34", "35-44", "45-59", "+60"],
        ["[15,25]", "(25,35]", "(35,85]", "(85,100]", "(100,Inf]"],
        ["Less than $10,000", "$10,000 to $49,999", "$50,000 to $99,999", "$100,000 or more"],
        ["Less than 6 months", "6-11 months", "1-2 years", "More than 2 years"],
        ["1 - Not at all", "2", "3", "10 - Completely"],
        ["-2", "-1", "0", "1", "2"],
    ],
)
def test_scales_are_put_in_order(scale):
    shuffled = np.random.default_rng(3).permutation([*scale, "Prefer not to say"]).tolist()
    found = find_scale(shuffled)
    assert [shuffled[k] for k in found.steps] == scale


@pytest.mark.parametrize(
    "labels",
    [["North", "South", "East"], ["Brand 1", "Brand 2", "Brand 3"], ["Good", "Cheap", "Very new"]],
)
def test_nominal_answers_have_no_order(labels):
    assert find_scale(labels) is None


def test_value_labels_keep_their_order(tmp_path):
    names = ["agree", "ends", "declared", "party"]
    labels = [AGREE[::-1], ["Cold", "", "", "", "Warm"], list("edcba"), list("vwxyz")]
    data = statistics_file(
        tmp_path,
        "sav",
        dict(zip(names, np.random.default_rng(4).integers(1, 6, (4, 80)), strict=True)),
        variable_value_labels={
            name: {k + 1: x for k, x in enumerate(some) if x}
            for name, some in zip(names, labels, strict=True)
        },
        variable_measure={"declared": "ordinal", "party": "nominal"},
    )
    cases = read(data, survey="auto").dataset.data
    assert cases.ordered == ("agree", "ends", "declared")
    assert cases.labels[0] == tuple(AGREE[::-1])
