"""Which part of the data is analysed, in words for the title and the finding."""

from ca_io.letter_case import lower_first
from ca_io.notes import NoteKind
from ca_study.names import Names, mention, mention_item
from ca_study.names.titles import plain
from ca_study.prepare.notes import filter_conditions
from ca_study.prepare.prepared import Prepared
from ca_study.prepare.tables import levels_in_use
from ca_study.settings import Settings

_UNNAMED = "in a subgroup"
_LONGEST = 70
_OF_THE_SAMPLE = "in this table, "


def is_sliced(prepared: Prepared, settings: Settings) -> bool:
    """Whether only one category of a third variable is analysed."""
    return settings.third == "slice" and any(x.kind is NoteKind.FLATTENING for x in prepared.notes)


def scopes(prepared: Prepared, settings: Settings, names: Names) -> tuple[str, ...]:
    """Phrases such as "in Dept A", the fullest first. There are none for the whole of the data.

    One that would swamp a title is left to the footnote.
    """
    return tuple(x for x in _phrases(prepared, settings) if len(plain(names.pieces(x))) <= _LONGEST)


def _phrases(prepared: Prepared, settings: Settings) -> tuple[str, ...]:
    filters = filter_conditions(prepared.dataset.filtered)
    # In an older link other sentences follow on the same line.
    is_unnamed = ". " in filters and not settings.filters_cases
    conditions = [filters] if filters and not is_unnamed else []
    phrases = [_UNNAMED] * is_unnamed
    if is_sliced(prepared, settings):
        third, (level,) = levels_in_use(prepared.dataset.table, settings)
        if len(level) == 1 and level.isalpha() and not (conditions or is_unnamed):
            return f"in {mention(third)} {mention_item(third, level)}", _UNNAMED
        conditions.insert(0, f"{mention(third)} is {mention_item(third, level)}")
    if conditions:
        phrases.append(f"where {' and '.join(conditions)}")
    return (" ".join(phrases), _UNNAMED) if phrases else ()


def within(scope: str, text: str) -> str:
    """The sentence, said of that part only. Users' names are mentions, so they keep their case."""
    text = lower_first(text)
    if text.startswith(_OF_THE_SAMPLE):
        return f"{_OF_THE_SAMPLE}{scope}, {text.removeprefix(_OF_THE_SAMPLE)}"
    return f"{scope}, {text}"
