"""The shares of points that are categories of a table."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ca_core.data.banner import Banner
from ca_core.data.cases import Cases
from ca_core.data.grid_answers import GridAnswers, crossed_grid
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.data.table import Table
from ca_core.types import Array, Labels
from ca_study.names import DEFAULT_VARIABLES, mention
from ca_study.prepare.abundance_notes import before_transforming
from ca_study.prepare.banner import banner_of
from ca_study.prepare.bases import bases_in_use, people_asked, percent_factor
from ca_study.prepare.prepared import PreparedTable, active_lines, lines_among
from ca_study.prepare.sampling import ticks_in_words
from ca_study.prepare.scores import case_weights
from ca_study.profiles.shares import POINT, Form, Shares, Sizes

_NOUNS = {"ticks": "tick", "presence": "presence"}
_MOST_STEPS = 4
_OF_GROUP = f"What the respondents of {POINT} ticked"
# Its base can be of its own people, or of all who were asked about it.
_OF_BASE = f"{POINT}: the share of its base who ticked each of these"


def two_way_shares(prepared: PreparedTable, way: int, labels: Labels, form: Form) -> Shares:
    """Over the other way's active points, against the totals of the whole active table."""
    table = prepared.as_given
    active = active_lines(table, (prepared.supplementary_rows, prepared.supplementary_columns))
    shown = active[1 - way]
    if chosen := prepared.subset[1 - way]:
        shown = lines_among(table, 1 - way, chosen)
    own, others = _places(table, way, labels), np.flatnonzero(shown)
    if isinstance(table, SparseTable):
        cells = table.matrix
    else:
        cells = table.counts - prepared.given_constant if prepared.given_constant else table.counts
    cells = cells.T if way else cells

    def lines(positions: Array) -> Array:
        some = cells[own[positions]]
        return (some.toarray() if isinstance(table, SparseTable) else some)[:, others, None]

    margins, totals = active[way].astype(float) @ cells, cells @ active[1 - way].astype(float)
    variable = table.variables[1 - way]
    shares = table_shares(
        prepared,
        form,
        lines,
        (totals[own, None], margins[others, None], margins[active[1 - way]].sum(keepdims=True)),
        variable,
        lambda k: table.labels[1 - way][others[k]],
        are_sums=prepared.is_summed,
    )
    if banner := banner_of(prepared.dataset, table):
        return _of_banner(
            shares,
            banner,
            cells,
            way == table.variables.index(banner.variable),
            own,
            others,
            active[1 - way],
        )
    if form is Form.OF_PEOPLE:
        people, bases = _respondents(prepared), prepared.dataset.bases
        if table.variables[way] in (bases or prepared.dataset.data).variables:
            shares = replace(shares, meaning=_OF_BASE if bases else _OF_GROUP)
    elif shares.percent and (bases := bases_in_use(prepared.dataset)):
        people = bases.of(table)
    else:
        return shares
    people = people.T if way else people
    return replace(shares, people=lambda positions: people[own[positions]][:, others, None])


def _of_banner(
    shares: Shares,
    banner: Banner,
    cells: Array,
    are_groups: bool,
    own: Array,
    others: Array,
    active: Array,
) -> Shares:
    """As shares of each group's base. `cells` have a line for every point of this way."""
    people = banner.asked if banner.whole else banner.bases
    people = np.broadcast_to(people[:, None] if are_groups else people, cells.shape)
    if np.isfinite(people).all():
        shares = replace(shares, people=lambda at: people[own[at]][:, others, None])
    if banner.whole:
        return shares
    if are_groups:
        sizes, meaning = Sizes(banner.bases[own]), f"Share of {POINT} who gave each answer"
    else:
        # A sum over all the groups would count each person once in every breakdown.
        sums = [cells[own][:, x[active[x]]].sum(axis=1) for x in banner.groups.values()]
        sizes, meaning = Sizes(np.max(sums, axis=0)), f"Share of each group who gave {POINT}"
    return replace(
        shares,
        form=Form.OF_PEOPLE,
        sizes=sizes._replace(noun="respondent", ending=", weighted" * banner.is_weighted),
        meaning=meaning,
        remark="The counts are weighted." * banner.is_weighted,
    )


