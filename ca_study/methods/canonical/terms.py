"""The table of a canonical CA, and the annotations that are its predictors."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.errors import name_some
from ca_core.two_way.canonical import Term
from ca_core.types import Array, Labels
from ca_io.notes import Note, Offer, Rank
from ca_study.maps.traits import Trait, Traits, annotation_traits, with_groups
from ca_study.messages import Misfit, Refusal
from ca_study.methods.canonical.wording import named
from ca_study.names import mention, mention_some
from ca_study.prepare.banner import SAME_PEOPLE
from ca_study.prepare.filling import dense_table, fits_dense
from ca_study.prepare.prepared import PreparedDense
from ca_study.prepare.rare import without_rare
from ca_study.prepare.scores import is_mean_score
from ca_study.prepare.tables import flattened, two_way, without, without_empty
from ca_study.settings import Settings, with_labels
from ca_study.settings.annotations import MOST_ANNOTATIONS

_MOST_OFFERED = 12
_FEWEST_ROWS, _ROWS_A_PREDICTOR, _NEARLY_ALL_ROWS = 3, 3, 0.9
_MOST_DF, _MOST_DESIGN_CELLS = 300, 10_000_000
_NO_BLOCKS = Offer("Do without blocks", {"blocks": None})


class Chosen(NamedTuple):
    """The annotations that were asked for, though the model may not use them all."""

    constraints: Labels
    conditions: Labels
    blocks: str | None

    @property
    def given(self) -> Labels:
        """Those whose part is taken out first."""
        return self.conditions if self.blocks is None else (self.blocks, *self.conditions)

    @property
    def names(self) -> Labels:
        return tuple(dict.fromkeys((*self.constraints, *self.given)))

    def without(self, name: str) -> Offer:
        change: dict[str, Any] = {
            "constraints": [x for x in self.constraints if x != name],
            "conditions": [x for x in self.conditions if x != name],
        }
        return Offer(
            f"Do without {name}", change | ({"blocks": None} if name == self.blocks else {})
        )


@dataclass(frozen=True, eq=False)
class PreparedTerms(PreparedDense):
    """Its table has the annotated variable as the rows, and a term has a value for each of them.

    Where `selects` is set, the constraints are only candidates.
    """

    _: KW_ONLY
    chosen: Chosen
    constraints: tuple[Term, ...]
    conditions: tuple[Term, ...]
    blocks: Term | None
    selects: bool

    @property
    def active_rows(self) -> Array:
        return ~np.isin(self.table.rows, self.supplementary_rows)

    @property
    def active_terms(self) -> list[Term]:
        """The blocks, the conditions and the constraints, for the active rows."""
        terms, rows = (self.blocks, *self.conditions, *self.constraints), self.active_rows
        return [term.at(rows) for term in terms if term]


def prepare_terms(dataset: Dataset, settings: Settings) -> PreparedTerms:
    notes: list[Note] = []
    table = _without_empty(_dense(dataset, settings, notes), settings, notes)
    table, chosen = _chosen(table, dataset, settings, notes)
    table = _with_every_value(table, dataset, settings, chosen, notes)
    traits = row_traits(dataset, table, settings)
    rows, columns = _passive(table, settings)
    constraints = tuple(_term(traits[name]) for name in chosen.constraints)
    blocks = None if chosen.blocks is None else _term(traits[chosen.blocks].as_groups())
    if blocks:
        active = ~np.isin(table.rows, rows)
        constraints = _varying_within(blocks, constraints, active, notes)
    prepared = PreparedTerms(
        dataset,
        table,
        rows,
        columns,
        notes=tuple(notes),
        chosen=chosen,
        constraints=constraints,
        conditions=tuple(_term(traits[name]) for name in chosen.conditions),
        blocks=blocks,
        selects=settings.forward_selection,
    )
    if sum(term.width for term in prepared.active_terms) > _most_df(prepared):
        raise too_many(prepared)
    if prepared.selects:
        _require_selectable(prepared)
    return prepared


def why_untestable(prepared: PreparedTerms) -> str | None:
    """Why shuffling the predictors would be no valid test, as a clause."""
    if prepared.dataset.banner:
        return SAME_PEOPLE
    if any(is_mean_score(term.name, prepared.dataset) for term in prepared.constraints):
        return "the mean scores and the ticks come from the same tasters"
    return None


def _require_selectable(prepared: PreparedTerms) -> None:
    why = why_untestable(prepared)
    if prepared.dataset.pooling:
        why = why or "the rows are pooled groups, whose members the steps cannot allow for"
    if why:
        raise Refusal(
            f"Forward selection needs a test at each step. There is none, as {why}.",
            Offer("Use every candidate", {"forward_selection": False}),
        )


def _term(trait: Trait) -> Term:
    return Term(trait.name, trait.values, trait.levels)


def _passive(table: Table, settings: Settings) -> tuple[Labels, ...]:
    """The supplementary rows and columns."""
    return tuple(
        tuple(filter({*labels}.__contains__, dict.fromkeys(settings.supplementary.get(name, ()))))
        for name, labels in zip(table.variables, table.labels, strict=True)
    )


def _without_empty(table: Table, settings: Settings, notes: list[Note]) -> Table:
    return without_empty(table, notes, _passive(table, settings))


def _varying_within(
    blocks: Term, terms: tuple[Term, ...], active: Array, notes: list[Note]
) -> tuple[Term, ...]:
    """Shuffles within blocks would leave any others as they are."""
    fixed = [x for x in terms if not x.at(active).varies_within(blocks.at(active))]
    if not fixed:
        return terms
    it = "it" if len(fixed) == 1 else "they"
    why = f"so {it} cannot be tested: shuffling within blocks changes nothing"
    verb = "does" if len(fixed) == 1 else "do"
    if len(fixed) == len(terms):
        raise Refusal(
            f"{name_some([x.name for x in fixed])} {verb} not vary within any {blocks.name}, "
            f"{why}. To compare whole blocks, use a table with one row for each.",
            _NO_BLOCKS,
        )
    kept = tuple(x for x in terms if x not in fixed)
    text = (
        f"{named(fixed)} {verb} not vary within any {mention(blocks.name)}, {why}. The model "
        f"leaves {'it' if len(fixed) == 1 else 'them'} out."
    )
    offer = Offer("Take off the list", {"constraints": [x.name for x in kept]})
    notes.append(Note(text, (offer,), Rank.MISLEADING))
    return kept


def row_traits(dataset: Dataset, table: Table, settings: Settings) -> Traits:
    traits = annotation_traits(dataset, table.variables[0], table.rows)
    return with_groups(traits, settings.as_groups)


def can_explain(trait: Trait) -> bool:
    """Not a constant, nor a name or a remark that differs for most rows."""
    values = trait.values[trait.known]
    distinct = len(np.unique(values))
    return distinct > 1 and (trait.is_numeric or distinct <= len(values) / 2)


def _dense(dataset: Dataset, settings: Settings, notes: list[Note]) -> Table:
    """Of texts it takes the same words as a plain map does."""
    if not dataset.of_words:
        return flattened(dense_table(dataset, settings), settings, notes)
    prepared = without_rare(two_way(dataset, settings), settings)
    notes += prepared.notes
    if not isinstance(table := prepared.table, SparseTable):
        return table
    if not fits_dense(table):
        raise Misfit("This method cannot take so many texts and words. Pool them, or keep fewer.")
    return table.to_dense()


def _chosen(
    table: Table, dataset: Dataset, settings: Settings, notes: list[Note]
) -> tuple[Table, Chosen]:
    """The table with its annotated way as the rows, and the annotations to use."""
    both = [table, table.transpose(1, 0)]
    active = (without(x, 0, _passive(x, settings)[0]) for x in both)
    traits = [row_traits(dataset, x, settings) for x in active]
    if not any(traits):
        raise Misfit(
            "This method needs annotations: facts about each row or column, such as a site's pH "
            "or a grave's phase. They can be columns of the table's file, or come in a second "
            "file."
        )
    constraints = tuple(dict.fromkeys(settings.constraints or ()))
    conditions = tuple(x for x in dict.fromkeys(settings.conditions) if x != settings.blocks)
    chosen = Chosen(constraints, conditions, settings.blocks)
    if settings.blocks in constraints:
        rest = [x for x in constraints if x != settings.blocks]
        raise Refusal(
            f"{settings.blocks} cannot both explain the table and form the blocks.",
            Offer("Take it as the blocks", {"constraints": rest}),
            _NO_BLOCKS,
        )
    if twice := [x for x in constraints if x in conditions]:
        rest = [x for x in conditions if x not in twice]
        raise Refusal(
            f"{name_some(twice)} cannot both explain the table and be allowed for.",
            Offer("Explain by it", {"conditions": rest}),
        )
    for turned, known in zip(both, traits, strict=True):
        if not all(name in known for name in chosen.names):
            continue
        if constraints:
            return turned, chosen
        every = _all_if_few(known, chosen.given, settings.forward_selection)
        if settings.constraints is None and every:
            if len(every) > 1 and not settings.forward_selection:
                text = "No predictors were chosen, so every annotation that can be one is used."
                notes.append(Note(text))
            return turned, chosen._replace(constraints=every)
    raise _unchosen(chosen, traits)


def _all_if_few(traits: Traits, given: Labels, selects: bool) -> Labels:
    """None where using them all would overfit, or cost many rows for their blanks."""
    usable = [x for name, x in traits.items() if name not in given and can_explain(x)]
    if not usable:
        return ()
    complete = np.logical_and.reduce([x.known for x in usable])
    width = 0 if selects else sum(_term(x).at(complete).width for x in usable)
    is_safe = complete.mean() >= _NEARLY_ALL_ROWS and _ROWS_A_PREDICTOR * width <= complete.sum()
    return tuple(x.name for x in usable) if is_safe else ()


def _unchosen(chosen: Chosen, by_way: list[Traits]) -> Misfit:
    """Asks which annotations to use, and says what is wrong with those that were named."""
    wanted, blocks = chosen.names, chosen.blocks
    every = list(dict.fromkeys(name for traits in by_way for name in traits))
    text = "Choose the annotations that might explain the table. You can add more afterwards."
    if unknown := [name for name in wanted if name not in every]:
        text = f"There is no annotation {name_some(unknown)}; choose from {name_some(every, 12)}."
    elif not any(all(name in traits for name in wanted) for traits in by_way):
        text = "The annotations must all be about the rows, or all about the columns."
    offers = []
    for traits in by_way:
        usable = [name for name, trait in traits.items() if can_explain(trait) and name != blocks]
        choices = {name: [name] for name in usable[:_MOST_OFFERED]}
        if 1 < len(usable) <= _MOST_OFFERED:
            choices["Both" if len(usable) == 2 else f"All {len(usable)}"] = usable
        reset: dict[str, Any] = {"conditions": []} | (
            {"blocks": None} if blocks and blocks not in traits else {}
        )
        offers += [Offer(x, {"constraints": y} | reset) for x, y in choices.items()]
        if 2 < len(usable) <= MOST_ANNOTATIONS:
            change = {"constraints": usable, "forward_selection": True} | reset
            offers.append(Offer(f"Select among all {len(usable)}", change))
    if not offers and not unknown:
        text = (
            f"None of the annotations can explain the table ({name_some(every)}): each is the same "
            "throughout, or a text that differs almost everywhere."
        )
    return Misfit(text, *offers)


def _with_every_value(
    table: Table, dataset: Dataset, settings: Settings, chosen: Chosen, notes: list[Note]
) -> Table:
    """Less the active rows that lack a predictor's value. Nothing is filled in."""
    active = without(table, 0, _passive(table, settings)[0])
    traits, variable, rows = row_traits(dataset, active, settings), table.variables[0], active.rows
    blanks = {name: ~traits[name].known for name in chosen.names if not traits[name].known.all()}
    if not blanks:
        return table
    lacking = [rows[k] for k in np.flatnonzero(np.logical_or.reduce(list(blanks.values())))]
    worst = sorted(blanks, key=lambda name: -blanks[name].sum())
    # Doing without one helps only where it alone is lacking.
    alone = np.sum(list(blanks.values()), axis=0) == 1
    helpful = [x for x in worst if (blanks[x] & alone).any() and chosen.constraints != (x,)]
    offers = tuple(map(chosen.without, helpful[:3]))
    if (left := len(rows) - len(lacking)) < _FEWEST_ROWS:
        text = f"Only {left} of {len(rows):,} rows have a value for {name_some(worst)}."
        raise Refusal(text, *offers)
    # A row's place is net of the conditions, so it needs those.
    unplaced = {rows[k] for x in chosen.given if x in blanks for k in np.flatnonzero(blanks[x])}
    if placed := [x for x in lacking if x not in unplaced]:
        label = f"Place {len(placed):,} as supplementary" if unplaced else "Place as supplementary"
        passive = with_labels(settings.supplementary, variable, *placed)
        offers = (*offers, Offer(label, {"supplementary": passive}))
    counts = name_some([f"{mention(name)} ({blanks[name].sum():,})" for name in worst])
    text = (
        f"{len(lacking):,} of {len(rows):,} left out for lack of {counts}: "
        f"{mention(variable)} {mention_some(variable, lacking)}."
    )
    notes.append(Note(text, offers, Rank.MISLEADING))
    return _without_empty(without(table, 0, lacking), settings, notes)


