"""A grid's finding and its cards give shares of those who were asked."""

import re

import numpy as np
import pytest

from ca_study.names.titles import plain
from ca_study.run import run
from ca_study.settings import validate
from tests.tastings import ATTRIBUTES, long_frame, tasting


@pytest.mark.parametrize("settings", [{}, {"variables": ["attribute", "product"]}])
def test_the_finding_counts_only_those_who_tasted_the_product(settings):
    frame = long_frame(tasters=200, tasted=3)
    presentation = run(tasting(frame), validate(settings)).presentation
    product, attribute = re.fullmatch(r"(\w+) stands out for “(\w+)”", presentation.title).groups()
    own, others = (frame[attribute][(frame["product"] == product) == x] for x in (True, False))
    finding = plain(presentation.in_short[0].pieces)
    assert f"{own.mean():.0%} of those asked ({own.sum()} of {len(own)})" in finding
    assert f"against {others.mean():.0%}" in finding


def test_a_card_has_the_base_of_each_product():
    frame = long_frame(tasted=3)
    chart = run(tasting(frame), validate({})).maps[0]
    shares = chart.active(1).shares()
    bases = frame["product"].value_counts()
    assert shares.people([0]).ravel().tolist() == [bases[x] for x in chart.active(0).labels]


def test_a_product_that_is_known_by_a_code_is_called_a_product():
    frame = long_frame()
    frame["product"] = frame["product"].map(lambda x: str(sum(map(ord, x))))
    analysis = run(tasting(frame), validate({}))
    assert re.fullmatch(r"Product \d{3} stands out for “\w+”", analysis.presentation.title)
    assert re.fullmatch(r"product \d{3} \(\d\.\d\)", analysis.maps[0].active(0).drawn_labels[0])


def test_a_product_stands_out_only_for_what_it_gets_most_often():
    frame, random = long_frame(tasters=300), np.random.default_rng(0)
    frame[list(ATTRIBUTES)] = (random.random((len(frame), len(ATTRIBUTES))) < 0.4).astype(int)
    for product, rates in (("Plain", [0.6] + [0.05] * 5), ("Light", [0.8] * 6)):
        own = frame["product"] == product
        frame.loc[own, list(ATTRIBUTES)] = (random.random((own.sum(), 6)) < rates).astype(int)
    presentation = run(tasting(frame), validate({})).presentation
    assert "Plain" in presentation.title and "stands out" not in presentation.title
    assert "though Light gets it more often" in plain(presentation.in_short[0].pieces).replace(
        "“", ""
    ).replace("”", "")
