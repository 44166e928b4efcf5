"""Composes files of known truth from a seed: counts, with facts, totals and ids."""

from typing import NamedTuple

import numpy as np
import pandas as pd

# The last has no word that any rule knows.
LANGUAGES = [
    dict(zip(["row", "total", "id", "year", "size", "group", "n"], words.split(), strict=True))
    for words in (
        "site Total id year depth zone count",
        "lieu Ensemble n° année taille type effectif",
        "Ort Summe Nr. Jahr Länge Art Anzahl",
        "место Итого № год глубина тип число",
        "staður alls tala ártal dýpt gerð fjöldi",
    )
]
SYLLABLES = ["ba", "ko", "mi", "ter", "lun", "sa", "vo", "dri", "pel", "na", "gu", "zor"]


class Composed(NamedTuple):
    """`n` is the total of the right table, or the number of cases."""

    frame: pd.DataFrame
    shape: str
    n: float

    @property
    def content(self):
        return self.frame.to_csv(index=False).encode()


def names(rng, size):
    found = {}
    while len(found) < size:
        found["".join(rng.choice(SYLLABLES, 3 + (size > 100))).title()] = None
    return list(found)


def abundances(rng, rows, columns):
    """A few common categories and many rare ones, in clumps."""
    means = np.outer(
        rng.lognormal(0, 0.5, rows), rng.lognormal(rng.uniform(-0.5, 2.5), 0.9, columns)
    )
    counts = rng.poisson(means * rng.gamma(1.2, 1 / 1.2, means.shape))
    return pd.DataFrame(counts, columns=names(rng, columns))


def clean_table(rng):
    counts = abundances(rng, rng.choice([6, 12, 30, 150]), rng.choice([4, 8, 20, 60]))
    if rng.random() < 0.3:
        counts = counts[counts.sum().sort_values(ascending=False).index]
    labels = pd.DataFrame({rng.choice(LANGUAGES)["row"]: names(rng, len(counts))})
    return Composed(labels.join(counts), "crosstab", counts.sum(axis=None))


def small_table(rng):
    """As in a textbook."""
    shape = rng.integers(3, 13), rng.integers(3, 8)
    shares = np.outer(*(rng.dirichlet(np.full(size, 4)) for size in shape))
    shares *= rng.lognormal(0, rng.choice([0.15, 0.4, 0.8]), shape)
    cells = rng.poisson(shares / shares.sum() * rng.choice([200, 1_000, 50_000]))
    counts = pd.DataFrame(cells, columns=names(rng, shape[1]))
    labels = pd.DataFrame({"row": names(rng, shape[0])})
    return Composed(labels.join(counts), "crosstab", cells.sum())


def table_with_facts(rng):
    say, size = rng.choice(LANGUAGES), rng.choice([12, 30, 150])
    counts = abundances(rng, size, rng.choice([8, 20, 60]))
    facts = {
        say["year"]: rng.integers(2001, 2020, size),
        say["size"]: rng.normal(120, 20, size).astype(int),
        say["group"]: rng.choice(names(rng, 3), size),
        "xy": rng.normal(52, 1, size).round(3),
        "blk": 1 + np.arange(size) % 4,
    }
    chosen = rng.permutation(list(facts))[: rng.integers(1, 5)]
    cut = rng.integers(len(chosen) + 1)
    before, after = (pd.DataFrame({x: facts[x] for x in some}) for some in np.split(chosen, [cut]))
    labels = {say["id"]: np.arange(size) + 1} if rng.random() < 0.4 else {}
    labels[say["row"]] = names(rng, size)
    total = pd.DataFrame({say["total"]: counts.sum(axis=1)} if rng.random() < 0.4 else {})
    frame = pd.concat([pd.DataFrame(labels), before, counts, total, after], axis=1)
    if rng.random() < 0.3:
        frame = frame.astype(object)
        frame.loc[size] = frame[[*counts, *total]].sum()
        frame.loc[size, say["row"]] = say["total"]
    return Composed(frame, "crosstab", counts.sum(axis=None))