def _most_df(prepared: PreparedTerms) -> int:
    return min(_MOST_DF, _MOST_DESIGN_CELLS // prepared.active_shape[0])


def too_many(prepared: PreparedTerms) -> Refusal:
    terms, rows = prepared.active_terms, prepared.active_shape[0]
    width, most = sum(term.width for term in terms), min(rows - 2, _most_df(prepared))
    why = ", as more would account for any table in full" if most == rows - 2 else ""
    widest = max(terms, key=lambda term: term.width)
    text = (
        f"There are too many predictors. They count for {width:,}, "
        f"and {rows:,} rows allow at most {most:,}{why}. A number counts for one, and a grouping "
        "for one less than its groups"
    )
    text += f": {widest.name} for {widest.width:,}." if widest.width > 1 else "."
    offers = [prepared.chosen.without(widest.name)] if widest.width > 1 else []
    if len(prepared.constraints) > 1 and not prepared.selects and width <= _most_df(prepared):
        offers.append(Offer("Select among them", {"forward_selection": True}))
    return Refusal(text, *offers)


def nothing_to_add(prepared: PreparedTerms) -> Refusal:
    names = name_some([term.name for term in prepared.constraints])
    if not any(np.ptp(term.values[prepared.active_rows]) for term in prepared.constraints):
        return Refusal(f"Every row has the same {names}, which therefore explains nothing.")
    return Refusal(
        f"Nothing is left of {names} once {name_some(prepared.chosen.given)} is "
        "allowed for: the one follows from the other.",
        Offer("Allow for nothing", {"conditions": []}),
    )
