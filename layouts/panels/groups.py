"""The Groups tab of a multiple CA: which groups to compare, how they are drawn, and the figures."""

from collections.abc import Sequence
from typing import Any

from ca_study.methods.multiple.comparison import GROUP_FACTS, Comparison, grouping_questions
from ca_study.methods.multiple.crossed_groups import MOST_CELLS
from ca_study.methods.multiple.fitted import SurveyAnalysis
from ca_study.methods.multiple.mean_points import ellipse_obstacle, group_display, layout_obstacle
from ca_study.methods.multiple.segments import Segmented
from ca_study.presentation import named_statement
from layouts.components import html
from layouts.components.blocks import Tab, hint
from layouts.components.controls import change, entries, menu, row, segmented
from layouts.components.tables import small_table
from layouts.page.reading import reading

_LAYOUTS = {"cloud": "Together", "panels": "A panel each", "means": "Means only"}
_ELLIPSES = {"concentration": "Spread", "confidence": "Confidence", "none": "None"}
_ABOUT = (
    "Choose a question, such as age, to see where its groups lie on the map of respondents, and "
    "how much of each axis lies between them."
)
_NOT_SHARED = (
    "A link leaves out unused questions. To share these groups, make theirs supplementary."
)


def _choices(analysis: SurveyAnalysis) -> dict[str, str]:
    found, active = analysis.findings.fact(Segmented), analysis.fit.prepared.questions
    names = [*([found.variable] if found else []), *grouping_questions(analysis.fit)]
    return {x: analysis.names.of_variable(x) + " (active)" * (x in active) for x in names}


def _chosen(analysis: SurveyAnalysis) -> list[str]:
    comparison = analysis.findings.fact(Comparison)
    return [x.variable for x in comparison.factors] if comparison else []


def groups_menu(analysis: SurveyAnalysis, name: str) -> Any:
    chosen = _chosen(analysis)
    shown = {"view": "respondents", "tab": "groups", "colour_by": None}
    choices = [("none", change(group_by=[]), not chosen)]
    for variable, text in _choices(analysis).items():
        both = [variable, *(x for x in chosen[1:] if x != variable)]
        choices.append((text, change(group_by=both, **shown), [variable] == chosen[:1]))
    return menu(name, "Groups", choices)


def _crossing_menu(analysis: SurveyAnalysis) -> Any:
    first, *second = _chosen(analysis)
    if analysis.result.cases is None and not second:
        return None
    shown = {"view": "respondents", "group_layout": None, "group_ellipses": None}
    choices = [("nothing", change(group_by=[first], **shown), not second)]
    choices += [
        (text, change(group_by=[first, variable], **shown), [variable] == second)
        for variable, text in _choices(analysis).items()
        if variable != first
    ]
    return menu("crossed with", "Crossed with", choices)


def _drawing(analysis: SurveyAnalysis, comparison: Comparison) -> list[Any]:
    fit = analysis.fit
    display = group_display(fit, comparison, analysis.settings)
    layouts = {x: y for x, y in _LAYOUTS.items() if not layout_obstacle(fit, comparison, x)}
    kinds = {x: y for x, y in _ELLIPSES.items() if not ellipse_obstacle(fit, comparison, x)}
    return [
        segmented(label, entries(setting, current, texts, view="respondents"))
        for label, setting, current, texts in (
            ("Draw", "group_layout", display.layout, layouts),
            ("Ellipses", "group_ellipses", display.ellipses, kinds),
        )
        if len(texts) > 1
    ]


def _tables(analysis: SurveyAnalysis) -> list[Any]:
    tables, shown = analysis.tables, []
    keys = ["group_variance", "scaled_deviations"] if _chosen(analysis) else ["group_variance"]
    if "crossed_factors" in tables:
        keys = ["crossed_factors", "cell_means"]
    for key in filter(tables.__contains__, keys):
        # Beside its shares, the crossed table has no room for η².
        only = [x for x in tables[key].columns if key != "crossed_factors" or "η²" not in x]
        shown.append(small_table(tables[key], f"table-{key}", MOST_CELLS, only))
    return shown


def _has_unused(analysis: SurveyAnalysis, comparison: Comparison) -> bool:
    used = analysis.fit.prepared.variables
    return any(not x.builds_map and x.variable not in used for x in comparison.factors)


def _groups(analysis: SurveyAnalysis) -> Sequence[Any]:
    first = groups_menu(analysis, "first factor")
    if not (comparison := analysis.findings.fact(Comparison)):
        return [row(first), hint(_ABOUT), *_tables(analysis)]
    facts = (x for x in analysis.findings.facts if isinstance(x, GROUP_FACTS))
    said = [named_statement(x, analysis.names) for fact in facts if (x := fact.statement())]
    return [
        row(first, _crossing_menu(analysis)),
        row(*_drawing(analysis, comparison)),
        html.Div(reading(said), id="group-reading"),
        hint(_NOT_SHARED * _has_unused(analysis, comparison)),
        *_tables(analysis),
    ]


TAB = Tab("groups", "Groups", _groups, for_report=_tables)
