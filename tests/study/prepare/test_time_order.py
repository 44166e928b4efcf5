import pytest

from ca_study.prepare.time_order import names_waves, time_order


@pytest.mark.parametrize(
    "names",
    [
        "before|during|after",
        "Before the campaign|results after",
        "survey_pre|survey_post",
        "PreTest|PostTest",
        "prelaunch|postlaunch",
        "previous|current",
        "sales_old|sales|sales_new",
        "baseline|Follow-up",
        "enquête avant|enquête après",
        "vorher|nachher",
        "antes|después",
        "до|после",
        "voor|na",
        "1998|2008",
        "uk poll 2015|election 2019",
        "2019-20|2020-21",
        "Q4 2023|Q1 2024|Q2 2024",
        "2023Q4|2024Q1",
        "12-2023|01-2024",
        "2023-12-31|2024-01-02|2024-02-01",
        "sales20231231|sales20240102",
        "02.01.2024|01.02.2024",
        "25-01-2024|03-02-2024",
        "January|February|April",
        "März|Mai",
        "Nov|Dec|Jan",
        "décembre 2023|août 2024",
        "Jan 24|Feb 24",
        "spring 2024|autumn 2024",
        "wave 2|wave 10",
        "T1|T2",
        "first round|2nd round|third round",
        "1|2",
        "2023 after|2024 before",
    ],
)
def test_names_give_their_order(names):
    names = names.split("|")
    assert time_order(names) == list(range(len(names)))
    assert time_order(names[::-1]) == list(range(len(names)))[::-1]


@pytest.mark.parametrize(
    "names",
    [
        "New York|Old Trafford",
        "Store 7|Store 3",
        "25-34|18-24",
        "Old|Young",
        "Dec|Jan",
        "Dec 23|Jan 24",
        "01-02-2024|02-01-2024",
        "Q4 23|Q1 24",
        "men|women",
        "after|after",
        "2024|other",
        "|",
    ],
)
def test_other_names_give_none(names):
    assert time_order(names.split("|")) is None


@pytest.mark.parametrize(
    ("variable", "labels", "expected"),
    [
        ("Welle", "A|B", True),
        ("survey year", "1|2", True),
        ("when", "Post|Pre", True),
        ("poll", "2019|2024", True),
        ("class", "1st|2nd|3rd", False),
        ("customer", "old|new", False),
        ("free time", "little|much", False),
    ],
)
def test_a_variable_that_names_waves(variable, labels, expected):
    assert names_waves(variable, labels.split("|")) is expected
