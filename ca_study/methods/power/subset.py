"""Subset CA as a study: which categories are mapped, and how that differs from leaving out."""

from dataclasses import replace

import numpy as np

from ca_core.data.sparse import SparseTable, require_dense
from ca_core.data.subset import partial_ways, whole_of
from ca_core.two_way.correspondence import CAResult
from ca_core.two_way.ordination import weighted_matrix
from ca_io.notes import Note, Offer
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Findings
from ca_study.fit import TableFit
from ca_study.messages import Refusal
from ca_study.names import mention, mention_some
from ca_study.prepare.filling import fill_in_offer
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings, with_labels

_MAP_ALL = Offer("Map all", {"subset": {}})


def with_subset(prepared: PreparedTable, settings: Settings) -> PreparedTable:
    """With the active categories that the subset names. A way with none of them stays whole."""
    if not any(settings.subset.values()):
        return prepared
    table, chosen, notes = prepared.table, {}, []
    if isinstance(table, SparseTable):
        text = "Subset CA needs a dense table, and this one is sparse."
        raise Refusal(text, _MAP_ALL, fill_in_offer(table, settings))
    passive = (prepared.supplementary_rows, prepared.supplementary_columns)
    for variable, labels, extra in zip(table.variables, table.labels, passive, strict=True):
        wanted = set(settings.subset.get(variable, ())).difference(extra)
        chosen[variable] = tuple(label for label in labels if label in wanted)
    for variable in dict.fromkeys([*table.variables, *prepared.dataset.table.variables]):
        if settings.subset.get(variable) and not chosen.get(variable):
            text = f"The subset of {mention(variable)} has no active point, so it is not used."
            others = {name: x for name, x in settings.subset.items() if name != variable}
            notes.append(Note(text, (Offer("Forget it", {"subset": others}),)))
    rows, columns = chosen.values()
    return replace(prepared, subset=(rows, columns), notes=(*prepared.notes, *notes))


def _whole_inertia(fit: TableFit[CAResult]) -> float:
    matrix = weighted_matrix(whole_of(require_dense(fit.table)), fit.result.geometry)
    return float(np.vdot(matrix, matrix))


def find_subset(fit: TableFit[CAResult], settings: Settings, scheduler: Scheduler) -> Findings:
    table, whole = fit.table, whole_of(fit.table)
    if not (ways := partial_ways(table)):
        return Findings()
    inertia, left_out, lists = scheduler.cached(_whole_inertia, fit), dict(settings.left_out), []
    for way in ways:
        variable, kept = table.variables[way], set(table.labels[way])
        others = [label for label in whole.labels[way] if label not in kept]
        left_out[variable] = tuple(with_labels(left_out, variable, *others)[variable])
        lists.append(
            f"{mention_some(variable, table.labels[way])} "
            f"({mention(variable)}, {len(kept):,} of {whole.shape[way]:,})"
        )
    text = f"A subset is mapped: {'; '.join(lists)}."
    if fit.axes:
        text += f" It holds {fit.result.inertia / inertia:.1%} of the whole table's inertia."
    text += (
        " The other categories still count in the totals, so what is expected has not changed."
        " Leaving them out would instead compare these only with each other."
    )
    offers = [_MAP_ALL]
    if min(table.shape) > 1:
        offers.append(Offer("Leave the others out", {"subset": {}, "left_out": left_out}))
    return Findings({"whole_inertia": inertia}, notes=(Note(text, tuple(offers)),))
