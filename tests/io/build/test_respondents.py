"""Files of cases: which columns are questions, which is the weight, and which lines are real."""

import numpy as np
import pandas as pd
import pytest

from ca_study import analyse
from tests.io.helpers import lines, note, read, refusal

SIZE = 200


def drawn(seed, *choices, size=SIZE):
    return np.random.default_rng(seed).choice(choices, size).tolist()


QUESTIONS = {
    "sex": drawn(1, "Female", "Male"),
    "region": drawn(2, "North", "South", "East"),
    "pet": drawn(3, "cat", "dog", "fish"),
    "trust": drawn(4, "Agree", "Neutral", "Disagree"),
}
STAMPS = [f"2024-03-{1 + k % 20:02} 10:{k // 60:02}:{k % 60:02}" for k in range(SIZE)]
AGES = np.random.default_rng(5).integers(18, 80, SIZE).tolist()
_RAW = np.random.default_rng(6).lognormal(0, 0.4, SIZE)
WEIGHTS = np.round(_RAW / _RAW.mean(), 4).tolist()


def written(columns, *under):
    return lines([list(columns), *under, *zip(*columns.values(), strict=True)], "\t")


def survey(columns, *under, **options):
    return read(written(columns, *under), **({"survey": "auto", "shape": "cases"} | options))


def questions(reading):
    return list(reading.dataset.data.questions)


def qualtrics(status, channel=("anonymous",) * SIZE, **more):
    ids = [f"R_{k}" for k in range(SIZE)]
    own = {"StartDate": STAMPS, "Status": status, "ResponseId": ids, "DistributionChannel": channel}
    return own | QUESTIONS | more


@pytest.mark.parametrize(
    ("trials", "real", "channel"),
    [
        (["Survey Preview", "Spam", "Survey Test"], "IP Address", "anonymous"),
        ([1, 8, 2], 0, "anonymous"),
        (["Umfragevorschau"] * 3, "IP-Adresse", "preview"),
    ],
)
@pytest.mark.parametrize("times", [1, 30])
def test_previews_and_spam_are_no_respondents(trials, real, channel, times):
    rest = SIZE - 3 * times
    columns = qualtrics(trials * times + [real] * rest, [channel] * 3 * times + ["email"] * rest)
    reading = survey(columns)
    assert (len(reading.dataset.data), questions(reading)) == (rest, list(QUESTIONS))
    assert len(survey(columns, **note(reading, "previews").undo).dataset.data) == SIZE


def test_a_file_of_previews_alone_is_kept():
    reading = survey(qualtrics(["Survey Preview"] * SIZE))
    assert len(reading.dataset.data) == SIZE
    assert note(reading, "All were kept")


def test_spam_is_an_answer_outside_an_export():
    reading = survey(QUESTIONS | {"Status": drawn(7, "Spam", "Ham")})
    assert (len(reading.dataset.data), questions(reading)[-1]) == (SIZE, "Status")


def test_what_qualtrics_adds_to_a_question_is_none():
    added = {
        "Q2_DO": drawn(7, "1|2", "2|3"),
        "Q3_NPS_GROUP": drawn(8, "Promoter", "Detractor"),
        "Q4_Click Count": drawn(9, 1, 2, 3),
        "Q4_Page Submit": WEIGHTS,
        "Q5_Browser": drawn(10, "Edge", "Firefox"),
    }
    reading = survey(qualtrics(["IP Address"] * SIZE, **added))
    assert questions(reading) == list(QUESTIONS)
    assert (reading.dataset.data.weights, reading.dataset.data.numbers) == (None, ())


def test_import_ids_in_single_quotes_are_part_of_the_header():
    columns = {"ResponseID": range(SIZE), "ResponseSet": ["Default"] * SIZE, "StartDate": STAMPS}
    columns |= QUESTIONS
    texts = [*list(columns)[:3], *(f"Your {name}?" for name in QUESTIONS)]
    reading = survey(columns, texts, [f"{{'ImportId': '{name}'}}" for name in columns])
    assert (len(reading.dataset.data), questions(reading)) == (SIZE, list(QUESTIONS))


