"""Power CA of a prepared table over the whole range of β, cached apart from the β on show."""

from typing import Any

from ca_core.data.sparse import SparseTable
from ca_core.two_way.beta_path import BetaPath, beta_path
from ca_core.two_way.beta_walk import TRACKED_AXES
from ca_study.compute.scheduler import Scheduler
from ca_study.prepare.prepared import PreparedTable


def core_options(prepared: PreparedTable, *, centred: bool) -> dict[str, Any]:
    """The keyword arguments of power CA that hold at every β."""
    rows, columns = prepared.subset
    subset = {"subset_rows": rows, "subset_columns": columns}
    return {"centred": centred, **subset, **prepared.supplementary}


def path(
    prepared: PreparedTable,
    scheduler: Scheduler,
    *,
    finer: bool = False,
    centred: bool = False,
    axes: int = TRACKED_AXES,
) -> BetaPath:
    """The analysis over the whole range of β. A sparse table is spared all but so many `axes`."""
    options = core_options(prepared, centred=centred)
    if isinstance(prepared.table, SparseTable):
        options["axes"] = axes
    return scheduler.cached_fit(beta_path, prepared.table, finer=finer, **options)
