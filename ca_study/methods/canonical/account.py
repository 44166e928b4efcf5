"""Canonical CA, for the methods paragraph."""

from collections.abc import Iterator, Sequence

from ca_core.inference.constraints import PERMUTATIONS
from ca_core.two_way.canonical import CanonicalResult, Term
from ca_study.analysis import DenseAnalysis
from ca_study.findings.prose import listed, seeded
from ca_study.methods.canonical.findings import PermutationEvidence, TermEvidence
from ca_study.methods.references import cite
from ca_study.names import mention


def _terms(terms: Sequence[Term]) -> str:
    return listed(
        [mention(x.name) + (f" ({x.width + 1} levels)" if x.levels else "") for x in terms]
    )


def procedure(analysis: DenseAnalysis[CanonicalResult]) -> Iterator[str]:
    result = analysis.result
    name = "Partial canonical" if result.conditions else "Canonical"
    after = f", after partialling out {_terms(result.conditions)}" if result.conditions else ""
    yield (
        f"{name} correspondence analysis {cite(*analysis.method.works)} was applied, with the "
        f"axes constrained by {_terms(result.constraints)}{after}."
    )
    if not analysis.fit.axes:
        return
    count, scores = result.constrained_axes, "weighted-average (WA)"
    if analysis.view_key == "fitted":
        scores = "linear-combination (LC)"
    yield (
        f"The solution kept {count} constrained {'axis' if count == 1 else 'axes'}, and each "
        f"{mention(result.table.variables[0])} was placed by its {scores} scores."
    )


def inference(analysis: DenseAnalysis[CanonicalResult]) -> Iterator[str]:
    result, findings = analysis.result, analysis.findings
    if not findings.fact(PermutationEvidence):
        return
    residualised = ", residualised on the covariates" if result.conditions else ""
    yield (
        "The model was tested by its pseudo-F statistic against "
        f"{seeded(PERMUTATIONS, f'permutations of the predictors{residualised}')}, taking each "
        f"{mention(result.table.variables[0])} to be independent of the others."
    )
    pooling = analysis.dataset.pooling
    if pooling and (analysis.fit.prepared.sampling.members or analysis.dataset.retained):
        yield (
            "The groups also had to differ in a resampling test whose unit was the "
            f"{pooling.unit}, "
            "and the larger p-value was reported."
        )
    if (terms := findings.fact(TermEvidence)) and len(result.constraints) > 1:
        yield (
            "Each predictor was tested given all the others against "
            f"{seeded(terms.tests.permutations, 'permutations')}, with p-values adjusted by Holm's "
            "method."
        )
