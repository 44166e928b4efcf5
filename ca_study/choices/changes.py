"""Takes a study's other choices through a change of its settings."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.types import Labels
from ca_study.choices.recoding import (
    as_range,
    coding,
    merged_boxes,
    recoded_variables,
    recoding_of,
    successors,
)
from ca_study.choices.segments import segment_origin
from ca_study.choices.translator import Successors, Translator, listed_losses
from ca_study.choices.words import followed_words
from ca_study.compute.scheduler import Scheduler
from ca_study.prepare.cases import NO_ANSWER
from ca_study.prepare.crossing import crossed_variables
from ca_study.prepare.notes import range_in_words
from ca_study.prepare.rating_grids import rating_grids
from ca_study.prepare.top_boxes import with_top_boxes
from ca_study.run import run
from ca_study.settings import USES, Settings, changed, validate
from ca_study.settings.steps import Refers, Step, Survives

_BY_POSITION = (Refers.SIDE, Refers.BY_WAY, Refers.TERMS, Refers.LEVELS)
_BY_CATEGORY = ("category_order", "filters", "dropped", "within")


class Followed(NamedTuple):
    """`notice` says which choices could not follow."""

    settings: Settings
    notice: str = ""


def follow_change(
    dataset: Dataset,
    before: Settings,
    after: Settings,
    given: Collection[str] = (),
    scheduler: Scheduler | None = None,
) -> Followed:
    """`after`, with the choices that were made under `before` still meaning what they did.

    The `given` settings were written for the new state, and stay as they are.
    """
    with suppress(InputError):  # the analysis will say what is wrong with these settings
        settings, notice = _Change(dataset, before, after, given).followed()
        words = followed_words(dataset, before, settings, scheduler or Scheduler())
        if changes := {name: x for name, x in words.changes.items() if name not in given}:
            settings = validate(changed(settings) | changes)
        return Followed(settings, f"{notice} {words.notice}".strip())
    return Followed(after)


def with_settings(
    dataset: Dataset, stored: Settings, given: Mapping[str, Any], scheduler: Scheduler
) -> Followed:
    """A stored study's settings, with some that are `given` anew. Any segments are found now."""
    settings, notice = follow_change(
        dataset, stored, validate(changed(stored) | {**given}), given, scheduler
    )
    if settings.segments_of is None or "segments_of" in given:
        return Followed(settings, notice)
    # What is given names the new segments, so it must not be renumbered.
    looks = {name: x for name, x in given.items() if USES[name].step is Step.PRESENTATION}
    inherited = {name: x for name, x in changed(settings).items() if name not in looks}
    analysis = run(dataset, validate(inherited), scheduler)
    return Followed(
        validate(changed(analysis.settings) | looks), f"{notice} {analysis.cleared}".strip()
    )


def ways_on_show(dataset: Dataset, settings: Settings) -> Labels:
    """The variables of the rows, the columns and any third way."""
    crossed = settings.crossed or crossed_variables(dataset)
    return tuple(dict.fromkeys([*(x for x in settings.variables if x in crossed), *crossed]))


def _renamed_by_top_boxes(dataset: Dataset, before: Settings, after: Settings) -> list[str]:
    """The ratings that become boxes, and the grids that become ratings again."""
    old, new = {*before.top_boxes}, {*after.top_boxes}
    grids = rating_grids(dataset).values() if old != new else ()
    return [
        *(x for grid in grids if grid.name in old ^ new for x in grid.variables),
        *(x for grid in grids if grid.name in old - new for x in (grid.name, *grid.ways)),
    ]


