"""Matched tables, for the methods paragraph."""

from collections.abc import Iterator

from ca_core.paired.matched import MatchedResult
from ca_study.analysis import DenseAnalysis
from ca_study.methods.paired.account import cells_used, decomposition
from ca_study.methods.paired.matched.joined import JOINED
from ca_study.methods.references import cite
from ca_study.names import mention


def procedure(analysis: DenseAnalysis[MatchedResult]) -> Iterator[str]:
    settings, both = analysis.settings, analysis.fit.prepared.table
    earlier, later = (mention(both.variables[2], level) for level in both.labels[2])
    yield (
        f"The tables for {earlier} (the earlier) and {later} were compared by biplots for matched "
        f"tables {cite(*analysis.method.works)}."
    )
    if settings.shared_only:
        yield "Only the categories that both tables had were compared."
    if settings.equal_totals:
        yield "The two tables were rescaled to the same total."
    yield (
        f"After double centring, {cells_used(settings)} were split into a part common to both "
        "tables and a part specific to the change."
    )
    yield from decomposition(analysis.result.missing, analysis.view_key == "complex", settings)
    if analysis.view_key == JOINED:
        yield "Each category's positions in the two tables were joined by an arrow."
