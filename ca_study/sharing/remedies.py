"""Settings under which no answer or segment stands for only a few people.

One change can make another group small, so each remedy is repeated until none is left.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

from ca_core import InputError
from ca_core.data.cases import BLANK, Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import Dataset
from ca_core.types import Labels
from ca_io.notes import Offer
from ca_study.choices.changes import follow_change
from ca_study.compute.scheduler import Scheduler, Waiting
from ca_study.methods import method_of
from ca_study.names import Names
from ca_study.prepare.cases import NO_ANSWER, as_filter
from ca_study.prepare.crossing import prepared_dataset
from ca_study.prepare.dormant import in_force
from ca_study.prepare.small_groups import FEWEST_PEOPLE, GroupKind, SmallGroup
from ca_study.run import run
from ca_study.settings import Settings, validate, values, with_labels
from ca_study.study import Study

Change: TypeAlias = dict[str, Any]
Remedy: TypeAlias = Callable[[SmallGroup, Dataset, Settings], Change]

_MOST_ROUNDS = 40
_OTHER = "Other"


def small_groups(study: Study, scheduler: Scheduler) -> list[SmallGroup]:
    return _small_answers(study, scheduler) + _small_segments(study, scheduler)


def remedies(study: Study, groups: Sequence[SmallGroup], scheduler: Scheduler) -> Iterator[Offer]:
    """Only those that were tried, and left no small group and a study that can be analysed."""
    if isinstance(study.dataset.data, CrossTables):
        ways: dict[str, Remedy] = {"Leave out those questions": _without_question}
    elif any(x.kind is GroupKind.ANSWER for x in groups):
        ways = {"Merge them": _merged, "Leave them out": _left_out}
    elif all(x.kind is GroupKind.SEGMENT for x in groups):
        ways = {"Use fewer segments": _left_out}
    else:
        ways = {"Leave them out": _left_out}
    before = values(study.settings)
    for label, remedy in ways.items():
        with suppress(InputError, Waiting):
            after = values(_mended(study, remedy, scheduler))
            yield Offer(label, {name: x for name, x in after.items() if x != before[name]})


def _small_answers(study: Study, scheduler: Scheduler) -> list[SmallGroup]:
    dataset = prepared_dataset(study.dataset, study.settings, scheduler)
    return study.method.small_groups(dataset, in_force(study.dataset, study.settings))


def _small_segments(study: Study, scheduler: Scheduler) -> list[SmallGroup]:
    if not (study.settings.segments and study.method.uses("segments", study.settings)):
        return []
    return study.method.small_segments(run(study.dataset, study.settings, scheduler))


def _mended(study: Study, remedy: Remedy, scheduler: Scheduler) -> Settings:
    for _ in range(_MOST_ROUNDS):
        settings, dataset = (
            study.settings,
            prepared_dataset(study.dataset, study.settings, scheduler),
        )
        if not (groups := _small_answers(study, scheduler)):
            return _with_large_segments(study, scheduler)
        for group in _distinct(groups, dataset):
            is_number = group.kind is GroupKind.NUMBER
            change = (_without_question if is_number else remedy)(group, dataset, settings)
            followed = follow_change(study.dataset, settings, _with(settings, change)).settings
            settings = _with(followed, {"segments_of": study.settings.segments_of})
        study = replace(study, settings=settings)
    raise InputError("Some groups stay small.")


def _distinct(groups: Sequence[SmallGroup], dataset: Dataset) -> list[SmallGroup]:
    """One a variable, as a remedy deals with all of a variable's small answers at once.

    Those who skipped a tick-all question are blank in every box, and one filter removes them.
    """
    cases = (dataset.respondents or dataset).data

    def subject(group: SmallGroup) -> str | tuple[str, bytes]:
        if group.kind is GroupKind.BLANK and isinstance(cases, Cases):
            for question in (x for x in cases.ticks if group.variable in x.variables):
                blanks = cases.codes[cases.position(group.variable)] == BLANK
                return question.name, blanks.nonzero()[0].tobytes()
        return group.variable

    by_variable = {x.variable: x for x in reversed(groups)}
    return list({subject(x): x for x in by_variable.values()}.values())


def _with_large_segments(study: Study, scheduler: Scheduler) -> Settings:
    """Fewer segments, or none where finding them would take a job."""
    while True:
        settings, waiting = study.settings, len(scheduler.pending)
        try:
            analysis = run(study.dataset, settings, scheduler)
        except Waiting:
            return _with(settings, {"segments": None})
        if not analysis.views:
            raise InputError("Nothing is left to map.")
        if "segments" not in analysis.summary and len(scheduler.pending) > waiting:
            return _with(settings, {"segments": None})
        if not (groups := study.method.small_segments(analysis)):
            return settings
        fewer = analysis.summary["segments"] - 1
        change: Change = {"segments": fewer if fewer > 1 and study.has_cases else None}
        if all(x.kind is GroupKind.NUMBER for x in groups):
            change = _without_question(groups[0], analysis.dataset, settings)
        study = replace(study, settings=_with(settings, change))


def _with(settings: Settings, change: Change) -> Settings:
    return validate(values(settings) | change)


def _few(group: SmallGroup) -> list[str]:
    return [label for label, people in group.others.items() if people < FEWEST_PEOPLE]


def _left_out(group: SmallGroup, dataset: Dataset, settings: Settings) -> Change:
    name = group.variable
    if group.kind is GroupKind.OTHERS:
        return as_filter(settings)
    if group.kind is GroupKind.BLANK:
        return {"dropped": with_labels(settings.dropped, name, NO_ANSWER)}
    if len(_few(group)) == len(group.others):
        return _without_question(group, dataset, settings)
    return {"left_out": with_labels(settings.left_out, name, *_few(group))}


def _without_question(group: SmallGroup, dataset: Dataset, settings: Settings) -> Change:
    return method_of(settings).without_question(dataset, settings, group.variable)


def _merged(group: SmallGroup, dataset: Dataset, settings: Settings) -> Change:
    """Blanks cannot be merged, so those people are left out."""
    name, cases = group.variable, (dataset.respondents or dataset).data
    if group.kind in (GroupKind.BLANK, GroupKind.OTHERS):
        return _left_out(group, dataset, settings)
    is_ordered = isinstance(cases, Cases) and name in cases.ordered
    parts = _neighbours(group.others) if is_ordered else [_smallest(group.others)]
    is_box = isinstance(cases, Cases) and any(name in x.variables for x in cases.ticks)
    if is_box or len(parts[0]) == len(group.others):
        return _without_question(group, dataset, settings)
    groups = settings.merged.get(name, {})
    for members in parts:
        shown = Names({**dataset.names, **settings.names}).of_labels(name, members)
        large = [x for x, y in zip(shown, members, strict=True) if group.others[y] >= FEWEST_PEOPLE]
        # To name a rare member would publish that someone gave it. A scale's steps are no secret.
        label = f"{large[0]} or other" if large and large[0] != _OTHER else _OTHER
        if is_ordered:
            label = f"{shown[0]} {'/' if len(shown) == 2 else '…'} {shown[-1]}"
        label = label[:400]
        while label in dataset.ways[name] and label not in members:
            label += " (merged)"
        groups = _merging(groups, members, label)
    return {"merged": {**settings.merged, name: groups}}


def _smallest(people: Mapping[str, float]) -> Labels:
    """The small answers, with the next smallest if they are still too few together."""
    members = [x for x in people if people[x] < FEWEST_PEOPLE]
    if _OTHER in people and _OTHER not in members:
        members.append(_OTHER)
    rest = [x for x in people if x not in members]
    if rest and sum(people[x] for x in members) < FEWEST_PEOPLE:
        members.append(min(rest, key=people.__getitem__))
    return tuple(members)


def _neighbours(people: Mapping[str, float]) -> list[Labels]:
    """Runs of ordered answers, each of enough people. One that stands alone is not listed."""
    runs: list[list[str]] = [[]]
    for label in people:
        if sum(people[x] for x in runs[-1]) >= FEWEST_PEOPLE:
            runs.append([])
        runs[-1].append(label)
    if len(runs) > 1 and sum(people[x] for x in runs[-1]) < FEWEST_PEOPLE:
        runs[-2:] = [runs[-2] + runs[-1]]
    return [tuple(run) for run in runs if len(run) > 1] or [tuple(people)]


def _merging(groups: Mapping[str, Labels], members: Labels, label: str) -> dict[str, Labels]:
    """A member that is itself a merge gives up its own members."""
    originals = tuple(x for member in members for x in groups.get(member, (member,)))
    return {name: x for name, x in groups.items() if name not in members} | {label: originals}
