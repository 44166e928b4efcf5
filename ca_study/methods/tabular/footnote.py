"""What an exported map says of its table: its size, and what was left out of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.data.subset import partial_ways
from ca_core.data.texts import ANSWER
from ca_core.types import Array
from ca_io.errors import counted as count_of
from ca_study.findings.wording import kind_before, number
from ca_study.names import NAMED_IN_FOOTNOTE, mention, mention_some
from ca_study.prepare.banner import banner_size
from ca_study.prepare.bases import base_range
from ca_study.prepare.design import design_remarks
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.sampling import how_sampled, ticks_in_words
from ca_study.prepare.tables import less_left_out, levels_in_use
from ca_study.prepare.text_tally import is_tallied, texts_on_map
from ca_study.prepare.top_boxes import top_box_remarks
from ca_study.prepare.word_notes import counting_sentence
from ca_study.prepare.word_threshold import threshold_clause, with_usual_threshold
from ca_study.prepare.words import with_known_words
from ca_study.settings import Settings


def table_size(prepared: PreparedTable, table: AnyTable, settings: Settings, diagonal: bool) -> str:
    """`table` is the active part. Its diagonal counts only if `diagonal` says so."""
    if prepared.dataset.banner:
        return banner_size(prepared, table)
    is_sparse = isinstance(table, SparseTable)
    if isinstance(table, SparseTable):
        counted, total = np.empty(0, bool), float(table.values.sum())
    else:
        counted = np.isfinite(table.counts)
        if not diagonal:
            counted &= np.not_equal.outer(np.array(table.rows), np.array(table.columns))
        total = float((table.counts[counted] - prepared.given_constant).sum())
    if any(map(prepared.dataset.is_words, table.variables)) or prepared.dataset.pooling:
        return _lines_and_total(prepared.dataset, table, total)
    match prepared.dataset.table_cells:
        case "counts" if abs(total - round(total)) < 1e-6:
            return f"n = {total:,.0f}"
        case "weighted" if isinstance(prepared.dataset.data, Cases) and not is_sparse:
            plain = replace(prepared, table=table, constant=0.0, abundances=None)
            cases = _cases_in(plain, settings, counted)
            return f"n = {cases:,} cases, weighted"
        case "weighted":
            return f"weighted counts that add up to {total:,.0f}"
        case "ticks" if sizes := base_range(prepared):
            return f"bases of {sizes} respondents, {total:,.0f} ticks"
        case "ticks":
            return ticks_in_words(prepared.dataset, table, total)
        case "presence":
            return f"{total:,.0f} presences"
        case "percentages":
            return "based on percentages"
    return "based on amounts"


def _lines_and_total(dataset: Dataset, table: AnyTable, total: float) -> str:
    """It is the documents that were sampled, so their words are no n."""
    if pooling := dataset.pooling:
        groups = table.labels[table.variables.index(pooling.variable)]
        size = pooling.size_of(groups)
        if is_tallied(dataset) and dataset.word_variable in table.variables:
            size = int(texts_on_map(dataset, table).sum())
        lines = count_of(size, pooling.unit) + f", in {len(groups):,} groups"
    else:
        way = 1 - table.variables.index(dataset.word_variable)
        lines = count_of(table.shape[way], table.variables[way])
    weighted = ", weighted" * (dataset.cells == "weighted")
    if not (dataset.of_words and dataset.word_variable in table.variables):
        return f"{lines}; a total of {number(total)}"
    words = count_of(table.shape[table.variables.index(dataset.word_variable)], "word")
    return f"{lines}; {words}{weighted or f', used {total:,.0f} times'}"


def word_remarks(prepared: PreparedTable, settings: Settings) -> Iterator[str]:
    dataset = prepared.dataset
    question = dataset.respondents and dataset.corpus and mention(dataset.corpus.texts.name)
    source = f"The answers are to “{question}”. " if question else ""
    yield source + words_counted(dataset, settings, "are")
    if chosen := words_chosen(dataset, settings):
        yield f"Only words that {chosen}."


def words_counted(dataset: Dataset, settings: Settings, verb: str) -> str:
    merges = with_known_words(settings, dataset, is_merged=True).merged.get(
        dataset.word_variable, {}
    )
    merging = ""
    if joined := [x for x in merges.values() if len(x) > 1]:
        merging = f" {sum(map(len, joined)):,} words {verb} merged into {len(joined):,}."
    return counting_sentence(dataset, settings, verb) + merging


def words_chosen(dataset: Dataset, settings: Settings) -> str:
    """Follows "words that". Nothing where all are kept."""
    settings = with_usual_threshold(settings, dataset, less_left_out(dataset.table, settings))
    clauses = [threshold_clause(settings, dataset)]
    if most := settings.top.get(dataset.word_variable):
        clauses.append(f"are among the {most:,} commonest")
    if most := settings.distinctive.get(dataset.word_variable):
        clauses.append(f"are among the {most:,} most distinctive")
    return ", and ".join(filter(None, clauses))


def _cases_in(prepared: PreparedTable, settings: Settings, counted: Array) -> int:
    cases = how_sampled(prepared, settings.model_copy(update={"effective_n": None}), None).sampling
    codes = cases.codes[:, (cases.codes >= 0).all(axis=0) & (cases.weights > 0)]
    return int(counted[tuple(codes)].sum())


def table_omissions(
    prepared: PreparedTable, table: AnyTable, settings: Settings, diagonal: bool
) -> Iterator[str]:
    yield from design_remarks(prepared.dataset)
    yield from top_box_remarks(prepared.dataset, settings)
    if prepared.dataset.cells == "percentages" and (sizes := base_range(prepared)):
        yield f"Bases: {sizes}."
    if filtered := prepared.dataset.filtered:
        yield filtered
    if counted_as := prepared.dataset.counted_as:
        yield counted_as
    source = prepared.dataset.table
    if has_all_words(prepared, table):
        yield from word_remarks(prepared, settings)
    omitted = omitted_categories(prepared, table, settings)
    if prepared.dataset.corpus and (unplaced := omitted.pop(ANSWER, None)):
        yield f"Left out, or with none of these words: {count_of(len(unplaced), ANSWER)}."
    lists = [_listed(name, x) for name, x in omitted.items()]
    if not diagonal:
        lists.append("the diagonal")
    if len(table.shape) < len(source.shape) and settings.third != "combine":
        third, levels = levels_in_use(source, settings)
        if settings.third == "slice":
            yield f"Only where {mention(third)} is {mention(third, levels[0])}."
        else:
            yield f"Summed over {mention(third)}."
    if lists:
        yield f"Left out: {'; '.join(lists)}."


def has_all_words(prepared: PreparedTable, table: AnyTable) -> bool:
    return prepared.dataset.has_all_words and any(map(prepared.dataset.is_words, table.variables))


def omitted_categories(
    prepared: PreparedTable, table: AnyTable, settings: Settings
) -> dict[str, list[str]]:
    """By variable, for whatever cause. Words that a threshold took out are too many to list."""
    dataset, source = prepared.dataset, prepared.dataset.table
    omitted = {name: list(x) for name, x in settings.left_out.items()}
    omitted = {name: x for name, x in omitted.items() if name in source.variables + table.variables}
    passive = (prepared.supplementary_rows, prepared.supplementary_columns, ())
    for variable, labels, extra in zip(table.variables, table.labels, passive, strict=False):
        if variable in source.variables and not (
            dataset.is_words(variable) and dataset.has_all_words
        ):
            kept = {*labels, *extra}
            given = source.labels[source.variables.index(variable)]
            omitted[variable] = [label for label in given if label not in kept]
    return {name: labels for name, labels in omitted.items() if labels}


def subset_remarks(mapped: AnyTable) -> Iterator[str]:
    if ways := partial_ways(mapped):
        lists = [
            mention_some(mapped.variables[k], mapped.labels[k], NAMED_IN_FOOTNOTE) for k in ways
        ]
        yield f"A subset, with the whole table's margins: {'; '.join(lists)}."


def _listed(variable: str, labels: Sequence[str]) -> str:
    return kind_before(mention(variable), labels) + mention_some(
        variable, labels, NAMED_IN_FOOTNOTE
    )
