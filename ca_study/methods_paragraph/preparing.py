"""How the cases were sampled, weighted, filtered and recoded before any method saw them."""

from collections.abc import Iterator

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import Dataset
from ca_io.notes import NoteKind
from ca_study.analysis import AnyAnalysis
from ca_study.findings.prose import listed
from ca_study.names import mention
from ca_study.prepare.design import design_columns, design_in_use, design_size
from ca_study.prepare.dormant import in_force
from ca_study.prepare.notes import (
    bands_sentence,
    blank_weights,
    filter_in_prose,
    merges,
    weight_in_words,
)
from ca_study.settings import Settings
from ca_study.study import Study

_FROM_A_COPY = (
    "The data came from a shared copy of the study, so any recoding that preceded it is not "
    "described here."
)


def preparing(study: Study, analysis: AnyAnalysis) -> Iterator[str]:
    original, dataset = study.dataset, analysis.dataset
    cases, settings = dataset.respondents or dataset, in_force(original, analysis.settings)
    if _is_a_copy(study):
        yield _FROM_A_COPY
    yield from _design(cases, settings)
    yield from _weights(original, cases)
    yield from map(filter_in_prose, (cases.filtered or dataset.filtered).splitlines())
    used = {*analysis.method.variables_used(analysis), *settings.filters, *settings.dropped}
    yield from _recoding(dataset, settings, used)


def _is_a_copy(study: Study) -> bool:
    """A table that the reader crossed from a file's lines is none."""
    dataset = study.dataset
    is_prepared = isinstance(dataset.data, CrossTables) or dataset.retained or dataset.filtered
    return bool(is_prepared) or any(note.kind is NoteKind.SHARED for note in study.notes)


def _design(dataset: Dataset, settings: Settings) -> Iterator[str]:
    cases = dataset.data
    if isinstance(cases, Cases) and cases.tasting and cases.tasting.taster:
        yield "Some products were tasted more than once, so each taster was taken as a cluster."
    elif design := design_in_use(dataset):
        names = listed([mention(x) for x in design_columns(settings)])
        yield (
            "The sample was drawn in "
            f"{design_size(design)}{f', identified by {names}' * bool(names)}."
        )
    elif dataset.clustered:
        yield "The sample was drawn in clusters."


def _weights(original: Dataset, dataset: Dataset) -> Iterator[str]:
    before, after = original.data, dataset.data
    if not (isinstance(before, Cases) and isinstance(after, Cases)):
        if dataset.cells == "weighted":
            yield "The data were weighted."
    elif not (name := after.weight_name):
        if before.weights is not None and after.weights is None:
            yield "The weights in the file were not used."
    elif dataset.cells == "weighted" or (dataset.cells == "counts" and name != before.weight_name):
        yield f"Cases were weighted by {weight_in_words(dataset, name)}."
        if blanks := blank_weights(before, name):
            yield f"Those without a weight were excluded ({blanks:,} of {len(before):,})."


def _recoding(dataset: Dataset, settings: Settings, used: set[str]) -> Iterator[str]:
    """Only of the variables in use. Merged words are counted where the texts are described."""
    cases = dataset.data
    for question in cases.ticks if isinstance(cases, Cases) else ():
        if question.name in settings.top_boxes and used & {*question.ways, *question.variables}:
            yield (
                f"The ratings of {mention(question.name)} were dichotomised, with "
                f"“{question.boxes[0].tick}” counted as positive."
            )
    for name in settings.bands:
        if name in used and name in dataset.ways:
            yield f"The variable {bands_sentence(dataset, name, settings, 'was')}"
    for name, groups in settings.merged.items():
        if groups and name in used and not (dataset.is_words(name) and dataset.has_all_words):
            yield f"Categories of {mention(name)} were merged: {'; '.join(merges({name: groups}))}."
