"""Says how words were counted and pooled, and what could mislead in that."""

from collections.abc import Iterator

from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_io.notes import Note, Offer, Rank
from ca_io.texts.languages import LANGUAGES
from ca_io.texts.lemmas import has_lemmas
from ca_io.texts.vocabulary import vocabulary
from ca_study.findings.wording import counted, rough_percent
from ca_study.names import mention
from ca_study.prepare.word_threshold import text_unit
from ca_study.prepare.words import word_choices
from ca_study.settings import Settings

_MANY_FOREIGN = 0.05


def counting_sentence(dataset: Dataset, settings: Settings) -> str:
    """For a footnote, so it counts the user's lists and quotes none of them."""
    assert dataset.corpus
    code = vocabulary(dataset.corpus, word_choices(settings)).language
    parts = ["as written"]
    if code and settings.lemmas and has_lemmas(code):
        parts = ["by their lemmas"]
    if phrases := settings.phrases:
        parts.append(f"with {counted(len(phrases), 'phrase')}")
    stopped = [f"the {LANGUAGES[code]} stop words"] if code and settings.stop_words else []
    if own := settings.own_stop_words:
        stopped.append(counted(len(own), "other word" if stopped else "word"))
    if stopped:
        parts.append(f"without {name_some(stopped)}")
    return f"Words are counted {', '.join(parts)}."


def word_notes(dataset: Dataset, settings: Settings) -> Iterator[Note]:
    if not (corpus := dataset.corpus):
        return
    noun = text_unit(dataset)
    yield Note(counting_sentence(dataset, settings), rank=Rank.DETAIL)
    if settings.language is None and not corpus.language:
        yield Note(
            f"The language of these {noun}s was not recognised, so its stop words, such as “the”, "
            "are counted too. Choose a language, or give a stop list of your own.",
            rank=Rank.MISLEADING,
        )
    if corpus.foreign_share >= _MANY_FOREIGN:
        other = LANGUAGES.get(corpus.foreign_language)
        yield Note(
            f"About {rough_percent(corpus.foreign_share)} of the {noun}s seem to be in another "
            f"language{f', mostly {other}' if other else ''}. The map may mainly tell the "
            "languages apart, so analyse each by itself.",
            rank=Rank.MISLEADING,
        )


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
