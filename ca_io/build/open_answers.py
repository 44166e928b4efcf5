"""The open questions of a file of cases, kept beside its closed ones."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.texts import Texts
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells.grid import as_written
from ca_io.cells.numbers import Kind
from ca_io.log import ReadLog
from ca_io.roles.block import Block
from ca_io.roles.columns import Column
from ca_io.verdicts import Guess

_LONGEST_PLACEHOLDER = 16
# "None" and "nothing" are answers.
_PLACEHOLDER = re.compile(
    r"(?i)[\W_]*(?:n ?[./\\]? ?a|k\. ?a|ns/n[cr]|nsp|nan|null|not applicable|no answer|"
    r"no response|missing)[\W_]*|[-−](?:\d{1,2}|9{2,3}\d)(?:[.,]0+)?|9{2,4}|[-–—_.?/*\s]+"
)


def texts_of(block: Block, column: Column, kept: Array | slice = slice(None)) -> Texts:
    """With nothing for NA and the like."""
    levels, places = np.unique(column.codes[kept], return_inverse=True)
    is_mark = (block.numbers.kinds[levels] < Kind.NUMBER).tolist()
    texts = [
        "" if mark or is_placeholder(text) else as_written(text)
        for mark, text in zip(is_mark, block.grid.spell(levels), strict=True)
    ]
    return Texts.of(map(texts.__getitem__, places.tolist()), column.name)


def is_placeholder(text: str) -> bool:
    return len(text) <= _LONGEST_PLACEHOLDER and bool(_PLACEHOLDER.fullmatch(text))


def with_open_questions(
    dataset: Dataset, block: Block, columns: Sequence[Column], log: ReadLog
) -> Dataset:
    """Short answers that repeat may have become a question too, and then stay one."""
    cases = dataset.data
    assert isinstance(cases, Cases) and cases.lines is not None
    columns = [x for x in columns if x.name == dataset.text or x.name != cases.id_name]
    if not columns:
        return dataset
    kept, names = np.searchsorted(block.lines, cases.lines - 1), [x.name for x in columns]
    cases = replace(
        cases,
        texts=tuple(texts_of(block, column, kept) for column in columns),
        identifiers=tuple(name for name in cases.identifiers if name not in names),
        ids={name: x for name, x in cases.ids.items() if name not in names},
    )
    only_texts = [x.position for x in columns if x.name not in cases.variables]
    log.assign("column", Guess(only_texts, "text", "It holds free text"))
    if others := [name for name in names if name != dataset.text]:
        kind = "open questions" if others[1:] else "an open question"
        log.note(f"Kept as {kind}, whose words can be mapped: {name_some(others)}.")
    questions = {column.name: column.question for column in columns if column.question}
    return replace(dataset, data=cases, names={**dataset.names, **questions})
