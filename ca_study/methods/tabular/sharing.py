"""A table as a link holds it: only the categories and the annotations that its view uses."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from ca_core.data.annotations import Annotations
from ca_core.data.bases import Bases
from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_io.notes import Note
from ca_study.methods.base import Shared
from ca_study.names import mention_set
from ca_study.prepare.rare import FILTERS
from ca_study.prepare.tables import within_table, without
from ca_study.settings import Settings


def narrowed_table(
    dataset: Dataset,
    settings: Settings,
    unused: Mapping[str, Collection[str]],
    annotations: Collection[str],
) -> Shared:
    """The footnote says how many categories are gone, as it can no longer name them."""
    table, counts = dataset.table, []
    for way, (variable, labels) in enumerate(zip(table.variables, table.labels, strict=True)):
        if gone := [x for x in labels if x in unused[variable]]:
            table = without(table, way, gone)
            counts.append(f"{len(gone):,} of {len(labels):,} in {mention_set(variable)}")
    notes = [Note(f"Left out before sharing: {name_some(counts)}.")] if counts else []
    ways = dict(zip(table.variables, table.labels, strict=True))
    narrowed = replace(
        dataset,
        data=table,
        picked=dataset.picked or any(unused.get(x) for x in settings.distinctive),
        annotations=tuple(_annotations(dataset, ways, annotations)),
        retained=dataset.retained and dataset.retained.within(ways),
        bases=dataset.bases and _bases(dataset.bases, ways),
        banner=dataset.banner and dataset.banner.of(ways[dataset.banner.variable]),
        filtered="\n".join(filter(None, [dataset.filtered, *(note.text for note in notes)])),
    )
    # Applied again, the filters would judge what is left by other totals.
    applied = {
        name: {x: y for x, y in getattr(settings, name).items() if x not in ways}
        for name in FILTERS
    }
    return Shared(narrowed, within_table(settings, table).model_copy(update=applied), notes)


def _annotations(
    dataset: Dataset, ways: Mapping[str, Labels], used: Collection[str]
) -> Iterator[Annotations]:
    for facts in dataset.annotations:
        if columns := tuple(x for x in facts.columns if x.name in used):
            held = set(ways[facts.variable])
            yield replace(facts, columns=columns).of([x for x in facts.labels if x in held])


def _bases(bases: Bases, ways: Mapping[str, Labels]) -> Bases:
    kept = [
        [k for k, x in enumerate(labels) if x in ways.get(variable, labels)]
        for variable, labels in zip(bases.variables, bases.labels, strict=True)
    ]
    labels = tuple(tuple(x[k] for k in own) for x, own in zip(bases.labels, kept, strict=True))
    return replace(bases, labels=labels, sizes=bases.sizes[np.ix_(*kept)])
