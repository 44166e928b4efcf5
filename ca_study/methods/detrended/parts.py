"""Refuses a table in parts, between which no distance can be measured."""

import numpy as np

from ca_core.data.sparse import AnyTable
from ca_core.errors import name_some
from ca_core.two_way.supplementary import split
from ca_core.types import Array
from ca_io.notes import Offer
from ca_study.findings.diagnostics import blocks_of
from ca_study.messages import Refusal
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings, with_labels

_MOST_LEFT_OUT = 5_000
_PLAIN = Offer("Use plain CA", {"method": "ca"})


def require_one_part(prepared: PreparedTable, settings: Settings) -> None:
    table = _active(prepared)
    parts = blocks_of(table)[0]
    if count := int(parts.max()):
        sizes = np.bincount(parts)
        outside = parts != sizes.argmax()
        cause = f"The table falls into {count + 1:,} parts that have nothing in common"
        raise _refusal(cause, table, outside, settings)


def refusal_of_weak_link(prepared: PreparedTable, side: Array, settings: Settings) -> Refusal:
    """`side` marks the active rows of either part."""
    cause = "The two ends of the table are linked by next to nothing"
    return _refusal(cause, _active(prepared), side if side.mean() <= 0.5 else ~side, settings)


def _active(prepared: PreparedTable) -> AnyTable:
    return split(prepared.table, **prepared.supplementary).active


def _refusal(cause: str, table: AnyTable, outside: Array, settings: Settings) -> Refusal:
    def without(label: str, rows: Array) -> list[Offer]:
        if rows.sum() > _MOST_LEFT_OUT or (~rows).sum() < 2:
            return []
        labels = (table.rows[k] for k in np.flatnonzero(rows))
        left_out = with_labels(settings.left_out, table.variables[0], *labels)
        return [Offer(label, {"left_out": left_out})]

    names = name_some([table.rows[k] for k in np.flatnonzero(outside)], 6)
    return Refusal(
        f"{cause}, so no length can be measured across it. Analyse each part by itself. Set apart "
        f"from the rest ({table.variables[0]}): {names}.",
        *without("Leave these out", outside),
        *without("Keep only these", ~outside),
        _PLAIN,
    )
