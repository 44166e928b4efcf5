"""What Share would publish, and what is said of it. Jobs make drafts too, and never a link."""

from collections.abc import Mapping
from typing import Any

from ca_core import InputError
from ca_study.compute.scheduler import Scheduler
from ca_study.sharing.contents import contents
from ca_study.sharing.effects import other_view
from ca_study.sharing.review import Review
from ca_study.storage import arrays
from ca_study.storage.opening import Opened
from ca_study.study import Study

_TOO_LARGE = (
    f"That is more than the {arrays.MAX_UNPACKED_BYTES >> 20} MB that a link can hold. Share the "
    "view alone, without the cases or the texts."
)


def about(held: Study) -> dict[str, Any]:
    parts = [part._asdict() for part in contents(held)]
    return {"contents": parts, "cases": held.has_cases, "texts": held.dataset.has_texts}


def draft(
    opened: Opened, wish: Mapping[str, bool], scheduler: Scheduler, seen: object = None
) -> dict[str, Any]:
    """The `document`, what is `about` it, and its `review`, which has no concerns once `seen`."""
    review = Review.of(
        opened.study, scheduler, whole=wish["cases"], texts=wish["texts"], numbered=wish["numbered"]
    )
    if arrays.unpacked_bytes(review.document) > arrays.MAX_UNPACKED_BYTES:
        raise InputError(_TOO_LARGE)
    is_public = opened.reference.startswith("example:")
    concerns = [] if is_public or seen == review.digest else list(review.concerns())
    return {
        "document": review.document,
        "about": about(review.held) | {"differs": other_view(opened.study, review.held, scheduler)},
        "review": {
            "review": review.digest,
            "concerns": [
                x._asdict() | {"parts": [part._asdict() for part in x.parts]} for x in concerns
            ],
            "remedies": [x._asdict() for x in review.remedies()] if concerns else [],
            "numbering": bool(concerns) and review.can_be_numbered,
            "done": review.done,
        },
    }
