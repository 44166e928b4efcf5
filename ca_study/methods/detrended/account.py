"""What the footnote and the methods paragraph say of a detrended CA."""

from collections.abc import Iterator

from ca_core.two_way.detrended import SEGMENTS, DetrendedResult
from ca_study.analysis import TableAnalysis
from ca_study.findings.planes import plane
from ca_study.findings.prose import axes_extracted, axes_in_prose, categories_of
from ca_study.maps.common_species import drawn_in_prose
from ca_study.methods.references import HILL_GAUCH, cite


def lengths_on_show(analysis: TableAnalysis[DetrendedResult]) -> Iterator[str]:
    if axes := plane(analysis.settings, analysis.axes):
        lengths = " and ".join(f"{analysis.result.lengths[k]:.2f}" for k in axes)
        values = " and ".join(f"{analysis.result.eigenvalues[k]:.3f}" for k in axes)
        plural = "s" * (len(axes) > 1)
        yield f"{axes_in_prose(axes)} (length{plural} {lengths} SD, eigenvalue{plural} {values})"


def procedure(analysis: TableAnalysis[DetrendedResult]) -> Iterator[str]:
    sites, species = map(categories_of, analysis.table.variables)
    yield (
        f"Detrended correspondence analysis {cite(HILL_GAUCH)} was used, with detrending by "
        f"{SEGMENTS} segments and four rounds of nonlinear rescaling."
    )
    yield (
        f"The scores of {sites} were weighted averages of those of {species}, in units of the "
        "standard deviation (SD) of turnover, and the length of an axis was their range."
    )
    yield axes_extracted(analysis.axes)
    if not analysis.maps:
        return
    yield "Eigenvalues were computed after rescaling, and are not parts of the total inertia."
    yield from drawn_in_prose(analysis.maps[0])
