"""The errors that bad input raises. Their messages are written for the person who gave it."""

from collections.abc import Sequence


class InputError(ValueError):
    """A table or a setting that cannot be used. The message names the cause and the place."""


class ZeroCellsError(InputError):
    """A logarithm met a zero cell. Adding a constant to every cell would let it run."""


class DenseNeededError(InputError):
    """Work that goes cell by cell met a sparse table."""


def name_some(labels: Sequence[str], most: int = 6) -> str:
    """List labels for a sentence: "a, b and c", or "a, b and 9 more"."""
    names = list(labels)
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1:,} more"
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"