@pytest.mark.parametrize(
    "headings",
    [
        ["Response ID", "Date submitted", "Last page", "Start language", "Seed"],
        ["Antwort ID", "Datum Abgeschickt", "Letzte Seite", "Start-Sprache", "Startwert"],
    ],
)
@pytest.mark.parametrize("languages", [["de"], ["de", "en"]])
def test_limesurveys_own_columns_are_known_in_any_language(headings, languages):
    seeds = np.random.default_rng(0).permutation(10**6)[:SIZE]
    own = [range(1, SIZE + 1), STAMPS, drawn(7, 1, 2, 3), drawn(8, *languages), seeds]
    reading = survey(dict(zip(headings, own, strict=True)) | QUESTIONS)
    assert (questions(reading), reading.dataset.crossed) == (list(QUESTIONS), ("sex", "region"))


@pytest.mark.parametrize("wanted", ["auto", False])
@pytest.mark.parametrize(
    "values",
    [[x[:10] for x in STAMPS], [f"6/{1 + k % 25}/89" for k in range(SIZE)], drawn(7, "a|b", "b|a")],
)
def test_dates_and_display_orders_are_known_by_their_values(values, wanted):
    reading = survey({"päivä": values} | QUESTIONS, survey=wanted)
    assert (questions(reading), reading.dataset.crossed) == (list(QUESTIONS), ("sex", "region"))
    again = survey({"päivä": values} | QUESTIONS, **note(reading, "päivä").undo)
    assert questions(again)[0] == "päivä"


def test_a_few_dates_are_waves_and_many_are_crossed_if_nothing_else_is():
    assert "when" in questions(survey({"when": drawn(7, "2023-01-01", "2024-01-01")} | QUESTIONS))
    reading = survey({"day": [x[:10] for x in STAMPS], "pet": QUESTIONS["pet"]})
    assert reading.table.shape == (20, 3)


@pytest.mark.parametrize("wanted", ["auto", False])
def test_kobos_summary_of_the_ticks_is_no_question(wanted):
    boxes = {name: drawn(k, 0, 1) for k, name in enumerate(["Piped water", "Well", "River"], 7)}
    summary = [" ".join(name for name in boxes if boxes[name][k]) for k in range(SIZE)]
    columns = {"today": [x[:9] + "1" for x in STAMPS], "deviceid": drawn(11, "c:a", "c:b")}
    columns |= {"Water?": summary} | {f"Water?/{name}": x for name, x in boxes.items()}
    columns |= QUESTIONS | {"_uuid": [f"u{k}" for k in range(SIZE)]}
    reading = survey(columns, survey=wanted)
    assert questions(reading) == ["Water?", *QUESTIONS]
    assert len(reading.dataset.data.variables) == 3 + len(QUESTIONS)
    assert survey(columns, survey=wanted, variables=("sex", "Water?")).table.shape == (2, 3)


def test_a_derived_question_is_pointed_out_and_not_crossed_with_its_source():
    kinds = [{"fish": "wet"}.get(pet, "furry") for pet in QUESTIONS["pet"]]
    columns = {"pet": QUESTIONS["pet"], "coat": kinds} | QUESTIONS
    reading = survey(columns)
    assert (
        reading.dataset.crossed == survey(columns, survey=False).dataset.crossed == ("pet", "sex")
    )
    assert "coat" not in questions(survey(columns, **note(reading, "coat from pet").undo))


def test_a_recoding_that_is_named_after_its_question_is_set_aside():
    codes = [len(answer) for answer in QUESTIONS["trust"]]
    assert "trust ryhmä" not in questions(
        survey(QUESTIONS | {"trust ryhmä": [x > 5 for x in codes]})
    )
    assert "trust in us" in questions(survey(QUESTIONS | {"trust in us": drawn(7, "yes", "no")}))


def test_free_text_is_no_question_though_some_of_it_repeats():
    columns = {"why": [f"reason {k}" if k % 2 else "price" for k in range(SIZE)]} | QUESTIONS
    reading = survey(columns)
    assert questions(reading) == list(QUESTIONS)
    assert "why" in questions(survey(columns, **note(reading, "free text").undo))
    plain = survey(columns, survey=False).dataset
    assert (plain.crossed, plain.data.variables[0]) == (("sex", "region"), "why")


