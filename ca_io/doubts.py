"""What the command line and Python say when the reader is not sure of a file."""

from collections.abc import Sequence
from typing import Any

from ca_io.flags import as_arguments
from ca_io.notes import Note, Offer, Rank, Target
from ca_io.results import Offered, ParsedFile


def doubt_note(parsed: ParsedFile) -> Note:
    """With an offer to confirm the reading, and one for each of the others."""
    own, *others = parsed.readings
    text = f"Not sure how to read this file. It was read as {_described(own)}"
    offers = [Offer(f"Read it as {x.title}", x.options, Target.READING) for x in others]
    confirm = Offer("That is right", own.options, Target.READING)
    return Note(text, (confirm, *offers), Rank.MISLEADING)


def doubt_warning(parsed: ParsedFile) -> str:
    """The offers are spelt as keyword arguments."""
    note, lines = doubt_note(parsed), []
    for offer in note.offers:
        given = ", ".join(f"{name}={x!r}" for name, x in offer.change.items() if name != "survey")
        lines.append(f"\n  {offer.label}: {given}")
    return note.text + "".join(lines)


def input_entry(files: Sequence[ParsedFile]) -> dict[str, Any]:
    """For the results as JSON. Of several files, the first in doubt gives the alternatives."""
    doubted = [parsed for parsed in files if not parsed.sure] or (files if len(files) == 1 else [])
    return {
        "sure": all(parsed.sure for parsed in files),
        "says": " ".join(parsed.summary for parsed in files) or "Read a study file.",
        "alternatives": [
            {"says": _described(other), "flags": as_arguments(other.options)}
            for parsed in doubted[:1]
            for other in parsed.readings[1:]
        ],
    }


def _described(reading: Offered) -> str:
    return f"{reading.title}. {reading.why}".strip()
