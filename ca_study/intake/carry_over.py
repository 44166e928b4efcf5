"""Takes the user's choices to a new reading, another wave or an updated file."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.texts import WORD
from ca_core.types import Labels
from ca_io.texts.vocabulary import WordChoices
from ca_study.choices.changes import ways_on_show
from ca_study.choices.group_names import group_name, lists_any
from ca_study.choices.recoding import RECODING, coding, names_words, recoded_variables
from ca_study.choices.segments import (
    has_segment_choices,
    renumbered,
    segment_settings,
    segment_variable,
)
from ca_study.choices.translator import Successors, Translator, listed_losses
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.same_texts import are_same_documents, share_texts
from ca_study.names import point_key
from ca_study.names.answers import says_little
from ca_study.prepare.pooling import pooling_fact
from ca_study.prepare.scores import names_of_scores
from ca_study.prepare.spellings import matching_spellings
from ca_study.prepare.words import text_in_use
from ca_study.run import find, follow_segments
from ca_study.settings import USES, Settings, changed, validate
from ca_study.settings.steps import Step, Survives
from ca_study.study import Study

# Two variables are the same one if this share of the shorter one's labels is in both.
_SHARED_LABELS = 0.5


class Carried(NamedTuple):
    """Settings as JSON values, and by setting what they named and the new data lack."""

    settings: dict[str, Any]
    lost: dict[str, list[str]]

    def without(self, name: str) -> "Carried":
        kept = {key: x for key, x in self.settings.items() if key != name}
        return Carried(kept, self.lost | {name: []})

    @property
    def losses(self) -> str:
        """A sentence on what could not be kept, or nothing."""
        listed = listed_losses(self.lost)
        return f"Could not be kept for the new table: {listed}." if listed else ""


def is_update(before: Study, after: Study) -> bool:
    """Whether a new file is about the same rows and columns, or has the same documents."""
    if before.dataset.corpus or after.dataset.corpus:
        return are_same_documents(before.dataset, after.dataset)
    if _are_other_surveys(before, after):
        return False
    old, new = _ways(before), _ways(after)
    matches = _matching_variables(before, after)
    shown = _on_show(before)[:2]
    if (text := text_in_use(before.dataset, before.settings)) in matches:
        fact = pooling_fact(before.dataset, before.settings)
        shown = (text, fact) if fact in matches else shown
    return all(
        name in matches and _overlap(old[name], new[matches[name]]) >= _SHARED_LABELS
        for name in shown
    )


def _are_other_surveys(before: Study, after: Study) -> bool:
    """Any two surveys can share answers, such as yes and no, or a question or two."""
    first, second = before.dataset.data, after.dataset.data
    if not (isinstance(first, Cases) and isinstance(second, Cases)):
        return False
    if _overlap(first.variables, second.variables) >= _SHARED_LABELS:
        return False
    # Or the columns were renamed, and most still have their own telling answers.
    old, new = (
        {frozenset(x) for x in cases.labels if not all(map(says_little, x))}
        for cases in (first, second)
    )
    kept = sum(any(len(x & y) >= _SHARED_LABELS * len(x | y) for y in new) for x in old)
    return kept <= _SHARED_LABELS * min(len(first.variables), len(second.variables))


def carry_over(
    before: Study, after: Study, *, same_cases: bool, levels: Mapping[str, str] | None = None
) -> Carried:
    """All of `before`'s settings that still mean something for `after`.

    `same_cases` says that the files are the same and only read anew. `levels` gives the new names
    of waves that were renamed.
    """
    carried = Carried({}, {})
    if not (choices := changed(before.settings)):
        return carried
    groups: dict[str, dict[str, str]] = {}
    translator = _translator(before, after, levels or {}, Settings(), groups)
    for name, value in choices.items():
        value = translator.setting(name, value)
        if translator.lost and USES[name].step < Step.PAGE:
            carried.lost[name] = [*filter(None, translator.lost)]
        if name == "merged" and value:
            groups = _renamed_groups(before, after, translator)
            value = _with_group_names(value, groups)
        if (_describes_the_sample(name) and not same_cases) or (
            name in WordChoices._fields
            and not translator.variables.get(before.dataset.word_variable)
        ):
            carried.lost[name] = []
        elif value is not None:
            carried.settings[name] = value
        if name in RECODING:  # later settings name the categories that it makes
            translator = _translator(
                before, after, levels or {}, validate(carried.settings), groups
            )
    return _with_segments_followed(carried, before, after)


def _renamed_groups(
    before: Study, after: Study, translator: Translator
) -> dict[str, dict[str, str]]:
    """By new variable, a new name for each merged category whose name lists a lost member."""
    names = {**before.dataset.names, **before.settings.names}
    renamed: dict[str, dict[str, str]] = {}
    for old, groups in before.settings.merged.items():
        if not (new := translator.variables.get(old)):
            continue
        taken = {*after.dataset.ways.get(new, ()), *groups}
        for group, members in groups.items():
            texts = {x: names.get(point_key(old, x), x) for x in members}
            kept, lost = translator.categories[old].within(members)
            if not (kept and lists_any(group, [*lost, *(texts[x] for x in lost)])):
                continue
            name = kept[0]
            if len(kept) > 1:
                name = group_name([names.get(point_key(old, x), x) for x in kept], taken)
            renamed.setdefault(new, {})[group] = name
            taken.add(name)
    return renamed


def _with_group_names(merged: Mapping[str, Any], names: Mapping[str, Mapping[str, str]]) -> Any:
    """A category that is left on its own is merged no longer."""
    kept: dict[str, dict[str, list[str]]] = {}
    for variable, groups in merged.items():
        for group, members in groups.items():
            name = names.get(variable, {}).get(group, group)
            if name == group or members != [name]:
                kept.setdefault(variable, {})[name] = members
    return kept or None


def _with_segments_followed(carried: Carried, before: Study, after: Study) -> Carried:
    carried.settings.pop("segments_of", None)
    if not has_segment_choices(before.dataset, before.settings):
        return carried
    settings, scheduler = validate(carried.settings), Scheduler()
    followed = renumbered(segment_variable(before.dataset), settings, {})
    with suppress(InputError):
        present = find(after.dataset, settings, scheduler)
        if before.method.has_segments(present.findings):
            made_by = segment_settings(before.settings)
            followed = follow_segments(before.dataset, made_by, present, scheduler)
    lost = {name: [*carried.lost.get(name, ()), *x] for name, x in followed.lost.items()}
    return Carried(changed(followed.settings), carried.lost | lost)


def drop_refused_settings(carried: Carried, attempt: Callable[[Settings], object]) -> Carried:
    """Without the choices that the new data refuse, such as more ranks than they have.

    `attempt` raises InputError for settings that fail. Where the data fail whatever is chosen,
    everything is kept.
    """

    def works(settings: Mapping[str, Any]) -> bool:
        with suppress(InputError):
            attempt(validate(settings))
            return True
        return False

    kept = {name: x for name, x in carried.settings.items() if name == "method"}
    if kept == carried.settings or works(carried.settings) or not works(kept):
        return carried
    # The other choices can name the groups or the words that these make.
    leading = {x: carried.settings[x] for x in ("text", "pooled_by") if x in carried.settings}
    for name, value in (leading | carried.settings).items():
        if works(kept | {name: value}):
            kept[name] = value
        else:
            carried = carried.without(name)
    return carried


def _describes_the_sample(name: str) -> bool:
    """Such as a sample's size: true of any crossing of these cases, and of no others."""
    use = USES[name]
    return use.survives is Survives.NEW_CROSSING and not use.refers_to and name != "cells"


