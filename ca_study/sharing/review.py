"""What its owner must see of a link or a study file before it is made."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from functools import cached_property
from hashlib import sha256
from typing import Any, NamedTuple

from ca_core.data.cases import Cases
from ca_core.data.sparse import AnyTable
from ca_core.errors import name_some
from ca_io.errors import counted
from ca_study.compute.scheduler import Scheduler
from ca_study.names import Names
from ca_study.prepare.small_groups import FEWEST_PEOPLE, GroupKind, SmallGroup
from ca_study.sharing.contents import Part, in_a_sentence, own_texts
from ca_study.sharing.effects import crossing_in_words, effects
from ca_study.sharing.numbering import naming_test
from ca_study.sharing.people import EMAIL, ONE_LINE_AN_ANSWER, People, are_things, people_in
from ca_study.sharing.remedies import remedies, small_groups
from ca_study.sharing.shared_study import id_numbers, linked_study, shared_study
from ca_study.sharing.texts import shows_words, texts_in_words, texts_of
from ca_study.sharing.wording import some, told_apart
from ca_study.storage import study_file
from ca_study.study import Study

_MOST_IN_SIGHT = 3


class ConcernKind(StrEnum):
    PEOPLE = auto()
    SMALL_GROUPS = auto()
    CASES = auto()
    TEXTS = auto()


class Concern(NamedTuple):
    """`items` are a few of what it is about, in short, and `parts` are all of them in full."""

    kind: ConcernKind
    heading: str
    text: str
    items: Sequence[str] = ()
    parts: Sequence[Part] = ()


class Remedy(NamedTuple):
    label: str
    change: Mapping[str, Any]
    effects: Sequence[str]


@dataclass(frozen=True, eq=False)
class Review:
    """`document` is what would be published of the `study`, and all that is said is read from it.

    Only the size of a group is counted in the study, as weighted totals do not show it.
    """

    study: Study
    document: bytes
    scheduler: Scheduler
    done: Sequence[str] = ()  # what numbering changed in the link

    @classmethod
    def of(
        cls,
        study: Study,
        scheduler: Scheduler,
        *,
        whole: bool = False,
        texts: bool = False,
        numbered: bool = False,
    ) -> "Review":
        """A `whole` one has every case, and one with `texts` has those too."""
        shared = linked_study(study, scheduler, with_cases=whole, with_texts=texts)
        if numbered and isinstance(shared.dataset.data, AnyTable) and not shared.dataset.corpus:
            variables = [x.variable for x in _people(shared) if x.is_way]
            before, shared = shared, shared_study(study, scheduler, numbered=variables)
            done = _numbering_done(before, shared) if variables else []
            return cls(study, study_file.encode(shared), scheduler, done)
        return cls(study, study_file.encode(shared), scheduler)

    @cached_property
    def held(self) -> Study:
        return study_file.decode(self.document, is_own=True)

    @property
    def digest(self) -> str:
        """What a request names to say that its user has seen this very document."""
        return sha256(self.document).hexdigest()

    @cached_property
    def people(self) -> list[People]:
        return _people(self.held)

    @cached_property
    def groups(self) -> list[SmallGroup]:
        held = self.held.dataset
        if self.held.has_cases or held.has_texts:
            return []
        if are_things(x for x in held.ways if not held.is_words(x)):
            return []
        return small_groups(self.study, self.scheduler)

    @property
    def ids(self) -> list[str]:
        """The id columns whose cells it holds."""
        data = self.held.dataset.data
        held = data.number_names if isinstance(data, Cases) else ()
        return [x for x in id_numbers(self.study) if x in held]

    @property
    def written_questions(self) -> list[str]:
        """The open questions whose answers it holds as categories, though it has no texts."""
        held = self.held.dataset
        if held.has_texts or not self.study.has_cases:
            return []
        return [x.name for x in texts_of(self.study.dataset) if x.name in held.ways]

    @property
    def can_be_numbered(self) -> bool:
        if self.done or self.held.dataset.has_texts:
            return False
        ways = [x.labels for x in self.people if x.is_way and not _are_numbered(x.labels)]
        return bool(ways) and isinstance(self.held.dataset.data, AnyTable)

    def concerns(self) -> Iterator[Concern]:
        names = self.held.names
        if self.held.dataset.has_texts:
            yield _about_texts(self.held, names)
        if isinstance(cases := self.held.dataset.data, Cases):
            text = (
                "Anyone who has it can read each case's answer to every question, used or not, "
                "whatever the filters. People can be recognised from their answers."
            )
            if self.held.settings.merged or self.held.settings.bands:
                text += " Answers that you merged, and numbers in bands, are there as given."
            if ids := self.ids:
                text += f" It also has each case's {some(ids)}, an id that the analysis uses."
            yield Concern(ConcernKind.CASES, f"All {len(cases):,} cases would be public", text)
        if written := self.written_questions:
            yield Concern(
                ConcernKind.PEOPLE,
                "Some categories are written answers",
                "These open questions were also read as closed ones, so their answers would be "
                "public as they were written.",
                told_apart(list(map(names.of_variable, written)), 60),
            )
        yield from (_about_people(x, names) for x in self.people)
        texts = [x for own in own_texts(self.held).values() for x in own]
        texts += [self.held.dataset.filtered, *self.held.file_notes]
        if not self.people and (found := [x for text in texts for x in EMAIL.findall(text)]):
            text = f"It holds {some(list(dict.fromkeys(found)))}."
            yield Concern(ConcernKind.PEOPLE, "A text has an e-mail address", text)
        if self.groups:
            yield _about_groups(self.groups, self.study.names)

    def in_brief(self) -> str:
        """For a study file, which is saved before anyone else can see it."""
        sentences = [f"The study file holds {in_a_sentence(self.held)}."]
        for concern in self.concerns():
            if concern.kind is ConcernKind.TEXTS:
                sentences.append("Texts can name people, so take care whom you send it to.")
            elif concern.kind is not ConcernKind.CASES:
                listed = f", such as {concern.items[0]}" if concern.items else ""
                sentences.append(f"{concern.heading}{listed}.")
        if ids := self.ids:
            sentences.append(f"It has each case's {some(ids)}, an id that the analysis uses.")
        if self.lacks_data:
            sentences.append("The cases, and what this view does not use, are not in it.")
        if self.lacks_texts:
            sentences.append(self._without_the_texts())
        return " ".join(sentences)

    def _without_the_texts(self) -> str:
        if not shows_words(self.study):
            return f"The {'other ' * bool(self.written_questions)}open questions are not in it."
        if self.held.has_cases:
            return f"The texts are not in it, so it opens on {crossing_in_words(self.held)}."
        tests = "test the groups, " if self.held.dataset.pooling else ""
        return (
            "The texts and the words that are not on show are not in it. So it opens on this map, "
            f"but cannot {tests}show sentences, count other words or pool anew."
        )

    @property
    def lacks_texts(self) -> bool:
        return self.study.dataset.has_texts and not self.held.dataset.has_texts

    @property
    def lacks_data(self) -> bool:
        """Whether the study has cases, and the document does not."""
        return self.study.has_cases and not self.held.has_cases

    def remedies(self) -> list[Remedy]:
        offers = remedies(self.study, self.groups, self.scheduler) if self.groups else ()
        return [
            Remedy(x.label, x.change, effects(self.study, self.held, x.change, self.scheduler))
            for x in offers
        ]


def _numbering_done(before: Study, after: Study) -> list[str]:
    done = ["In the link, the labels are now numbers, in an order that does not follow your file."]
    earlier = _levels(before)
    if facts := [name for name, levels in _levels(after).items() if levels != earlier[name]]:
        done.append(f"So are the texts of {some(facts)}, which name people.")
    kept = {x for texts in own_texts(after).values() for x in texts}
    # The display names of the numbered lines went with their labels, which needs no saying.
    unnamed = replace(before, settings=before.settings.model_copy(update={"names": {}}))
    texts = dict.fromkeys(x for own in own_texts(unnamed).values() for x in own if x not in kept)
    if texts:
        listed = name_some([f"“{x}”" for x in told_apart([*texts], 60)], _MOST_IN_SIGHT)
        done.append(f"Your words that name someone are left out of it: {listed}.")
    if words := _words_of_labels(before, after):
        done.append(
            f"These words of the labels are still on the map: {some(words)}. Drop any that name "
            "someone."
        )
    return done


def _words_of_labels(before: Study, after: Study) -> list[str]:
    """An interview's words can include the name that its file had."""
    if not after.dataset.of_words:
        return []
    ways = after.dataset.ways
    labels = [x for name, own in before.dataset.ways.items() if own != ways[name] for x in own]
    return list(filter(naming_test(labels, ()), ways.get(after.dataset.word_variable, ())))


