"""Shorter names for a survey's questions, each of which still tells it from the others."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import lru_cache
from os.path import commonprefix
from typing import NamedTuple

_BRIEF = 28
_BEFORE_AN_ITEM = re.compile(r"[?:]? [-–—] |[?:] +\[?| \[")
_NUMBER = re.compile(r"^(?:[A-Za-z]{1,3}\d[\w.]*[:)]?|\d{1,2}[a-z]?[.)]) ")
# Questions that start with this many of the same letters are items of one battery.
_SHARED_START = 25


class ShorterNames(NamedTuple):
    items: Mapping[str, str]
    briefs: Mapping[str, str]


@lru_cache(maxsize=32)
def shorter_names(wordings: tuple[tuple[str, str], ...]) -> ShorterNames:
    """Of these variables with their wordings, which few changes of a study alter."""
    return ShorterNames(items(dict(wordings)), briefs(dict(wordings)))


def stem_and_item(question: str) -> tuple[str, str]:
    """Parts "How often do you…? - Swim" in two. A short or a plain question is all item."""
    breaks = list(_BEFORE_AN_ITEM.finditer(question.rstrip("]?:. ")))
    if len(question) <= _BRIEF or not breaks:
        return "", question
    stem, item = question[: breaks[-1].start()], question[breaks[-1].end() :]
    return f"{stem}?" if breaks[-1][0].startswith("?") else stem, item.removesuffix("]").rstrip()


def stems_and_items(wordings: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    """By variable. Where no sign parts a battery's questions, their shared start is the stem."""
    parts = {x: stem_and_item(text) for x, text in wordings.items()}
    alike: dict[str, dict[str, list[str]]] = defaultdict(dict)
    for variable, (stem, item) in parts.items():
        if not stem:
            text = _NUMBER.sub("", item)
            alike[text[:_SHARED_START]][variable] = text.split()
    for battery in alike.values():
        shared = commonprefix(list(battery.values()))  # noqa: RUF071
        rests = {x: " ".join(words[len(shared) :]).rstrip("?.") for x, words in battery.items()}
        if len(stem := " ".join(shared)) >= _SHARED_START and all(rests.values()):
            parts |= {x: (f"{stem} …", rest) for x, rest in rests.items()}
    return parts


def items(wordings: Mapping[str, str]) -> dict[str, str]:
    """For sentences: by variable, the item alone, unless another question has the same one."""
    alone = {x: item for x, (_, item) in stems_and_items(wordings).items()}
    return _first_distinct([alone, wordings])


def briefs(wordings: Mapping[str, str]) -> dict[str, str]:
    """For points and legends, which have room for a few words."""
    own = _without_shared_start({x: stem_and_item(text)[1] for x, text in wordings.items()})
    starts = {x: _start(text, _BRIEF) for x, text in own.items()}
    ends = {
        x: text if len(text) <= _BRIEF else f"{_start(text, 16)} {' '.join(text.split()[-2:])}"
        for x, text in own.items()
    }
    coded = {x: f"{x} {starts[x]}" if len(x) < _BRIEF / 2 else starts[x] for x in wordings}
    numbered = {x: f"{starts[x]} ({k})" for k, x in enumerate(wordings, 1)}
    return _first_distinct([starts, ends, coded, numbered])


def _first_distinct(choices: list[Mapping[str, str]]) -> dict[str, str]:
    chosen = dict(choices[0])
    for following in choices[1:]:
        uses = Counter(chosen.values())
        chosen |= {x: following[x] for x, text in chosen.items() if uses[text] > 1}
    return chosen


def _without_shared_start(texts: Mapping[str, str]) -> dict[str, str]:
    """Long questions that open with the same words differ only further on."""
    alike = defaultdict(list)
    unnumbered = {x: _NUMBER.sub("", text).split() for x, text in texts.items()}
    for variable, text in texts.items():
        if len(text) > _BRIEF:
            alike[tuple(unnumbered[variable][:3])].append(variable)
    shortened = dict(texts)
    for variables in alike.values():
        words = [unnumbered[x] for x in variables]
        if (shared := len(commonprefix(words))) < min(map(len, words)):  # noqa: RUF071
            rests = (f"…{' '.join(x[shared:])}" for x in words)
            shortened.update(zip(variables, rests, strict=True))
    return shortened


def _start(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most + 1].rsplit(' ', 1)[0][:most]}…"


def spells_question(label: str, question: str) -> bool:
    """As "Not.breakfast" does, of the question "breakfast"."""
    answer, asked = (" ".join(re.findall(r"[^\W_]+", x.casefold())) for x in (label, question))
    return bool(asked) and f" {asked} " in f" {answer} "
