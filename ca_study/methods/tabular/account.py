"""What the methods paragraph says of a table: what it was, and what was left out of it."""

from collections.abc import Iterator, Sequence

from ca_core.data.sparse import AnyTable
from ca_core.data.texts import ANSWER
from ca_io.errors import counted
from ca_study.findings.prose import categories_of, listed, was
from ca_study.methods.tabular.footnote import (
    has_all_words,
    omitted_categories,
    words_chosen,
    words_counted,
)
from ca_study.names import DEFAULT_VARIABLES, mention, mention_kind, mention_set
from ca_study.names.sets import guessed_sets
from ca_study.prepare.abundance_notes import transforming_in_prose
from ca_study.prepare.bases import base_range
from ca_study.prepare.member_sampling import members_noun
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.rare import filter_clauses
from ca_study.prepare.tables import levels_in_use
from ca_study.settings import Settings

_MOST_NAMED = 12
_OF_PRESENCE = "Each cell recorded presence or absence."
_RESCALED = {
    "shares": (
        "Each wave was expressed as percentages of its own total over the cells that all waves had."
    ),
    "percent": "Waves that were given as proportions were multiplied by 100.",
}


def _ways(table: AnyTable, settings: Settings) -> str:
    """As " of site by species". A way that has no name is passed over."""
    variables = table.variables
    if all(name in DEFAULT_VARIABLES for name in variables):
        return ""
    known = {*settings.names, *guessed_sets(variables, table.labels)}
    named = [
        f"{mention_kind(name)} as its {way}"
        for name, way in zip(variables, ("rows", "columns", "layers"), strict=False)
        if name not in DEFAULT_VARIABLES or name in known
    ]
    if len(named) < len(variables):
        return f" with {' and '.join(named)}"
    return f" of {' by '.join(map(mention_kind, variables))}"


def table_analysed(
    prepared: PreparedTable, table: AnyTable, size: str, settings: Settings
) -> Iterator[str]:
    """`table` is the active part, and `size` is as the footnote has it."""
    dataset = prepared.dataset
    shape = " × ".join(f"{count:,}" for count in table.shape)
    yield f"The data analysed were the {shape} table{_ways(table, settings)} ({size})."
    if dataset.table_cells == "presence":
        yield _OF_PRESENCE
    if dataset.cells == "percentages" and (sizes := base_range(prepared)):
        yield f"The percentages had bases of {sizes}."
    if prepared.factors is not None and dataset.banner and len(dataset.banner.groups) > 1:
        yield (
            "The same respondents were broken down in several ways, and each breakdown was given "
            "the same weight."
        )
    if settings.rescale_waves and len(dataset.table.shape) == 3:
        yield _RESCALED[settings.rescale_waves]
    yield from _texts(prepared, table, settings)
    yield from _third_variable(dataset.table, table, settings)
    yield from _excluded(prepared, table, settings)
    yield from prepared.levelled
    yield from transforming_in_prose(prepared)
    extra = (prepared.supplementary_rows, prepared.supplementary_columns)
    for variable, labels in zip(table.variables, extra, strict=False):
        if labels:
            yield (
                f"Of {categories_of(variable)}, {_named(variable, labels)} {was(len(labels))} "
                "treated as supplementary, and did not contribute to the axes."
            )


def _named(variable: str, labels: Sequence[str]) -> str:
    if len(labels) > _MOST_NAMED:
        return f"{len(labels):,}"
    return listed([mention(variable, x) for x in labels])


def _texts(prepared: PreparedTable, table: AnyTable, settings: Settings) -> Iterator[str]:
    dataset = prepared.dataset
    if dataset.respondents and dataset.corpus:
        yield f"The texts were the answers to “{mention(dataset.corpus.texts.name)}”."
    if pooling := dataset.pooling:
        yield f"The {members_noun(pooling)} were pooled by {mention(pooling.variable)}."
    if dataset.counted_as:
        yield dataset.counted_as
    if has_all_words(prepared, table):
        yield words_counted(dataset, settings, "were")
        if kept := settings.kept_words:
            yield f"The stop list was not applied to {counted(len(kept), 'word')}."
        if chosen := words_chosen(dataset, settings):
            yield f"The analysis was restricted to words that {chosen}."


def _third_variable(source: AnyTable, table: AnyTable, settings: Settings) -> Iterator[str]:
    if len(table.shape) == len(source.shape):
        return
    third, levels = levels_in_use(source, settings)
    if settings.third == "slice":
        yield f"Only the layer where {mention(third)} was {mention(third, levels[0])} was used."
    elif settings.third == "sum":
        yield f"The cells were summed over {mention_set(third)}."
    else:
        yield f"Each column was split by {mention_set(third)}."


def _excluded(prepared: PreparedTable, table: AnyTable, settings: Settings) -> Iterator[str]:
    dataset = prepared.dataset
    for variable, labels in omitted_categories(prepared, table, settings).items():
        if variable == ANSWER and dataset.corpus:
            yield (
                "Answers that were set aside or had none of these words were excluded (n = "
                f"{len(labels):,})."
            )
            continue
        why = ""
        is_two_way = len(table.shape) == 2 and variable in table.variables
        if is_two_way and not (dataset.is_words(variable) and dataset.has_all_words):
            clauses = filter_clauses(table, table.variables.index(variable), settings).values()
            why = f", including any {' or '.join(clauses)}" if clauses else ""
        yield (
            f"Of {categories_of(variable)}, {_named(variable, labels)} {was(len(labels))} "
            f"excluded{why}."
        )
