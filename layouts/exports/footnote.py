"""What a map must say of itself once it has left the page: its method, its n and what it omits."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ca_io.examples import EXAMPLES
from ca_io.letter_case import lower_first, upper_first
from ca_study.analysis import AnyAnalysis
from ca_study.findings.wording import number
from ca_study.maps.above_average import narrowing_sentence
from ca_study.maps.calibration import calibrated_axis, triangle
from ca_study.maps.common_species import commonest_drawn
from ca_study.maps.map import Map
from ca_study.maps.trait_filters import filter_reasons
from ca_study.names import NAMED_IN_FOOTNOTE, mention, mention_set, mention_some
from ca_study.names.study_name import file_stem
from ca_study.names.titles import plain
from ca_study.prepare.notes import filter_in_brief
from ca_study.presentation import in_prose
from ca_study.study import Study
from layouts.figures.biplot import shown_points
from layouts.page.toolbar import scaling_names

# Characters of filters, beyond which a footnote would take the map's room.
_MOST_OF_FILTERS = 600


def words_of(study: Study, analysis: AnyAnalysis) -> dict[str, Any]:
    """What the browser needs to caption the maps on show, singly by their keys or together."""
    maps = [chart for chart in analysis.maps if chart.axis_titles]
    source = source_of(study)
    # A map in a tab can be of another method, which its title names.
    method = analysis.method
    variant, size = method.variant_in_tabs(analysis.settings), method.sample_size(analysis)
    data = f"{variant}; {size}." if variant else _with_capital(f"{size}.")
    in_a_tab = _worded(analysis, [data, *method.omissions(analysis)])
    return {
        "file": file_stem(study.title),
        "heading": analysis.presentation.title,
        "inTab": in_a_tab + source,
        "footnote": footnote(analysis, maps) + source,
        "footnotes": {chart.key: footnote(analysis, [chart]) + source for chart in maps},
    }


def source_of(study: Study) -> str:
    """What follows a footnote, with its leading space: any credit, and the user's own words."""
    source = "".join(f" {text}" if ":" in text else f" Data: {text}" for text in credit(study))
    return f"{source} {study.settings.footnote}".rstrip()


def credit(study: Study) -> list[str]:
    """An example's source goes wherever its map does, and so does the word "simulated"."""
    return [example.source for example in EXAMPLES.values() if example.title == study.name]


def footnote(analysis: AnyAnalysis, maps: Sequence[Map]) -> str:
    method, maps = analysis.method, [chart for chart in maps if not chart.matrix]
    sentences = [
        f"{', '.join([method.name, *method.variant(analysis)])}; {method.sample_size(analysis)}.",
        *_scaling(analysis, maps),
        *method.omissions(analysis),
        *(text for chart in maps for text in _hidden(analysis, chart)),
        *(in_prose(x, analysis.names) for x in analysis.view.unnamed_lead),
        *(text for chart in maps for text in _keys_to_marks(analysis, chart)),
    ]
    return _worded(analysis, sentences)


def _with_capital(text: str) -> str:
    return text if text.startswith("n =") else upper_first(text)


def _worded(analysis: AnyAnalysis, sentences: Sequence[str]) -> str:
    text = plain(analysis.names.pieces(" ".join(dict.fromkeys(sentences))))
    filters = plain(analysis.names.pieces(analysis.dataset.filtered.partition("\n")[0]))
    rest = "that the methods paragraph lists"
    return text.replace(filters, filter_in_brief(filters, _MOST_OF_FILTERS, rest))


def _scaling(analysis: AnyAnalysis, maps: Sequence[Map]) -> Iterator[str]:
    for chart in maps:
        if analysis.scalings and chart.axis_titles and not (chart.areas or chart.rim):
            rows, columns = (points.variable for points in chart.sets[:2])
            text = scaling_names(analysis.names, rows, columns)[analysis.scaling]
            yield f"Scaling: {lower_first(text)}."


