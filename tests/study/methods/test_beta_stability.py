"""The range of β over which a map keeps its pattern, on tables built to keep it and to lose it."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import spatial

from ca_core import Table, correspondence
from ca_core.two_way.congruence import procrustes
from ca_study import analyse
from ca_study.compute.scheduler import Scheduler
from ca_study.methods.power import path, stability
from ca_study.run import run
from ca_study.settings import validate


def smooth(rows=9, columns=7):
    """Two mild gradients, and nothing else."""
    x, y = np.linspace(-1, 1, rows), np.linspace(-1, 1, columns)
    return 200 * (1 + 0.25 * np.outer(x, y) + 0.12 * np.outer(np.cos(np.pi * x), np.cos(np.pi * y)))


def labelled(counts):
    return Table(
        counts, [[f"{x}{k}" for k in range(n)] for x, n in zip("rc", counts.shape, strict=True)]
    )


def with_rare_pair():
    """A tiny row and column that meet in one cell, which is too faint for the plane at β = 1."""
    counts = smooth()
    counts[4] /= 100
    counts[:, 3] /= 100
    counts[4, 3] *= 12
    return labelled(counts)


def found(table, **settings):
    analysis = run(table, validate(settings))
    return stability.beta_stability(analysis.fit, analysis.settings, analysis.scheduler)


def sentence(table, **settings):
    return [x for x in analyse(table, **settings).reading if x.startswith("Does it hold")]


def test_a_mass_counts_as_so_many_copies_of_a_point_in_scipys_procrustes():
    rng = np.random.default_rng(0)
    (first, second), copies = rng.normal(size=(2, 8, 2)), rng.integers(1, 6, 8)
    *_, disparity = spatial.procrustes(*(np.repeat(x, copies, axis=0) for x in (first, second)))
    match = procrustes(first, second, copies)
    assert match.congruence == approx(np.sqrt(1 - disparity))
    assert np.average(match.moves**2, weights=copies) == approx(2 - 2 * match.congruence)


def test_a_shift_a_mirror_a_turn_and_a_size_change_nothing():
    xy = np.random.default_rng(0).normal(size=(8, 2))
    match = procrustes(xy, 40 * xy @ [[0.6, 0.8], [0.8, -0.6]] + [3, 9], np.arange(1, 9))
    assert match.congruence == approx(1) and match.moves == approx(0, abs=1e-12)


@pytest.mark.parametrize("centred", [False, True])
def test_mild_gradients_hold_throughout_and_no_point_is_named(centred):
    assert sentence(labelled(smooth()), beta=0.5, centred=centred) == [
        "Does it hold as β moves?: The map of axes 1 and 2 keeps much the same pattern at every β "
        "from 0 to 3."
    ]


def test_a_rare_pair_takes_over_at_a_high_beta_and_is_named():
    table = with_rare_pair()
    low, high = found(table).limits
    assert low < 1 < high < 2
    # The plane is the gradients' up to the limit, and the rare row's soon after it.
    shares = [
        correspondence(table, beta=x).row_contributions[4, :2].max() for x in (high, high + 0.1)
    ]
    assert shares[0] < 0.5 and shares[1] > 0.8
    (text,) = sentence(table, beta=2)
    assert f"to {high:g}, and changes above that" in text and "“r4”" in text and "“c3”" in text
    assert set(analyse(table).tables["beta_movers"].index[:2]) == {"r4", "c3"}


def test_one_zero_takes_over_at_a_low_beta():
    counts = smooth()
    counts[2, 5] = 0
    counts = counts * np.exp(np.outer(np.linspace(-1, 1, 9), np.linspace(-1, 1, 7)) * 1.5)
    result = found(labelled(counts))
    assert 0.05 < result.limits[0] < 1 and result.congruences[0].min() < 0.9


def test_the_tables_are_the_same_at_any_beta_and_follow_the_plane():
    table = labelled(np.random.default_rng(0).poisson(20, (7, 6)))
    first, second, later = (
        analyse(table, **x).tables["beta_stability"] for x in ({}, {"beta": 2}, {"plane": [2, 3]})
    )
    assert first.equals(second) and not first.equals(later)
    assert first.loc[1].tolist() == approx([1, 1])


@pytest.mark.parametrize(
    "settings",
    [{}, {"subset": {"row": ["r0"]}}, {"supplementary": {"row": ["r1"]}}],
)
def test_a_table_with_one_axis_is_compared_on_that_axis(settings):
    (text,) = sentence(labelled(smooth(5, 2)), beta=3, **settings)
    assert "The map of axis 1 keeps" in text


def test_opening_a_table_or_moving_a_large_ones_beta_walks_no_path(monkeypatch):
    walks, walk = [], path.beta_path

    def counted(table, **options):
        walks.append(table.shape)
        return walk(table, **options)

    counted.__qualname__ = "counted"
    monkeypatch.setattr(path, "beta_path", counted)
    scheduler, small = Scheduler(), labelled(smooth())
    run(small, validate({}), scheduler)
    run(labelled(smooth(60, 50)), validate({"beta": 0.5}), scheduler)
    assert walks == []
    for beta in (0.5, 2, 2.5):
        run(small, validate({"beta": beta}), scheduler).tables["beta_movers"]
    assert walks == [(9, 7)]


def test_rounding_decides_neither_the_decimals_of_a_match_nor_the_order_of_tied_movers():
    exact = found(with_rare_pair())
    tied = np.zeros_like(exact.largest_moves)
    tied[[2, 5]] = 1
    noise = 1e-13 * np.arange(len(tied))
    noisy = replace(exact, congruences=exact.congruences * (1 - 1e-15), moves={0.0: tied + noise})
    assert noisy.ranked[:2].tolist() == [2, 5]
    formats = stability._stability_table("", noisy).formats
    assert [x.show(0.9976) for x in formats] == ["0.998", "0.998"]
