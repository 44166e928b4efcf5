"""One point's profile: its cells as bars against the average, chosen and worded."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.types import Array, Labels
from ca_study.findings.wording import number
from ca_study.maps.map import Point
from ca_study.names import Names, point_key
from ca_study.names.answers import is_code
from ca_study.profiles.shares import POINT, Cells, Form, Shares

# How many categories are listed whole, and else how many from the top and from the bottom.
_OF_SHORT_NAMES, _OF_LONG_NAMES = (12, 5, 3), (7, 4, 2)
_OF_TWO_STEPS, _OF_MORE_STEPS = (5, 2, 2), (4, 2, 2)
LONGEST_SHORT_NAME = 14
_LONGEST_REPEATED = 24
_NOISE_OF_ROUNDING = 1e-6
# A residual under 1 is listed only if it is at least this share of the largest.
_WORTH_LISTING = 0.2


class Bar(NamedTuple):
    """`value` and `average` are in the same units, and NaN where they are not known."""

    value: float
    average: float
    figure: str  # such as "44%"
    detail: str  # such as "94 of 215"


class Line(NamedTuple):
    key: str  # of the category's point
    name: str
    bars: tuple[Bar, ...]  # one a step


@dataclass(frozen=True)
class Profile:
    """The lines run from the highest against its average to the lowest."""

    size: str
    meaning: str
    lines: tuple[Line, ...]
    average: str  # names the mark that each bar is set against
    steps: Labels
    unlisted: str  # says how many categories have no line
    gap: int  # the lines before those
    remark: str


def profile_of(point: Point) -> Profile | None:
    """None for a point that stands for no cells."""
    if not (shares := point.among.shares()):
        return None
    names, position = point.among.names, np.array([point.position])
    cells = Cells(*(x[0] for x in shares.cells(position)))
    if not (known := np.flatnonzero(np.isfinite(cells.shares).any(axis=1))).size:
        return None
    high, low = _listed(shares, cells, known, _room(shares, known, names))
    listed = [*high, *low]
    people = shares.people(position)[0] if shares.people else np.full(cells.counts.shape, np.nan)
    largest = float(np.nanmax(np.abs(cells.shares[listed])))

    def bar(k: int, step: int) -> Bar:
        count, base, average = (float(x[k, step]) for x in cells)
        if not base or np.isnan(count):
            return Bar(np.nan, np.nan, "–", "")
        if shares.form is Form.AS_GIVEN:
            detail = "" if np.isnan(people[k, step]) else f"of {number(people[k, step])}"
            figure = f"{number(count * shares.percent)}%" if shares.percent else number(count)
            return Bar(count, average, figure, detail)
        figure = share_text(shares, count / base, largest)
        return Bar(count / base, average, figure, f"{number(count)} of {number(base)}")

    lines = tuple(
        Line(
            point_key(*shares.category(k)),
            category_name(shares, k, names),
            tuple(bar(k, step) for step in range(len(shares.whole))),
        )
        for k in listed
    )
    return Profile(
        size_texts(shares, np.array([point.position]), names)[0],
        with_point(shares.meaning, point),
        lines,
        _average_text(shares, cells.averages[listed], largest),
        tuple(map(names.fill, shares.steps)),
        _unlisted_text(shares, len(known) - len(listed)),
        len(high),
        names.fill(shares.remark),
    )


def point_name(point: Point) -> str:
    """With its variable, where the label alone says little or could be taken for a number."""
    points, name = point.among, point.display_label
    if points.naming == "answers":
        return _answer_name(points.variable, point.label, points.names)
    if points.are_centroids or points.are_means:
        return f"{points.display_variable}: {name}"
    is_bare = name.isdecimal() or (is_code(name) and not points.names.is_unnamed(points.variable))
    return f"{points.names.of_variable(points.variable)} {name}" if is_bare else name


def with_point(text: str, point: Point) -> str:
    """The text with its mentions spelt out, and the point's name in place of `POINT`."""
    name = point_name(point)
    if len(name) > _LONGEST_REPEATED:
        name = "this point"
    return name.join(map(point.among.names.fill, text.split(POINT)))


