"""What a map must say of itself once it has left the page: its method, its n and what it omits."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ca_core import Table
from ca_core.data.cases import Cases
from ca_core.data.sparse import SparseTable
from ca_core.data.subset import partial_ways, whole_of
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.examples import EXAMPLES
from ca_study.analysis import Analysis
from ca_study.findings.wording import kind_before, number
from ca_study.maps.calibration import calibrated_axis, triangle
from ca_study.maps.map import Map
from ca_study.maps.trait_filters import filter_reasons
from ca_study.methods.waves.method import PreparedWaves
from ca_study.names import mention, mention_set, mention_some
from ca_study.prepare.sampling import how_sampled, ticks_in_words
from ca_study.prepare.tables import levels_in_use
from ca_study.settings.steps import Feature
from ca_study.study import Study
from layouts.figures.biplot import shown_points
from layouts.page.toolbar import scaling_names

_MOST_NAMED = 4  # labels in a list; the rest are counted
_ABOUT_THE_PAGE = re.compile(r"[.;] [Tt]he last column is .*")


def words_of(study: Study, analysis: Analysis) -> dict[str, Any]:
    """What the browser needs to caption the maps on show, singly by their keys or together."""
    maps = [chart for chart in analysis.maps if chart.axis_titles]
    source = "".join(f" {text}" if ":" in text else f" Data: {text}" for text in credit(study))
    # A map in a tab can be of another method, which its title names.
    beta = f"β = {analysis.settings.beta:g}; " if Feature.POWER in analysis.method.features else ""
    data = f"{beta}{sample_size(analysis)}."
    in_a_tab = _worded(analysis, [data if beta else _as_sentence(data), *left_out(analysis)])
    return {
        "heading": study.name if source else analysis.method.name,
        "inTab": in_a_tab + source,
        "footnote": footnote(analysis, maps) + source,
        "footnotes": {chart.key: footnote(analysis, [chart]) + source for chart in maps},
    }


def credit(study: Study) -> list[str]:
    """An example's source goes wherever its map does, and so does the word "simulated"."""
    return [example.source for example in EXAMPLES.values() if example.title == study.name]


def footnote(analysis: Analysis, maps: Sequence[Map]) -> str:
    sentences = [
        f"{', '.join(_method(analysis))}; {sample_size(analysis)}.",
        *_scaling(analysis, maps),
        *left_out(analysis),
        *(text for chart in maps for text in _hidden(analysis, chart)),
        *(statement.text for statement in analysis.view.lead),
        *(text for chart in maps for text in _keys_to_marks(analysis, chart)),
    ]
    return _worded(analysis, sentences)


def _as_sentence(text: str) -> str:
    return text if text.startswith("n =") else text[0].upper() + text[1:]


def _worded(analysis: Analysis, sentences: Sequence[str]) -> str:
    pieces = analysis.names.pieces(" ".join(dict.fromkeys(sentences)))
    return "".join(f"“{text}”" if quoted else text for text, _, quoted in pieces)


def analysed_table(analysis: Analysis) -> Table:
    """The cells as they were given, for the active categories, with every wave that is drawn."""
    prepared = analysis.fit.prepared
    table = prepared.by_wave if isinstance(prepared, PreparedWaves) else prepared.table
    for way in (0, 1):
        active = set(whole_of(analysis.table).labels[way])
        table = table.select(way, [label for label in table.labels[way] if label in active])
    return table


def sample_size(analysis: Analysis) -> str:
    """Only a number of cases is called n."""
    if sample := analysis.method.sample(analysis.fit, analysis.settings):
        return sample.size
    prepared, table = analysis.fit.prepared, analysed_table(analysis)
    is_sparse = isinstance(table, SparseTable)
    if isinstance(table, SparseTable):
        counted, total = np.empty(0, bool), float(table.values.sum())
    else:
        counted = np.isfinite(table.counts)
        if _omits_diagonal(analysis):
            counted &= np.not_equal.outer(np.array(table.rows), np.array(table.columns))
        total = float((table.counts[counted] - prepared.constant).sum())
    match prepared.dataset.table_cells:
        case "counts" if abs(total - round(total)) < 1e-6:
            return f"n = {total:,.0f}"
        case "weighted" if isinstance(prepared.dataset.data, Cases) and not is_sparse:
            return f"n = {_cases_in(analysis, table, counted):,} cases, weighted"
        case "weighted":
            return f"weighted counts that add up to {total:,.0f}"
        case "ticks":
            return ticks_in_words(prepared.dataset, table, total)
        case "presence":
            return f"{total:,.0f} presences"
        case "percentages":
            return "based on percentages"
    return "based on amounts"


def _cases_in(analysis: Analysis, table: Table, counted: Array) -> int:
    prepared = replace(analysis.fit.prepared, table=table, constant=0.0)
    settings = analysis.settings.model_copy(update={"effective_n": None})
    cases = how_sampled(prepared, settings, None).sampling
    codes = cases.codes[:, (cases.codes >= 0).all(axis=0) & (cases.weights > 0)]
    return int(counted[tuple(codes)].sum())


def _omits_diagonal(analysis: Analysis) -> bool:
    return Feature.SQUARE in analysis.method.features and analysis.settings.leave_out_diagonal


