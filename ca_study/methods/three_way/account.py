"""The three-way methods, for the methods paragraph."""

from collections.abc import Iterator

from ca_core.three_way.model import ThreeWayResult
from ca_study.analysis import DenseAnalysis
from ca_study.findings.prose import SEED, listed, was
from ca_study.methods.references import cite
from ca_study.methods.three_way.findings import removed_names
from ca_study.methods.three_way.maps import INTERACTIVE, PERCENTAGES, component_on_show
from ca_study.methods.three_way.opening import reference_mode
from ca_study.names import mention_set


def procedure(analysis: DenseAnalysis[ThreeWayResult]) -> Iterator[str]:
    result, cited = analysis.result, cite(*analysis.method.works)
    first, second, third = map(mention_set, result.variables)
    if result.symmetric:
        yield f"Three-way correspondence analysis {cited} was applied to the table."
    else:
        yield (
            f"Three-way nonsymmetric correspondence analysis {cited} was applied, with {first} as "
            f"the response and {second} and {third} as predictors."
        )
    if terms := removed_names(result):
        when = "subtracted from the fitted model" if result.subtracted else "removed before fitting"
        yield f"The {listed(terms)} term{'s' * (len(terms) > 1)} {was(len(terms))} {when}."
    if not analysis.fit.axes:
        yield "There was no dependence to model."
        return
    outcome = "converged" if result.converged else "did not converge"
    yield (
        f"A Tucker3 model of ranks {' × '.join(map(str, result.ranks))} was fitted by alternating "
        f"least squares, as the best of {result.starts} starts (seed {SEED}); the fit {outcome}, "
        f"{'though' if result.converged else 'and'} it is not proven to be the global optimum."
    )
    if (component := component_on_show(analysis.view_key)) is not None:
        mode = reference_mode(analysis.fit, analysis.findings, analysis.settings)
        reference = mention_set(result.variables[mode])
        yield f"The joint biplot for component {component + 1} of {reference} was displayed."
    elif analysis.view_key == INTERACTIVE:
        yield f"The interactive biplot was displayed, which combines {second} with {third}."
    elif analysis.view_key == PERCENTAGES:
        yield (
            "The map displayed was not that of this model, but a two-way nonsymmetric "
            f"correspondence analysis of {first} by the combinations of {second} and {third}."
        )
