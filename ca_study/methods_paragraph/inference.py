"""The tests that were run, the regions that were drawn and the clusters that were cut."""

from collections.abc import Iterator

from ca_core.inference import Verdict
from ca_io.errors import counted
from ca_study.analysis import AnyAnalysis
from ca_study.findings.breakdowns import BannerEvidence
from ca_study.findings.claims import LEVEL
from ca_study.findings.inference import Clusters, RealAxes
from ca_study.findings.liking import Liking
from ca_study.findings.prose import (
    CLUMPS_ADJUSTED,
    CLUMPS_COMPARED,
    categories_of,
    listed,
    seeded,
    was,
)
from ca_study.findings.regions import MapRegions
from ca_study.findings.short_reading import main_test
from ca_study.findings.text_evidence import GroupEvidence, SingleTextEvidence
from ca_study.findings.verdict import Evidence
from ca_study.findings.wording import number
from ca_study.maps.annotated import FittedArrows
from ca_study.names import mention
from ca_study.prepare.design import design_in_use
from ca_study.prepare.prepared import PreparedTable

_UNFINISHED = "[Some computations had not finished when this text was written. Export it again.]"
_ADJUSTED = ", with p-values adjusted by Holm's method."
_TESTS = {
    "independence": "Independence was tested by Pearson's χ² statistic",
    "no prediction": "The gain in prediction (τ) was tested by a χ²-type statistic",
    "no change": "Change was tested by Pearson's χ² statistic for wave by cell",
    "no one-way flow": "Symmetry was assessed by Bowker's test",
}


def inference(analysis: AnyAnalysis) -> Iterator[str]:
    findings, claims = analysis.findings, analysis.presentation.claims
    main = main_test(findings.facts)
    tested = [claim for claim in claims if claim.outcome in ("real", "chance")]
    if tested:
        yield f"The significance level was set at {LEVEL:.0%}."
    if (evidence := findings.fact(Evidence)) and evidence.test:
        yield from _main_test(evidence, evidence.test, analysis)
    elif main and main.outcome == "untested":
        why = f", as {main.untestable}" if main.untestable else ""
        yield f"No overall significance test was made{why}."
    yield from _axes_test(analysis)
    yield from analysis.method.own_inference(analysis)
    passed = main is not None and main.outcome == "real"
    yield from _adjusted_together([x.procedure for x in tested if passed or not x.needs_main_test])
    if (liking := findings.fact(Liking)) and liking.tested:
        yield (
            f"The scores ({liking.score}) were regressed on each attribute within tasters, with "
            "cluster-robust standard errors and p-values adjusted by Holm's method."
        )
    yield from _fitted_arrows([x for x in claims if isinstance(x, FittedArrows)])
    yield from _regions(analysis)
    yield from _clusters(analysis)
    if analysis.scheduler.pending or any(claim.outcome == "pending" for claim in claims):
        yield _UNFINISHED


def _adjusted_together(procedures: list[str]) -> Iterator[str]:
    """Holm's method is named once for all the families of tests that use it."""
    sentences = list(dict.fromkeys(filter(None, procedures)))
    adjusted = [x for x in sentences if x.endswith(_ADJUSTED)]
    if len(adjusted) > 1:
        yield from (f"{x.removesuffix(_ADJUSTED)}." for x in adjusted)
        yield "Within each of these families of tests, p-values were adjusted by Holm's method."
        sentences = [x for x in sentences if x not in adjusted]
    yield from sentences


def _main_test(evidence: Evidence, test: Verdict, analysis: AnyAnalysis) -> Iterator[str]:
    if isinstance(evidence, SingleTextEvidence):
        yield f"As words occur in bursts, no χ² test was made; instead, {CLUMPS_COMPARED}."
        yield CLUMPS_ADJUSTED
        return
    if isinstance(evidence, BannerEvidence):
        each = "Each breakdown was tested on its own base"
        yield each + (_ADJUSTED if len(evidence.tests) > 1 else ".")
        yield from _effective_n(analysis)
        return
    if isinstance(evidence, GroupEvidence):
        before = ", before the most distinctive categories were selected" * evidence.is_picked
        yield (
            f"Differences between the groups were tested{before}{',' * bool(before)} against "
            f"{seeded(test.samples, f'permutations of the {evidence.members}')} and as many random "
            "sign changes, taking the larger p-value."
        )
    elif test.measure == "co-occurrence":
        tables = seeded(test.samples, "random presence tables with the same margins")
        yield f"Co-occurrence was tested against {tables}{_approximated(test)}."
    else:
        pooled = ", with the categories outside the subset pooled" * evidence.of_subset
        yield f"{_TESTS[test.null]}{pooled}{_reference_law(evidence, test)}."
    if evidence.sampled_as == "effective":
        yield from _effective_n(analysis)
    yield from evidence.second_test()
    if evidence.clumping and evidence.clumping.p_value:
        yield f"To allow for overdispersion, {CLUMPS_COMPARED}."
        yield CLUMPS_ADJUSTED
        yield "Both tests had to be significant."
    elif evidence.sampled_as == "counts":
        yield "The counts were assumed to be of independent cases."
        if "p_beyond_clumping" in analysis.summary:
            yield f"As a check for overdispersion, {CLUMPS_COMPARED}."
            yield CLUMPS_ADJUSTED


