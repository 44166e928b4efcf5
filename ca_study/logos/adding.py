"""Gives picture files to the points of a study's maps, and says what became of each."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ca_core import InputError
from ca_core.errors import name_some
from ca_io.errors import counted
from ca_io.pictures import make_logo
from ca_study.logos.matching import Matcher, Target
from ca_study.settings.logos import MAX_LOGOS, MAX_TOTAL_BYTES, total_bytes

_MOST_NAMED = 20
_NO_MATCH = "matches no point's name"
_HOW = "Name a file after its point, or pick the point and choose Logo… under ⋯ on its card."


class Picture(NamedTuple):
    name: str
    file: bytes


class Added(NamedTuple):
    """`logos` has only the new ones, by point."""

    logos: dict[str, str]
    notice: str


def pictures_in(folder: Path) -> list[Picture]:
    try:
        paths = sorted(x for x in folder.iterdir() if x.is_file() and not x.name.startswith("."))
        return [Picture(x.name, x.read_bytes()) for x in paths]
    except OSError as error:
        raise InputError(f"Cannot read the logos in {folder}: {error.strerror}.") from None


def add_logos(
    pictures: Sequence[Picture],
    targets: Sequence[Target],
    held: Mapping[str, str],
    point: str | None = None,
) -> Added:
    """Matches the files by name, unless they are for one `point`. `held` are the study's logos."""
    matcher = Matcher(targets)
    refused: dict[str, list[str]] = defaultdict(list)
    claims: dict[tuple[Target, ...], list[tuple[str, str]]] = defaultdict(list)
    for name, file in pictures:
        found = [x for x in targets if x.key == point] if point else matcher.candidates(name)
        try:
            logo = make_logo(file)
        except InputError as cause:
            refused[str(cause)].append(name)
            continue
        if matcher.are_one_category(found):
            claims[tuple(found)].append((name, logo))
        else:
            refused[_why_unmatched(found)].append(name)

    logos: dict[str, str] = {}
    matched = []
    for points, files in claims.items():
        (name, logo), shown = files[0], points[0].drawn
        own = {x.key: logo for x in points}
        if len(files) > 1:
            refused[f"fits {shown}, as another file does"] += [x for x, _ in files]
        elif limit := _limit_passed({**held, **logos, **own}):
            refused[limit].append(name)
        else:
            logos |= own
            matched.append(shown)
    return Added(logos, _notice(matched, refused))


def _why_unmatched(found: Sequence[Target]) -> str:
    if not found:
        return _NO_MATCH
    names = [f"{x.name} ({x.set_name})" for x in found]
    return f"fits more than one point: {name_some(names)}"


def _limit_passed(logos: Mapping[str, str]) -> str:
    if len(logos) > MAX_LOGOS:
        return f"would pass the limit of {MAX_LOGOS} logos"
    if total_bytes(logos) > MAX_TOTAL_BYTES:
        return f"would pass the limit of {MAX_TOTAL_BYTES // 2**10} KB for all logos"
    return ""


def _notice(matched: Sequence[str], refused: Mapping[str, Sequence[str]]) -> str:
    said = ["No logo was added."]
    if matched:
        said = [f"Added {counted(len(matched), 'logo')}, for {name_some(matched, _MOST_NAMED)}."]
    causes = [
        f"{'each of ' * (len(names) > 1)}{name_some(names, _MOST_NAMED)} {cause}"
        for cause, names in refused.items()
    ]
    if causes:
        said.append(f"Not used: {'; '.join(causes)}.")
    if any(cause == _NO_MATCH or cause.startswith("fits more") for cause in refused):
        said.append(_HOW)
    if _NO_MATCH in refused and not matched:
        said.append("A picture of a table cannot be read: give the table's own file.")
    return " ".join(said)
