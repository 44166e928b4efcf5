"""Multiple CA, for the methods paragraph."""

from collections.abc import Iterator

from ca_core.data.cases import Cases
from ca_core.multiple import regions
from ca_io.errors import counted
from ca_study.findings.prose import SEED, axes_extracted, axes_in_prose, listed, seeded, was
from ca_study.methods import references
from ca_study.methods.multiple.findings import SurveyRegions, batteries
from ca_study.methods.multiple.fitted import SurveyAnalysis, SurveyModel
from ca_study.methods.multiple.group_account import groups_compared, groups_plotted
from ca_study.methods.multiple.headings import spelt_out_headings
from ca_study.methods.multiple.maps import is_stretched
from ca_study.methods.multiple.segments import Segmented, SegmentsDiffer
from ca_study.methods.multiple.supplementary import Placed
from ca_study.methods.multiple.verdict import AboveNoise
from ca_study.methods.references import cite
from ca_study.names import mention
from ca_study.names.answers import answer_to
from ca_study.prepare.design import design_in_use
from ca_study.prepare.notes import group_in_words
from ca_study.prepare.tables import listed_by_variable
from ca_study.settings import Settings

_SHARES = {
    "adjusted": f"Greenacre's adjusted inertia {cite(references.GREENACRE)}",
    "benzecri": f"Benzécri's modified rates {cite(references.BENZECRI)}",
    "indicator": "the unadjusted inertia of the indicator matrix",
    "burt": "the inertia of the Burt table",
}


def data_analysed(analysis: SurveyAnalysis) -> Iterator[str]:
    survey, settings = analysis.result, analysis.settings
    prepared, count = survey.prepared, survey.design.tables.cases
    who = f"{count:,.0f} respondents"
    if prepared.dataset.cells not in ("counts", "weighted"):
        who = f"lines of {prepared.dataset.cells}"
    yield (
        f"The data analysed comprised {who}, described by "
        f"{prepared.counted_questions('active question')} "
        f"({_named(prepared.questions, analysis)}), with "
        f"{survey.active_answers:,} active categories."
    )
    if absent := survey.absent_count:
        yield f"Of those categories, {absent:,} {was(absent)} chosen by nobody in the class."
    if isinstance(before := prepared.dataset.data, Cases) and survey.cases is not None:
        left_out = {x: y for x, y in settings.left_out.items() if y and x in before.variables}
        causes = [f"answered {listed_by_variable(left_out)}"] if left_out else []
        if settings.unanswered == "drop" and not before.complete(prepared.questions).all():
            causes.append("left an active question unanswered")
        if lost := len(before) - len(prepared.whole or survey.cases):
            yield (
                f"Those who {' or '.join(causes)} were excluded ({lost:,} of {len(before):,} "
                "cases)."
            )
    yield from _subgroup(survey, settings)
    yield from batteries(survey).lines
    yield from _passive(survey)
    if headings := spelt_out_headings(survey, settings):
        lists = (f"{name} ({listed([*map(mention, own)])})" for name, own in headings.items())
        yield f"Questions were grouped under headings: {'; '.join(lists)}."
    if extra := survey.varying_supplementary:
        yield (
            f"{_variables(extra, 'variable')} {was(len(extra))} treated as supplementary, and did "
            "not contribute to the axes."
        )
    if numbers := prepared.numbers:
        yield (
            f"{_variables(numbers, 'numeric variable')} {was(len(numbers))} related to the axes by "
            "correlation, without contributing to them."
        )


def _subgroup(survey: SurveyModel, settings: Settings) -> Iterator[str]:
    if not survey.design.is_of_class:
        return
    text = f"The respondents analysed formed one class of a sample of {survey.whole_cases:,.0f}"
    if survey.cases is not None and settings.filters_cases:
        where = group_in_words(survey.cases, settings.within)
        text += f": those where {where}, among all who met the other conditions"
    yield f"{text}."


def _named(questions: tuple[str, ...], analysis: SurveyAnalysis) -> str:
    """In quotation marks, if any has punctuation that would break the list."""
    names = [mention(x) for x in questions]
    if any({*",;?"} & {*analysis.names.fill(x)} for x in names):
        names = [f"“{x}”" for x in names]
    return listed(names)


def _variables(names: tuple[str, ...], noun: str) -> str:
    return f"The {noun}{'s' * (len(names) > 1)} {listed([mention(x) for x in names])}"