def _levels(study: Study) -> dict[str, set[str]]:
    columns = (x for facts in study.dataset.annotations for x in facts.columns)
    return {x.name: set(x.levels) for x in columns if not x.is_numeric}


def _people(study: Study) -> list[People]:
    return list(people_in(study.dataset, study.names))


def _are_numbered(labels: Sequence[str]) -> bool:
    return all(label == str(k) for k, label in enumerate(labels, 1))


def _about_texts(held: Study, names: Names) -> Concern:
    text = (
        "Anyone who has it can read every text in full, also those that you left out or filtered "
        "out. Texts can name people, or give away who wrote them, and nothing checks them for that."
    )
    if held.dataset.corpus:
        text += " It also has each text's name, and every fact about it."
    heading = f"{texts_in_words(held.dataset, names)} would be public"
    return Concern(ConcernKind.TEXTS, heading, text)


def _about_people(found: People, names: Names) -> Concern:
    heading = f"This looks like {found.why}"
    if found.why == ONE_LINE_AN_ANSWER:
        text = (
            f"Each of the {len(found.labels):,} lines lists the words of one short text, which is "
            "nearly the text itself. Pool them into groups to share only totals."
        )
        return Concern(ConcernKind.PEOPLE, heading, text)
    if _are_numbered(found.labels):
        text = (
            f"The {len(found.labels):,} lines have only numbers for labels, but each would be "
            "public, and someone who knows a person's answers may recognise theirs."
        )
        return Concern(ConcernKind.PEOPLE, heading, text)
    listed = some(names.of_labels(found.variable, found.labels), 3)
    beside = ", each with its own line of the table" * found.is_way
    return Concern(ConcernKind.PEOPLE, heading, f"{listed} would be public{beside}.")


