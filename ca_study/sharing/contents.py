"""Says what a shared study holds. It is given the decoded document, and nothing else."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ca_core.data.annotations import Annotation
from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CELL_MEANS, WHOLE_SHARES, CrossTables
from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_io.errors import counted
from ca_io.letter_case import upper_first
from ca_study.names import Names, point_key
from ca_study.settings import USES, changed
from ca_study.sharing.texts import texts_in_words, texts_of
from ca_study.sharing.wording import setting_in_words, shortened, some
from ca_study.study import Study

_MOST_LISTED = 5_000
_LONGEST_NOTE = 64
_CELLS = {
    "counts": "counts",
    "weighted": "weighted counts",
    "ticks": "ticks",
    "presence": "presences",
    "percentages": "percentages",
    "amounts": "amounts",
}


class Part(NamedTuple):
    """Without a `brief`, a part is only in the full list."""

    heading: str
    brief: str
    items: Sequence[str] = ()


def contents(study: Study) -> list[Part]:
    names = study.names
    parts = [
        *_texts_held(study, names),
        *_data(study, names),
        *_annotations(study),
        *_own_texts(study),
        *_logos(study, names),
        *_notes(study),
        Part("Name made from the data", "", [study.name]),
        Part("Settings", "", _other_settings(study)),
    ]
    return [x._replace(items=_capped(x.items)) for x in parts if x.brief or x.items]


def in_a_sentence(study: Study) -> str:
    """What follows "It holds"."""
    if not study.dataset.has_texts:
        return _data_in_words(study.dataset)
    texts = texts_in_words(study.dataset, study.names)
    cases = f", and {_data_in_words(study.dataset)}" if study.has_cases else ""
    return f"{texts}, in full{cases}"


def _data_in_words(dataset: Dataset) -> str:
    data = dataset.data
    if isinstance(data, Cases):
        columns = counted(len(data.questions) + len(data.numbers), "question")
        return f"every one of {len(data):,} cases, with its answers to {columns}"
    if isinstance(data, CrossTables):
        questions = counted(len(data.variables), "question")
        return f"the totals of {data.cases:,.0f} cases, for each pair of {questions}"
    size = " × ".join(f"{x:,}" for x in data.shape)
    return f"a table of {size} {_CELLS[dataset.cells]}{' of words' * dataset.of_words}"


def _texts_held(study: Study, names: Names) -> Iterator[Part]:
    dataset = study.dataset
    if dataset.has_texts:
        questions = [names.of_variable(x.name) for x in texts_of(dataset) if study.has_cases]
        yield Part("Texts", f"{texts_in_words(dataset, names)}, in full", questions)
    elif dataset.of_words:
        yield Part("Texts", "None: no sentence, and no order of words")


def _data(study: Study, names: Names) -> Iterator[Part]:
    dataset, data, whole = study.dataset, study.dataset.data, _data_in_words(study.dataset)
    yield Part("Cases" if study.has_cases else "Data", upper_first(whole))
    is_survey = isinstance(data, Cases | CrossTables)
    if is_survey:
        yield Part("Questions", some([names.of_variable(x) for x in dataset.ways], 3))
    for variable, labels in dataset.ways.items():
        shown, heading = names.of_labels(variable, labels), names.of_set(variable)
        both = [
            x if x == label else f"{x} ({label})" for x, label in zip(shown, labels, strict=True)
        ]
        heading = (
            heading.removeprefix("the ").capitalize() if names.is_unnamed(variable) else heading
        )
        yield Part(heading, "" if is_survey else some(shown), both)
    if isinstance(data, Cases | CrossTables) and data.number_names:
        numbers = [names.of_variable(x) for x in data.number_names]
        how = "for each case" if study.has_cases else "as correlations with the axes"
        yield Part("Numbers", f"{some(numbers, 3)}, {how}", numbers)
    if isinstance(data, Cases):
        yield Part(
            "Each case's weight", "", [data.weight_name or "Yes"] * (data.weights is not None)
        )
        yield Part("Headings of id columns, without their cells", "", data.identifiers)
    if isinstance(data, CrossTables):
        if WHOLE_SHARES in data.retained:
            yield Part("The whole sample", "Its size, and the share of it that gave each answer")
        for key, sums in data.retained.items():
            if key.startswith(CELL_MEANS):
                cells = counted(int((sums[..., :1] > 0).sum()), "cell")
                yield Part("Crossed groups", f"The size and the mean point of each of {cells}")
            if key.startswith("segments") and key.endswith(": sums"):
                means = ", and their averages" * bool(data.number_names)
                segments = counted(len(sums), "segment")
                yield Part("Segments", f"How the people of {segments} answered{means}")
    if pooling := dataset.pooling:
        sizes = [f"{names.of_label(pooling.variable, x)}: {n:,}" for x, n in pooling.sizes.items()]
        yield Part("Sizes of the groups", "How many were pooled in each", sizes)
    if dataset.retained:
        yield Part("The test against chance", "Its results, so that the verdict is the same")
    if dataset.retained and dataset.retained.letters:
        yield Part("Bases and letters", "How many people were asked, and which columns differ")
    if banner := dataset.banner:
        yield Part("Breakdowns", "Each group's breakdown and base", list(banner.groups))
    if dataset.bases:
        yield Part("Bases", "How many people were asked")


def _annotations(study: Study) -> Iterator[Part]:
    columns = [x for facts in study.dataset.annotations for x in facts.columns]
    if columns:
        yield Part("Annotations", some([x.name for x in columns]), list(map(_annotation, columns)))


def _annotation(column: Annotation) -> str:
    if column.is_numeric:
        return f"{column.name}: {counted(len(column.values), 'number')}"
    return f"{column.name}: {name_some(column.levels, _MOST_LISTED)}"


def own_texts(study: Study) -> dict[str, list[str]]:
    """What the user wrote, by its kind."""
    found: dict[str, list[str]] = {}
    for name, value in changed(study.settings, lambda use: bool(use.own_text)).items():
        found.setdefault(USES[name].own_text, []).extend(_texts(value))
    return found


def _texts(value: Any) -> Iterator[str]:
    """A text, a list of them, texts by key, the keys of lists, or lists of named axis ends."""
    if not isinstance(value, dict):
        yield from [value] if isinstance(value, str) else value
        return
    for key, entry in value.items():
        if isinstance(entry, str):
            yield entry
        else:
            yield from [x["text"] for x in entry if isinstance(x, dict)] or [key] * bool(entry)


def _own_texts(study: Study) -> Iterator[Part]:
    by_kind = own_texts(study)
    if every := [x for texts in by_kind.values() for x in texts]:
        yield Part("Your words", some(every, 3))
    yield from (Part(upper_first(kind), "", texts) for kind, texts in by_kind.items())


def _logos(study: Study, names: Names) -> Iterator[Part]:
    if not (logos := study.settings.logos):
        return
    shown = {
        key: names.of_label(variable, label)
        for variable, labels in study.dataset.ways.items()
        for label in labels
        if (key := point_key(variable, label)) in logos
    }
    points = [shown.get(key, key) for key in logos]
    yield Part("Logos", f"{counted(len(points), 'picture')}, for {some(points, 3)}", points)


def _notes(study: Study) -> Iterator[Part]:
    texts = [note.text for note in study.notes]
    texts += [x for x in study.dataset.filtered.splitlines() if x not in " ".join(texts)]
    if any(x not in " ".join(texts) for x in study.dataset.counted_as.split(". ")):
        texts.append(study.dataset.counted_as)
    if texts:
        more = f" (and {len(texts) - 1:,} more)" * (len(texts) > 1)
        yield Part("Notes", f"“{shortened(texts[0], _LONGEST_NOTE)}”{more}", texts)


def _other_settings(study: Study) -> list[str]:
    return [
        setting_in_words(name, value)
        for name, value in changed(study.settings, lambda use: not use.own_text).items()
        if name != "logos"
    ]


def _capped(items: Sequence[str]) -> list[str]:
    rest = len(items) - _MOST_LISTED
    return [*items[:_MOST_LISTED], *[f"and {rest:,} more"] * (rest > 0)]
