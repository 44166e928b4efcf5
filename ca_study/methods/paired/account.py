"""What the methods paragraph says of matched and of square tables alike."""

from collections.abc import Iterator

from ca_core.paired.missing import MissingCells
from ca_io.errors import counted
from ca_study.findings.prose import was
from ca_study.methods.paired.parts import gap_model
from ca_study.settings import Settings


def cells_used(settings: Settings) -> str:
    return "the square roots of the cells" if settings.transform == "sqrt" else "the cells as given"


def decomposition(missing: MissingCells, is_complex: bool, settings: Settings) -> Iterator[str]:
    if missing.count:
        outcome = "converged" if missing.converged else "did not converge"
        yield (
            f"In all, {counted(missing.count, 'cell')} {was(missing.count)} imputed iteratively "
            f"from {gap_model(missing)}; the fit {outcome} in "
            f"{counted(missing.iterations, 'iteration')}."
        )
    limit = f", keeping at most {settings.axes} of its dimensions" if settings.axes else ""
    if is_complex:
        yield (
            "The two parts were combined in one complex matrix for a singular value "
            f"decomposition{limit}."
        )
    else:
        yield f"Each part was given its own singular value decomposition{limit}."
