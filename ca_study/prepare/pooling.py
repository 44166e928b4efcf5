"""Adds up documents, answers or any other categories that share a fact."""

from dataclasses import replace

import numpy as np

from ca_core import InputError
from ca_core.data.annotations import Annotation, Annotations, spelt
from ca_core.data.cases import BLANK, Cases
from ca_core.data.dataset import CellMeaning, Dataset
from ca_core.data.pooling import Members, Pooling, levels_of, places_by_question, places_of
from ca_core.errors import name_some
from ca_core.types import Array, Labels
from ca_io.cells.years import are_years
from ca_study.names import mention_kind
from ca_study.prepare.bands import cut, other_than_numbers
from ca_study.prepare.cases import values_of
from ca_study.prepare.categories import regrouping
from ca_study.prepare.design import design_in_use
from ca_study.settings import Settings
from ca_study.settings.preparing import MOST_BANDS

# A number with more values than this is cut into bands.
MOST_VALUES, USUAL_BANDS = 12, 4
# With so many members to a year, single years are worth comparing.
_MEMBERS_A_YEAR = 10


def pooling_fact(dataset: Dataset, settings: Settings) -> str:
    """The annotation or the question to pool by, if any."""
    return dataset.pooled_by if settings.pooled_by is None else settings.pooled_by


def pooled(dataset: Dataset, fact: str, settings: Settings, left_out: Labels = ()) -> Dataset:
    """The groups stand where their members stood. Members that are `left_out` join none."""
    table = dataset.table
    if len(table.shape) != 2:
        raise InputError("Only a table of two variables can be pooled.")
    if fact in table.variables:
        raise InputError(f"{fact} is a variable of the table. Pool by a fact about it.")
    if dataset.respondents:
        way, members = 0, _by_question(dataset, fact)
        cells = dataset.respondents.cells
    else:
        way, members = _by_annotation(dataset, fact, settings)
        cells = _pooled_cells(dataset.cells)
    unused = {*left_out}
    if gone := [k for k, x in enumerate(members.table.rows) if x in unused]:
        places = members.places[:, ~np.isin(members.places[1], gone)]
        members = replace(members, places=places).without_empty_groups()
        text = f"Left out before pooling: {len(gone):,} ({mention_kind(table.variables[way])})."
        dataset = replace(dataset, filtered=f"{dataset.filtered} {text}".strip())
    pooling = Pooling.of(fact, members)
    if sum(map(bool, pooling.sizes.values())) < 2:
        raise InputError(f"{fact} makes fewer than two groups, so there is nothing to compare.")
    groups = members.added_up(fact)
    return replace(
        dataset,
        data=groups.transpose(1, 0) if way else groups,
        cells=cells,
        annotations=(*_group_facts(dataset, fact, members), *_other_facts(dataset, members)),
        pooled_by="",
        pooling=pooling,
    )


def _pooled_cells(cells: CellMeaning) -> CellMeaning:
    if cells == "percentages":
        raise InputError("Percentages cannot be pooled, as their bases differ. Load the counts.")
    return "counts" if cells == "presence" else cells


def _by_question(answers: Dataset, question: str) -> Members:
    assert answers.respondents
    cases = answers.respondents.data
    assert isinstance(cases, Cases)
    labels, places = places_by_question(cases, question)
    weights = None if cases.weights is None else np.nan_to_num(cases.weights)
    members = Members(answers.table, labels, places, weights, design_in_use(answers.respondents))
    return members.without_empty_groups()


def _by_annotation(dataset: Dataset, fact: str, settings: Settings) -> tuple[int, Members]:
    table = dataset.table
    found = {
        column.name: (table.variables.index(facts.variable), facts, column)
        for facts in reversed(dataset.annotations)
        for column in facts.columns
        if facts.variable in table.variables
    }
    if fact not in found:
        known = f"there are {name_some(list(found), 12)}" if found else "the table has none"
        raise InputError(f"There is no annotation {fact} to pool by; {known}.")
    way, facts, column = found[fact]
    column = column.at(facts.places(table.labels[way]))
    labels, codes = fact_groups(column, settings)
    if new := regrouping(fact, labels, settings):
        labels, codes = new.labels, np.append(new.places, BLANK)[codes]
    members = Members(table.transpose(1, 0) if way else table, labels, places_of(codes))
    return way, members.without_empty_groups()


