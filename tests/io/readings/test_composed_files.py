"""Files of known truth are read rightly, or else the reader asks."""

import numpy as np
import pytest

from tests.io.helpers import read
from tests.io.readings.composed import CLEAN, KINDS, UNTIDY, abundances, names, table_with_facts

FILES = 40


def is_right(parsed, file):
    if file.shape == "cases":
        return parsed.is_survey and len(parsed.dataset.data) == file.n
    shape = "ticks" if parsed.dataset.table_cells == "ticks" else parsed.options.shape
    return (shape, parsed.table.n) == (file.shape, file.n)


def outcomes(kind, files):
    """For each file: right at once, right or offered, and sure."""
    found = []
    for seed in range(files):
        file = kind(np.random.default_rng(seed))
        parsed = read(file.content, survey="auto")
        others = (
            read(file.content, **{"survey": "auto", **x.options}) for x in parsed.readings[1:]
        )
        right = is_right(parsed, file)
        found.append((right, right or any(is_right(x, file) for x in others), parsed.sure))
    return np.transpose(found)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_most_are_right_at_once_and_hardly_any_is_wrong_while_sure(kind):
    right, offered, sure = outcomes(kind, FILES)
    assert right.mean() >= 0.85 and offered.mean() >= 0.97
    assert (sure & ~right).sum() <= 1
    assert (right & ~sure).mean() <= (0.05 if kind in CLEAN else 0.2)


@pytest.mark.parametrize("kind", UNTIDY, ids=lambda kind: kind.__name__)
def test_an_untidy_file_is_never_wrong_while_sure_and_its_reading_is_offered(kind):
    right, offered, sure = outcomes(kind, 10)
    assert not (sure & ~right).any() and offered.mean() >= 0.9


@pytest.mark.parametrize("seed", range(14))
def test_the_options_of_a_reading_give_that_reading_beyond_doubt(seed):
    kinds = [*UNTIDY, *KINDS]
    content = kinds[seed % len(kinds)](np.random.default_rng(seed)).content
    parsed = read(content)
    assert 1 <= len(parsed.readings) <= 3
    for offered in parsed.readings:
        again = read(content, **offered.options)
        assert again.sure and again.readings[0].title == offered.title
    assert read(content, **parsed.readings[0].options).dataset.digest == parsed.dataset.digest


@pytest.mark.parametrize("heading", ["Site", "id", "ID", "respondent", ""])
def test_small_counts_stay_counts_whatever_heads_their_numbered_lines(heading):
    for seed in range(14):
        rng = np.random.default_rng(seed)
        size = rng.integers(4, 12)
        counts = abundances(rng, 20 + 5 * seed, size)
        counts[:] = rng.poisson(rng.uniform(0.7, 4, size), counts.shape)
        counts.index += 1
        parsed = read(counts.rename_axis(heading).to_csv(), survey="auto")
        is_counts = parsed.options.shape == "crosstab" and parsed.table.n == counts.sum(axis=None)
        assert is_counts or (heading == "respondent" and not parsed.sure), seed


def test_giving_one_column_a_role_keeps_the_others_as_they_were():
    for seed in range(10):
        file = table_with_facts(np.random.default_rng(seed))
        parsed = read(file.content)
        pinned, second = parsed.readings[0].options, parsed.table.columns[1]
        roles = pinned.get("column_roles", {}) | {second: "annotation"}
        changed = read(file.content, **{**pinned, "column_roles": roles})
        assert changed.table.columns == tuple(x for x in parsed.table.columns if x != second)


@pytest.mark.parametrize("size", [8, 40])
def test_words_that_name_totals_are_counted_in_a_table_of_words(size):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        words = ["overall", "sum", "margin", "total", "net", *(x.lower() for x in names(rng, size))]
        counts = abundances(rng, 4, len(words)).set_axis(rng.permutation(words), axis=1)
        counts[:] = rng.poisson(0.8, counts.shape)
        counts.index = [f"Text {x}" for x in "ABCD"]
        for frame in (counts, counts.T):
            assert read(frame.to_csv(), shape="crosstab").table.shape == frame.shape, seed
