"""A table of words as a link holds it: the words on show, and how they were chosen."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_io.notes import Note
from ca_io.texts.languages import LANGUAGES
from ca_study.methods.base import Shared
from ca_study.methods.tabular.sharing import narrowed_table
from ca_study.names import mention_set
from ca_study.prepare.rare import FILTERS
from ca_study.settings import Settings


def words_on_show(
    words: Dataset,
    settings: Settings,
    unused: Mapping[str, Collection[str]],
    notes: Sequence[Note],
) -> Shared:
    """`words` still has its texts, and `notes` are those of filtering it.

    The usual threshold goes by the texts, so it is applied here, before they are left behind.
    """
    table = words.as_table()
    annotations = {x.name for facts in table.annotations for x in facts.columns}
    table, narrowed_settings, _ = narrowed_table(table, settings, unused, annotations)
    thresholds = [x.text for x in notes if any(y.change.keys() & FILTERS for y in x.offers)]
    said = [_how_counted(words, settings), *_left_out(words, settings), *thresholds]
    table = replace(table, filtered="\n".join(filter(None, [words.filtered, *said])))
    return Shared(table, narrowed_settings, [Note(text) for text in said])


def _how_counted(words: Dataset, settings: Settings) -> str:
    """It names none of the user's stop words."""
    assert words.corpus
    language = LANGUAGES.get(settings.language or words.corpus.language)
    ways = [f"in {language}"] if language else []
    ways.append("by their dictionary forms" if language and settings.lemmas else "as written")
    stopped = ["the usual stop words"] if language and settings.stop_words else []
    if settings.own_stop_words:
        stopped.append(f"a stop list of {len(settings.own_stop_words):,}")
    if stopped:
        ways.append(f"without {' and '.join(stopped)}")
    return f"The texts are not here. Their words were counted {', '.join(ways)}."


def _left_out(words: Dataset, settings: Settings) -> Iterator[str]:
    counts = [
        f"{count:,} in {mention_set(name)}"
        for name, labels in words.ways.items()
        if (count := len({*settings.left_out.get(name, ())}.intersection(labels)))
    ]
    if counts:
        yield f"Left out before sharing: {name_some(counts)}."