class _Change:
    def __init__(
        self, dataset: Dataset, before: Settings, after: Settings, given: Collection[str]
    ) -> None:
        self._rated = _renamed_by_top_boxes(dataset, before, after)
        if both := {name: x for name, x in after.top_boxes.items() if name in before.top_boxes}:
            dataset = with_top_boxes(dataset, both)
        self._dataset, self._before, self._after, self._given = dataset, before, after, given
        self._old, self._new = changed(before), changed(after)
        self._lost: dict[str, list[str]] = {}
        self._said: list[str] = []

    def followed(self) -> Followed:
        dataset, before, after = self._dataset, self._before, self._after
        unmerged = (x.model_copy(update={"merged": {}}) for x in (before, after))
        self._translate(self._translator(*unmerged), ["merged"])  # it names the bands
        after = after.model_copy(update={"merged": validate(self._new).merged})
        translator = self._translator(before, after)
        for variable, became in translator.categories.items():
            self._follow_order(variable, became, after)
            for name in ("filters", "dropped", "within"):
                self._follow_filter(name, variable, became, after)
        if self._rated:
            self._translate(Translator(dict.fromkeys(self._rated), {}), list(_BY_CATEGORY))
        done = ("top_boxes", "merged", *_BY_CATEGORY)
        self._translate(translator, [name for name in self._new if name not in done])
        if any(getattr(before, x) != getattr(after, x) for x in ("crossed", "pooled_by", "text")):
            self._lost |= {name: [] for name in self._reset_edits()}
        if origin := segment_origin(dataset, before, validate(self._new), self._given):
            self._new["segments_of"] = origin
        if self._lost:
            self._said.append(f"Could not be kept after this change: {listed_losses(self._lost)}.")
        return Followed(validate(self._new), " ".join(self._said))

    def _translator(self, before: Settings, after: Settings) -> Translator:
        dataset = self._dataset
        categories = {
            name: successors(dataset, name, before, after)
            for name in recoded_variables(before, after)
            if recoding_of(name, before) != recoding_of(name, after)
        }
        variables: dict[str, str | None] = {
            x: x for x in (*dataset.ways, *categories, *after.bands)
        }
        variables |= dict.fromkeys(merged_boxes(dataset, before, after))
        variables |= dict.fromkeys(self._rated)
        ways = ways_on_show(dataset, before), ways_on_show(dataset, after)
        return Translator(variables, categories, ways)

    def _translate(self, translator: Translator, names: list[str]) -> None:
        for name in names:
            value, use = self._new.get(name), USES[name]
            # A label shows whether it is an old one. "Rows" does not, and may just have been set.
            is_fresh = use.refers_to in _BY_POSITION and value != self._old.get(name)
            if value is None or is_fresh or name in self._given:
                continue
            if (value := translator.setting(name, value)) is None:
                del self._new[name]
            else:
                self._new[name] = value
            if translator.lost and use.step < Step.PAGE:
                self._lost[name] = translator.lost

    def _labels(self, name: str, variable: str) -> list[str]:
        return [] if name in self._given else self._new.get(name, {}).get(variable, [])

    def _put(self, name: str, variable: str, value: Any) -> None:
        entries = self._new.get(name, {}) | {variable: value}
        self._new[name] = {key: x for key, x in entries.items() if x}

    def _follow_order(self, variable: str, became: Successors, after: Settings) -> None:
        """A merged category stands where its first member did. Other bands have their own order."""
        if not (order := self._labels("category_order", variable)):
            return
        new = [x for label in order for x in became.targets.get(label, (label,)) if x != NO_ANSWER]
        if recoding_of(variable, self._before)[:2] != recoding_of(variable, after)[:2]:
            new, self._lost["category_order"] = (
                [],
                [*self._lost.get("category_order", ()), variable],
            )
        self._put("category_order", variable, list(dict.fromkeys(new)))

    def _follow_filter(self, name: str, variable: str, became: Successors, after: Settings) -> None:
        """It keeps the very same cases, by categories or else by a range, or it is removed."""
        if not (labels := self._labels(name, variable)):
            return
        found, lost = became.within(labels)
        self._put(name, variable, None if lost else found)
        if not lost:
            return
        shown = after.names.get(variable) or self._dataset.names.get(variable, variable)
        if name == "within":
            self._said.append(
                f"The axes are no longer within a group of {shown}, as the new categories cannot "
                "keep the same cases."
            )
            return
        if kept := self._range(variable, labels, after, keeps=name == "filters"):
            self._put("ranges", variable, kept)
            text = f"is now a range, {range_in_words(*kept)}, which keeps the same cases"
        else:
            text = "was removed, as the new categories cannot keep the same cases"
        self._said.append(f"The filter on {shown} {text}.")

    def _range(self, variable: str, labels: list[str], after: Settings, *, keeps: bool) -> Any:
        cases = self._dataset.data
        is_number = (
            variable in (*after.bands, *after.as_numbers) or variable not in self._dataset.ways
        )
        if not (isinstance(cases, Cases) and is_number) or "ranges" in self._given:
            return None
        if (old := coding(self._dataset, variable, self._before, by_case=True)) is None:
            return None
        chosen = np.array([x in labels for x in (*old.labels, NO_ANSWER)])[old.codes]
        ranges: Mapping[str, Any] = self._new.get("ranges", {})
        return as_range(cases, variable, chosen == keeps, ranges)

    def _reset_edits(self) -> Iterator[str]:
        """The user's work on one map, which the page resets when other variables are crossed."""
        for name in self._old:
            use = USES[name]
            is_edit = use.step is Step.PRESENTATION and isinstance(self._old[name], dict | list)
            is_reset = use.survives < Survives.NEW_CROSSING and name not in self._new
            if is_edit and is_reset and not use.per_method and name not in self._given:
                yield name
