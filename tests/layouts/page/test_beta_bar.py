"""The β bar's words are claims: what its marks stress, and whether the pattern holds."""

import numpy as np
import pytest

from ca_core import Table, correspondence
from ca_study.run import run
from ca_study.settings import validate
from layouts.page.beta_bar import MARKS
from tests.study.methods.test_beta_stability import found, labelled, smooth, with_rare_pair
from tests.support import keyframes_of

BETA_OF = {text: beta for beta, text in MARKS.items()}


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_each_mark_gives_the_first_axis_to_the_pairing_that_it_names(seed, centred):
    random = np.random.default_rng(seed)
    expected = 500 * np.outer(random.uniform(0.7, 1.3, 9), random.uniform(0.7, 1.3, 8))
    expected[1, 2] *= 0.1
    expected[5, 6] *= 2.2
    table = Table(random.poisson(expected))

    def leading_pair(mark):
        result = correspondence(table, beta=BETA_OF[mark], centred=centred)
        return [np.abs(cloud.coordinates[:, 0]).argmax() for cloud in result.clouds()]

    assert leading_pair("rare pairings") == [1, 2]
    assert leading_pair("common pairings") == [5, 6]


def verdict(table, *, finer=False, **settings):
    return keyframes_of(run(table, validate(settings)), finer=finer)["verdict"]


def test_a_pattern_that_was_built_to_hold_is_said_to():
    expected = {"text": "Pattern holds at every β", "low": 0, "high": 3, "hasTab": True}
    assert verdict(labelled(smooth())) == expected


@pytest.mark.parametrize("finer", [False, True])
def test_one_that_was_built_to_change_gets_the_range_that_the_tab_gives(finer):
    low, high = found(with_rare_pair()).limits
    assert 1 <= high < 2
    assert verdict(with_rare_pair(), finer=finer)["text"] == f"Holds only for β {low:g} to {high:g}"


def test_nothing_is_said_of_a_map_that_was_not_compared():
    noise = labelled(np.random.default_rng(0).poisson(30, (14, 14)))
    assert verdict(noise, plane=[1, 12]) is None
    assert verdict(noise, focus="row: r0") is None
