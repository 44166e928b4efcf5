"""The comparison of groups, for the methods paragraph."""

from collections.abc import Iterator

from ca_study.findings.prose import listed
from ca_study.methods import references
from ca_study.methods.multiple.comparison import Comparison
from ca_study.methods.multiple.fitted import SurveyAnalysis
from ca_study.methods.references import cite
from ca_study.names import mention
from ca_study.prepare.small_groups import FEWEST_PEOPLE

_ELLIPSES = {
    "concentration": ", with concentration ellipses at two standard deviations",
    "confidence": ", with pointwise 95% confidence ellipses that took the axes as given",
    "none": "",
}


def groups_plotted(analysis: SurveyAnalysis) -> Iterator[str]:
    """In place of the sentence on how the respondents were plotted, if groups are on their map."""
    for chart in analysis.maps:
        if marks := chart.groups:
            who = "The respondents and the" if chart.sets[0].is_cloud else "The"
            where = ", in one panel a group on common axes" * marks.has_panels
            yield (
                f"{who} mean points of the groups were plotted in principal coordinates{where}"
                f"{_ELLIPSES[marks.ellipses]}."
            )


def groups_compared(analysis: SurveyAnalysis) -> Iterator[str]:
    if "group_variance" not in analysis.tables:
        return
    comparison = analysis.findings.fact(Comparison)
    factors = comparison.factors if comparison else ()
    if factors:
        yield (
            f"The groups of {listed([mention(x.variable) for x in factors])} were compared by "
            "their mean points, the share of each mapped axis's variance between them (η²) and "
            f"their scaled deviations {cite(references.LE_ROUX_ROUANET)}."
        )
    else:
        yield (
            "The variance of each mapped axis was split between and within the groups of each "
            f"supplementary question, which gave η² {cite(references.LE_ROUX_ROUANET)}."
        )
    if comparison and comparison.crossing:
        yield (
            "The two factors were crossed, and the variance between the cells was split into an "
            "additive part, fitted by weighted least squares, and the interaction."
        )
    tables = (analysis.tables.get(key) for key in ("group_variance", "crossed_factors"))
    if any("p" in table.printed_headings for table in tables if table):
        design = analysis.fit.prepared.allowed_for
        has_pairs = factors and "p" in analysis.tables["scaled_deviations"].printed_headings
        of_pairs = "; those for pairs were adjusted by Holm's method" if has_pairs else ""
        yield (
            "Each p-value for groups was the larger of those from an analysis of variance and from "
            f"a sandwich score test{f' that allowed for the {listed(design)}' if design else ''}, "
            f"without missing answers and groups of under {FEWEST_PEOPLE}{of_pairs}."
        )
        if "adj. p" in analysis.tables["group_variance"].printed_headings:
            yield "Those of whole questions were also given with Holm's adjustment for them all."
    if own := [mention(x.variable) for x in factors if x.builds_map]:
        yield (
            f"The groups of {listed(own)} came from the same answers as the axes, and so were "
            "not tested."
        )