def _translator(
    before: Study,
    after: Study,
    levels: Mapping[str, str],
    recoding: Settings,
    groups: Mapping[str, Mapping[str, str]],
) -> Translator:
    """`recoding` has what has been carried so far, and `groups` its renamed merged categories."""
    old, new = _recoded_ways(before, before.settings), _recoded_ways(after, recoding)
    matches = _matching_variables(before, after)
    shown = ways_on_show(before.dataset, before.settings)
    categories = {}
    for name, labels in old.items():
        known = set(new.get(matches.get(name, ""), ()))
        regrouped = groups.get(matches.get(name, ""), {})
        renamed = matching_spellings(labels, known) | dict(regrouped)
        if (name,) == shown[2:]:
            renamed |= levels
        targets = {label: renamed.get(label, label) for label in labels}
        # A group's last member would otherwise compete with the group for its own label.
        heirs = set(regrouped.values())
        categories[name] = Successors(
            {
                x: (y,) if y in known else ()
                for x, y in targets.items()
                if x in regrouped or y not in heirs
            }
        )

    def carried(names: Labels) -> Labels:
        return tuple(matches[x] for x in names if x in matches)

    arrangement = {"variables": carried(before.settings.variables)}
    if after.has_cases:
        arrangement["crossed"] = carried(before.settings.crossed)
    ways = shown, ways_on_show(after.dataset, after.settings.model_copy(update=arrangement))
    return Translator({name: matches.get(name) for name in old}, categories, ways)


