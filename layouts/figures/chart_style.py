"""The look of the charts beside a map, whose text stays legible however narrow the panel is."""

from collections.abc import Iterable
from typing import Any
from unicodedata import east_asian_width

from layouts.figures import style
from layouts.figures.style import Figure

# In pixels
TEXT_SIZE = 13
LETTER = 7.3  # the width of a digit, and of most letters
LINE = 17  # the least distance between the labels of an axis


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    drawn = style.axis(title, **options)
    drawn["title"]["font"]["size"] = drawn["tickfont"]["size"] = TEXT_SIZE
    return drawn


def figure(data: list[dict[str, Any]], *, least_width: float = 0, **layout: Any) -> Figure:
    """In less room than `least_width`, the page lets the figure scroll, not shrink."""
    drawn = style.figure(data, meta={"least_width": round(least_width)}, **layout)
    drawn["layout"]["font"]["size"] = TEXT_SIZE
    return drawn


def width_of(labels: Iterable[Any], longest: int) -> float:
    """About that of the widest label, once it is cut to so many letters."""
    texts = (style.shortened(str(label), longest) for label in labels)
    return max((sum(map(_letter_width, text)) for text in texts), default=0)


def _letter_width(letter: str) -> float:
    if letter in "fijlrt .,:;'()-":
        return 0.6 * LETTER
    if letter in "mwMW" or east_asian_width(letter) in "WF":
        return TEXT_SIZE
    return 1.3 * LETTER if letter.isupper() else LETTER
