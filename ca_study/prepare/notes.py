"""Says what was done to the data, with the way back."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from ca_core.data.annotations import spelt
from ca_core.data.cases import BLANK, Cases
from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_io.notes import Note, Offer, Rank
from ca_study.findings.wording import any_of
from ca_study.names import mention, mention_item, mention_some
from ca_study.prepare.alike_groups import alike_groups_notes
from ca_study.prepare.cases import NO_ANSWER, REMOVE_FILTERS, values_of
from ca_study.prepare.design import ROLES, design_notes
from ca_study.prepare.joining import only_joins
from ca_study.prepare.rating_grids import rating_grids
from ca_study.prepare.tastings import ideal_notes
from ca_study.prepare.top_boxes import top_box_notes
from ca_study.prepare.weights import is_reweighted
from ca_study.settings import Settings

_MOST_NAMED = 6
_THOSE_WHERE = ": those where "
_POOLED = "Merged products pool their servings, and tests keep each taster's together."
_TICKED_FOR_ANY = "Merged options count as ticked where a box was ticked for any of them."
_SUMS_OF = {
    "ticks": "Someone who ticked several of the merged categories counts several times.",
    "percentages": "Merged percentages are added up, which is right only if they share one base.",
    "presence": "Merged presences are added up, so a cell can be more than 1.",
}


def preparing_notes(
    original: Dataset, prepared: Dataset, settings: Settings, *, names_members: bool = True
) -> list[Note]:
    fact = prepared.pooling.variable if prepared.pooling and names_members else ""
    alike = alike_groups_notes(prepared.pooling, settings) if fact and prepared.pooling else []
    notes, prepared = [], prepared.respondents or prepared
    if settings.filters_cases:
        notes.append(Note(prepared.filtered, (REMOVE_FILTERS,)))
    if isinstance(original.data, Cases) and is_reweighted(original.data, settings):
        notes.append(Note(weight_sentences(original.data, prepared)))
    if isinstance(original.data, Cases):
        notes += design_notes(original.data, prepared, settings)
        notes += ideal_notes(prepared, settings)
        notes += top_box_notes(original, prepared, settings, is_shared=not names_members)
    notes += alike
    if fact in settings.bands:
        notes.append(_pooled_bands_note(prepared, fact, settings))
    if cuts := [bands_sentence(prepared, x, settings) for x in settings.bands if x != fact]:
        notes.append(Note(" ".join(cuts), rank=Rank.DETAIL))
    if any(settings.merged.values()):
        notes += _merge_notes(original, prepared, settings, names_members)
    return notes


def shared_preparing_notes(
    original: Dataset, prepared: Dataset, settings: Settings, variables: Collection[str]
) -> list[Note]:
    """Only about the variables that are shared, and without the labels that were merged away."""
    bands = {name: x for name, x in settings.bands.items() if name in variables}
    merged = {name: x for name, x in settings.merged.items() if name in variables}
    grids = rating_grids(original) if settings.top_boxes else {}
    top_boxes = {
        name: x
        for name, x in settings.top_boxes.items()
        if not {*grids[name].ways, *grids[name].variables}.isdisjoint(variables)
    }
    own = settings.model_copy(update={"bands": bands, "merged": merged, "top_boxes": top_boxes})
    notes = preparing_notes(original, prepared, own, names_members=False)
    # A note that offers another design names columns or strata that stay behind.
    return [x for x in notes if not any(offer.change.keys() & ROLES for offer in x.offers)]


def filter_sentence(original: Dataset, prepared: Dataset, settings: Settings) -> str:
    """Who is analysed, or nothing if everyone is."""
    before, after = original.data, prepared.data
    assert isinstance(before, Cases) and isinstance(after, Cases)
    conditions = [
        *(_condition(after, name, x) for name, x in settings.filters.items()),
        *(
            _answered(before, name, x) or _exclusion(after, name, x)
            for name, x in settings.dropped.items()
        ),
        *(f"{mention(name)} is {range_in_words(*x)}" for name, x in settings.ranges.items()),
    ]
    if not conditions:
        return ""
    count = f"{len(after):,} of {len(before):,}"
    if prepared.cells == "counts" and after.weights is not None:
        is_own = not is_reweighted(before, settings)
        everyone = before.weights if is_own else values_of(before, after.weight_name)
        assert everyone is not None
        count = f"{np.nansum(after.weights):,.10g} of {np.nansum(everyone):,.10g}"
    unit = "cases" if prepared.cells in ("counts", "weighted", "ticks") else "lines"
    return f"Only {count} {unit}{_THOSE_WHERE}{', and '.join(dict.fromkeys(conditions))}."


def filter_conditions(sentence: str) -> str:
    """What follows "where" in a `filter_sentence`, which is all that a link keeps of filters."""
    return sentence.partition(_THOSE_WHERE)[2].partition("\n")[0].removesuffix(".")


def filter_in_brief(sentence: str, most: int, rest: str) -> str:
    """A worded `filter_sentence` with the conditions that fit in `most` characters, then `rest`."""
    count, found, conditions = sentence.partition(_THOSE_WHERE)
    if not found or len(filter_conditions(sentence)) <= most:
        return sentence
    kept = conditions[:most].rpartition(", and ")[0]
    _, new_line, others = conditions.partition("\n")
    start = f"{count}{found}{kept}, and more" if kept else f"{count}: those that meet"
    return f"{start} conditions {rest}.{new_line}{others}"


def filter_in_prose(sentence: str) -> str:
    """A `filter_sentence` as a paper has it. Any other sentence is left as it is."""
    count, found, conditions = sentence.partition(_THOSE_WHERE)
    if not found:
        return sentence
    return f"The analysis was restricted to the {count.removeprefix('Only ')} where {conditions}"


def group_in_words(cases: Cases, answers: Mapping[str, Labels]) -> str:
    """Such as "sex is F, and age is young"."""
    return ", and ".join(_condition(cases, name, x) for name, x in answers.items())


def _condition(cases: Cases, variable: str, answers: Labels) -> str:
    if variable not in cases.variables:
        return f"{mention(variable)} includes {_any_of(variable, answers)}"
    others = [x for x in (*cases.ways[variable], NO_ANSWER) if x not in answers]
    if 0 < len(others) < len(answers) and (NO_ANSWER in answers or len(answers) > _MOST_NAMED):
        return _exclusion(cases, variable, others)
    return f"{mention(variable)} is {_any_of(variable, answers)}"


def _answered(cases: Cases, variable: str, dropped: Labels) -> str:
    """To drop the blanks of one box is to drop those who skipped its question, if all are alike."""
    question = next((x for x in cases.ticks if variable in x.variables), None)
    if question is None or tuple(dropped) != (NO_ANSWER,):
        return ""
    blanks = cases.codes[[cases.position(x) for x in question.variables]] == BLANK
    return f"{mention(question.name)} was answered" if (blanks == blanks[0]).all() else ""


def _exclusion(cases: Cases, variable: str, answers: Sequence[str]) -> str:
    verb = "is anything but" if variable in cases.variables else "does not include"
    return f"{mention(variable)} {verb} {_any_of(variable, answers)}"


def _any_of(variable: str, answers: Sequence[str]) -> str:
    named = ["blank" if x == NO_ANSWER else mention_item(variable, x) for x in answers]
    if len(named) > _MOST_NAMED:
        named[_MOST_NAMED - 1 :] = [f"one of {len(named) - _MOST_NAMED + 1:,} more"]
    return any_of(named)


def range_in_words(low: float | None, high: float | None) -> str:
    if low is not None and high is not None:
        return f"from {spelt(low)} to {spelt(high)}"
    if low is not None:
        return f"at least {spelt(low)}"
    return "not blank" if high is None else f"at most {spelt(high)}"


def weight_in_words(prepared: Dataset, name: str) -> str:
    kind = "a number of identical cases" if prepared.cells == "counts" else "a sampling weight"
    return f"{mention(name)}, taken as {kind}"


def blank_weights(original: Cases, name: str) -> int:
    """The reader has dealt with those of the file's own weight."""
    return 0 if name == original.weight_name else int(np.isnan(values_of(original, name)).sum())