def _method(analysis: Analysis) -> Iterator[str]:
    settings, features = analysis.settings, analysis.method.features
    yield analysis.method.name
    if Feature.CANONICAL in features:
        if conditions := [mention(term.name) for term in analysis.result.conditions]:
            yield f"allowing for {name_some(conditions)}"
        yield "LC scores" if analysis.view_key == "fitted" else "WA scores"
    if Feature.POWER in features:
        yield f"β = {settings.beta:g}"
        if settings.centred and settings.beta != 1:
            yield "centred" if settings.beta else "centred (weighted log-ratio analysis)"
    if Feature.TAXICAB in features and settings.log_ratio:
        yield "of weighted log-ratios"
    if constant := analysis.fit.prepared.constant:
        yield f"{constant:g} added to every cell"
    if Feature.PAIRED in features and settings.transform == "sqrt":
        yield "on square roots"
    if Feature.MATCHED in features and settings.equal_totals:
        yield "totals made equal"
    if Feature.THREE_WAY in features:
        yield f"ranks {' × '.join(map(str, analysis.summary['ranks']))}"
        if settings.remove:
            variables = dict(zip("IJK", map(mention, analysis.table.variables), strict=True))
            terms = (" × ".join(variables[way] for way in term) for term in settings.remove)
            yield f"without {' and '.join(terms)}"


def _scaling(analysis: Analysis, maps: Sequence[Map]) -> Iterator[str]:
    for chart in maps:
        if analysis.scalings and chart.axis_titles and not (chart.areas or chart.rim):
            rows, columns = (points.variable for points in chart.sets[:2])
            text = scaling_names(analysis.names, rows, columns)[analysis.scaling]
            yield f"Scaling: {text[0].lower()}{text[1:]}."


def left_out(analysis: Analysis) -> Iterator[str]:
    if sample := analysis.method.sample(analysis.fit, analysis.settings):
        yield from sample.remarks
        return
    if filtered := analysis.fit.prepared.dataset.filtered:
        yield filtered
    source, table, prepared = analysis.source, analysed_table(analysis), analysis.fit.prepared
    omitted = {name: list(x) for name, x in analysis.settings.left_out.items()}
    omitted = {name: x for name, x in omitted.items() if name in source.variables + table.variables}
    passive = (prepared.supplementary_rows, prepared.supplementary_columns, ())
    for variable, labels, extra in zip(table.variables, table.labels, passive, strict=False):
        if variable in source.variables:
            kept = {*labels, *extra}
            given = source.labels[source.variables.index(variable)]
            omitted[variable] = [label for label in given if label not in kept]
    lists = [_listed(name, x) for name, x in omitted.items() if x]
    if _omits_diagonal(analysis):
        lists.append("the diagonal")
    if len(table.shape) < len(source.shape) and analysis.settings.third != "combine":
        third, levels = levels_in_use(source, analysis.settings)
        if analysis.settings.third == "slice":
            yield f"Only where {mention(third)} is {mention(third, levels[0])}."
        else:
            yield f"Summed over {mention(third)}."
    if lists:
        yield f"Left out: {'; '.join(lists)}."
    if ways := partial_ways(mapped := analysis.table):
        lists = [mention_some(mapped.variables[k], mapped.labels[k], _MOST_NAMED) for k in ways]
        yield f"A subset, with the whole table's margins: {'; '.join(lists)}."


def _listed(variable: str, labels: Sequence[str]) -> str:
    return kind_before(mention(variable), labels) + mention_some(variable, labels, _MOST_NAMED)


def _hidden(analysis: Analysis, chart: Map) -> Iterator[str]:
    lists = []
    for points, shown in zip(chart.sets, shown_points(chart, analysis.settings), strict=True):
        if points.is_cloud:
            if count := len(points.labels) - len(shown):
                share = f"{count:,}" if len(shown) else "all"
                lists.append(f"{share} of {mention_set(points.variable)}")
            continue
        hidden = [points.labels[k] for k in np.delete(np.arange(len(points.labels)), shown)]
        if len(hidden) == len(points.labels) > _MOST_NAMED:
            lists.append(f"all of {mention_set(points.variable)}")
        elif hidden:
            lists.append(mention_some(points.variable, hidden, _MOST_NAMED))
    if lists:
        where = f" on “{chart.title}”" if len(analysis.maps) > 1 else ""
        yield f"Analysed but not shown{where}: {'; '.join(lists)}."


def _keys_to_marks(analysis: Analysis, chart: Map) -> Iterator[str]:
    """What the page explains beside the map, and the legend does not."""
    settings = analysis.settings
    if trail := next((x.trail_steps for x in chart.sets if x.trails is not None), None):
        variable, waves = trail
        held = settings.held_at and f"held at {mention(variable, settings.held_at)}"
        first, last = mention(variable, waves[0]), mention(variable, waves[-1])
        yield f"Arrows run from {first} to {last}, on axes {held or 'from all waves pooled'}."
    if any(points.outlines is not None for points in chart.sets):
        marks = "Outlines" if len(chart.axis_titles) == 2 else "Bars"
        yield f"{marks} are 95% bootstrap confidence regions."
    if outer := next((x for x in chart.sets if x.strengths is not None), None):
        yield (
            f"The rim gives only the direction of {mention_set(outer.variable)}; "
            "a larger mark is a stronger one."
        )
    if scale := calibrated_axis(chart, settings.selected):
        yield f"Green scale: {_ABOUT_THE_PAGE.sub('', scale.ruler.meaning)}."
    if picked := triangle(chart, settings.selected):
        name, read_off, _ = picked.readings[-1]
        yield f"Triangle: {name} = {number(read_off)}."
    if any(points.joined for points in chart.sets):
        yield "Lines join answers in their order."
    if reasons := filter_reasons(chart.sets, settings):
        yield f"Points are hidden where {'; or '.join(reasons)}."
    if chart.arrows and all(arrows.correlations is None for arrows in chart.arrows):
        yield "A longer arrow has a higher correlation with the map."
    if settings.size_by_mass and any(x.masses is not None and not x.is_cloud for x in chart.sets):
        yield "Larger marks have more mass."
    if settings.fade and any(points.cos2 is not None for points in chart.sets):
        yield "Faint points are poorly shown."
