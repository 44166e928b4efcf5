"""What is said of a table of percentages or ticks whose bases are known."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from ca_core.data.bases import Bases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, require_dense, stored_cells
from ca_core.types import Array
from ca_io.notes import Note, Offer, Rank
from ca_study.names import mention_some
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings, with_labels

# At this base, a percentage can be 14 points out.
SMALL_BASE = 50


def bases_in_use(dataset: Dataset) -> Bases | None:
    """Of percentages."""
    bases = dataset.bases
    return bases if dataset.cells == "percentages" and bases and bases.whole else None


def bases_of_ticks(dataset: Dataset) -> Bases | None:
    bases = dataset.bases
    return bases if dataset.cells == "ticks" and bases and not bases.whole else None


def percent_factor(prepared: PreparedTable) -> float:
    """0 unless the cells are the user's own percentages, or proportions."""
    dataset = prepared.dataset
    if dataset.cells != "percentages":
        return 0.0
    if dataset.small_percentages:
        return 1.0
    cells = stored_cells(dataset.table)
    bases = bases_in_use(dataset)
    if not bases and np.nanmax(cells) > 100:  # shares of some larger base, or sums of shares
        return 0.0
    whole = bases.whole if bases else 1 if np.nanmax(cells) <= 1 else 100
    return 100 / whole


def are_proportions(prepared: PreparedTable) -> bool:
    """Whether the cells are still the user's own percentages, with 0.55 for 55%."""
    return not (prepared.constant or prepared.levelled) and percent_factor(prepared) == 100


def people_asked(prepared: PreparedTable, table: AnyTable) -> Array | None:
    """For each cell of some part of the data, the base of its ticks. None unless all have one."""
    if prepared.constant or not (bases := bases_of_ticks(prepared.dataset)):
        return None
    people = bases.of(table)
    is_given = ~np.isnan(require_dense(table).counts)
    return people if (people[is_given] > 0).all() else None


def base_range(prepared: PreparedTable) -> str:
    """Such as "25 to 900", for the analysed cells; nothing where they are not known."""
    sizes = np.array([size for by_label in _bases(prepared) for size in by_label])
    if not (sizes > 0).any():
        return ""
    low, high = sizes[sizes > 0].min(), sizes[sizes > 0].max()
    return f"{low:,.0f}" + (f" to {high:,.0f}" if high > low else "")


def base_notes(prepared: PreparedTable, settings: Settings) -> Iterator[Note]:
    if bases_of_ticks(prepared.dataset) and (sizes := base_range(prepared)):
        text = (
            f"The counts add up to more than their bases of {sizes} people, so they are taken as "
            "ticks, several a person."
        )
        if not prepared.untestable:
            text += (
                " Tests assume an unweighted sample, and ticks that do not go strongly together."
            )
        yield Note(text, rank=Rank.DETAIL)
    if not (bases := bases_in_use(prepared.dataset)) or not (sizes := base_range(prepared)):
        return
    variable = bases.variables[0]
    smallest = [np.nanmin(x, initial=np.inf) for x in _bases(prepared)]
    if small := list(compress(_active(prepared, bases), (x < SMALL_BASE for x in smallest))):
        text = (
            f"Small base{'s' * (len(small) > 1)}: the percentages of "
            f"{mention_some(variable, small)} rest on fewer than {SMALL_BASE} people"
            f"{' each' * (len(small) > 1)}. The map weighs them like the others, so chance alone "
            "can move their points far and shape the axes."
        )
        passive = {"supplementary": with_labels(settings.supplementary, variable, *small)}
        offer = Offer(f"Make {'them' if len(small) > 1 else 'it'} supplementary", passive)
        yield Note(text, (offer,) * (len(smallest) - len(small) > 1), Rank.MISLEADING)
    if not prepared.untestable:
        yield Note(
            f"Tests and regions use the file's bases of {sizes} people. The respondents are not "
            "here, so these assume an unweighted random sample, and answers that do not go "
            "strongly together.",
            rank=Rank.DETAIL,
        )


def _active(prepared: PreparedTable, bases: Bases) -> list[str]:
    """The categories that have bases and shape the map."""
    variable, table = bases.variables[0], prepared.table
    if variable not in table.variables:
        return list(bases.labels[0])
    way = table.variables.index(variable)
    passive = (prepared.supplementary_rows, prepared.supplementary_columns, ())[way]
    return [x for x in bases.labels[0] if x in table.labels[way] and x not in passive]


def _bases(prepared: PreparedTable) -> list[list[float]]:
    """For each of those, its base in each wave."""
    if not (bases := bases_in_use(prepared.dataset) or bases_of_ticks(prepared.dataset)):
        return []
    by_label = dict(zip(bases.labels[0], bases.sizes.reshape(len(bases.sizes), -1), strict=True))
    return [by_label[label].tolist() for label in _active(prepared, bases)]