def has_respondents(prepared: PreparedTable) -> bool:
    """Whether each cell counts the people who ticked one box, out of a known number asked."""
    dataset = prepared.dataset
    is_crossed = dataset.table_cells == "ticks" and dataset.crosses_ticks
    if is_crossed:
        return len(dataset.table.shape) == 2
    return people_asked(prepared, prepared.table) is not None


def _respondents(prepared: PreparedTable) -> Array:
    """For each cell: all who were asked, or those of its group."""
    cases, table = prepared.dataset.data, prepared.table
    if (asked := people_asked(prepared, table)) is not None:
        return asked
    assert isinstance(cases, Cases)
    if answers := crossed_grid(cases, table.variables):
        return _asked_in_grid(answers, table)
    weights = case_weights(cases) * cases.complete(table.variables)
    people = np.array(weights.sum())
    for way, name in enumerate(table.variables):
        if name in cases.variables:
            sizes = [weights @ cases.chose(name, {label}) for label in table.labels[way]]
            people = np.expand_dims(sizes, 1 - way)
    return np.broadcast_to(people, table.shape)


def _asked_in_grid(answers: GridAnswers, table: AnyTable) -> Array:
    """Not everyone need have been asked about every product."""
    products = answers.grid.ways[0]
    way = table.variables.index(products)
    places = [answers.grid.labels[products].index(x) for x in table.labels[way]]
    asked = np.array([answers.totals(x)[1][places] for x in table.labels[1 - way]])
    return asked if way else asked.T


def layered_shares(
    prepared: PreparedTable,
    table: Table,
    ways: tuple[int, int],
    labels: Sequence[Labels],
    form: Form,
    *,
    in_time: bool = False,
) -> Shares:
    """For a three-way table. `ways` and `labels` are the points' and the categories'.

    The remaining way gives the steps. Of too many, some waves are shown, and other levels summed.
    """
    third = 3 - sum(ways)
    variable, levels = table.variables[third], table.labels[third]
    own, others = (_places(table, way, x) for way, x in zip(ways, labels, strict=True))

    def arranged(cells: Array) -> Array:
        return cells.transpose(*ways, third)[own][:, others]

    cells, kept, remark = arranged(table.counts), np.arange(len(levels)), ""
    if len(levels) > _MOST_STEPS and in_time:
        kept = np.linspace(0, len(levels) - 1, _MOST_STEPS).round().astype(int)
        cells, remark = cells[..., kept], f"{_MOST_STEPS} of the {len(levels)} waves."
    elif len(levels) > _MOST_STEPS:
        cells, kept = np.nansum(cells, axis=2, keepdims=True), kept[:0]
        remark = f"Summed over {mention(variable)}."
    asked = people_asked(prepared, table) if in_time else None
    if asked is not None:
        form = Form.OF_PEOPLE
    shares = cell_shares(
        prepared, form, cells, table.variables[ways[1]], labels[1], are_sums=not len(kept)
    )
    steps = tuple(mention(variable, levels[k]) for k in kept)
    sizes = shares.sizes
    if in_time and not shares.percent:
        sizes = Sizes(shares.totals[:, -1], sizes.noun, f" in {steps[-1]}")
    people = None
    if shares.percent and (bases := bases_in_use(prepared.dataset)):
        people = arranged(bases.of(table))[..., kept].__getitem__
    elif asked is not None and (bases := prepared.dataset.bases):
        people = arranged(asked)[..., kept].__getitem__
        if table.variables[ways[0]] in bases.variables:
            shares = replace(shares, meaning=_OF_BASE)
    return replace(
        shares,
        steps=steps,
        follows_change=in_time,
        sizes=sizes,
        people=people,
        remark=f"{remark} {shares.remark}".strip(),
    )


