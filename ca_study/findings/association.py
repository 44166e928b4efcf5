"""How strongly the rows and columns of a two-way table are linked, in figures and in words."""

import math

from ca_core.two_way.quotients import chi_square
from ca_study.analysis import Analysis, note_few_axes
from ca_study.findings import diagnostics, wording
from ca_study.messages import Statement

_STRENGTHS = ((0.1, "very weak"), (0.3, "weak"), (0.5, "moderate"), (math.inf, "strong"))


def describe_association(analysis: Analysis) -> None:
    """Add the χ² test to the summary, open the reading with it, and add the warnings."""
    table, test = analysis.table, analysis.scheduler.quick(chi_square, analysis.table)
    # Cramér's V calls every large table weak, so strength is judged by w, less what chance adds.
    chance = 0 if analysis.not_counts else test.degrees_of_freedom
    w = math.sqrt(max(test.statistic - chance, 0) / table.n)
    analysis.summary |= {"corrected_w": w, "cramers_v": test.cramers_v}
    strength = next(word for below, word in _STRENGTHS if w < below)
    rows, columns = map(wording.named, table.variables)
    text = f"The link between {rows} and {columns} is {strength}"
    if analysis.not_counts:
        text += f" (Cohen's w = {w:.2f})."
    else:
        analysis.summary |= {"chi_square": test.statistic, "df": chance, "p_value": test.p_value}
        text += (
            f" (Cohen's w = {w:.2f}, net of chance). It is {wording.verdict(test.p_value)} "
            f"(χ² = {test.statistic:,.1f} on {chance:,} df, {wording.p_value(test.p_value)})."
        )
    if not analysis.axes:
        analysis.headline.append(wording.no_association("every row has the same profile"))
        return
    analysis.headline.append(Statement("Association", text, "summary"))
    note_few_axes(analysis)
    diagnostics.add_notes(analysis)
