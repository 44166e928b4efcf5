"""A level that one setting chooses and another removes."""

import numpy as np
import pytest

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_study.messages import Refusal
from tests.study.findings.built import study

VARIABLES = ("shop", "good", "year")
LABELS = (tuple("abc"), tuple("PQR"), ("2020", "2021", "2022"))
CODES = np.random.default_rng(0).integers(3, size=(3, 300))
CASES = Dataset(Cases(VARIABLES, LABELS, CODES), "counts", VARIABLES)
COMPARED = {"method": "matched", "levels": ["2021", "2020"]}
MERGED = {"merged": {"year": {"early": ["2020", "2021"]}}}


def refusal(settings, words):
    with pytest.raises(Refusal, match=f"“202[01]” of year is {words}") as refused:
        study(CASES, **settings)
    for offer in refused.value.offers:
        assert study(CASES, **settings | offer.change).maps
    return refused.value


@pytest.mark.parametrize(
    "chosen",
    [{"method": "waves", "held_at": "2020"}, {"third": "slice", "level": "2020"}, COMPARED],
)
@pytest.mark.parametrize(
    ("removed", "words", "ways_out"),
    [
        ({"left_out": {"year": ["2020"]}}, "left out", 2),
        ({"filters": {"year": ["2021", "2022"]}}, "not among those that the filter keeps", 1),
        (MERGED, "merged into “early”", 1),
    ],
)
def test_the_refusal_gives_the_true_cause_and_offers_that_work(chosen, removed, words, ways_out):
    assert len(refusal(chosen | removed, words).offers) == ways_out


def test_a_supplementary_level_cannot_be_compared():
    assert (
        len(refusal(COMPARED | {"supplementary": {"year": ["2020"]}}, "supplementary").offers) == 2
    )


def test_a_merged_category_cannot_be_left_out_alone():
    with pytest.raises(InputError, match="“2020” of year is merged into “early”"):
        study(CASES, left_out={"year": ["2020"]}, **MERGED)