def election(rng):
    """The turnout has headings that say nothing."""
    size, parties = rng.choice([10, 40, 300]), rng.integers(3, 12)
    electors = rng.lognormal(8, 0.7, size).astype(int) + 300
    ballots = rng.binomial(electors, rng.uniform(0.5, 0.85, size))
    blank = rng.binomial(ballots, 0.02)
    shares = rng.dirichlet(20 * rng.dirichlet(np.full(parties, 2)) + 0.5, size)
    votes = pd.DataFrame(rng.multinomial(ballots - blank, shares), columns=names(rng, parties))
    turnout = {"A": electors, "B": ballots, "C": blank, "D": ballots - blank}
    kept = {x: turnout[x] for x in rng.choice(["ABCD", "ABD", "AD", "D", "AB"])}
    frame = pd.DataFrame({rng.choice(LANGUAGES)["row"]: names(rng, size), **kept}).join(votes)
    return Composed(frame, "crosstab", votes.sum(axis=None))


def long_table(rng):
    say, counts = rng.choice(LANGUAGES), abundances(rng, rng.choice([6, 30]), rng.choice([5, 20]))
    counts.index = names(rng, len(counts))
    cells = counts.rename_axis(index=say["row"], columns="taxon").stack().reset_index(name=say["n"])
    if rng.random() < 0.5:
        groups = dict(zip(counts.index, rng.choice(names(rng, 3), len(counts)), strict=True))
        cells.insert(0, say["group"], cells[say["row"]].map(groups))
    kept = cells[cells[say["n"]] > 0] if rng.random() < 0.5 else cells
    return Composed(kept, "long", counts.sum(axis=None))


def survey(rng):
    say, size = rng.choice(LANGUAGES), rng.choice([60, 400])
    answers = {say["id"]: np.arange(size) + 1} if rng.random() < 0.7 else {}
    in_words = rng.choice([0, 0.5, 1])
    for name in names(rng, rng.integers(5, 15)):
        codes = rng.choice(5, size, p=rng.dirichlet(np.full(5, 5)))
        answers[name] = np.array(names(rng, 5))[codes] if rng.random() < in_words else codes + 1
    if rng.random() < 0.5:
        answers["aldur"] = rng.integers(18, 80, size)
    return Composed(pd.DataFrame(answers), "cases", size)


def tasting(rng):
    tasters, products = rng.choice([15, 60]), rng.integers(4, 9)
    keys = pd.MultiIndex.from_product([np.arange(tasters) + 1, names(rng, products)])
    frame = keys.to_frame(index=False, name=names(rng, 2))
    if rng.random() < 0.6:
        frame["gott"] = rng.integers(1, 10, len(frame))
    chances = np.tile(rng.beta(2, 5, (products, 12)), (tasters, 1))
    ticks = pd.DataFrame(rng.binomial(1, chances), columns=[x.lower() for x in names(rng, 12)])
    return Composed(frame.join(ticks), "ticks", ticks.sum(axis=None))


def census_with_wholes(rng):
    """Two columns add up two others, though a part is often not given. No word says so."""
    size = rng.choice([40, 200])
    cells = rng.poisson(np.outer(rng.lognormal(6, 1, size), rng.uniform(0.5, 2, 10)))
    frame = pd.DataFrame(cells, columns=names(rng, 10), dtype="Int64")
    for k, name in ((6, "xa"), (2, "xb")):
        frame.insert(k, name, frame.iloc[:, k - 2 : k].sum(axis=1))
        frame.iloc[rng.random(size) < 0.6, k - 2 : k] = None
    n = frame.drop(columns=["xa", "xb"]).sum().sum()
    frame.insert(0, "staður", names(rng, size))
    return Composed(frame, "crosstab", n)


def votes_and_rates(rng):
    """Each party has its votes, and then a rate that cannot be worked out from the file."""
    size, parties = rng.choice([15, 80]), rng.integers(4, 9)
    votes = rng.poisson(np.outer(rng.lognormal(6, 1, size), rng.uniform(0.2, 2, parties)))
    columns = {"staður": names(rng, size)}
    for k in range(parties):
        columns[f"atkvæði{k + 1}"] = votes[:, k]
        columns[f"breyting{k + 1}"] = rng.lognormal(1, 1, size).round(2)
    return Composed(pd.DataFrame(columns), "crosstab", votes.sum())


CLEAN = [clean_table, small_table, long_table, survey]
KINDS = [*CLEAN, table_with_facts, election, tasting]
# These may be misread, but not without a question.
UNTIDY = [census_with_wholes, votes_and_rates]