def _room(shares: Shares, known: Array, names: Names) -> tuple[int, int, int]:
    if (steps := len(shares.whole)) > 1:
        return _OF_TWO_STEPS if steps == 2 else _OF_MORE_STEPS
    longest = max(len(category_name(shares, k, names)) for k in known[:50].tolist())
    return _OF_LONG_NAMES if longest > LONGEST_SHORT_NAME else _OF_SHORT_NAMES


def _unlisted_text(shares: Shares, count: int) -> str:
    if not count:
        return ""
    if np.isnan(shares.margins).all():
        return f"{count:,} more"
    if shares.follows_change:
        return f"{count:,} more that changed less clearly"
    return f"{count:,} more that {'stands' if count == 1 else 'stand'} out less"


def _listed(
    shares: Shares, cells: Cells, known: Array, room: tuple[int, int, int]
) -> tuple[list[int], list[int]]:
    """All the categories, or those that stand out most on either side, each in order."""
    whole, most_high, most_low = room
    values, averages = np.nan_to_num(cells.shares), np.nan_to_num(cells.averages)
    if shares.follows_change:
        scores, heights = cells.changes, values[:, -1] - values[:, 0]
    else:
        residuals = cells.residuals
        scores = residuals[np.arange(len(values)), np.abs(residuals).argmax(axis=1)]
        heights = (values - averages).mean(axis=1)
        if shares.are_against_expected:  # as their calibrated axis reads them
            heights = (values / np.where(averages > 0, averages, 1)).mean(axis=1)
    if np.isnan(cells.averages).all() and not shares.follows_change:
        scores = heights = values.mean(axis=1)

    def in_order(some: Array) -> list[int]:
        return some[np.argsort(-heights[some], kind="stable")].tolist()

    if len(known) <= whole:
        return in_order(known), []
    ranked = known[np.argsort(-scores[known], kind="stable")]
    least = np.clip(_WORTH_LISTING * np.abs(scores[known]).max(), _NOISE_OF_ROUNDING, 1)
    is_low = (scores < -least) & ~shares.have_mirrors
    low = ranked[is_low[ranked]][-most_low:]
    high = ranked[scores[ranked] > least][: most_high + most_low - len(low)]
    if not len(high) + len(low):
        high = ranked[:most_high]
    return in_order(high), in_order(low)


def _average_text(shares: Shares, averages: Array, largest: float) -> str:
    if not (known := averages[np.isfinite(averages)]).size:
        return ""
    name = "overall" if shares.questions is None else shares.everyone
    if np.allclose(known, known[0], rtol=0.02 if shares.percent else 1e-9, atol=0):
        return f"{name}: {share_text(shares, float(known.mean()), largest)}"
    return "expected from the totals" if shares.are_against_expected else name


def share_text(shares: Shares, share: float, largest: float) -> str:
    """With the decimals that the `largest` beside it needs, and never 0% or 100% by rounding."""
    if shares.form is Form.AS_GIVEN and not shares.percent:
        return number(share)
    scale = shares.percent or 100
    percent, largest = share * scale, largest * scale
    if largest >= 10 and 0.5 < percent < 99.5:  # most are, and every tooltip has four
        return f"{percent:.0f}%"
    decimals = 0 if largest >= 10 else 1 if largest >= 1 else 2
    step = 10.0**-decimals
    if 0 < percent <= step / 2:
        return f"<{step:g}%" if largest > step else f"{number(percent, 1)}%"
    if 100 - step / 2 <= percent < 100 - 1e-9:
        return f">{100 - step:g}%"
    return f"{percent:.{decimals}f}%" if percent else "0%"


def size_texts(shares: Shares, positions: Array, names: Names) -> list[str]:
    values, noun, ending = shares.sizes
    if not len(values):
        return [""] * len(positions)
    one, several = (f"{x * bool(noun)}{names.fill(ending)}" for x in (f" {noun}", f" {noun}s"))
    return [x + (one if x == "1" else several) for x in map(number, values[positions].tolist())]


def category_name(shares: Shares, position: int, names: Names) -> str:
    variable, label = shares.category(position)
    if shares.questions is None:
        return names.of_label(variable, label)
    return _answer_name(variable, label, names)


def _answer_name(question: str, label: str, names: Names) -> str:
    asked, answer = names.in_brief(question), names.of_answer(question, label)
    return answer if answer == asked else f"{asked}: {answer}"
