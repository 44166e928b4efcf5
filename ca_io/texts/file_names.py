"""Labels and facts for documents, from the names of their files and folders."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ca_core.data.annotations import Annotation
from ca_core.types import Labels
from ca_io.cells.labels import distinct
from ca_io.cells.years import are_years
from ca_io.formats.endings import without_ending

_DIGITS = re.compile(r"([0-9]{1,18})")
# Four digits, alone or at the start of a date.
_DATE = re.compile(r"(?<!\d)([0-9]{4})(?:([-_.]?)(?:0[1-9]|1[0-2])\2(?:[0-2]\d|3[01]))?(?!\d)")
_NUMBER = re.compile(r"-?\d{1,15}(?:\.\d+)?")
_SEPARATORS = (r"_+", r" - ", r"-+", r"[\s_.-]+")
# A pattern is plain if this share of the names have it, and a group has at most so many levels.
_MOST_NAMES, _LEVELS_A_DOCUMENT = 0.85, 0.75
_MOST_KEYS, _NEARLY_ALL = 20, 0.95
_SERIAL = re.compile(r"\d{3}")


def natural_key(path: str) -> tuple[list[list[str | int]], str]:
    """Sorts "part 2" before "part 10", whatever the case."""
    parts = without_ending(path).casefold().split("/")
    return [[int(x) if k % 2 else x for k, x in enumerate(_DIGITS.split(y))] for y in parts], path


def labels_of(paths: Sequence[str]) -> Labels:
    """Names without endings. Those that repeat get the nearest folders that tell them apart."""
    parts = [without_ending(x).split("/") for x in paths]
    labels = [" ".join(x[-1].split()) or "no name" for x in parts]
    sharing = defaultdict(list)
    for k, label in enumerate(labels):
        sharing[label].append(k)
    for group in (x for x in sharing.values() if len(x) > 1):
        wanted = len({tuple(parts[k]) for k in group})
        depth = 1
        while len({tuple(parts[k][-depth:]) for k in group}) < wanted:
            depth += 1
        times = Counter(tuple(parts[k]) for k in group)
        for k in group:
            # Two files that differ only in their endings keep them.
            own = paths[k].split("/") if times[tuple(parts[k])] > 1 else parts[k]
            labels[k] = "/".join(own[-depth:])
    return tuple(distinct(labels))


def as_labels(names: Sequence[str], labels: Labels) -> Labels:
    """Each name of a file, such as "texts/a.txt", as the label of its document if there is one."""
    known = set(labels)

    def label_of(name: str) -> str:
        if name in known:
            return name
        parts = re.split(r"[/\\]", name)
        tails = ("/".join(parts[k:]) for k in range(len(parts)))
        forms = (form for tail in tails for form in (tail, without_ending(tail)))
        return next((x for x in forms if x in known), without_ending(name))

    return tuple(map(label_of, names))


def folder_facts(paths: Sequence[str]) -> Iterator[Annotation]:
    """One for each level at which the folders differ."""
    folders = [x.split("/")[:-1] for x in paths]
    levels = (
        [x[level] if level < len(x) else "" for x in folders]
        for level in range(max(map(len, folders)))
    )
    for k, values in enumerate(x for x in levels if len(set(x)) > 1):
        name = ("folder", "subfolder")[k] if k < 2 else f"subfolder {k}"
        yield Annotation(name, tuple(values))


def name_facts(paths: Sequence[str]) -> Iterator[Annotation]:
    """A year, and the parts that repeat, where nearly all the names are built alike."""
    stems = [without_ending(x).rpartition("/")[2] for x in paths]
    years = [_year_in(x) for x in stems]
    has_years = _are_dated(years, stems)
    if has_years:
        values = np.array([float(x[1]) if x else np.nan for x in years])
        if np.nanmin(values) < np.nanmax(values):
            yield Annotation("year", values)
        stems = [
            f"{x[: y.start()]}/{x[y.end() :]}" if y else x
            for x, y in zip(stems, years, strict=True)
        ]
    groups = [x for x in map(_as_group, _parts(stems, has_years=has_years)) if x]
    for k, group in enumerate(groups):
        yield Annotation(f"group {k + 1}" if k else "group", group)


def _year_in(text: str) -> re.Match[str] | None:
    return next((x for x in _DATE.finditer(text) if are_years("", [int(x[1])])), None)


def _are_dated(years: Sequence[re.Match[str] | None], stems: Sequence[str]) -> bool:
    """Not if other names have other numbers in that place, as serial numbers do."""
    found = [x for x in years if x]
    forms = {_DIGITS.sub("0", x.string) for x in found}
    others = (x for x, year in zip(stems, years, strict=True) if not year)
    is_serial = any(_DIGITS.sub("0", x) in forms for x in others)
    return len(found) >= _MOST_NAMES * len(stems) and not is_serial


def _parts(stems: Sequence[str], *, has_years: bool) -> list[list[str]]:
    """A column for each part. A slash stands where the year was."""
    least = _MOST_NAMES * len(stems)
    for separator in _SEPARATORS:
        if sum(bool(re.search(separator, x)) for x in stems) < least:
            continue
        split = [[y for y in re.split(f"{separator}|/", x) if y.strip(" _.-")] for x in stems]
        size, times = Counter(map(len, split)).most_common(1)[0]
        if times >= least:
            # A name with more parts, such as a second speech of one year, starts like the rest.
            return [[x[k] if k < len(x) else "" for x in split] for k in range(size)]
        if separator in ("_+", " - ") and not has_years:
            return [[x[0] if x and _starts_with_name(x) else "" for x in split]]
    if has_years:
        before, after = ([x.partition("/")[k] if "/" in x else "" for x in stems] for k in (0, 2))
        # As in 1790_george_washington_n, where a short code follows a name of any length.
        coded = [re.fullmatch(r"(.*\w)[_-]([^\W\d_]{1,3})", x) for x in after]
        if sum(map(bool, coded)) >= least:
            pairs = [x.groups() if x else (y, "") for x, y in zip(coded, after, strict=True)]
            return [before, *map(list, zip(*pairs, strict=True))]
        return [before, after]
    return [list(stems)] if all(re.fullmatch(r"[^\W\d]+\d+", x) for x in stems) else []


def _starts_with_name(parts: Sequence[str]) -> bool:
    """Titles of any length also share first words, but those are short: the, a, on, les."""
    return len(parts) > 1 and len(parts[0]) > 3


def _as_group(parts: Sequence[str]) -> Labels:
    """Empty unless they are words that repeat. If need be, without the number that ends each."""
    whole = [x.strip(" _.-").replace("_", " ") for x in parts]
    for values in (whole, [x.rstrip("0123456789 _.-") for x in whole]):
        given = [x for x in values if any(map(str.isalpha, x)) and not _SERIAL.search(x)]
        is_nearly_one = max(Counter(values).values()) > _NEARLY_ALL * len(values)
        if len(given) >= _MOST_NAMES * len(values) and _repeat(given) and not is_nearly_one:
            return tuple(values)
    return ()


def _repeat(values: Sequence[str]) -> bool:
    return 1 < len(set(values)) <= _LEVELS_A_DOCUMENT * len(values)


def stated_facts(stated: Sequence[Mapping[str, str]]) -> Iterator[Annotation]:
    """The keys of front matter that half the documents have: numbers, dates' years and groups."""
    keys = Counter(key for facts in stated for key in facts)
    for key, times in keys.most_common(_MOST_KEYS):
        values = [facts.get(key, "") for facts in stated]
        given = [x for x in values if x]
        if 2 * times < len(stated) or len(set(given)) < 2:
            continue
        if all(map(_NUMBER.fullmatch, given)):
            yield Annotation(key, np.array([float(x or "nan") for x in values]))
        elif all(map(_DATE.match, given)) and are_years(key, [int(x[:4]) for x in given]):
            name = "year" if key.lower() == "date" else f"{key} year"
            yield Annotation(name, np.array([float(x[:4] or "nan") for x in values]))
        elif _repeat(given):
            yield Annotation(key, tuple(values))
