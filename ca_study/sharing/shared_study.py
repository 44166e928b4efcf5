"""The study that leaves its owner's hands: what the view needs, and nothing else of the file."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_io.build.crossing import describe_crossing
from ca_io.examples import EXAMPLES
from ca_io.notes import Note, NoteKind, Target
from ca_study.compute.scheduler import Scheduler
from ca_study.names import Names, point_key
from ca_study.names.study_name import PASTED, study_name
from ca_study.prepare.crossing import crossed_variables, is_recrossed, prepared_dataset
from ca_study.prepare.notes import weight_sentences
from ca_study.settings import Settings
from ca_study.sharing.numbering import (
    naming_test,
    numbers_for,
    renumbered,
    with_levels_numbered,
    without_people,
)
from ca_study.sharing.references import held_names, held_settings, translator_to, variables_of
from ca_study.sharing.texts import shows_words, text_variables, with_text_in_use, without_texts
from ca_study.study import Study

_SOME_CASES = "Only some of the cases."
_WORD = re.compile(r"\w+")


def whole_study(study: Study) -> Study:
    """With all its cases, texts, categories and annotations, but no id, nor what was set aside."""
    notes = tuple(_reading_notes(study))
    return replace(_without_ids(study), name=_public_name(study, study), notes=notes)


def linked_study(
    study: Study, scheduler: Scheduler, *, with_cases: bool = False, with_texts: bool = False
) -> Study:
    """A survey's texts come with its cases, but its cases never bring its texts."""
    if with_texts and (study.dataset.has_texts or shows_words(study)):
        return whole_study(with_text_in_use(study))
    if with_cases and study.has_cases:
        return whole_study(without_texts(study))
    return shared_study(study, scheduler)


def saved_study(
    study: Study, scheduler: Scheduler, *, with_cases: bool = False, with_texts: bool = False
) -> Study:
    """For a study file, its owner's own record. Only cases and texts stay behind, unless asked."""
    has_texts = study.dataset.has_texts
    if (with_texts and has_texts) or not (study.has_cases or has_texts):
        saved = whole_study(study)
    else:
        saved = linked_study(study, scheduler, with_cases=with_cases, with_texts=with_texts)
    return replace(saved, name=study.name)


def shared_study(
    study: Study, scheduler: Scheduler | None = None, *, numbered: Collection[str] = ()
) -> Study:
    """The same view, of as little as gives it. `numbered` variables get numbers for labels."""
    prepared = replace(study, notes=tuple(_reading_notes(study))).as_prepared(scheduler)
    dataset, settings, said = study.method.narrowed(prepared.dataset, prepared.settings)
    names = Names({**dataset.names, **settings.names})
    dataset = replace(dataset, filtered=names.fill(dataset.filtered))
    gone = {x for name, labels in prepared.dataset.ways.items() for x in labels}
    renamed = numbers_for(dataset, numbered) if numbered else {}
    people = _labels_of(renamed, study, prepared)
    if renamed:
        dataset = renumbered(dataset, renamed)
    names_someone = naming_test(people, _other_labels(dataset, renamed) if renamed else ())
    if renamed:
        dataset = with_levels_numbered(dataset, names_someone)
    gone -= {x for labels in dataset.ways.values() for x in labels}
    notes = [x for x in prepared.notes if x.text == dataset.filtered or not _quotes(x.text, gone)]
    notes = [x for x in notes if not names_someone(x.text)]
    if names_someone(dataset.filtered):
        notes = [x for x in notes if x.text != dataset.filtered] + [Note(_SOME_CASES)]
        dataset = replace(dataset, filtered=_SOME_CASES)
    notes += [Note(names.fill(note.text)) for note in said]

    earlier = {
        *variables_of(study.dataset),
        *text_variables(study.dataset),
        *prepared_dataset(study.dataset, study.settings, scheduler).ways,
    }
    if isinstance(dataset.data, AnyTable) and study.dataset.is_of_cases:
        dataset = replace(dataset, from_cases=True)
    translator = translator_to(dataset, settings, earlier, renamed)
    dataset = replace(dataset, names=held_names(dataset.names, translator))
    # A logo would say who a number stands for.
    private = tuple(point_key(variable, "") for variable in renamed)
    logos = held_names(settings.logos, translator)
    logos = {key: x for key, x in logos.items() if not key.startswith(private)}
    settings = settings.model_copy(
        update={"names": held_names(settings.names, translator), "logos": logos}
    )
    settings = held_settings(settings, translator)
    if renamed:
        settings = without_people(settings, names_someone)
        given = {key: x for key, x in dataset.names.items() if not names_someone(x)}
        dataset = replace(dataset, names=given)
    shared = Study("", dataset, settings, tuple(notes))
    return replace(shared, name=_public_name(study, shared))


