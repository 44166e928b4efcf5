"""The main finding of a table of words, in which a single cell is seldom the story."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ca_core.data.pooling import Pooling
from ca_core.errors import name_some
from ca_core.two_way.ordination import Cloud, Ordination
from ca_core.types import Array
from ca_io.errors import counted
from ca_study.findings.base import Gist
from ca_study.findings.cells import Cell, StrongestCells
from ca_study.findings.claims import LEVEL
from ca_study.findings.wording import distinct_percents, mapped_words, number, short_mention
from ca_study.fit import TableFit
from ca_study.names import mention, mention_item

_NAMED = 3


class WordReading(NamedTuple):
    """`leading` is the clause with which the full reading says what the title says."""

    leading: str
    gist: Gist


def word_reading(fit: TableFit[Ordination], cells: StrongestCells | None) -> WordReading | None:
    """A group's own words where they pass their tests, and else the first axis."""
    pooling, table = fit.prepared.dataset.pooling, fit.table
    if (variable := fit.prepared.dataset.word_variable) not in table.variables:
        return None
    way = table.variables.index(variable)
    if pooling and cells and cells.outcome != "chance":
        may_be_named = cells.is_made or cells.overall.outcome != "real"
        passing = [x for x in cells.commoner if (x.p_value or 0) <= LEVEL]
        if may_be_named and passing:
            own = [x for x in passing if x.place[1 - way] == passing[0].place[1 - way]]
            return _of_group(fit, pooling, own[:_NAMED])
    return _main_contrast(fit)


def _quoted(variable: str, words: Sequence[str]) -> str:
    """Without quotes, a title's words would be read as a part of its sentence."""
    return name_some([f"“{mention_item(variable, x)}”" for x in words])


def _of_group(fit: TableFit[Ordination], pooling: Pooling, cells: Sequence[Cell]) -> WordReading:
    table, first = fit.prepared.given_part(fit.table), cells[0]
    variable = fit.prepared.dataset.word_variable
    way = table.variables.index(variable)
    words = [table.labels[way][x.place[way]] for x in cells]
    label = table.labels[1 - way][first.place[1 - way]]
    group = short_mention(pooling.variable, label, bare=True)
    counts = range(len(words), 0, -1)
    titles = tuple(f"{group} stands out for {_quoted(variable, words[:k])}" for k in counts)
    total = float(table.margins[1 - way][first.place[1 - way]])
    share, overall = distinct_percents(first.observed / total, first.expected / total)
    word, base = mention(variable, words[0]), mapped_words(total)
    if fit.prepared.given_constant or fit.prepared.dataset.cells == "weighted":
        base = "mapped words"
    text = (
        f"of the {base} for {group}, {word} makes up {share}, against {overall} overall."
        f"{_users(pooling, label, words[0])}"
    )
    leading = (
        f"{group} stands out for {name_some([mention(variable, x) for x in words])} "
        f"({word} is {share} of its {base}, against {overall} overall)"
    )
    if first.p_value is None:
        return WordReading(leading, Gist(titles, text))
    p_value = max(x.p_value or 0 for x in cells)
    named = "each of these words" if len(words) > 1 else "this word"
    return WordReading(leading, Gist(titles, text, "a difference this large", p_value, named))


def _users(pooling: Pooling, group: str, word: str) -> str:
    """A sentence on how many of the group have the word, as one long text can make a count."""
    if not (members := pooling.members):
        return ""
    has_it = members.table.line(1, members.table.columns.index(word)) > 0
    own = members.places[1][members.places[0] == members.groups.index(group)]
    size = pooling.sizes[group]
    if size == 1:
        return f" That group is just one {pooling.unit}."
    users = int(has_it[own].sum())
    how_many = "all" if users == size else f"{users:,}"
    return f" It is in {how_many} of that group's {counted(size, pooling.unit)}."


def _main_contrast(fit: TableFit[Ordination]) -> WordReading | None:
    table = fit.prepared.given_part(fit.table)
    variable = fit.prepared.dataset.word_variable
    way = table.variables.index(variable)
    words, lines = fit.result.clouds()[way], fit.result.clouds()[1 - way]
    ends = [_builders(words, sign)[:_NAMED] for sign in (-1, 1)]
    if not all(map(len, ends)):
        return None
    first, second = ([words.labels[k] for k in end] for end in ends)
    titles = tuple(
        f"{opening}{_quoted(variable, first[:k])} versus {_quoted(variable, second[:k])}"
        for k in (2, 1)
        for opening in ("the main contrast is ", "")
    )
    uses = []
    for sign in (-1, 1):
        for line in _builders(lines, sign)[:1]:
            counts = table.line(1 - way, int(line)) - fit.prepared.given_constant
            name = short_mention(lines.variable, lines.labels[line], bare=True)
            uses.append((name, *(number(float(counts[end].sum()), 2) for end in ends)))
    listed = [name_some([mention(variable, x) for x in end]) for end in (first, second)]
    leading = f"the main contrast is between {listed[0]} on one side, and {listed[1]} on the other"
    text = f"{leading}."
    if len(uses) == 2:
        (one, *a), (other, *b) = uses
        text += f" For {one} they come to {a[0]} against {a[1]}, and for {other} to {b[0]} against "
        text += f"{b[1]}."
    return WordReading(leading, Gist(titles, text, "a pattern this strong"))


def _builders(cloud: Cloud, sign: int) -> Array:
    """The points on one side of the first axis, by how much of it they build."""
    along = sign * cloud.coordinates[:, 0]
    builds = np.abs(cloud.contributions[:, 0]).round(15)
    order = np.argsort(-builds, kind="stable")
    return order[(along[order] > 0) & (builds[order] > 0)]
