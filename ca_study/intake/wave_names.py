"""Names for waves, from the names of their files or sheets."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from ca_io.formats.endings import ending_of
from ca_study.names.study_name import PASTED
from ca_study.prepare.time_order import time_order

_WORD = re.compile(r"[^\s_.-]+")
_PACKED = re.compile(r"(?i)\.(?:gz|bz2|xz|zip)$")
_NUMBER = re.compile(r"\d+")


def wave_names(sources: Sequence[str], earlier: Sequence[str] = ()) -> list[str]:
    """A different name for each source, to follow the waves that are named already.

    Examples
    --------
    >>> wave_names(["coffee_wave_1", "coffee_wave_2", "Pasted cells"])
    ['Wave 1', 'Wave 2', 'Wave 3']
    >>> wave_names(["Pasted cells", "coffee_wave_2"])
    ['Wave 1', 'Wave 2']
    >>> wave_names(["votes 2008 final"], earlier=["1988", "1998"])
    ['2008']
    """
    named = [x for x in sources if x != PASTED]
    short = dict(zip(named, _differences(named), strict=True))
    names = list(earlier)
    for source in sources:
        name = _in_style_of(earlier, source) or short.get(source) or f"Wave {len(names) + 1}"
        names.append(unused(name, names))
    return names[len(earlier) :]


def unused(name: str, taken: Sequence[str]) -> str:
    candidates = (name, *(f"{name} ({k})" for k in range(2, len(taken) + 2)))
    return next(x for x in candidates if x not in taken)


def shared_title(sources: Sequence[str]) -> str:
    """The words that all the sources begin with, such as "coffee"."""
    words = [_WORD.findall(x) for x in sources if x != PASTED]
    shared = words[0][: _shared_start(words)] if words else []
    return " ".join(x for x in shared if x.lower() != "wave")


def stem_of(file_name: str) -> str:
    """Without its ending, or both endings of a compressed file. A folder has none."""
    if file_name.endswith("/"):
        return file_name[:-1]
    inner = _PACKED.sub("", file_name)
    return PurePath(inner).stem if inner == file_name or ending_of(inner) else inner


def file_order(names: Sequence[str], are_studies: Sequence[bool]) -> list[int]:
    """Positions in the order of time or of number that the files' names give, or else as given.

    Study files come first, as the other files are their next waves.
    """
    order = []
    for are_wanted in (True, False):
        places = [k for k, is_study in enumerate(are_studies) if is_study == are_wanted]
        if stems := [stem_of(names[k]) for k in places]:
            order += [places[k] for k in time_order(stems) or numbered_order(stems)]
    return order


def numbered_order(names: Sequence[str]) -> list[int]:
    """Positions in the order of the one number by which the names differ, or else as given."""
    order = list(range(len(names)))
    if len({_NUMBER.sub("0", name) for name in names}) == 1:
        numbers = zip(*(map(int, _NUMBER.findall(name)) for name in names), strict=True)
        varying = [column for column in numbers if len(set(column)) > 1]
        if len(varying) == 1:
            order.sort(key=varying[0].__getitem__)
    return order


def _differences(sources: Sequence[str]) -> list[str]:
    """Each name without the words that all begin or end with; empty where none differs."""
    words = [_WORD.findall(x) for x in sources]
    if len(sources) == 1:
        numbered = re.search(r"(?<![a-z])wave[\s_.-]*(\d+)$", sources[0], re.IGNORECASE)
        return [f"Wave {numbered[1]}" if numbered else sources[0]]
    if not all(words) or all(x == words[0] for x in words):
        return [""] * len(sources)
    shortest = min(map(len, words))
    start = min(_shared_start(words), shortest - 1)
    end = min(_shared_start([x[::-1] for x in words]), shortest - 1 - start)
    if start and all(re.fullmatch(r"\d{1,3}", x[start]) for x in words):
        start -= 1  # "wave 1" says more than "1"
    names = []
    for source in sources:
        found = list(_WORD.finditer(source))
        name = source[found[start].start() : found[-1 - end].end()].replace("_", " ")
        names.append(re.sub(r"^wave[ -]?(?=\d)", "Wave ", name))
    return names


def _shared_start(words: Sequence[Sequence[str]]) -> int:
    same = [len(set(column)) == 1 for column in zip(*words, strict=False)]
    return [*same, False].index(False)


def _in_style_of(earlier: Sequence[str], source: str) -> str | None:
    """The part of the source that is the earlier names with another number."""
    styles = {tuple(_NUMBER.split(name)) for name in earlier}
    if len(styles) != 1 or len(style := styles.pop()) != 2:
        return None
    before, after = (r"[\s_.-]*".join(map(re.escape, _WORD.findall(x))) for x in style)
    found = re.findall(rf"{before}[\s_.-]*(\d+)[\s_.-]*{after}", source, re.IGNORECASE)
    return found[0].join(style) if len(found) == 1 else None
