"""Canonical CA, for the methods paragraph."""

from collections.abc import Iterator, Sequence

from ca_core.inference.constraints import PERMUTATIONS
from ca_core.two_way.canonical import CanonicalResult, Term
from ca_study.analysis import DenseAnalysis
from ca_study.findings.prose import listed, seeded
from ca_study.maps.common_species import drawn_in_prose
from ca_study.methods.canonical.findings import PermutationEvidence, TermEvidence
from ca_study.methods.canonical.selection import SelectedResult
from ca_study.methods.references import cite
from ca_study.names import mention, mention_one

_NOISE_GUARD = (
    "Where a predictor gave unusual leverage to rows with high expected noise, its inertia was "
    "also tested relative to that noise, and the larger p-value was used."
)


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
    if isinstance(result, SelectedResult):
        yield from _selection(result)
    if not analysis.fit.axes:
        return
    count, scores = result.constrained_axes, "weighted-average (WA)"
    if analysis.view_key == "fitted":
        scores = "linear-combination (LC)"
    yield (
        f"The solution kept {count} constrained {'axis' if count == 1 else 'axes'}, and each "
        f"{mention_one(result.table.variables[0])} was placed by its {scores} scores."
    )
    yield from drawn_in_prose(analysis.maps[0])


def _selection(result: SelectedResult) -> Iterator[str]:
    selection = result.selection
    candidates = listed([mention(name) for name in selection.candidates])
    if selection.selected:
        yield f"The constraints were chosen by forward selection among {candidates}."
    else:
        yield f"Forward selection among {candidates} kept none, and the best one is shown."


def _permutations(result: CanonicalResult) -> str:
    """How the predictors were permuted, and what that assumes."""
    what, others = "permutations of the predictors", "the others"
    if result.blocks:
        what += f" within the {result.blocks.width + 1} blocks of {mention(result.blocks.name)}"
        others += " in its block"
    if result.covariates:
        what += ", residualised on the covariates"
    row = mention_one(result.table.variables[0])
    return f"{seeded(PERMUTATIONS, what)}, taking each {row} to be independent of {others}"


def inference(analysis: DenseAnalysis[CanonicalResult]) -> Iterator[str]:
    result, findings = analysis.result, analysis.findings
    if isinstance(result, SelectedResult):
        yield (
            "At each step, the candidate with the largest (F − 1)√df, where F is its pseudo-F "
            "statistic, was tested against the maximum over all remaining candidates in "
            f"{_permutations(result)}."
        )
        yield _NOISE_GUARD
        yield (
            "Selection stopped at the first step that was not significant, and the selected model "
            "was not tested again."
        )
    if not findings.fact(PermutationEvidence):
        return
    yield f"The model was tested by its pseudo-F statistic against {_permutations(result)}."
    yield _NOISE_GUARD
    pooling = analysis.dataset.pooling
    if pooling and (analysis.fit.prepared.sampling.members or analysis.dataset.retained):
        yield (
            "The groups also had to differ in a resampling test whose unit was the "
            f"{pooling.unit}, and the larger p-value was reported."
        )
    if (terms := findings.fact(TermEvidence)) and len(result.constraints) > 1:
        yield (
            "Each predictor was tested given all the others against "
            f"{seeded(terms.tests.permutations, 'permutations')}, with p-values adjusted by Holm's "
            "method."
        )
