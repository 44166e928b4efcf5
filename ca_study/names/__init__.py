"""A category's identity, and the name under which it is shown.

Settings, facts and tables know a category by its variable and label. Sentences *mention* it, and
only the presentation turns a mention into text. So a new name changes no number and no cache key.
"""

from ca_study.names.display import Names
from ca_study.names.mentions import (
    DEFAULT_VARIABLES,
    NAMED_IN_FOOTNOTE,
    mention,
    mention_answer,
    mention_as_drawn,
    mention_at,
    mention_end,
    mention_in_context,
    mention_item,
    mention_kind,
    mention_one,
    mention_set,
    mention_some,
    pair_label,
    pair_name,
    point_key,
    point_keys,
)

__all__ = [
    "DEFAULT_VARIABLES",
    "NAMED_IN_FOOTNOTE",
    "Names",
    "mention",
    "mention_answer",
    "mention_as_drawn",
    "mention_at",
    "mention_end",
    "mention_in_context",
    "mention_item",
    "mention_kind",
    "mention_one",
    "mention_set",
    "mention_some",
    "pair_label",
    "pair_name",
    "point_key",
    "point_keys",
]