def cell_shares(
    prepared: PreparedTable,
    form: Form,
    cells: Array,
    variable: str,
    labels: Labels,
    *,
    are_sums: bool = False,
) -> Shares:
    """From all the cells, of shape (points, categories, steps). `labels` are the categories'."""
    if (cells < 0).any():
        form = Form.AS_GIVEN
    sums = np.nansum(cells, axis=1), np.nansum(cells, axis=0), np.nansum(cells, axis=(0, 1))
    return table_shares(
        prepared, form, cells.__getitem__, sums, variable, labels.__getitem__, are_sums=are_sums
    )


def table_shares(
    prepared: PreparedTable,
    form: Form,
    lines: Callable[[Array], Array],
    sums: tuple[Array, Array, Array],
    variable: str,
    label: Callable[[int], str],
    *,
    are_sums: bool = False,
) -> Shares:
    """Words the shares by what a cell is. `sums` are their totals, margins and whole."""
    kind, totals = prepared.dataset.table_cells, sums[0]
    percent = 0.0 if are_sums else percent_factor(prepared)
    sizes = Sizes(totals.sum(axis=1), _NOUNS.get(kind, ""), "" if kind in _NOUNS else " in all")
    if percent:
        form = Form.AS_GIVEN
        sizes = Sizes(np.empty(0))  # a sum of percentages is no size
    each, by = f"each {mention(variable)}", f", by {mention(variable)}"
    if variable in DEFAULT_VARIABLES:  # "each row" says nothing beside a list of statements
        each, by = "each of these", ""
    meanings = {
        Form.OF_CATEGORY: f"Share of {POINT} within {each}",
        Form.OF_POINT: f"Share of {each} within {POINT}",
        Form.OF_PEOPLE: f"Respondents who ticked {POINT}{by}",
        Form.AS_GIVEN: f"{'Percentages' if percent else 'Values'} for {POINT}{by}",
    }
    if prepared.dataset.of_words and prepared.dataset.word_variable in prepared.table.variables:
        sizes = (
            Sizes(sizes.values, "use", " of mapped words")
            if variable == prepared.dataset.word_variable
            else Sizes(sizes.values, "use")
        )
        each = "each group" if prepared.dataset.pooling else each
        meanings[Form.OF_CATEGORY] = f"Share of {POINT} in {each}'s mapped words"
        if variable == prepared.dataset.word_variable:
            meanings[Form.OF_CATEGORY] = f"Share of each word's uses that are in {POINT}"
    return Shares(
        form,
        lines,
        *sums,
        category=lambda k: (variable, label(k)),
        sizes=sizes,
        meaning=meanings[form],
        percent=percent,
        remark=" ".join(_remarks(prepared, form)),
    )


def _remarks(prepared: PreparedTable, form: Form) -> list[str]:
    dataset, remarks = prepared.dataset, []
    if dataset.table_cells == "ticks" and form is not Form.OF_PEOPLE:
        ticks = ticks_in_words(dataset, dataset.table, dataset.table.n)
        remarks.append(f"Shares of ticks, not of people: {ticks}.")
    elif dataset.cells == "weighted":
        remarks.append("The counts are weighted.")
    elif dataset.cells == "percentages" and form is not Form.AS_GIVEN:
        remarks.append("These are sums of percentages, not counts.")
    if prepared.abundances:
        remarks.append(before_transforming(prepared))
    elif prepared.constant:
        remarks.append(f"Before {prepared.constant:g} was added to every cell.")
    if prepared.levelled:
        remarks.append("With the cells that were set to their expected values.")
    return remarks


def _places(table: AnyTable, way: int, labels: Labels) -> Array:
    if labels == table.labels[way]:  # far quicker for a large set
        return np.arange(len(labels))
    return table.positions(way, labels)