def weight_sentences(original: Cases, prepared: Dataset) -> str:
    assert isinstance(prepared.data, Cases)
    if not (name := prepared.data.weight_name):
        return "Each line counts once: the file's weight is switched off."
    text = f"Weighted by {weight_in_words(prepared, name)}."
    if blanks := blank_weights(original, name):
        text += f" Left out for a blank weight: {blanks:,} of the file's {len(original):,} lines."
    return text


def _pooled_bands_note(prepared: Dataset, name: str, settings: Settings) -> Note:
    """These bands are the map's groups, and the user may not have asked for them."""
    count = 3 if settings.bands[name] == 6 else 6
    offer = Offer(f"Use {count} equal bands", {"bands": settings.bands | {name: count}})
    return Note(bands_sentence(prepared, name, settings), (offer,))


def bands_sentence(prepared: Dataset, name: str, settings: Settings, verb: str = "is") -> str:
    labels, wanted = prepared.ways[name], settings.bands[name]
    text = f"{mention(name)} {verb} cut into {mention_some(name, labels)}"
    if not isinstance(wanted, int):
        return f"{text}."
    return f"{text}, as near to {wanted} equal groups of the whole file as tied values allow."


def _tick_merge_rules(prepared: Dataset, settings: Settings) -> list[str]:
    questions = prepared.data.ticks if isinstance(prepared.data, Cases) else ()
    rules = (
        _POOLED if question.is_tasting and way == question.ways[0] else _TICKED_FOR_ANY
        for question in questions
        for way in question.ways
        if settings.merged.get(way)
    )
    return list(dict.fromkeys(rules))


def merges(merged: Mapping[str, Mapping[str, Labels]], *, names_members: bool = True) -> list[str]:
    """Each as "a and b into c"."""
    return [
        f"{mention_some(variable, members) if names_members else 'some categories'} into "
        f"{mention(variable, name)}"
        for variable, groups in merged.items()
        for name, members in groups.items()
    ]


def _merge_notes(
    original: Dataset, prepared: Dataset, settings: Settings, names_members: bool
) -> Iterator[Note]:
    groups = merges(settings.merged, names_members=names_members)
    listed = "; ".join(groups) if len(groups) <= _MOST_NAMED else name_some(groups, _MOST_NAMED)
    text = f"Merged: {listed}."
    is_cases = isinstance(prepared.data, Cases)
    if only_joins(original, settings):
        yield Note(text, rank=Rank.DETAIL)
    elif prepared.cells == "presence" and not is_cases:
        yield Note(f"{text} A merged category is present where any of its parts is.")
    elif prepared.cells in _SUMS_OF and is_cases != (prepared.cells == "ticks"):
        yield Note(f"{text} {_SUMS_OF[prepared.cells]}", rank=Rank.MISLEADING)
    else:
        yield Note(" ".join([text, *_tick_merge_rules(prepared, settings)]), rank=Rank.DETAIL)