def _about_groups(groups: Sequence[SmallGroup], names: Names) -> Concern:
    def label_of(group: SmallGroup) -> str:
        label = names.of_label(group.variable, group.label)
        if group.kind is GroupKind.NUMBER:
            return f"its mean in {label}" if label else "those who gave it"
        if group.kind is GroupKind.OTHERS:
            return "those outside the group"
        return "no answer" if group.kind is GroupKind.BLANK else label

    by_variable: dict[str, list[str]] = {}
    for x in groups:
        by_variable.setdefault(x.variable, []).append(f"{label_of(x)} ({x.people})")
    first = sorted(groups, key=lambda x: x.people)[:_MOST_IN_SIGHT]
    variables = told_apart([names.of_variable(x.variable) for x in first], 16)
    labels = told_apart(list(map(label_of, first)), 26)
    items = [f"{x}: {y} ({z.people})" for x, y, z in zip(variables, labels, first, strict=True)]
    verb = "has" if len(groups) == 1 else "have"
    return Concern(
        ConcernKind.SMALL_GROUPS,
        f"{counted(len(groups), 'group')} {verb} fewer than {FEWEST_PEOPLE} people",
        "The totals of so few can show what else each of them answered.",
        items,
        [Part(names.of_variable(x), "", own) for x, own in by_variable.items()],
    )
