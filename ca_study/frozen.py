"""Changed copies of the frozen values that pass from step to step."""

import dataclasses
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

__all__ = ["replace"]


@cache
def _layout(kind: Any) -> tuple[frozenset[str], tuple[str, ...]]:
    """The names of its fields, and of what it caches."""
    cached = (x for x in dir(kind) if isinstance(getattr(kind, x, None), cached_property))
    return frozenset(field.name for field in dataclasses.fields(kind)), tuple(cached)


if TYPE_CHECKING:  # mypy checks the changes only under this name
    from dataclasses import replace
else:

    def replace(value, /, **changes):
        """Like `dataclasses.replace`, which takes ten times as long for a map's many fields."""
        names, cached = _layout(type(value))
        if hasattr(value, "__post_init__") or not changes.keys() <= names:
            return dataclasses.replace(value, **changes)
        own = vars(value) | changes
        for name in cached:
            own.pop(name, None)
        copy = object.__new__(type(value))
        object.__setattr__(copy, "__dict__", own)
        return copy
