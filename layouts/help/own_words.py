"""The terms that a study's own labels contain. The page marks none of those in that study."""

import re
from collections.abc import Iterable, Iterator

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import Dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.settings import Settings
from layouts.help.contents import written

_SPELLINGS = [x.lower() for term in written("terms").values() for x in term.get("words", ())]


def own_terms(dataset: Dataset, settings: Settings, scheduler: Scheduler) -> list[str]:
    ends = [end.text for ends in settings.axis_ends.values() for end in ends]
    merged = [label for labels in settings.merged.values() for label in labels]
    in_settings = _spellings_in([*settings.names.values(), *settings.groups, *ends, *merged])
    key = f"own terms {dataset.digest}"
    return sorted({*scheduler.remember(key, lambda: _spellings_in(_texts(dataset))), *in_settings})


def _texts(dataset: Dataset) -> Iterator[str]:
    data = dataset.data
    ways = dict(zip(data.variables, data.labels, strict=True)) | dataset.ways
    yield from (*ways, *dataset.names.values())
    for labels in ways.values():
        yield from labels
    if isinstance(data, Cases):
        yield from (*data.number_names, *data.identifiers, data.weight_name)
    elif isinstance(data, CrossTables):
        yield from data.number_names
    for annotations in dataset.annotations:
        for column in annotations.columns:
            yield from (column.name, *(() if column.is_numeric else column.levels))


def _spellings_in(texts: Iterable[str]) -> tuple[str, ...]:
    """As whole words. Like the page's script, this takes an underscore for a letter."""
    text = "\n".join(texts).lower()
    return tuple(
        x
        for x in _SPELLINGS
        if x in text and re.search(rf"{re.escape(x)}(?<!\w{re.escape(x)})(?!\w)", text)
    )
