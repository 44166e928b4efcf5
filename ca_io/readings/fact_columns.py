"""Sets a cross-table's columns of facts aside, as all the evidence on them has it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells import words
from ca_io.letter_case import lower_first
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.readings.count_columns import Weighed, weigh_columns
from ca_io.readings.profile import Profile
from ca_io.readings.reading import CLOSE, PLAUSIBLE, Clue
from ca_io.roles.block import Block
from ca_io.roles.columns import holds_errors
from ca_io.roles.edges import FACT_RULES, Edge, guesses_on
from ca_io.roles.label_columns import Sides
from ca_io.roles.site_facts import facts_among_numbers
from ca_io.verdicts import Guess

_WEIGHTS = {"sure": 9.0, "likely": 6.0, "possible": 1.0}
# A doubt about columns that hold this share of the total is put to the user sooner.
_MUCH_OF_THE_TOTAL, _MOST, _CLOSE_IF_MUCH = 0.3, 0.6, 3.0
_FEW_COLUMNS = 0.4


def without_facts(
    block: Block,
    worth: Array,
    sides: Sides,
    rows: Edge,
    heads: Edge,
    given: Overrides,
    log: ReadLog,
) -> tuple[Edge, Edge]:
    if len(heads) < 3 or len(rows) < 2:
        return rows, heads
    by_position = {column.position: column for column in sides.numbers}
    columns = [by_position[position] for position in heads.positions.tolist()]
    is_plain = ~rows.named(words.SUMMARY_OR_AVERAGE)
    lines = rows.positions[is_plain] if is_plain.sum() > 1 else rows.positions
    profile = Profile.of(block, columns, lines, worth)
    # A column that the user set aside says nothing of its neighbours.
    texts = [column for column in sides.annotations if column.position not in given.columns]
    guesses = [*facts_among_numbers(block, columns, texts)]
    guesses += guesses_on(FACT_RULES, block, worth, heads, rows)
    known = [
        (k, Clue(_WEIGHTS[guess.sureness], guess.evidence))
        for guess in guesses
        for k in np.searchsorted(heads.positions, guess.members).tolist()
        # The heading has a clue of its own, and one word must not count twice.
        if guess.sureness != "possible" or not words.FACT.search(heads.labels[k])
    ]
    is_margin = heads.named(words.SUMMARY)
    fences = [column.position for column in texts if not holds_errors(block, column)]
    weighed = weigh_columns(profile, fences, known, np.flatnonzero(is_margin).tolist())

    # What a column is if it is not counted. The rules for totals have the last word on theirs.
    roles = np.full(len(heads), "annotation", object)
    roles[[x.total for x in weighed.sums]] = "total"
    is_exempt = is_margin | heads.among(given.columns)
    if given.totals == "keep" or _is_plain_total(weighed):
        is_exempt |= roles == "total"
    if not sides.labels and given.label_columns is None and columns[0].unique and columns[0].whole:
        roles[0] = "label"
    splits = [x._replace(counted=x.counted | is_exempt) for x in weighed.splits]
    counted = splits[0].counted
    if len(splits) == 1 and counted.all() and not guesses:
        return rows, heads
    is_part = np.isin(np.arange(len(heads)), [k for x in weighed.sums for k in x.parts])
    _announce(
        heads, ~counted & (roles != "total"), counted & ~is_exempt & ~is_part, guesses, weighed, log
    )
    if (totals := np.flatnonzero(~counted & (roles == "total"))).size:
        evidence = f"{'Each' if len(totals) > 1 else 'It'} is the sum of other columns"
        guess = Guess(heads.positions[totals], "total", evidence)
        log.announce("column", guess, heads.describe(totals))
    sizes = np.abs(profile.values).sum(axis=1) * ~is_margin
    _offer(sides, heads, roles, sizes, replace(weighed, splits=splits), given, log)

    facts = np.flatnonzero(~counted & (roles == "annotation")).tolist()
    described = heads.annotations | {columns[k].position: heads.labels[k] for k in facts}
    if roles[0] == "label" and not counted[0]:
        log.assign("column", Guess([columns[0].position], "label", "It names the rows", "likely"))
        log.settle(label_columns=1)
        names = block.grid.codes[rows.positions, columns[0].position]
        rows = replace(rows, tiers=[names], names=[columns[0].heading])
    return rows, replace(heads, annotations=described).select(counted)


def _offer(
    sides: Sides,
    heads: Edge,
    roles: Array,
    sizes: Array,
    weighed: Weighed,
    given: Overrides,
    log: ReadLog,
) -> None:
    """Logs the options that give the best split, and those that came near it."""
    best, *others = weighed.splits
    others = [
        x
        for x in others
        if sizes[x.counted != best.counted].any()
        and (best.score - x.score < _CLOSE_IF_MUCH or (x.counted >= best.counted).all())
    ]
    in_doubt = ~np.logical_and.reduce([x.counted for x in (best, *others)])

    def options(counted: Array) -> dict[str, Any]:
        chosen = {str(x.position + 1): "label" for x in sides.labels}
        chosen |= {str(x.position + 1): "ignored" for x in sides.row_numbers}
        chosen |= {
            str(heads.positions[k] + 1): "count" if counted[k] else roles[k]
            for k in np.flatnonzero(in_doubt | ~counted)
        }
        unnamed = {} if "label" in chosen.values() else {"label_columns": 0}
        return {"shape": "crosstab", "column_roles": chosen, **unnamed}

    if not in_doubt.any():
        return
    if run := max(weighed.sums, key=lambda x: len(x.parts), default=None):
        parts = np.isin(np.arange(len(heads)), run.parts)
        if 2 < parts.sum() < best.counted.sum() / 2:
            why = f"This counts only the columns that add up to {heads.labels[run.total]}."
            log.distinct_rival(why, options(parts), CLOSE + 1)
    adds_up = any(best.counted[list(x.parts)].all() for x in weighed.sums)
    if best.counted.mean() < _FEW_COLUMNS and not (adds_up or given.columns):
        log.doubt("Few of the columns of numbers were taken for counts.", {})
    log.pin(_why(heads, best.counted, weighed), options(best.counted))
    for other in others:
        changed, either = other.counted != best.counted, other.counted | best.counted
        # One of three columns holds a third of the total as a matter of course.
        much = max(_MUCH_OF_THE_TOTAL, min(_MOST, 2 * changed.sum() / either.sum()))
        is_much = sizes[changed].sum() >= much * sizes[either].sum()
        gap = best.score - other.score
        # Whoever gives columns their roles has looked at them.
        is_close = gap < (_CLOSE_IF_MUCH if is_much else CLOSE) and not given.columns
        log.rival(
            _difference(heads, best.counted, other.counted, weighed),
            options(other.counted),
            gap,
            is_close=is_close,
        )
    if not best.counted.all():
        # Where it is anyone's guess how many columns are facts, perhaps none is.
        is_guess = sum(best.score - x.score < _CLOSE_IF_MUCH for x in others) > 1
        gap = CLOSE + 1 if is_guess and not (weighed.sums or (sizes % 1).any()) else 2 * PLAUSIBLE
        log.distinct_rival("Every number is a count.", options(np.ones(len(heads), bool)), gap)


def _is_plain_total(weighed: Weighed) -> bool:
    """Whether one column is exactly the sum of all the others."""
    size = len(weighed.splits[0].counted)
    return [(len(x.parts), x.is_exact) for x in weighed.sums] == [(size - 1, True)]


def _announce(
    heads: Edge, facts: Array, kept: Array, guesses: list[Guess], weighed: Weighed, log: ReadLog
) -> None:
    """A rule's own words are used for the columns that it named."""
    left, doubted = facts.copy(), kept.copy()
    for guess in sorted(guesses, key=lambda x: -_WEIGHTS[x.sureness]):
        members = np.searchsorted(heads.positions, guess.members)
        sureness = "likely" if guess.sureness == "possible" else guess.sureness
        for marked, said in (
            (left, replace(guess, sureness=sureness)),
            (doubted, replace(guess, sureness="possible")),
        ):
            if (own := members[marked[members]]).size:
                log.announce(
                    "column", replace(said, members=heads.positions[own]), heads.describe(own)
                )
                marked[own] = False
    for why, members in _by_reason(left, weighed):
        guess = Guess(heads.positions[members], "annotation", why, "likely")
        log.announce("column", guess, heads.describe(members))