def _hidden(analysis: AnyAnalysis, chart: Map) -> Iterator[str]:
    lists, settings = [], analysis.settings
    where = f" on “{chart.title}”" if len(analysis.maps) > 1 else ""
    drawn = shown_points(chart, settings)
    if narrowing := narrowing_sentence(chart, drawn, settings, where):
        yield narrowing
    for points, shown in zip(chart.sets, drawn, strict=True):
        if points.is_cloud:
            if count := len(points.labels) - len(shown):
                share = f"{count:,}" if len(shown) else "all"
                lists.append(f"{share} of {mention_set(points.variable)}")
            continue
        undrawn = np.delete(np.arange(len(points.labels)), shown)
        if points.rare.any():
            yield commonest_drawn(points)
            undrawn = undrawn[~points.rare[undrawn]]
        if narrowing:  # which has accounted for those below the average
            undrawn = undrawn[~chart.is_below(points, settings.min_contribution, 0)[undrawn]]
        hidden = [points.labels[k] for k in undrawn]
        if len(hidden) == len(points.labels) > NAMED_IN_FOOTNOTE:
            lists.append(f"all of {mention_set(points.variable)}")
        elif hidden:
            lists.append(mention_some(points.variable, hidden, NAMED_IN_FOOTNOTE))
    if lists:
        yield f"Analysed but not shown{where}: {'; '.join(lists)}."


def _keys_to_marks(analysis: AnyAnalysis, chart: Map) -> Iterator[str]:
    """What the page explains beside the map, and the legend does not."""
    settings = analysis.settings
    shown = list(zip(chart.sets, shown_points(chart, settings), strict=True))
    drawn = [points for points, kept in shown if len(kept)]
    if trail := next((x.trail_steps for x in drawn if x.trails is not None), None):
        variable, waves = trail
        held = settings.held_at and f"held at {mention(variable, settings.held_at)}"
        first, last = mention(variable, waves[0]), mention(variable, waves[-1])
        text = f"Arrows run from {first} to {last}"
        if analysis.method.uses("held_at", settings):
            text += f", on axes {held or 'from all waves pooled'}"
        yield f"{text}."
    if any(points.outlines is not None for points in drawn):
        marks = "Outlines" if len(chart.axis_titles) == 2 else "Bars"
        yield f"{marks} are 95% bootstrap confidence regions."
    if outer := next((x for x in drawn if x.strengths is not None), None):
        yield (
            f"The rim gives only the direction of {mention_set(outer.variable)}; "
            "a larger mark is a stronger one."
        )
    if scale := calibrated_axis(chart, settings.selected):
        yield f"Scale with ticks: {scale.ruler.meaning}."
    if picked := triangle(chart, settings.selected):
        name, read_off, _ = picked.readings[-1]
        yield f"Triangle: {name} = {number(read_off)}."
    if mean := next((points.mean_score for points in drawn if points.figures), ""):
        yield f"In brackets: {mean}."
    if any(np.isin(points.joined, kept).sum() > 1 for points, kept in shown if points.joined):
        yield "Lines join answers in their order."
    if chart.groups and chart.groups.lines and any(points.are_means for points in drawn):
        yield f"Lines join the cells with the same {mention(chart.groups.trait)}."
        if not chart.groups.has_panels:
            yield f"Dotted lines join those that differ only in {mention(chart.groups.trait)}."
    if reasons := filter_reasons(chart.sets, settings):
        yield f"Points are hidden where {'; or '.join(reasons)}."
    if chart.arrows and all(arrows.correlations is None for arrows in chart.arrows):
        yield "Arrows have their own scale: a longer one has a higher correlation with the map."
    if settings.size_by_mass and any(x.masses is not None and not x.is_cloud for x in drawn):
        yield "Larger marks have more mass."
    if settings.fade and any(points.cos2 is not None for points in drawn):
        yield "Faint points are poorly shown."
