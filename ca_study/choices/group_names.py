"""The names that the page makes for merged categories, such as “a + b” or “a + b + 3 more”."""

import re
from collections.abc import Collection, Sequence

# As in assets/page/question-changes.js
_JOINT, _PRIME, _MOST_JOINED, _LONGEST = " + ", "′", 3, 200


def lists_any(name: str, members: Collection[str]) -> bool:
    """Whether a group's name is made of its members, and names or counts one of these."""
    name = name.rstrip(_PRIME)
    if not members or _JOINT not in name:
        return False
    is_counted = bool(re.search(r" \+ \d+ more$", name))
    return is_counted or any(f"{_JOINT}{x}{_JOINT}" in f"{_JOINT}{name}{_JOINT}" for x in members)


def group_name(members: Sequence[str], taken: Collection[str]) -> str:
    if len(members) > _MOST_JOINED:
        members = [*members[:2], f"{len(members) - 2} more"]
    name = _JOINT.join(members)[:_LONGEST]
    while name in taken:
        name += _PRIME
    return name
