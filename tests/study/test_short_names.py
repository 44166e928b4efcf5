import pytest

from ca_study.names.shortening import briefs, items, stem_and_item, stems_and_items

HANDLED = "How far do you agree: The government has handled {} over the last twelve months"


@pytest.mark.parametrize(
    ("question", "parts"),
    [
        (
            "How much do you trust these? - The police",
            ("How much do you trust these?", "The police"),
        ),
        (
            "Please rate each of the shops [Corner shop]",
            ("Please rate each of the shops", "Corner shop"),
        ),
        ("Which party did you vote for in May?", ("", "Which party did you vote for in May?")),
        ("Age: years", ("", "Age: years")),
    ],
)
def test_a_battery_question_is_parted_from_its_item(question, parts):
    assert stem_and_item(question) == parts


def test_what_tells_long_questions_apart_is_kept():
    wordings = {"a": HANDLED.format("taxes"), "b": HANDLED.format("schools"), "c": "Region"}
    assert briefs(wordings) == {
        "a": "…taxes over the last twelve…",
        "b": "…schools over the last…",
        "c": "Region",
    }


def test_no_two_questions_get_one_name():
    wordings = {
        "Q1": "How much do you trust each of these? - The police",
        "Q2": "How often do you meet each of these? - The police",
    }
    assert items(wordings) == wordings
    assert briefs(wordings) == {"Q1": "Q1 The police", "Q2": "Q2 The police"}
    assert len(set(briefs({text: text for text in wordings.values()}).values())) == 2


@pytest.mark.parametrize("number", ["", "Q{}. ", "{}) "])
def test_a_battery_written_as_whole_sentences_is_named_by_its_endings(number):
    start = "To what extent do you generally trust"
    wordings = {
        "a": f"{number.format(1)}{start} the police?",
        "b": f"{number.format(2)}{start} banks?",
        "c": f"{number.format(3)}Which party did you vote for in May?",
    }
    assert items(wordings) == {"a": "the police", "b": "banks", "c": wordings["c"]}
    assert stems_and_items(wordings)["b"] == (f"{start} …", "banks")
    assert briefs(wordings)["a"] == "…the police?"