def test_minus_99_is_no_answer():
    columns = QUESTIONS | {"fair": drawn(7, "Yes", "No", -99), "age": [-99, *AGES[1:]]}
    columns |= {"change": [-99, -3, *AGES[2:]], "mood": drawn(8, -1, 0, 1)}
    cases = survey(columns).dataset.data
    assert (sorted(cases.ways["fair"]), len(cases.ways["mood"])) == (["No", "Yes"], 3)
    assert np.isnan(cases.number("age")[0])
    assert cases.number("change")[0] == -99
    assert "-99" in survey(columns, blanks="zero").dataset.data.ways["fair"]
    assert note(survey(columns, survey=False, variables=("sex", "fair")), "may mean no answer")


def test_a_number_keeps_its_wording_beside_a_tick_all_question():
    columns = QUESTIONS | {"Q2": AGES, "Q5": drawn(7, "Bus", "Bus;Car", "Car;Bike", "Bike", "Car")}
    texts = [f"What of {name}?" for name in columns]
    assert survey(columns, texts).dataset.names["Q2"] == "What of Q2?"


@pytest.mark.parametrize("shape", ["cases", None])
@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("finalwt", WEIGHTS),
        ("finalwt", [round(2000 * x) for x in WEIGHTS]),
        ("FinalWeight", drawn(7, 0.87, 1.0, 1.15)),
        ("painokerroin", WEIGHTS),
        ("painokerroin", [f"{x:.3f}".replace(".", ",") for x in WEIGHTS]),
    ],
)
def test_the_weight_is_found(heading, values, shape):
    reading = survey(QUESTIONS | {heading: values, "age": AGES}, shape=shape)
    assert (reading.dataset.data.weight_name, reading.dataset.cells) == (heading, "weighted")
    assert reading.table.n == pytest.approx(sum(float(str(x).replace(",", ".")) for x in values))
    assert questions(reading) == list(QUESTIONS)


@pytest.mark.parametrize(
    ("heading", "values"),
    [("dose", [0.5, 1, 1.5, 1] * 50), ("height", WEIGHTS), ("score", [3 * x for x in WEIGHTS])],
)
def test_other_fractions_are_no_weight(heading, values):
    assert survey(QUESTIONS | {heading: values}).dataset.data.weights is None


def test_a_doubtful_weight_and_a_second_one_are_offered():
    columns = QUESTIONS | {"factor": [round(1.1 * x, 3) for x in WEIGHTS]}
    reading = survey(columns)
    assert reading.dataset.data.weights is None
    assert note(reading, "could be a count or a weight").undo == {"count": "factor"}
    offers = note(survey(QUESTIONS | {"wtss": WEIGHTS, "wtssnr": WEIGHTS[::-1]}), "wtssnr").offers
    assert [offer.change["count"] for offer in offers] == ["", "wtssnr"]


def test_a_weight_that_grows_with_a_size_is_a_mass():
    masses = [round(age**3 * x / 100) for age, x in zip(AGES, WEIGHTS, strict=True)]
    reading = survey(QUESTIONS | {"wt": masses, "Durchmesser": AGES})
    assert reading.dataset.data.weights is None
    assert note(reading, "grows with Durchmesser").undo == {"count": "wt"}


@pytest.mark.parametrize("wanted", ["auto", False])
def test_a_case_without_a_weight_is_left_out(wanted):
    reading = survey(QUESTIONS | {"wt": ["NA", "", *WEIGHTS[2:]]}, survey=wanted)
    np.testing.assert_allclose(reading.dataset.data.weights, WEIGHTS[2:])
    assert "2 lines of 200, starting with line 2" in note(reading, "no weight").text
    error = refusal(written(QUESTIONS | {"wt": ["NA"] * SIZE}), count="wt")
    assert error.offers[0][1] == {"count": ""}


@pytest.mark.parametrize("units", [["", "", "years", "cm"], ["-", "-", "vuotta", "senttiä"]])
def test_a_line_of_units_is_no_respondent(units):
    columns = {"sex": QUESTIONS["sex"], "pet": QUESTIONS["pet"], "age": AGES, "height": AGES[::-1]}
    reading = survey(columns, units)
    assert (len(reading.dataset.data), questions(reading)[:2]) == (SIZE, ["sex", "pet"])
    assert len(survey(columns, ["Male", "", "refused", "unknown"]).dataset.data) == SIZE + 1


