"""A table of words as a link holds it: the words on show, and how they were chosen."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from ca_io.errors import counted
from ca_io.notes import Note
from ca_study.methods.base import Shared
from ca_study.methods.tabular.footnote import word_remarks
from ca_study.methods.tabular.sharing import narrowed_table
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.word_notes import word_notes
from ca_study.settings import Settings


def words_on_show(
    prepared: PreparedTable, settings: Settings, unused: Mapping[str, Collection[str]]
) -> Shared:
    """The usual threshold goes by the texts, so it is applied before they are left behind.

    Nothing that is said names a word, as those that are not on show are the owner's alone.
    """
    words = prepared.dataset
    annotations = {x.name for facts in words.annotations for x in facts.columns}
    # One way at a time, as only the lines that go are reported beside the map.
    lines = {name: () if name == words.word_variable else gone for name, gone in unused.items()}
    table, _, about_lines = narrowed_table(words.as_table(), settings, lines, annotations)
    only_words = dict.fromkeys(unused, ()) | {words.word_variable: unused[words.word_variable]}
    narrowed, narrowed_settings, _ = narrowed_table(table, settings, only_words, annotations)

    counting, *chosen = word_remarks(prepared, settings)
    if dropped := len(settings.left_out.get(words.word_variable, ())):
        chosen.append(f"Left out before sharing: {counted(dropped, 'word')}.")
    # The owner's note on the threshold can name words that it kept off the map.
    shown, every = (
        len(narrowed.ways[words.word_variable]),
        counted(len(words.ways[words.word_variable]), "different word"),
    )
    threshold = Note(" ".join([f"{shown:,} of {every} are here.", *chosen]))
    narrowed = replace(narrowed, filtered=table.filtered, counted_as=" ".join([counting, *chosen]))
    return Shared(
        narrowed, narrowed_settings, [*word_notes(words, settings), threshold, *about_lines]
    )
