"""Points out pooled groups whose labels differ only in case or spacing."""

from ca_core.data.pooling import Pooling
from ca_io.build.merging import MOST_LABELS_COMPARED, look_alikes
from ca_io.notes import Note, Offer
from ca_study.names import mention, mention_some
from ca_study.settings import Settings


def alike_groups_notes(pooling: Pooling, settings: Settings) -> list[Note]:
    """The offer merges each set under the spelling that has most members."""
    name, labels = pooling.variable, [x for x, size in pooling.sizes.items() if size]
    found = look_alikes(labels) if len(labels) <= MOST_LABELS_COMPARED else []
    sets = [sorted((labels[k] for k in x), key=lambda x: -pooling.sizes[x]) for x in found]
    if not sets:
        return []
    merged = dict(settings.merged.get(name, {}))
    for spellings in sets:
        members = tuple(x for label in spellings for x in merged.pop(label, (label,)))
        merged[spellings[0]] = members
    text = (
        f"In {mention(name)}, {mention_some(name, sets[0])} look like one group, but were kept "
        "apart."
    )
    if sets[1:]:
        text += f" So were the spellings of {mention_some(name, [x[0] for x in sets[1:]])}."
    return [Note(text, (Offer("Merge them", {"merged": settings.merged | {name: merged}}),))]
