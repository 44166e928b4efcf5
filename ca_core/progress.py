"""Progress of work that is made of parts."""

from ca_core.types import Progress


def part_of(progress: Progress | None, start: float = 0.0, end: float = 1.0) -> Progress:
    """Report a part's own 0 to 1 as `start` to `end` of the whole, or to nobody."""

    def report(fraction: float) -> None:
        if progress is not None:
            progress(min(end, start + (end - start) * fraction))

    return report
