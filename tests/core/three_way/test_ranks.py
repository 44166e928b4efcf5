from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ca_core import Table
from ca_core.progress import part_of
from ca_core.three_way.model import ca3, nsca3
from ca_core.three_way.partition import dependence
from ca_core.three_way.rank_choice import split_counts, suggest_ranks
from ca_core.three_way.rank_search import fit_seconds, rank_search, search_seconds
from ca_core.three_way.ranks import nearest_valid_ranks, valid_ranks
from tests.support import paper_table, random_table


def planted_table(shape, ranks):
    """Counts whose dependence has these ranks, with components of equal strength, plus noise."""
    rng = np.random.default_rng(0)
    draws = [rng.normal(size=pair) for pair in zip(shape, ranks, strict=True)]
    components = [np.linalg.qr(x - x.mean(axis=0)).Q for x in draws]
    p, q, r = np.indices(ranks)
    pattern = np.einsum("pqr,ip,jq,kr->ijk", q == (p + r) % ranks[1], *components)
    return Table(rng.poisson(5000 * (1 + 0.5 * pattern / np.abs(pattern).max())))


@pytest.mark.parametrize("shape", [(7, 34, 2), (2, 2, 2), (5, 4, 3), (9, 2, 3)])
def test_repairs_are_valid_and_the_least_that_keep_the_changed_rank(shape):
    every = product(*(range(1, size + 1) for size in shape))
    valid = [(p, q, r) for p, q, r in every if p <= q * r and q <= p * r and r <= p * q]
    assert valid_ranks(shape) == tuple(valid)
    for start, changed, rank in product(valid, range(3), range(16)):
        above, wanted = np.array(start), np.array(start)
        wanted[changed] = rank
        repaired = nearest_valid_ranks(shape, wanted.tolist(), changed)
        assert repaired in valid
        steps = np.abs(valid - wanted)
        keeping = steps[steps[:, changed] == steps[:, changed].min()]
        assert abs(repaired[changed] - rank) == steps[:, changed].min()
        if rank >= start[changed]:
            assert np.abs(repaired - wanted).sum() == keeping.sum(axis=1).min()
        else:
            lower = [x for x in valid if x[changed] == repaired[changed] and np.all(x <= above)]
            assert repaired == max(lower, key=sum)


def test_with_no_changed_rank_a_repair_only_lowers():
    assert nearest_valid_ranks((7, 34, 2), (3, 30, 5), None) == (3, 6, 2)


@pytest.mark.parametrize(
    ("table", "method", "remove"),
    [
        (paper_table("students"), nsca3, ()),
        (paper_table("students"), ca3, ("IK",)),
        (random_table(1, 4, 5, 3), nsca3, ()),
    ],
)
def test_the_search_agrees_with_picking_each_triple(table, method, remove):
    search = rank_search(table, symmetric=method is ca3, remove=remove)
    picked = [method(table, ranks=ranks, remove=remove).fit for ranks in search.ranks]
    assert_allclose(search.fits, picked, atol=1e-12, rtol=0)
    assert search.converged.all()
    assert not search.capped
    assert search.fits.max() == pytest.approx(1)


def test_the_hull_is_concave_and_nothing_lies_above_it():
    search = rank_search(paper_table("students"))
    x, y = search.complexities[search.on_hull], search.fits[search.on_hull]
    assert (np.diff(np.diff(y) / np.diff(x)) < 0).all()
    assert (search.fits <= np.interp(search.complexities, x, y) + 1e-12).all()
    assert search.on_hull[search.ranks.index((3, 4, 2))]
    assert search.suggested == (2, 2, 2)


@pytest.mark.parametrize("ranks", [(1, 1, 1), (2, 2, 2), (3, 3, 2)])
def test_planted_ranks_are_suggested(ranks):
    assert rank_search(planted_table((6, 6, 3), ranks)).suggested == ranks


def test_a_large_table_is_capped_and_says_so():
    search = rank_search(planted_table((12, 12, 8), (2, 2, 2)), starts=1)
    assert (search.capped, search.highest_ranks) == (True, (5, 5, 5))
    assert search.ranks[-1] == (5, 5, 5)
    assert search.suggested == (2, 2, 2)


def test_independence_has_nothing_to_search():
    search = rank_search(Table(np.ones((3, 3, 2))))
    assert (search.ranks, search.suggested, search.capped) == ((), None, False)


@pytest.mark.parametrize("work", [rank_search, nsca3])
def test_progress_rises_and_can_cancel(work):
    table, seen = random_table(2, 3, 3, 3), []
    work(table, progress=seen.append)
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)

    def cancel(fraction):
        if fraction > 0:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        work(table, progress=cancel)


def test_cost_estimates_grow_with_the_work():
    small, large = (7, 34, 2), (40, 40, 20)
    assert fit_seconds(small, (2, 2, 2)) < search_seconds(small) < 1 < search_seconds(large)
    assert fit_seconds(large, (2, 2, 2)) < fit_seconds(large, (4, 4, 4))


@pytest.mark.parametrize("symmetric", [False, True])
def test_noise_seldom_gets_a_suggestion(symmetric):
    rng, quiet = np.random.default_rng(0), part_of(None)
    tables = [Table(rng.poisson(15, (6, 7, 5))) for _ in range(20)]
    found = [
        suggest_ranks(dependence(x, symmetric=symmetric), (), split_counts(x.counts), quiet)
        for x in tables
    ]
    assert found.count(None) >= 19
