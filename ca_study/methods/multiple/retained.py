"""Results that take the respondents to compute, kept in a study that no longer has them."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from ca_core.multiple.solution import Design
from ca_core.types import Array
from ca_study.compute.scheduler import digest_of

T = TypeVar("T")


def analysis_key(design: Design) -> str:
    """Changes with anything that moves the axes, or adds or removes a category."""
    return digest_of(design.tables.variables, design.questions, design.active.tolist())


def entries(name: str, result: Any) -> Iterator[tuple[str, Array]]:
    """A dataclass of arrays and numbers, field by field."""
    for field in fields(result):
        yield f"{name}: {field.name}", np.asarray(getattr(result, field.name), float)


def restored(
    kept: Mapping[str, Array], name: str, kind: type[T], **shapes: tuple[int, ...]
) -> T | None:
    """None unless every field is there, in its shape. That of a single number is ()."""
    parts: dict[str, Any] = {}
    for field, shape in shapes.items():
        if (values := kept.get(f"{name}: {field}")) is None or values.shape != shape:
            return None
        parts[field] = values if shape else values.item()
    return kind(**parts)
