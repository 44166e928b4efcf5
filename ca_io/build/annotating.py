"""What a file says of its categories beside their counts."""

import numpy as np

from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.sparse import AnyTable
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells.labels import distinct
from ca_io.cells.numbers import Kind
from ca_io.errors import quoted
from ca_io.log import ReadLog
from ca_io.options import Decimal
from ca_io.roles.block import Block, block_of_texts
from ca_io.roles.edges import Edge

_MOSTLY_NUMBERS = 0.7


def annotations_of(
    block: Block, table: AnyTable, way: int, edge: Edge, other: Edge, decimal: Decimal, log: ReadLog
) -> Annotations | None:
    """The facts about one edge: what the other set aside, and the groups that its labels name."""
    cells = block.grid.codes if edge.axis == "line" else block.grid.codes.T
    facts = [
        (name or f"{other.axis} {position + 1}", cells[edge.positions, position])
        for position, name in sorted(other.annotations.items())
    ]
    if len(edge.tiers) > 1:
        tiers = zip(edge.names, edge.tiers, strict=True)
        facts += [(x or "group", tier) for x, tier in tiers if 1 < len(np.unique(tier)) < len(tier)]
    if edge.groups is not None:
        facts.append(("group", edge.groups))
    if not facts:
        return None
    names = distinct([name for name, _ in facts])
    columns = (
        annotation(block, x, codes, decimal, log)
        for x, (_, codes) in zip(names, facts, strict=True)
    )
    return Annotations(table.variables[way], table.labels[way], tuple(columns))


def annotation(
    block: Block, name: str, codes: Array, decimal: Decimal | None, log: ReadLog
) -> Annotation:
    """Numbers if all its cells are, and else text. A code with a leading zero stays text."""
    numbers = block.numbers
    kinds = numbers.kinds[codes]
    if (kinds == Kind.TEXT).any() or block.zero_led[codes].any():
        texts = block.grid.spell(codes)
        _note_stray_words(name, texts, kinds, log)
        is_blank = (kinds == Kind.MISSING).tolist()
        return Annotation(name, tuple("" if x else y for x, y in zip(is_blank, texts, strict=True)))
    if numbers.with_comma is numbers.with_point:
        return Annotation(name, numbers.with_point[codes])
    readings = [numbers.with_point[codes], numbers.with_comma[codes]]
    if decimal == ",":
        readings.reverse()
    # Whole counts do not show the decimal mark, so these cells may have to.
    return Annotation(name, min(readings, key=lambda values: int(np.isnan(values).sum())))


def annotation_of_texts(name: str, texts: list[str]) -> Annotation:
    block = block_of_texts(texts)
    return annotation(block, name, block.grid.codes[0], None, ReadLog())


def _note_stray_words(name: str, texts: list[str], kinds: Array, log: ReadLog) -> None:
    """One "<0.1" among measurements would otherwise turn them into groups unseen."""
    wordy = np.flatnonzero(kinds == Kind.TEXT).tolist()
    if wordy and np.mean(kinds == Kind.NUMBER) >= _MOSTLY_NUMBERS:
        strays = name_some([quoted(x) for x in dict.fromkeys(texts[k] for k in wordy)], 3)
        log.note(
            f"The annotation {name} was read as text, because of {strays}. To use it as a "
            "number, put a number or NA there."
        )
