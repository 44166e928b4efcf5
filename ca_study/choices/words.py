"""Takes the choices about words through a switch of lemmas or of language."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ca_core.data.dataset import Dataset
from ca_core.data.texts import WORD, Corpus
from ca_core.errors import name_some
from ca_io.texts.vocabulary import NOT_COUNTED, vocabulary
from ca_study.choices.translator import Successors, Translator
from ca_study.compute.scheduler import Scheduler
from ca_study.prepare.crossing import prepared_dataset
from ca_study.prepare.words import word_choices
from ca_study.settings import USES, Settings, changed
from ca_study.settings.steps import Refers

_LISTS = (Refers.LABELS_BY_VARIABLE, Refers.POINTS, Refers.POINTS_BY_GROUP)


class _Overlapping(Successors):
    """A choice about a word holds for every new word that has one of its forms."""

    def within(self, labels: Sequence[str]) -> tuple[list[str], list[str]]:
        found = (new for label in labels for new in self.targets.get(label, (label,)))
        return list(dict.fromkeys(found)), []

    def same(self, label: str) -> str:
        """A name or a colour is for one word. Where that is gone, it waits for its return."""
        return label


class FollowedWords(NamedTuple):
    changes: dict[str, Any]
    notice: str = ""


def followed_words(
    dataset: Dataset, before: Settings, after: Settings, scheduler: Scheduler
) -> FollowedWords:
    """The new values of those settings that name words, and that were not changed themselves."""
    if (before.lemmas, before.language) == (after.lemmas, after.language) or not dataset.has_texts:
        return FollowedWords({})
    old = changed(before)
    kept = {name: x for name, x in changed(after).items() if x == old.get(name)}
    naming = {name: x for name, x in kept.items() if USES[name].refers_to in _LISTS}
    if not (naming or "merged" in kept):
        return FollowedWords({})
    if not (corpus := prepared_dataset(dataset, before, scheduler).corpus):
        return FollowedWords({})
    targets = _targets(corpus, before, after)
    groups = before.merged.get(WORD, {})
    words = _Overlapping({x: new for x, new in targets.items() if x not in groups})
    translator = Translator({WORD: WORD}, {WORD: words})
    changes = {name: translator.setting(name, value) or value for name, value in naming.items()}
    said = list(_now_also("left out", before.left_out.get(WORD, ()), words)) * ("left_out" in kept)
    if groups and "merged" in kept:
        members = _Overlapping(targets)
        merges, disputed = _merges(groups, members)
        changes["merged"] = {x: y for x, y in (kept["merged"] | {WORD: merges}).items() if y}
        said += _now_also("merged", [x for own in groups.values() for x in own], members)
        if disputed:
            said.append(f"Now in two merges, and kept in the first: {name_some(disputed)}.")
    return FollowedWords(changes, " ".join(said))


def _targets(corpus: Corpus, before: Settings, after: Settings) -> dict[str, tuple[str, ...]]:
    """For each old word that changes, the new ones. A word that is now stopped is not listed."""
    old, new = (_words_by_form(corpus, x) for x in (before, after))
    found: dict[str, set[str]] = {}
    for form in old.keys() & new.keys():
        found.setdefault(old[form], set()).add(new[form])
    return {word: tuple(sorted(x)) for word, x in found.items() if x != {word}}


def _words_by_form(corpus: Corpus, settings: Settings) -> dict[str, str]:
    counted = vocabulary(corpus, word_choices(settings))
    pairs = zip(counted.corpus.forms, counted.word_of[:-1].tolist(), strict=True)
    return {form: counted.words[k] for form, k in pairs if k != NOT_COUNTED}


def _merges(
    groups: Mapping[str, Sequence[str]], words: Successors
) -> tuple[dict[str, list[str]], list[str]]:
    """The new groups, and the words that two of them claim."""
    group_of: dict[str, str] = {}
    disputed = []
    for name, members in groups.items():
        for word in words.within(members)[0]:
            if group_of.setdefault(word, name) != name:
                disputed.append(word)
    merges: dict[str, list[str]] = {}
    for word, name in group_of.items():
        merges.setdefault(name, []).append(word)
    return merges, disputed


def _now_also(done: str, chosen: Sequence[str], words: Successors) -> Iterator[str]:
    known = {*chosen}
    if added := [x for x in words.within(chosen)[0] if x not in known]:
        yield f"Also {done}, as other forms of the words that you chose: {name_some(added)}."
