"""Which fact is taken for a date, and which way it is taken to run."""

import numpy as np
import pytest

from ca_core.data.annotations import Annotation
from ca_study.methods.order.dates import read_dates


def read(name, values):
    is_text = isinstance(values[0], str)
    return read_dates(Annotation(name, tuple(values) if is_text else np.array(values, float)))


@pytest.mark.parametrize(
    ("name", "earliest_first"),
    [
        ("date (BC)", [450, 300, 120]),
        ("Years B.C.", [450, 300, 120]),
        ("cal BC", [-450, -300, -120]),
        ("date BC/AD", [-50, 20, 120]),
        ("ageBP", [5200, 3100, 900]),
        ("age (ka)", [52, 31, 9]),
        ("C14", [5200, 3100, 900]),
        ("Depth (cm)", [90, 40, 10]),
        ("depth", [-90, -40, -10]),
        ("depth", ["20–30 cm", "10–20 cm", "0–10 cm"]),
        ("year", [1620, 1700, 1810]),
        ("phase", [1, 2, 10]),
        ("x", ["450–400 BC", "c. 300 B.C.", "50 BC–AD 20", "AD 70", "2nd century AD", "1200 CE"]),
        ("x", ["12,000 BP", "3200 ± 40 cal BP", "900 BP"]),
        ("date BC", ["450-400", "390", "300/250"]),
        ("date", ["1999-12-31", "2001-02-03", "2001-11-01"]),
        ("phase", ["I", "I/II", "II", "IIIa", "IIIb", "IV", "IV-V", "V", "IX", "X", "XI"]),
        ("Stufe", ["LT A", "LT B1", "LT B2", "LT C1", "LT D"]),
        ("phase", ["Phase 2", "Phase 9", "Phase 10"]),
        ("phase", ["A", "H", "I", "J"]),
        ("x", ["Early", "Early/Middle", "Middle", "Late"]),
        ("x", ["Late Neolithic", "Early Bronze Age", "Late Bronze Age", "Early Iron Age", "Roman"]),
        ("period", ["Early Woodland", "Middle Woodland", "Late Woodland"]),
        ("period", ["Early Helladic II", "Middle Helladic I", "Late Helladic IIIA"]),
    ],
)
def test_dates_are_found_and_put_in_order(name, earliest_first):
    shuffled = np.random.default_rng(0).permutation(len(earliest_first))
    dates = read(name, [earliest_first[k] for k in shuffled])
    assert dates.is_likely and dates.way
    assert (np.diff(dates.times[shuffled.argsort()]) > 0).all()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("age", [25, 40, 61]),
        ("age at death", [25, 40, 61]),
        ("Age", ["Child", "Young adult", "Old adult"]),
        ("Age", ["Early adult", "Middle adult", "Late adult"]),
        ("year excavated", [1906, 1950, 1988]),
        ("water depth", [1, 5, 9]),
        ("grave depth", [60, 90, 140]),
        ("C14 error", [30, 40, 80]),
        ("pH", [4, 5, 6]),
        ("trench", ["I", "II", "III"]),
        ("valley", ["Lower", "Middle", "Upper"]),
        ("layer", [1, 2, 3]),
    ],
)
def test_other_facts_are_not_taken_for_dates(name, values):
    assert not read(name, values).is_likely


@pytest.mark.parametrize(
    "values",
    [
        ["Hallstatt", "La Tène", "Augustan"],
        ["Ha C", "Ha D", "LT A", "LT B"],
        ["Late Archaic", "Early Woodland", "Late Woodland", "Early Archaic"],
        ["03/04/2001", "04/03/2001", "05/01/2001"],
        ["II", "II", "II"],
    ],
)
def test_names_that_do_not_settle_an_order_give_none(values):
    assert not read("period", values).has_order


def test_a_few_other_texts_are_skipped_and_named():
    dates = read("phase", ["I", "II", "III", "II", "mixed", "", "I"])
    assert dates.known.tolist() == [True] * 4 + [False, False, True]
    assert dates.unread == ("mixed",)