def test_answers_may_repeat_their_heading():
    names = ["cycling", "choir", "cinema", "camping"]
    columns = {name: drawn(k, name, f"no.{name}") for k, name in enumerate(names)}
    reading = survey(columns)
    assert (len(reading.dataset.data), questions(reading)) == (SIZE, names)
    assert len(survey(columns, **note(reading, "also answers").undo).dataset.data) == SIZE + 1


def dummies(name=lambda question, answer, _: f"{question}_{answer}", spell=int):
    pairs = [(x, answer) for x, answers in QUESTIONS.items() for answer in sorted({*answers})]
    return {
        name(question, answer, k): [spell(x == answer) for x in QUESTIONS[question]]
        for k, (question, answer) in enumerate(pairs)
    }


@pytest.mark.parametrize(
    "columns",
    [
        dummies(),
        dummies(spell=bool),
        dummies(lambda _, answer, __: answer),
        dummies(lambda *x: f"d_{x[2]}"),
    ],
)
def test_dummy_columns_are_one_question_whatever_their_headings(columns):
    cases = survey(columns).dataset.data
    for codes, answers in zip(cases.codes, QUESTIONS.values(), strict=True):
        assert len({*zip(codes, answers, strict=True)}) == len({*codes}) == len({*answers})
    assert len(survey(columns, ticks=False).dataset.data.variables) == len(columns)


def test_dummies_can_be_named_whole_or_singly():
    columns = dummies() | {f"uses_{x}": drawn(k, 0, 1) for k, x in enumerate(["bus", "car", "van"])}
    table = survey(columns, survey=False, variables=("pet", "sex")).table
    assert table.labels == (("cat", "dog", "fish"), ("Female", "Male"))
    assert survey(columns, variables=("pet", "uses")).table.shape == (3, 3)
    assert survey(columns, variables=("pet_cat", "region")).table.shape == (2, 3)


def test_dummies_of_a_missing_answer_are_all_0():
    columns = dummies()
    for name in ("pet_cat", "pet_dog", "pet_fish"):
        columns[name][0] = 0
    reading = survey(columns)
    assert questions(reading) == list(QUESTIONS)
    assert reading.dataset.data.complete(["pet"]).sum() == SIZE - 1


def test_a_survey_with_a_count_keeps_its_numbers():
    counts = drawn(7, 1, 2, 3, 9)
    columns = {f"item {k}": drawn(k, "yes", "no") for k in range(21)} | {"age": AGES}
    reading = survey(columns | {"count": counts}, shape=None)
    cases = reading.dataset.data
    assert (reading.is_survey, reading.dataset.cells) == (True, "counts")
    assert (len(cases.questions), cases.number_names) == (21, ("age",))
    np.testing.assert_array_equal(cases.weights, counts)
    assert "as a survey: 200 lines, 21 questions" in reading.summary
    with pytest.warns(UserWarning, match="weighted by count"):
        results = analyse(
            pd.DataFrame(columns | {"count": counts}), supplementary_variables=["age"]
        )
    assert (results.method, results.summary["n"]) == ("mca", sum(counts))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_frames_column_that_the_settings_name_is_kept():
    frame = pd.DataFrame({"day": [x[:10] for x in STAMPS]} | dummies())
    results = analyse(frame, method="mca", questions=["day", "pet_cat", "region"])
    assert results.summary["categories"] == 20 + 2 + 3


def test_a_long_table_of_four_ways_stays_one():
    cells = [[a, b, c, d] for a in "ab" for b in "cd" for c in "ef" for d in "gh"]
    rows = [["w", "x", "y", "z", "count"], *([*x, 3 + k * k] for k, x in enumerate(cells))]
    assert not read(lines(rows), survey="auto").is_survey


def test_addresses_remarks_and_a_mangled_id_are_no_questions():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({f"Q{k}": rng.choice(["yes", "no", "maybe"], 80) for k in range(5)})
    frame["ID"] = rng.choice(["1,11E+15", "1,12E+15", "1,13E+15"], 80)
    frame["Write to me"] = rng.choice(["", "", "a@example.org", "b@example.org"], 80)
    frame["Q4_other"] = ["tea", "tea", "milk", "milk", "juice", "water", *[""] * 74]
    cases = read(frame.to_csv(index=False), survey=True).dataset.data
    assert cases.questions == tuple(f"Q{k}" for k in range(5))
