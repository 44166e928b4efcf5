"""On the page, two tables are compared by the labels that they share, without being asked."""

import numpy as np

from ca_core.data.sparse import require_dense
from ca_core.errors import name_some
from ca_study.prepare.tables import less_left_out
from ca_study.prepare.wave_mismatches import spelling_notes
from ca_study.study import Study


def lone_labels_notice(study: Study) -> str:
    """What only one of the two has. Empty if nothing, or if it may be another spelling."""
    if study.method.most_waves != 2 or study.table.shape[2:] != (2,):
        return ""
    both = less_left_out(require_dense(study.table), study.settings)
    if any(spelling_notes(both, study.settings, as_text=True)):
        return ""
    has = [np.asarray(np.isfinite(both.counts).any(axis=1 - way)) for way in (0, 1)]
    clauses = []
    for k, wave in enumerate(both.labels[2]):
        lone = [
            f"“{both.labels[way][place]}”"
            for way in (0, 1)
            for place in np.flatnonzero(has[way][:, k] & (has[way].sum(axis=1) == 1))
        ]
        clauses += [f"{name_some(lone)}, which only {wave} has"] * bool(lone)
    return f"The tables are compared without {', and '.join(clauses)}." if clauses else ""
