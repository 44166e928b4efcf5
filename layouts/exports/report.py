"""A study as one HTML file that needs no server and no network."""

import json
from dataclasses import replace
from html import escape
from typing import Any

from ca_io.writer.result_table import ResultTable, plain_lines
from ca_study.analysis import AnyAnalysis
from ca_study.methods_paragraph import methods_paragraph
from ca_study.settings import changed
from ca_study.settings.steps import Step
from ca_study.study import Study
from layouts.components.blocks import map_plot
from layouts.components.grey_charts import styled
from layouts.components.html import Component
from layouts.exports.footnote import footnote, source_of, words_of
from layouts.figures.plotly_script import plotly_script
from layouts.figures.seriation import natural_height
from layouts.page.bundles import report_script, report_styles
from layouts.page.reading import reading
from layouts.page.tabs import tabs_of
from layouts.panels import common, panel_of

_MOST_LINES, _MOST_COLUMNS = 300, 60
_AROUND_A_MATRIX = 80  # pixels, for its title and tools
_CSS_NAMES = {"minWidth": "min-width"}
_ATTRIBUTES = {
    "className": "class",
    "tabIndex": "tabindex",
    "role": "role",
    "scope": "scope",
    "colSpan": "colspan",
    "id": "id",
}


def report(study: Study, analysis: AnyAnalysis) -> bytes:
    method = analysis.method
    notes = [*study.file_notes, *(note.text for note in analysis.notes)]
    sections = [
        _card(
            analysis.presentation.title,
            _static(reading(analysis.presentation.headline)) + _notes(notes),
        )
    ]
    for key, view in analysis.views.items():
        if not view.maps:  # too large to be drawn unasked
            continue
        shown = replace(analysis, settings=analysis.settings.model_copy(update={"view": key}))
        aside = styled(panel_of(shown.settings).aside(shown), shown.settings)
        beside = _static([*aside, *reading(view.lead + view.reading)])
        body = f'{_maps(study, shown)}<div class="parts">{beside}</div>'
        sections.append(_card(view.label, body))
    for tab in tabs_of(analysis):
        if tab is not common.RESULTS and (
            tab is not common.CLUSTERS or "clusters" in analysis.tables
        ):
            parts = styled((tab.for_report or tab.build)(analysis), analysis.settings)
            sections += [_card(tab.title, _static(parts))] if parts else []
    tables = (analysis.tables[x] for x in analysis.tables if not analysis.tables.is_case_by_case(x))
    sections.append(_card("Tables", "".join(map(_table, tables))))
    settings = {"method": method.key} | changed(
        analysis.settings, lambda use: use.step <= Step.MAPS
    )
    listed = "".join(
        f"<tr><th>{name}</th><td>{escape(str(value))}</td></tr>" for name, value in settings.items()
    )
    listed = f"<table>{listed}</table><p>The rest are at their defaults.</p>"
    sections.append(_card("Settings and method", _methods(study, analysis) + listed))
    words = escape(json.dumps(words_of(study, analysis)))  # for the maps in tabs
    title = escape(f"{study.title}: {method.name}")
    body = f'<main data-words="{words}"><h1>{title}</h1>{"".join(sections)}</main>'
    return _page(title, body, is_grey=analysis.settings.black_and_white).encode()


def _methods(study: Study, analysis: AnyAnalysis) -> str:
    methods = methods_paragraph(study, analysis)
    entries = (
        "".join(f"<i>{escape(x.text)}</i>" if x.italic else escape(x.text) for x in work.runs)
        for work in (*methods.references, methods.citation)
    )
    prose = "".join(f"<p>{escape(text)}</p>" for text in methods.text)
    return f"{prose}<ul>{''.join(f'<li>{entry}</li>' for entry in entries)}</ul>"


def maps_alone(analysis: AnyAnalysis) -> str:
    """The maps on show as a page of their own."""
    study = Study(analysis.method.name, analysis.dataset, analysis.settings)
    body = f'<main style="padding:0">{_maps(study, analysis)}</main>'
    return _page(escape(analysis.method.name), body)


def _maps(study: Study, analysis: AnyAnalysis) -> str:
    drawn = _static([map_plot(chart, analysis) for chart in analysis.maps])
    words = escape(json.dumps(words_of(study, analysis)))
    text = footnote(analysis, analysis.maps) + source_of(study)
    note = f'<p class="hint">{escape(text)}</p>'
    heights = [natural_height(len(x.matrix.rows)) for x in analysis.maps if x.matrix]
    style = f' style="min-height:{heights[0] + _AROUND_A_MATRIX}px"' if heights else ""
    return f'<div class="maps"{style} data-words="{words}">{drawn}</div>{note}'


def _page(title: str, body: str, *, is_grey: bool = False) -> str:
    kind = "report black-and-white" if is_grey else "report"
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{report_styles()}</style></head>"
        f'<body class="{kind}">{body}{_script(plotly_script())}'
        f"{_script(report_script())}</body></html>"
    )


def _script(code: str) -> str:
    return "<script>" + code.replace("</script", "<\\/script") + "</script>"


def _card(title: str, body: str) -> str:
    return f'<section class="card"><h2>{escape(title)}</h2>{body}</section>'


def _notes(notes: list[str]) -> str:
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    return f'<ul class="notes">{items}</ul>' if items else ""


def _table(table: ResultTable) -> str:
    head = "".join(
        f"<th>{escape(x)}</th>" for x in [table.index_name, *table.headings[:_MOST_COLUMNS]]
    )
    formats = table.formats[:_MOST_COLUMNS]
    body = "".join(
        f"<tr><th>{escape(str(label))}</th>"
        + "".join(
            f"<td>{escape(shown.show(x))}</td>" for shown, x in zip(formats, line, strict=False)
        )
        + "</tr>"
        for label, line in zip(table.index, plain_lines(table, _MOST_LINES), strict=False)
    )
    caption = table.caption
    if len(table.index) > _MOST_LINES or len(table.columns) > _MOST_COLUMNS:
        caption += (
            f" Cut to {_MOST_LINES} lines and {_MOST_COLUMNS} columns; the CSV export holds all."
        )
    return (
        f"<details{' open' * (table.data.size <= 400)}><summary>{escape(table.title)}</summary>"
        f'<div class="scroller" tabindex="0"><table><thead><tr>{head}</tr></thead>'
        f'<tbody>{body}</tbody></table></div><p class="hint">{escape(caption)}</p></details>'
    )


def _static(node: Any) -> str:
    """The page's own components as HTML, less the controls, which would do nothing here."""
    if node is None:
        return ""
    if isinstance(node, list | tuple):
        return "".join(map(_static, node))
    if not isinstance(node, Component):
        return escape(str(node))
    tag, props = type(node).__name__.lower(), node.props
    if "data-act" in props or props.get("className") == "controls":
        return ""
    named = {_ATTRIBUTES.get(k, k): x for k, x in props.items() if k in _ATTRIBUTES or "-" in k}
    named["style"] = ";".join(
        f"{_CSS_NAMES.get(k, k)}:{x}" for k, x in (props.get("style") or {}).items()
    )
    attributes = "".join(f' {name}="{escape(str(x))}"' for name, x in named.items() if x != "")
    return f"<{tag}{attributes}>{_static(props.get('children'))}</{tag}>"
