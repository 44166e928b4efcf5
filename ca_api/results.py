"""What `analyse` returns, and how it shows itself in a notebook."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar

from ca_core import InputError
from ca_io.errors import counted
from ca_study.analysis import AnyAnalysis
from ca_study.methods_paragraph import methods_paragraph
from ca_study.study import Study

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


@dataclass(frozen=True)
class Results:
    """The same summary, tables and notes as `ca-explorer analyse --json`, and the reading.

    In a notebook it shows its map and its reading.

    Attributes
    ----------
    method : str
    summary : dict
        Single figures by name, such as `n` and `inertia`.
    tables : dict of pandas.DataFrame
        Each is built when it is first read.
    notes : tuple of str
        What could mislead, and what was set aside.
    reading : tuple of str
        The findings in plain language.
    """

    method: str
    summary: dict[str, Any]
    tables: dict[str, "pd.DataFrame"]
    notes: tuple[str, ...]
    reading: tuple[str, ...]

    # No field, so that results are compared, copied and pickled as plain data.
    _analysis: ClassVar[AnyAnalysis | None] = None
    _study: ClassVar[Study | None] = None

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def figure(self, position: int = 0) -> "Figure":
        """The map as a Plotly figure. Where a view has two maps, `position` 1 is the second."""
        from layouts.exports.notebook import plotly_figure  # slow to load

        if (analysis := self._analysis) is None:
            raise InputError("A copy of results has no map. Call analyse again.")
        maps = [chart for chart in analysis.maps if chart.axis_titles]
        if position not in range(len(maps)):
            raise InputError(
                f"There is no map {position}: these results have {counted(len(maps), 'map')}."
            )
        return plotly_figure(maps[position], analysis.settings)

    def methods_paragraph(self) -> str:
        """What was done to these data, in a journal's prose, with its references."""
        if self._study is None or self._analysis is None:
            raise InputError("A copy of results has no methods paragraph. Call analyse again.")
        return methods_paragraph(self._study, self._analysis).as_text()

    def _repr_html_(self) -> str | None:
        from layouts.exports.notebook import as_html

        return as_html(self._analysis, self.notes) if self._analysis else None
