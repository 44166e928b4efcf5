"""What is said wherever transformed abundances could be taken for the user's own numbers."""

from collections.abc import Iterator

from ca_io.notes import Note, Offer
from ca_study.findings.prose import categories_of
from ca_study.names import mention_set
from ca_study.prepare.prepared import Abundances, PreparedTable

OF_TRANSFORMED = "These figures are of the transformed cells."

_SCALES = {"sqrt": "its square root", "log1p": "ln(1 + n)"}
RESTORE = Offer("Use the cells as given", {"abundance": "none", "downweight": False})


def transforming_note(done: Abundances) -> Note:
    offers = [RESTORE]
    if done.weights is not None:
        other = done.given.variables[1 - done.species_way]
        offers.append(Offer(f"Downweight {mention_set(other)} instead", {"species": other}))
    text = " ".join([*_steps(done, "is", "are"), "The Table tab and the cards keep your numbers."])
    return Note(text, tuple(offers))


def before_transforming(prepared: PreparedTable) -> str:
    return "Your own numbers, before they were transformed." * bool(prepared.abundances)


def transforming_remarks(prepared: PreparedTable) -> Iterator[str]:
    """For the footnote, and for the caption of the table as it was given."""
    if prepared.abundances:
        yield from _steps(prepared.abundances, "was", "were")


def transforming_in_prose(prepared: PreparedTable) -> Iterator[str]:
    yield from transforming_remarks(prepared)
    if prepared.abundances and prepared.abundances.weights is not None:
        yield (
            "The weight of each was min(1, 5e / max e), where e is the square of its total over "
            "the sum of its squared cells."
        )


def _steps(done: Abundances, singular: str, plural: str) -> Iterator[str]:
    if scale := _SCALES.get(done.scale):
        yield f"For the analysis, each cell {singular} replaced by {scale}."
    if done.weights is None:
        return
    among = categories_of(done.given.variables[done.species_way])
    if not (rare := int((done.weights < 1).sum())):
        yield f"Among {among}, none {singular} rare enough to be downweighted."
        return
    verb = (singular if rare == 1 else plural) + " then" * bool(scale)
    yield f"Among {among}, {rare:,} of {len(done.weights):,} {verb} downweighted as rare."