def _effective_n(analysis: AnyAnalysis) -> Iterator[str]:
    if (size := analysis.settings.effective_n) and analysis.dataset.cells == "weighted":
        yield f"The effective sample size was taken to be {number(size, 6)}."


def _approximated(test: Verdict) -> str:
    return ", with a t approximation to the p-value" * (test.basis == "simulated moments")


def _reference_law(evidence: Evidence, test: Verdict) -> str:
    if test.basis == "Rao–Scott":
        return ", with the second-order Rao–Scott correction for the sampling design"
    if test.basis == "bases":
        return ", on the counts implied by the percentages and their bases"
    if test.basis == "moments":
        return ", with a gamma approximation to its null distribution"
    if test.basis == "chi-square":
        return ""
    samples = "random tables with the same margins"
    if evidence.sampled_as == "cases":
        implied = " implied by the bases" * evidence.of_bases
        samples = f"random sign changes of the residuals of the respondents{implied}"
    elif test.null == "no one-way flow":
        samples = "random tables with the same total for each pair"
    return f", against {seeded(test.samples, samples)}{_approximated(test)}"


def _axes_test(analysis: AnyAnalysis) -> Iterator[str]:
    if found := analysis.findings.fact(RealAxes):
        count = len(found.test.observed)
        axes = "first axis was tested" if count == 1 else f"first {count} axes were tested in turn"
        yield (
            f"The {axes} against {seeded(found.test.samples, 'random tables without association')}."
        )


def _fitted_arrows(claims: list[FittedArrows]) -> Iterator[str]:
    fitted = {x.name: x.arrow.permutations for claim in claims for x in claim.fitted}
    for count in dict.fromkeys(fitted.values()):
        names = [mention(name) for name, own in fitted.items() if own == count]
        test = f"tested against {seeded(count, 'permutations')}" if count else "not tested"
        ending = _ADJUSTED if count and len(fitted) > 1 else "."
        yield (
            f"After the analysis, {listed(names)} {was(len(names))} fitted to the map by weighted "
            f"regression and {test}{ending}"
        )


def _regions(analysis: AnyAnalysis) -> Iterator[str]:
    found, prepared = analysis.findings.fact(MapRegions), analysis.fit.prepared
    if not (found and found.by_map and isinstance(prepared, PreparedTable)):
        return
    regions, dataset = next(iter(found.by_map.values())), prepared.dataset
    if design_in_use(dataset.respondents or dataset):
        source = f"the Rao–Wu bootstrap, with {seeded(regions.samples, 'samples')}"
    elif found.resampled:
        source = seeded(regions.samples, f"bootstrap samples of the {found.resampled}")
    elif prepared.sampling.kind == "cases" or dataset.banner:
        source = seeded(regions.samples, "bootstrap samples of the respondents")
    else:
        source = seeded(regions.samples, "multinomial bootstrap samples")
    widened = ", and were widened for overdispersion" * found.is_widened
    yield f"Pointwise {regions.level:.0%} confidence regions were obtained from {source}{widened}."


def _clusters(analysis: AnyAnalysis) -> Iterator[str]:
    if found := analysis.findings.fact(Clusters):
        count = max(int(members.max()) for members in found.members.values())
        where = found.where.replace("axes on show", "mapped axes")
        sets = listed([categories_of(name) for name in found.variables])
        yield (
            f"Ward's method, weighted by mass, was used to group {sets} into "
            f"{counted(count, 'cluster')} on {where}."
        )
