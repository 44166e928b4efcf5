"""Lines that add up to 1,000 or the like are shares if rounded, and may be counts if exact."""

import numpy as np
import pytest

from tests.io.helpers import lines, note, read

SHARES = np.random.default_rng(0).dirichlet(np.full(8, 3), 20)


def wide(cells):
    return lines([["shop", *"abcdefgh"], *([f"shop {k}x", *x] for k, x in enumerate(cells))])


def long(cells):
    rows = ([f"shop {i}x", "abcdefgh"[j], x] for (i, j), x in np.ndenumerate(cells))
    return lines([["shop", "good", "value"], *rows])


@pytest.mark.parametrize("layout", [wide, long])
@pytest.mark.parametrize("base", [100, 1_000, 10_000, 1_000_000])
def test_rounded_sums_are_shares_though_one_line_is_short(layout, base):
    cells = np.rint(SHARES * base).astype(int)
    cells[3] //= 2
    parsed = read(layout(cells))
    assert parsed.dataset.cells == ("percentages" if base == 100 else "amounts")
    assert "n =" not in parsed.summary
    said = note(parsed, f"19 of 20 rows add up to {base:,}, give or take")
    assert read(layout(cells), **said.undo).dataset.cells == "counts"


@pytest.mark.parametrize("layout", [wide, long])
def test_exact_sums_are_counts_with_an_offer_of_shares(layout):
    content = layout(np.random.default_rng(1).multinomial(1000, SHARES))
    parsed = read(content)
    assert parsed.dataset.cells == "counts"
    other = read(content, **note(parsed, "Every row adds up to 1,000. ").undo)
    assert other.dataset.cells == "amounts"
    assert note(other, "taken as shares of 1,000").undo == {"percentages": False}


@pytest.mark.parametrize("seed", range(10))
def test_counts_that_only_happen_to_be_near_a_thousand_get_no_note(seed):
    parsed = read(wide(np.random.default_rng(seed).poisson(1000 * SHARES)))
    assert parsed.dataset.cells == "counts"
    assert not [x for x in parsed.notes if "up to 1,000" in x.text]