def _by_reason(marked: Array, weighed: Weighed) -> Iterator[tuple[str, Array]]:
    groups = defaultdict(list)
    for k in np.flatnonzero(marked).tolist():
        groups[weighed.reasons.get(k) or "It lies outside the block of counts"].append(k)
    for why, members in groups.items():
        yield why if len(members) == 1 else _of_several(why), np.array(members)


def _of_several(why: str) -> str:
    return (
        why.replace("It ", "Each ", 1)
        .replace("Its heading", "Each heading")
        .replace("between it", "between them")
    )


def _why(heads: Edge, counted: Array, weighed: Weighed) -> str:
    if counted.all():
        return ""
    size = int((~counted).sum())
    head = "One column of numbers is" if size == 1 else f"{size:,} columns of numbers are"
    return f"{head} not counted. {_reasons(heads, ~counted, weighed)}"


def _difference(heads: Edge, best: Array, counted: Array, weighed: Weighed) -> str:
    """How a runner-up differs from the best split."""
    if counted.all():
        return "Every number is a count."
    said = []
    if (counted & ~best).any():
        said.append(f"This also counts {_names(heads, np.flatnonzero(counted & ~best))}.")
    if (best & ~counted).any():
        said.append(f"This leaves out {_reasons(heads, best & ~counted, weighed)}")
    return " ".join(said)


def _reasons(heads: Edge, marked: Array, weighed: Weighed) -> str:
    groups = sorted(_by_reason(marked, weighed), key=lambda group: -len(group[1]))
    return " ".join(f"{_names(heads, x)}: {lower_first(why)}." for why, x in groups[:3])


def _names(heads: Edge, members: Array) -> str:
    names = [heads.labels[k] or f"column {heads.positions[k] + 1}" for k in members.tolist()]
    return name_some(names, 3)
