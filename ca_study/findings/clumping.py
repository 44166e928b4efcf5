"""Whether a table of counts shows more than clumps would, as of species, finds or words."""

import numpy as np

from ca_core.chance.clumping import ClumpingTest, beyond_clumping, variance_factors
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import require_dense
from ca_core.data.subset import along, whole_of
from ca_core.inference.sample import Result
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array, Progress
from ca_io.notes import Offer
from ca_study.compute.scheduler import Scheduler
from ca_study.compute.threads import one_thread
from ca_study.fit import TableFit
from ca_study.frozen import replace
from ca_study.prepare.member_sampling import is_large_enough_for_clumps
from ca_study.prepare.prepared import PreparedTable

# A question has fewer answers than this, whereas a file with a line for each find has many types.
_MANY_CATEGORIES = 25

THEY_ARE_CASES = Offer("They are separate cases", {"independent_counts": True})


def is_testable(fit: TableFit[Result]) -> bool:
    return isinstance(fit.result, Ordination) and fit.prepared.sampling.kind == "counts"


def may_clump(fit: TableFit[Result]) -> bool:
    """Whether the claims about this table must also pass the test of clumping."""
    if not is_testable(fit) or are_separate_cases(fit.prepared):
        return False
    return is_large_enough_for_clumps(whole_of(fit.table).shape)


def are_separate_cases(prepared: PreparedTable) -> bool:
    """Whether the user or the file says that the counts are. Else they may come in clumps."""
    return bool(prepared.independent_counts or are_lines_cases(prepared.dataset))


def is_spared_by_its_lines(dataset: Dataset) -> bool:
    """Whether its table, taken without the cases, could have to pass the test of clumping."""
    return are_lines_cases(dataset) and is_large_enough_for_clumps(sorted(dataset.table.shape)[-2:])


def are_lines_cases(dataset: Dataset) -> bool:
    if not isinstance(dataset.data, Cases) or dataset.data.weights is not None:
        return False
    return max(dataset.table.shape) < _MANY_CATEGORIES


def _test(fit: TableFit[Result], *, axes: int, progress: Progress | None) -> ClumpingTest:
    with one_thread():
        return beyond_clumping(whole_of(fit.table), axes=axes, progress=progress)


def clumping_test(
    fit: TableFit[Result], scheduler: Scheduler, axes: int = 1
) -> ClumpingTest | None:
    """None while a job runs it."""
    subject = replace(fit, digest=fit.prepared.digest)
    label = "Testing against chance"
    return scheduler.cached_or_deferred(_test, subject, label=label, seconds=0, axes=axes)


def clumping_factors(fit: TableFit[Result], *, gradients: int) -> tuple[Array, Array]:
    """By how much clumping multiplies the variance of each row's and each column's place."""
    table = require_dense(fit.table)
    rows, columns = variance_factors(np.asarray(whole_of(table).counts), gradients)
    return along(table, 0, rows), along(table, 1, columns)
