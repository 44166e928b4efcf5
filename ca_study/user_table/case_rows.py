"""The rows of a lettered table, counted and tested from the respondents themselves."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ca_core.data.cases import BLANK, Cases
from ca_core.data.grid_answers import GridAnswers
from ca_core.inference.group_shares import GroupAnswers, group_p_values
from ca_core.inference.same_people import Cochran, ProductTicks
from ca_core.types import Array, Labels
from ca_study.findings.claims import LEVEL
from ca_study.prepare.scores import case_weights
from ca_study.user_table.lettering import Comparison, Row

Z_TEST = "the z test for separate groups"
_PARTLY_THE_SAME = (
    "As not everybody answered for each column, the test of a pair is extended to all who "
    "answered for either."
)


@dataclass(frozen=True, eq=False)
class Respondents:
    """`has_sampling_weights` is False where a weight is a number of identical cases."""

    cases: Cases
    has_sampling_weights: bool

    @cached_property
    def weights(self) -> Array:
        return case_weights(self.cases)

    @cached_property
    def squares(self) -> Array:
        return self.weights**2 if self.has_sampling_weights else self.weights

    @cached_property
    def people(self) -> Array:
        return (self.weights > 0).astype(float) if self.has_sampling_weights else self.weights

    @property
    def clusters(self) -> Array | None:
        """Strata are passed over, which errs safely."""
        design = self.cases.design
        return design.clusters if design and design.is_clustered else None

    @property
    def allowances(self) -> str:
        """A sentence, or nothing for a simple sample."""
        if self.has_sampling_weights:
            also = " and the clusters" * (self.clusters is not None)
            return f"Percentages are weighted, and tests allow for the weights{also}."
        return "Tests allow for the clusters." * (self.clusters is not None)

    def among(self, kept: Array) -> "Respondents":
        return replace(self, cases=self.cases.select(kept))

    def answers(self, variable: str, label: str) -> Array:
        """For each case, 1 if it gave this answer, 0 if not, and `BLANK` if it was not asked."""
        cases, tick = self.cases, label
        for question in cases.ticks_among([variable]):
            variable, tick, _ = next(x for x in question.boxes if x.place == (label,))
        is_blank = cases.codes[cases.position(variable)] == BLANK
        return np.where(is_blank, np.int8(BLANK), cases.chose(variable, [tick]))


def grid_ticks(
    people: Respondents, grid: GridAnswers, variable: str, label: str, columns: Labels
) -> ProductTicks:
    """Of `columns`, for one label of either of the grid's ways."""
    question = grid.grid
    if variable == question.ways[0]:
        boxes = tuple(x._replace(place=x.place[::-1]) for x in question.boxes)
        question = replace(question, ways=question.ways[::-1], boxes=boxes)
    answers = GridAnswers(grid.cases, question)
    membership = answers.membership(columns)
    shown = membership.any(axis=1)
    ticks = answers.ticks(label)[:, shown]
    return ProductTicks(ticks, people.weights, people.squares, people.clusters, membership[shown])


def cochran_tests(
    people: Respondents, grid: GridAnswers, variable: str, rows: Labels, columns: Labels
) -> list[Cochran]:
    return [grid_ticks(people, grid, variable, x, columns).cochran() for x in rows]


def of_same_people(
    people: Respondents,
    grid: GridAnswers,
    variable: str,
    labels: tuple[Labels, Labels],
    overall: list[Cochran],
    is_active: Array,
) -> Comparison:
    """`overall` is of the active columns. Those get letters among themselves only if it passes."""
    rows, is_complete = [], True
    in_common: set[bool] = set()  # whether pairs have anybody in common
    for label, whole in zip(labels[0], overall, strict=True):
        ticks = grid_ticks(people, grid, variable, label, labels[1])
        bases = (x @ ticks.asked for x in (people.weights, people.squares, people.people))
        row = Row.of_sums(people.weights @ ticks.yes, *bases)
        p_values, leads = ticks.pairs()
        if whole.p_value > LEVEL:
            leads &= ~(np.outer(is_active, is_active) & ticks.in_common)
        rows.append(row._replace(p_values=p_values, allowed=leads, cochran=whole.p_value))
        was_asked = row.people > 0
        asked, pairs = ticks.asked[:, was_asked] > 0, np.triu(np.outer(was_asked, was_asked), 1)
        is_complete &= bool((asked == asked[:, :1]).all())
        in_common.update(ticks.in_common[pairs].tolist())
    allowances = people.allowances
    if grid.grid.taster:
        allowances = allowances.replace("the clusters", "tasters having a product again")
    if grid.grid.taster or len(grid.parts) > len({*grid.parts}):
        allowances = f"Bases count servings. {allowances}".strip()
    if True not in in_common:
        return Comparison(rows, Z_TEST, about=allowances)
    about = [_PARTLY_THE_SAME] * (not is_complete)
    about += ["A pair with nobody in common gets the z test."] * (False in in_common)
    about += ["Q leaves out the supplementary columns."] * (not is_active.all())
    test = "Cochran's Q (its p is at the right) and then McNemar's test, for the same people"
    return Comparison(rows, test, about=" ".join([*about, allowances]).strip())


def of_groups(
    people: Respondents, variables: tuple[str, str], labels: tuple[Labels, Labels]
) -> Comparison:
    """The columns are the answers to one question, or the options of a tick-all question."""
    members = np.array([people.answers(variables[1], x) == 1 for x in labels[1]])
    # People of the same groups and cluster are summed, so that each row takes one pass.
    keys = np.zeros(len(people.cases), np.int64)
    for is_member in members:
        keys = 2 * keys + is_member
    if people.clusters is not None:
        keys = np.unique(keys, return_inverse=True)[1] * (people.clusters.max() + 1)
        keys += people.clusters
    _, first, sets = np.unique(keys, return_index=True, return_inverse=True)
    groups = members[:, first].T.astype(float)
    clusters = None if people.clusters is None else people.clusters[first]
    rows = []
    for label in labels[0]:
        places, length = 3 * sets + (people.answers(variables[0], label) - BLANK), 3 * len(first)
        (yes, asked), (yes_squares, squares), (_, heads) = (
            _yes_and_asked(np.bincount(places, x, length).reshape(-1, 3))
            for x in (people.weights, people.squares, people.people)
        )
        answers = GroupAnswers(groups, yes, asked, yes_squares, squares, clusters)
        row = Row.of_sums(*(x @ groups for x in (yes, asked, squares, heads)))
        rows.append(row._replace(p_values=group_p_values(answers)))
    overlap = groups.sum(axis=1).max() > 1
    test = "a z test that allows for people in several columns" if overlap else Z_TEST
    return Comparison(rows, test, about=people.allowances)


def _yes_and_asked(sums: Array) -> tuple[Array, Array]:
    """From columns for a blank, no and yes."""
    return sums[:, 2], sums[:, 1] + sums[:, 2]
