"""Says how words were counted and pooled, and what could mislead in that."""

from collections.abc import Iterator

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_io.errors import counted
from ca_io.notes import Note, Offer, Rank
from ca_io.texts.languages import LANGUAGES
from ca_io.texts.lemmas import has_lemmas
from ca_io.texts.listed_words import language_in_use
from ca_io.texts.vocabulary import vocabulary
from ca_study.findings.wording import rough_percent
from ca_study.names import mention, mention_some
from ca_study.prepare.word_threshold import text_unit
from ca_study.prepare.words import word_choices
from ca_study.settings import Settings

_MANY_FOREIGN = 0.05
_NAMED = 3


def counting_sentence(dataset: Dataset, settings: Settings, verb: str = "are") -> str:
    """For a footnote, so it counts the user's lists and quotes none of them."""
    if dataset.corpus:
        code = vocabulary(dataset.corpus, word_choices(settings)).language
        by_lemmas = code and settings.lemmas and has_lemmas(code)
        parts = ["by their lemmas" if by_lemmas else "as written"]
        if phrases := settings.phrases:
            parts.append(f"with {counted(len(phrases), 'phrase')}")
    else:
        code, parts = language_in_use(dataset, word_choices(settings)), ["as the table had them"]
    stopped = [f"the {LANGUAGES[code]} stop words"] if code and settings.stop_words else []
    if own := settings.own_stop_words:
        stopped.append(counted(len(own), "other word" if stopped else "word"))
    if stopped:
        parts.append(f"without {name_some(stopped)}")
    return f"Words {verb} counted {', '.join(parts)}."


def word_notes(dataset: Dataset, settings: Settings) -> Iterator[Note]:
    if not dataset.has_all_words:
        return
    corpus = dataset.corpus
    noun = text_unit(dataset)
    yield Note(counting_sentence(dataset, settings), rank=Rank.DETAIL)
    if settings.language is None and not (corpus or dataset).language:
        yield Note(
            f"The language of these {noun}s was not recognised, so its stop words, such as “the”, "
            "are counted too. Choose a language, or give a stop list of your own.",
            rank=Rank.MISLEADING,
        )
    if corpus and corpus.foreign_share >= _MANY_FOREIGN:
        other = LANGUAGES.get(corpus.foreign_language)
        yield Note(
            f"About {rough_percent(corpus.foreign_share)} of the {noun}s seem to be in another "
            f"language{f', mostly {other}' if other else ''}. The map may mainly tell the "
            "languages apart, so analyse each by itself.",
            rank=Rank.MISLEADING,
        )


def stop_word_notes(original: Dataset, dataset: Dataset, settings: Settings) -> Iterator[Note]:
    """A table's owner has counted these words, and may have wanted them."""
    if not (stopped := dataset.stopped):
        return
    table = original.table
    totals = table.margins[1][table.positions(1, stopped)]
    commonest = [stopped[k] for k in np.argsort(-totals, kind="stable")]
    text = (
        f"Left out as stop words, with {rough_percent(totals.sum() / table.n)} of the table's "
        f"total: {mention_some(dataset.word_variable, commonest, _NAMED)}."
    )
    back = Offer("Keep the stop words", {"stop_words": False})
    yield Note(text, (back,) if settings.stop_words else ())


def pooling_notes(dataset: Dataset, *, is_tallied: bool = False) -> Iterator[Note]:
    """With `is_tallied`, another note counts the members that are in no group."""
    if not (pooling := dataset.pooling) or not (members := pooling.members):
        return
    noun, fact = pooling.unit, mention(pooling.variable)
    placed = pooling.size_of(members.groups)
    lacking = int((members.table.occurrences[0] > 0).sum()) - placed
    if lacking and not is_tallied:
        text = (
            f"Left out for a blank in {fact}: {lacking:,} of the {counted(placed + lacking, noun)}."
        )
        yield Note(text, (Offer("Stop pooling", {"pooled_by": ""}),))
    if sum(pooling.sizes.values()) > placed:
        yield Note(f"One who ticked several options of {fact} counts in each.", rank=Rank.DETAIL)
