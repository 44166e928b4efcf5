"""Words for the variables whose names the reader had to make up, such as "creamy to bitter"."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from ca_core.data.cases import Cases
from ca_core.data.dataset import Data
from ca_core.types import Labels
from ca_study.names.sets import guessed_sets

_ROWS, _COLUMNS = " rows", " columns"
_OF_A_TASTING = ("product", "attribute")
_NUMBERED = re.compile(r"([^\W\d_]{4,})[ _.-]?\d+")


def made_up_sets(data: Data) -> dict[str, str]:
    """By variable, a plural for its categories. It works on a table that has lost its cases."""
    labels = dict(zip(data.variables, data.labels, strict=True))
    tastings = set()
    for question in data.ticks if isinstance(data, Cases) else ():
        labels |= question.labels
        tastings |= {*question.ways} if question.is_tasting else set()
    words = dict(_words(labels, tastings))
    uses = Counter(words.values())
    return {
        x: f"{word} ({labels[x][0]}, …)" if uses[word] > 1 else word for x, word in words.items()
    }


def obvious_sets(data: Data) -> Labels:
    """Nobody takes a product for an attribute, so their labels need no word in brackets."""
    ways = data.ways if isinstance(data, Cases) else data.variables
    return _OF_A_TASTING if {*_OF_A_TASTING} <= {*ways} else ()


def _words(labels: Mapping[str, Labels], tastings: set[str]) -> Iterator[tuple[str, str]]:
    for name, own in labels.items():
        across = name.removesuffix(_ROWS) + _COLUMNS
        if name.endswith(_ROWS) and across in labels:
            guessed = guessed_sets((name, across), (own, labels[across]))
            usual = "products" if name in tastings else "items"
            yield name, guessed.get(name) or shared_noun(own) or usual
            yield across, guessed.get(across) or shared_noun(labels[across]) or "attributes"
        elif _spans(name, own):
            yield name, shared_noun(own) or ("attributes" if name in tastings else "options")


def _spans(name: str, labels: Labels) -> bool:
    """Whether it runs from one of its own options to another. A heading can end in its option."""
    if " to " not in name or len(labels) < 3:
        return False
    firsts = {x for x in labels if f"{x} to " in name}
    return any(name.endswith(x) and firsts - {x} for x in labels)


def shared_noun(labels: Labels) -> str:
    """The "breads" of Bread1 to Bread6."""
    nouns = {found[1].lower() if (found := _NUMBERED.fullmatch(x)) else "" for x in labels}
    if len(nouns) != 1 or not (noun := nouns.pop()):
        return ""
    if re.search(r"(ss|x|ch|sh)$", noun):
        return f"{noun}es"
    return re.sub(r"(?<=[^aeiou])y$", "ie", noun).removesuffix("s") + "s"
