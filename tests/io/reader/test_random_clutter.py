"""Seeded random tables come back out of random clutter, and clean ones lose nothing."""

import random

import numpy as np
import pytest

from tests.io.helpers import lines, read

SYLLABLES = ["ka", "lo", "mir", "tev", "su", "bra", "dun", "é", "zo", "pli"]
# Each is also a word by which a rule knows its prey.
UNLUCKY_LABELS = """Year,Code,Rank,Mean,Average,Median,Max,Min,Base,Net,Share,Prop,Index,Area,Depth
Altitude,Latitude,Population,People,Position,Order,Period,Time,Key,ID,Mode,Expected,Rate,SE,N,W,A,B
C,x,+,Status,Progress,Response,Weight,Value,Frequency,Age,Including,Error,Moe,Count,Sample
Dress code,50%,Top Gear,1 a,2020,Total Recall,All Bran,Q1,5 (a)"""
UNLUCKY = UNLUCKY_LABELS.replace("\n", ",").split(",")


def random_table(rng):
    """Rows that differ in size and in profile, with invented labels."""
    height, width = rng.randint(4, 14), rng.randint(3, 9)
    words = set()
    while len(words) < height + width:
        words.add("".join(rng.sample(SYLLABLES, 3)).title())
    labels = rng.sample(sorted(words), len(words))
    most = rng.choice([60, 300, 5_000])
    counts = np.array([[rng.randint(1, most) for _ in range(width)] for _ in range(height)])
    return labels[:height], labels[height:], counts


def statistic(rng, counts):
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    values = rng.choice(
        [100 * counts / counts.sum(axis=axis, keepdims=True) for axis in (0, 1, None)] + [expected]
    )
    sign = rng.choice(["", "%"]) if values is not expected else ""
    places = rng.choice([1, 2])
    return [[f"{x:.{places}f}{sign}" for x in row] for row in values]


def descriptor(rng, counts):
    height = len(counts)
    return rng.choice(
        [
            ["area code", *sorted(rng.sample(range(50_000, 99_000), height))],
            [rng.choice(["year", "vuosi"]), *[rng.randint(1990, 2030)] * height],
            [
                rng.choice(["lat", "tiheys"]),
                *(f"{rng.randint(1, 60)}.{k + 101}1" for k in range(height)),
            ],
            ["Rang", *(np.argsort(np.argsort(-counts.sum(axis=1))) + 1)],
            ["Persons", *(total + rng.choice([-5, 5]) for total in counts.sum(axis=1))],
            ["habitat", *(rng.choice(["wet", "dry"]) for _ in range(height))],
        ]
    )


def cluttered(rng, rows, columns, counts):
    """The table's cells, with one to three kinds of clutter, and the names of those."""
    kinds = ["descriptor", "statistic", "subheader", "flags", "mean", "of which", "totals", "title"]
    kinds = set(rng.sample(kinds, rng.randint(1, 3)))
    header = [rng.choice(["", "place"]), *columns]
    body = [[label, *row] for label, row in zip(rows, counts.tolist(), strict=True)]
    end = []
    if "flags" in kinds:
        for row in rng.sample(body, 2):
            row[-1] = f"{row[-1]} {rng.choice(['p', '(e)', 'AB'])}"
    if "totals" in kinds:
        end.append([rng.choice(["Total", "Summe"]), *counts.sum(axis=0)])
    if "mean" in kinds:
        end.append(
            [rng.choice(["Mean", "Moyenne"]), *(f"{rng.uniform(1, 5):.1f}7" for _ in columns)]
        )
    groups = [[row] for row in body]
    if "statistic" in kinds:
        for group, values in zip(groups, statistic(rng, counts), strict=True):
            group.append(["", *values])
    if "of which" in kinds:
        k = rng.randrange(len(rows))
        groups[k].append([rng.choice(["of which: new", "davon neu"]), *counts[k] // 2])
    under = []
    if "subheader" in kinds:
        letters = ["", *"ABCDEFGHI"[: len(columns)]]
        under.append(rng.choice([letters, ["", *range(1, len(columns) + 1)]]))
    if "descriptor" in kinds:
        heading, *facts = descriptor(rng, counts)
        at = len(header) if heading == "habitat" else rng.choice([1, len(header)])
        for row in [*under, *end, *(extra for group in groups for extra in group[1:])]:
            row.insert(at, "")
        for row, fact in zip([header, *body], [heading, *facts], strict=True):
            row.insert(at, fact)
    table = [header, *under, *(row for group in groups for row in group), *end]
    return [["Table 7"], [], *table, [], ["Source: none"]] if "title" in kinds else table, kinds


def comes_back(seed):
    rng = random.Random(seed)
    rows, columns, counts = random_table(rng)
    cells, kinds = cluttered(rng, rows, columns, counts)
    reading = read(lines(cells, rng.choice(",;\t")))
    assert reading.table.labels == (tuple(rows), tuple(columns)), kinds
    np.testing.assert_array_equal(reading.table.counts, counts)
    assert len(reading.notes) >= len(kinds - {"title"})


def with_unlucky_labels(rng, rows, columns, counts):
    for labels in (rows, columns):
        for k, label in zip(rng.sample(range(len(labels)), 2), rng.sample(UNLUCKY, 2), strict=True):
            labels[k] = label
    return rng.choice([counts, counts, counts % 7 + 1, np.round(counts / 7, 2)])


def with_unlucky_numbers(rng, rows, columns, counts):
    luck, j = rng.randrange(7), rng.choice([0, len(columns) - 1])
    if luck == 0:
        counts[:, j] = np.sort(counts[:, j])
    elif luck == 1:
        counts[1] = 2 * counts[0]
    elif luck == 2:
        counts[0] = np.arange(1, len(columns) + 1)
    elif luck == 3:
        counts = np.outer(counts[:, 0] % 17 + 20, 7 * np.arange(len(columns)) + 90)
    elif luck == 4:
        counts[:, j] = 25
    elif luck == 5:
        counts[:, j] *= 100
    else:
        counts[rng.randrange(len(rows)), j] = 2020
    return counts


def loses_nothing(seed):
    rng = random.Random(seed)
    rows, columns, counts = random_table(rng)
    counts = rng.choice([with_unlucky_labels, with_unlucky_numbers])(rng, rows, columns, counts)
    body = ([label, *row] for label, row in zip(rows, counts.tolist(), strict=True))
    content = lines([["place", *columns], *body])
    reading = read(content)
    table = reading.table
    if table.shape != counts.shape:
        # A constant is rightly set aside. Any other loss must be put to the user.
        assert not reading.sure or not np.ptp(counts, axis=0).all()
        whole = [
            x for x in reading.readings if x.title.startswith(f"{len(rows)} rows × {len(columns)} ")
        ]
        table = read(content, **whole[0].options).table
    assert table.labels == (tuple(rows), tuple(columns))
    np.testing.assert_array_equal(table.counts, counts)


@pytest.mark.parametrize("check", [comes_back, loses_nothing])
def test_random_tables(check):
    for seed in range(300):
        check(seed)