def fact_named(dataset: Dataset, name: str) -> Annotation | None:
    """An annotation by which a table can be pooled."""
    if isinstance(dataset.data, Cases) or name in dataset.data.variables:
        return None
    return next((x for facts in dataset.annotations for x in facts.columns if x.name == name), None)


def fact_groups(column: Annotation, settings: Settings) -> tuple[Labels, Array]:
    """The groups before any merge, and each member's. Decades are named as such."""
    if (bands := settings.bands.get(column.name)) is None:
        return levels_of(column)
    if not column.is_numeric:
        raise InputError(f"{column.name} is not a number, so it cannot be cut into bands.")
    values = np.asarray(column.values)
    labels, codes = cut(column.name, values, bands)
    if (cuts := decades(column.name, values)) and cuts == bands:
        labels = tuple(f"{start:.0f}s" for start in (cuts[0] - 10, *cuts))
    elif are_years(column.name, values):
        first, *middle, last = labels
        labels = (first.replace("under", "before"), *middle, last.replace("and over", "or later"))
    return labels, codes


def fact_values(dataset: Dataset, name: str) -> Array | None:
    """Those of a question or an annotation that holds numbers."""
    if isinstance(cases := dataset.data, Cases):
        is_whole = name in cases.variables and not other_than_numbers(cases.ways[name])
        return values_of(cases, name) if is_whole or name in cases.number_names else None
    column = fact_named(dataset, name)
    return np.asarray(column.values) if column and column.is_numeric else None


def usual_bands(values: Array, name: str, settings: Settings) -> int | tuple[float, ...] | None:
    """For a number that is pooled by without bands. None where each value makes a group.

    It does if there are few, or if the user's choices name single values.
    """
    distinct, sizes = np.unique(values[~np.isnan(values)], return_counts=True)
    if len(distinct) <= MOST_VALUES:
        return None
    lists = ("left_out", "supplementary", "subset", "category_order", "filters", "dropped")
    named = {x for setting in lists for x in getattr(settings, setting).get(name, ())}
    named.update(*settings.merged.get(name, {}).values())
    if named and named - {*settings.merged.get(name, {})} <= {*map(spelt, distinct)}:
        return None
    if cuts := decades(name, values):
        return None if np.median(sizes) >= _MEMBERS_A_YEAR else cuts
    return USUAL_BANDS


def decades(name: str, values: Array) -> tuple[float, ...]:
    """The cut points of these years' decades. None unless they are years of two or more."""
    if not are_years(name, values):
        return ()
    years = values[~np.isnan(values)]
    cuts = np.arange(years.min() // 10 + 1, years.max() // 10 + 1) * 10.0
    return tuple(cuts.tolist()) if len(cuts) < MOST_BANDS else ()


def _other_facts(dataset: Dataset, members: Members) -> list[Annotations]:
    return [x for x in dataset.annotations if x.variable == members.table.variables[1]]


def _group_facts(dataset: Dataset, fact: str, members: Members) -> list[Annotations]:
    """Those on which each group's members agree, such as the party of a speaker."""
    group, member = members.places
    first = member[np.unique(group, return_index=True)[1]]
    shared = []
    for facts in dataset.annotations:
        if facts.variable == fact:
            return [facts]
        if facts.variable != members.table.variables[0]:
            continue
        for column in facts.of(members.table.rows).columns:
            codes = levels_of(column)[1]
            if column.name != fact and (codes[member] == codes[first][group]).all():
                shared.append(column.at(first.tolist()))
    return [Annotations(fact, members.groups, tuple(shared))] if shared else []