def _ways(study: Study) -> dict[str, Labels]:
    """All that settings can name. A number has its name as its one label, and is matched by it."""
    data = study.dataset.data
    columns = (*data.number_names, *data.identifiers, *data.ids) if isinstance(data, Cases) else ()
    facts = {
        x.name: (x.name,) if x.is_numeric else x.levels
        for annotations in study.dataset.annotations
        for x in annotations.columns
    }
    texts = data.text_names if isinstance(data, Cases) else ()
    named = (*study.settings.crossed, *columns, *texts, *names_of_scores(study.dataset))
    ways = {name: (name,) for name in named} | facts | study.dataset.ways
    # Words pass as they are: a choice about one that the new texts lack waits for its return.
    return ways | {WORD: (WORD,)} if names_words(study.dataset, WORD) else ways


def _recoded_ways(study: Study, settings: Settings) -> dict[str, Labels]:
    """With the labels of bands and of merged categories too."""
    ways = _ways(study)
    for name in recoded_variables(settings):
        if names_words(study.dataset, name):
            continue
        for stage in (settings.model_copy(update={"merged": {}}), settings):
            with suppress(InputError):
                if coded := coding(study.dataset, name, stage, by_case=False):
                    ways[name] = (*ways[name], *coded.labels)
    return ways


def _on_show(study: Study) -> Labels:
    data = study.dataset.data
    if isinstance(data, Cases):
        return study.settings.crossed or study.dataset.crossed or data.variables[:2]
    return data.variables


def _overlap(first: Labels, second: Labels) -> float:
    shared = set(first).intersection(second)
    return (len(shared) + len(matching_spellings(first, set(second)))) / max(
        1, min(len(first), len(second))
    )


def _matching_variables(before: Study, after: Study) -> dict[str, str]:
    """By name, or else by their labels: a new reading can rename a variable or turn the table."""
    old, new = _ways(before), _ways(after)
    matches = {name: name for name in old if name in new and _overlap(old[name], new[name])}
    # Only among those on show, as a survey's other questions can all have the same answers.
    for name in _on_show(before):
        free = [x for x in _on_show(after) if x not in matches.values() and name not in matches]
        shares = {x: _overlap(old[name], new[x]) for x in free}
        if shares and max(shares.values()) >= _SHARED_LABELS:
            matches[name] = max(shares, key=shares.__getitem__)
    same_name = (x for x in old if x in new and x not in matches and x not in matches.values())
    matches |= {name: name for name in same_name}
    if names_words(before.dataset, WORD) and not share_texts(before.dataset, after.dataset):
        matches.pop(WORD, None)
    return matches
