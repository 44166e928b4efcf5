"""What tells a study's saved versions apart, where their data differ."""

from typing import TypedDict

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_io.errors import counted
from ca_study.names import Names
from ca_study.names.study_name import study_name
from ca_study.settings import Settings


class VersionFacts(TypedDict):
    source: str  # the span of its waves, or else its file's name
    size: str
    waves: int


def version_facts(name: str, dataset: Dataset, settings: Settings, waves_in: str) -> VersionFacts:
    """`waves_in` is the variable whose categories are waves, if any is."""
    names = Names({**dataset.names, **settings.names})
    waves = names.of_labels(waves_in, dataset.ways.get(waves_in, ()))
    if len(waves) > 1:
        source = f"{waves[0]} {'and' if len(waves) == 2 else 'to'} {waves[-1]}"
    else:
        source = study_name(name, dataset, Settings())
    return {"source": source, "size": _size(dataset), "waves": max(len(waves), 1)}


def _size(dataset: Dataset) -> str:
    data = dataset.data
    if isinstance(data, AnyTable):
        return " × ".join(f"{length:,}" for length in data.shape)
    variables = counted(len(data.variables), "variable")
    if not isinstance(data, Cases):
        return f"totals of {counted(round(data.cases), 'case')}, {variables}"
    is_tallied = dataset.cells != "weighted" and data.weights is not None
    return f"{counted(len(data), 'line' if is_tallied else 'case')}, {variables}"
