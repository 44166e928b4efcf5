"""A long file of words as a table of documents by words."""

from dataclasses import replace

import numpy as np

from ca_core.data.annotations import Annotations
from ca_core.errors import name_some
from ca_io.build.annotating import annotation
from ca_io.errors import counted, quoted
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.readings.reading import CLOSE, strongest
from ca_io.readings.word_files import WORD_FILE, WordFile
from ca_io.roles.block import Block
from ca_io.roles.columns import Column
from ca_io.roles.shapes import Layout
from ca_io.roles.variables import without
from ca_io.verdicts import Guess


def word_layout(
    block: Block, columns: list[Column], found: WordFile, given: Overrides, log: ReadLog
) -> tuple[Layout, Overrides]:
    """The file as a plain long table, with the options that read it so."""
    document, word, count = found.document, found.word, found.count_column
    used = [document, word, *filter(None, [count])]
    options = {"shape": "long", "count": count.name if count else ""}
    crossed = {**options, "variables": (document.name, word.name)}
    log.pin(f"{strongest(found.clues)}.", crossed)
    for rows, words in found.others:
        why = f"This counts each {words.name} by {rows.name}."
        log.rival(why, {**options, "variables": (rows.name, words.name)}, CLOSE)
    if unused := without(columns, [*used, *found.facts]):
        log.assign("column", Guess([x.position for x in unused], "ignored", "It is not counted"))
        log.note_on_crossing(
            f"The table crosses {document.name} by {word.name}. "
            f"Not used: {name_some([x.name for x in unused])}."
        )
        if found.score < WORD_FILE + 1 and not given.shape:
            log.misgive(1, "Its lines may be cases, and not the words of documents.")
            log.rival("This reads each line as a case.", {"shape": "cases"}, CLOSE)
    if count is None:
        block, used = _without_punctuation(block, used, log)
    evidence = Guess([], "count", "It says how often a word comes")
    layout = Layout(block, used, used, {}, count, evidence if count else None)
    return layout, given.model_copy(update={**crossed, "survey": False})


def _without_punctuation(
    block: Block, used: list[Column], log: ReadLog
) -> tuple[Block, list[Column]]:
    """A tagger gives each full stop a line."""
    word = used[1]
    levels = np.unique(word.codes)
    marks = levels[[not any(map(str.isalnum, text)) for text in block.grid.spell(levels)]]
    kept = ~np.isin(word.codes, marks)
    if not marks.any() or not kept.any():
        return block, used
    some = name_some([quoted(x) for x in block.grid.spell(marks[marks != 0])], 3)
    log.note(
        f"Left out, as {word.name} holds no word: {counted(int((~kept).sum()), 'line')} ({some}).",
        "Count every line",
        shape="cases",
        variables=tuple(column.name for column in used),
    )
    narrowed = [replace(x, codes=x.codes[kept], filled=int(kept.sum())) for x in used]
    return replace(block, lines=block.lines[kept]), narrowed


def document_facts(
    block: Block, found: WordFile, given: Overrides, log: ReadLog
) -> tuple[Annotations, ...]:
    if not found.facts:
        return ()
    levels, first = np.unique(found.document.codes, return_index=True)
    first = np.sort(first[levels != 0])
    facts = [annotation(block, x.name, x.codes[first], given.decimal, log) for x in found.facts]
    guess = Guess([x.position for x in found.facts], "annotation", "Each document has one value")
    log.assign("column", guess)
    log.note(f"Kept as annotations: {name_some([column.name for column in found.facts])}.")
    labels = tuple(block.grid.spell(found.document.codes[first]))
    return (Annotations(found.document.name, labels, tuple(facts)),)