def _labels_of(variables: Collection[str], *studies: Study) -> set[str]:
    """Every label and display name that they had, those that are left out or merged included."""
    found: set[str] = set()
    for study in studies:
        names = study.names
        for name, labels in study.dataset.ways.items():
            if name in variables:
                found.update(labels, names.of_labels(name, labels))
    return found


def _other_labels(dataset: Dataset, numbered: Collection[str]) -> list[str]:
    """A name is no less a name for being a word of the texts."""
    private = {*numbered, dataset.word_variable} if dataset.of_words else numbered
    others = [x for name, own in dataset.ways.items() if name not in private for x in own]
    return [*dataset.ways, *others]


def _without_ids(study: Study) -> Study:
    """An id that was also kept as a number stays only where the analysis depends on it."""
    cases, settings = study.dataset.data, study.settings
    if not isinstance(cases, Cases):
        return study
    used = {*settings.ranges, *settings.bands, *settings.filters, *settings.dropped}
    used.update(
        filter(None, [settings.weight, settings.sampling_cluster, settings.sampling_stratum])
    )
    gone = [x for x in id_numbers(study) if x not in used]
    if not gone:
        return study
    numbers = tuple(x for x in cases.numbers if x.name not in gone)
    cases = replace(cases, numbers=numbers, identifiers=(*cases.identifiers, *gone))
    if passive := settings.supplementary_variables:
        kept = tuple(x for x in passive if x not in gone)
        settings = settings.model_copy(update={"supplementary_variables": kept})
    return replace(study, dataset=replace(study.dataset, data=cases), settings=settings)


def id_numbers(study: Study) -> list[str]:
    """The numeric variables that the reader found, or the user chose, to be the cases' id."""
    cases = study.dataset.data
    if not isinstance(cases, Cases):
        return []
    return [x for x in cases.number_names if x in (cases.id_name, study.settings.case_id)]


def _reading_notes(study: Study) -> Iterator[Note]:
    """The reader's notes can quote any cell of the file, so only those travel that are known to
    be about the table. What matters of cases is said anew, from the cases."""
    dataset, cases = study.dataset, study.dataset.data
    if dataset.corpus:
        yield from (x for x in study.notes if x.kind is NoteKind.SHARED)
        return
    if not isinstance(cases, Cases):
        kinds = (NoteKind.CELLS, NoteKind.SHARED)
        yield from (x for x in study.notes if x.kind in kinds or x.offers_for(Target.LEFT_OUT))
        return
    if cases.weight_name:
        yield Note(Names({}).fill(weight_sentences(cases, dataset)), kind=NoteKind.WEIGHT)
    if study.method.ways and not (shows_words(study) or is_recrossed(dataset, study.settings)):
        yield from describe_crossing(cases, crossed_variables(dataset))


def _quotes(text: str, labels: Collection[str]) -> bool:
    """A label of a digit or a letter or two could be any part of a sentence, and is passed over."""
    words = set(_WORD.findall(text))
    return any(len(x) > 2 and x in text and words.issuperset(_WORD.findall(x)) for x in labels)


def _public_name(study: Study, shared: Study) -> str:
    """A study is named after its file, whose name stays behind. An example keeps its credit."""
    if any(example.title == study.name for example in EXAMPLES.values()):
        return study.name
    return study_name(PASTED, shared.dataset, Settings(names=shared.settings.names))
