"""Choices about a variable that another pooling, or another open question, would bring back.

They stay in the settings, so that a look at the table by decade does not cost the user their
merged authors, nor a look at the closed questions their dropped words.
"""

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_core.data.texts import ANSWER, WORD
from ca_study.prepare.pooling import fact_values, pooling_fact, usual_bands
from ca_study.prepare.rare import FILTERS
from ca_study.prepare.tastings import with_tasters_as_clusters
from ca_study.prepare.words import text_in_use
from ca_study.settings import Settings

_OF_POINTS = ("left_out", "supplementary", "subset", *FILTERS)
_RECODING = ("bands", "merged", "category_order")


def in_force(original: Dataset, settings: Settings) -> Settings:
    """Without the dormant choices, and with the usual bands of a number that is pooled by."""
    settings, fact = _awake(original, settings), pooling_fact(original, settings)
    settings = with_tasters_as_clusters(original, settings)
    is_pooled = fact and (text_in_use(original, settings) or not isinstance(original.data, Cases))
    if not is_pooled or fact in settings.bands or (values := fact_values(original, fact)) is None:
        return settings
    bands = usual_bands(values, fact, settings)
    return (
        settings.model_copy(update={"bands": settings.bands | {fact: bands}}) if bands else settings
    )


def _awake(original: Dataset, settings: Settings) -> Settings:
    """A name that the data do not have at all stays, and is refused as a misspelling."""
    data, fact = original.data, pooling_fact(original, settings)
    if isinstance(data, Cases) and data.texts:
        questions = {*data.ways, *data.number_names}
        if text_in_use(original, settings):
            absent, not_recoded = {*questions, ANSWER} - {fact or ANSWER, WORD}, set()
        else:
            absent = not_recoded = {WORD, ANSWER} - questions
    elif isinstance(data, AnyTable) and original.annotations:
        facts = {column.name for x in original.annotations for column in x.columns}
        not_recoded = facts - {fact, *data.variables}
        absent = not_recoded | {pooled_variable(original, fact)}
    else:
        return settings
    changes = {
        name: {key: x for key, x in chosen.items() if key not in dormant}
        for names, dormant in ((_OF_POINTS, absent), (_RECODING, not_recoded))
        for name in names
        if dormant & (chosen := getattr(settings, name)).keys()
    }
    return settings.model_copy(update=changes) if changes else settings


def pooled_variable(original: Dataset, fact: str) -> str:
    """The table's variable that this annotation is about, if any."""
    about = (x.variable for x in original.annotations if fact in (y.name for y in x.columns))
    return next(about, "")