def _passive(survey: SurveyModel) -> Iterator[str]:
    design = survey.design
    blanks = design.of_questions & survey.is_blank
    if blanks.any():
        role = "an active category" if design.active[blanks].any() else "a passive category"
        share = float(design.shares[blanks].sum()) / design.questions
        amount = f"{share:.1%}" if share >= 0.0005 else "under 0.1%"
        yield f"Missing answers ({amount} of all) formed {role} of each question concerned."
    if passive := survey.passive_answers:
        answers = listed([answer_to(*x) for x in passive])
        noun = "category" if len(passive) == 1 else "categories"
        yield f"The {noun} {answers} {was(len(passive))} treated as passive."


def procedure(analysis: SurveyAnalysis) -> Iterator[str]:
    survey, settings = analysis.result, analysis.settings
    is_specific = survey.design.is_specific
    if survey.design.is_of_class:
        yield from _class_procedure(is_specific)
    elif is_specific:
        yield (
            f"Specific multiple correspondence analysis {cite(references.LE_ROUX_ROUANET)} was "
            "applied to the indicator matrix, so that passive categories did not contribute to "
            "the distances between respondents."
        )
    else:
        yield (
            f"Multiple correspondence analysis {cite(references.LE_ROUX_ROUANET)} was applied to "
            "the indicator matrix."
        )
    shares = "the variance of the class" if survey.design.is_of_class else _SHARES[settings.inertia]
    yield axes_extracted(analysis.fit.axes, shares)
    if survey.overall:
        yield "The axes were compared with those of the whole sample by their cosines."
    if analysis.view_key == "questions":
        yield "Each question was plotted by its squared correlation ratios (η²) with the axes."
    elif analysis.view_key == "respondents":
        plain = "The respondents were plotted in principal coordinates."
        yield next(groups_plotted(analysis), plain)
    elif analysis.view_key:
        scaled = ", rescaled to that inertia" if is_stretched(survey, settings) else ""
        shown = ", passive ones included" if is_specific and settings.passive_shown else ""
        yield (
            f"The categories{shown}{',' * bool(shown)} were plotted in principal "
            f"coordinates{scaled}."
        )


def _class_procedure(is_specific: bool) -> Iterator[str]:
    passive = ", to which passive categories did not contribute" * is_specific
    yield (
        f"Class-specific analysis {cite(references.LE_ROUX_ROUANET)} was applied: the axes were "
        "those of the class, centred on its mean point, at the distances between respondents of "
        f"the whole sample's multiple correspondence analysis{passive}."
    )


def inference(analysis: SurveyAnalysis) -> Iterator[str]:
    survey, findings = analysis.result, analysis.findings
    if above := findings.fact(AboveNoise):
        yield from _noise_test(above, survey)
    if any(isinstance(x, Placed) and x.outcome != "untested" for x in analysis.presentation.claims):
        sandwich = ""
        if allowed := survey.prepared.allowed_for:
            sandwich = f" and by a sandwich estimator that allowed for the {listed(allowed)}"
        yield (
            "The supplementary variables were tested against the mapped axes by their test values"
            f"{sandwich}, with p-values adjusted by Holm's method."
        )
    if findings.fact(SurveyRegions):
        unit = "clusters" if survey.prepared.dataset.clustered else "respondents"
        yield (
            f"Pointwise {regions.LEVEL:.0%} confidence regions for the categories were obtained "
            f"from {seeded(regions.SAMPLES, f'bootstrap samples of the {unit}')}, each of which "
            "was analysed anew."
        )
    yield from _segments(analysis)
    yield from groups_compared(analysis)


def _noise_test(above: AboveNoise, survey: SurveyModel) -> Iterator[str]:
    allowing, design = above.allowing, design_in_use(survey.prepared.dataset)
    if design and len(design.sizes) > 1:
        allowing += " but not for the strata" if allowing else ", not allowing for the strata"
    yield (
        "The sum of χ² over all pairs of active questions, and each eigenvalue in turn, were "
        "tested against "
        f"{seeded(above.test.samples, 'simulated surveys with independent questions')}"
        f"{allowing}."
    )
    if above.has_missing:
        yield "Each pair of questions was assessed among those who answered both."


def _segments(analysis: SurveyAnalysis) -> Iterator[str]:
    if not (found := analysis.findings.fact(Segmented)):
        if analysis.findings.fact(SegmentsDiffer):
            yield "The respondents were not partitioned into segments, as no axis was significant."
        return
    chosen = "The number of segments was set by the analyst"
    if not isinstance(analysis.settings.segments, int):
        chosen = "The number of segments was chosen by the relative fall in within-segment inertia"
    outcome = (
        "k-means converged to a local optimum"
        if found.profiles.converged
        else "k-means did not converge"
    )
    yield (
        f"The respondents were partitioned into {counted(len(found.labels), 'segment')} by Ward's "
        f"method on {axes_in_prose(found.axes)}, consolidated by k-means (seed {SEED})."
    )
    yield f"{chosen}, and {outcome}."
