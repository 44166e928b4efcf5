"""What the regions about the data may know of an analysis. Most changes leave it as it was."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ca_core.data.sparse import AnyTable
from ca_core.data.subset import whole_of
from ca_study.analysis import Analysis
from ca_study.compute.scheduler import digest_of
from ca_study.names import Names
from ca_study.prepare.prepared import Prepared
from layouts.panels import panel_of


class Analysed(NamedTuple):
    prepared: Prepared
    names: Names
    sample_size: str
    table: AnyTable | None  # as fitted, where there is one to reshape
    reshaping: Sequence[Any]  # the method's controls for that

    @classmethod
    def of(cls, analysis: Analysis[Any, Any], *, has_table: bool) -> "Analysed":
        return cls(
            analysis.fit.prepared,
            analysis.names,
            analysis.method.sample_size(analysis),
            whole_of(analysis.table) if has_table else None,
            panel_of(analysis.settings).table(analysis) if has_table else (),
        )

    @property
    def digest(self) -> str:
        """Every field is walked, so that a new one cannot be left out."""
        return digest_of(*(getattr(x, "digest", x) for x in self))
