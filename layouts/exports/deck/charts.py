"""The chart of lifts as a native PowerPoint chart, whose data can be edited."""

import io
from collections.abc import Sequence
from functools import partial
from math import ceil
from typing import Any

from pptx.chart.data import CategoryChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_LABEL_POSITION, XL_TICK_LABEL_POSITION, XL_TICK_MARK
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt
from xlsxwriter import Workbook

from ca_study.analysis import AnyAnalysis
from layouts.exports.deck.slides import Chart
from layouts.exports.deck.text import emu, width_of
from layouts.exports.scene import POINTS_A_PIXEL, printable
from layouts.figures.lift_chart import LiftBar, LiftChart, lift_chart
from layouts.figures.style import INK, MUTED, RULE, SIDE_COLOURS, shortened

_MOST_BARS = 20  # on a slide
_LONGEST_NAME = 70
_SMALLEST, _LARGEST = 8, 15  # points
_TALLEST_BAR, _AXIS_TITLE = 64, 50  # pixels
_ROOM_FOR_FIGURES = 0.15  # of the bars' span


def charts_of(analysis: AnyAnalysis) -> list[Chart]:
    """A long list runs on to further slides, which share one scale."""
    if not (chart := lift_chart(analysis)):
        return []
    count = ceil(len(chart.bars) / _MOST_BARS)
    size = ceil(len(chart.bars) / count)
    parts = (lift_chart(analysis, slice(k * size, (k + 1) * size)) for k in range(count))
    return [
        Chart(
            part.title + f" ({k} of {count})" * (count > 1),
            f"{part.key} {part.caption}",
            partial(_draw, chart, part.bars),
        )
        for k, part in enumerate(filter(None, parts), start=1)
    ]


def _draw(
    whole: LiftChart,
    bars: Sequence[LiftBar],
    slide: Any,
    left: float,
    top: float,
    width: float,
    height: float,
) -> None:
    height = min(height, _TALLEST_BAR * len(bars) + _AXIS_TITLE)
    data: Any = CategoryChartData()
    data.categories = [printable(shortened(bar.name, _LONGEST_NAME)) for bar in bars]
    data.add_series("Lift", [bar.value for bar in bars])
    box = emu(left, top, width, height)
    frame = slide.shapes.add_chart(XL_CHART_TYPE.BAR_CLUSTERED, *box, data)
    frame.name, chart = "Lift chart", frame.chart
    frame.element.xpath(".//p:cNvPr")[0].set("descr", printable(whole.title))
    chart.part.chart_workbook.update_from_xlsx_blob(_workbook(data))
    chart.has_legend = chart.has_title = False
    size = round(0.62 * POINTS_A_PIXEL * (height - _AXIS_TITLE) / len(bars))
    chart.font.size = Pt(min(max(size, _SMALLEST), _LARGEST))
    chart.font.color.rgb = _rgb(INK)
    names = (shortened(bar.name, _LONGEST_NAME) for bar in whole.bars)
    widest = max(width_of(name, chart.font.size.pt) for name in names)
    _place_bars(chart, min(1.15 * widest + 24, 0.42 * width) / width, 1 - _AXIS_TITLE / height)
    _style_axes(chart, whole)
    plot = chart.plots[0]
    plot.gap_width, plot.vary_by_categories = 45, False
    series = plot.series[0]
    series.invert_if_negative = False
    for point, bar in zip(series.points, bars, strict=True):
        _style_bar(point, bar)
        _label(point, bar, whole.decimals, chart.font.size)
    for styled in series._element.findall(qn("c:dPt")):  # else PowerPoint empties those below zero
        styled.insert(1, styled.makeelement(qn("c:invertIfNegative"), val="0"))


def _place_bars(chart: Any, left: float, height: float) -> None:
    """As shares of the chart. Left alone, the room would follow each slide's own names."""
    values = {"layoutTarget": "inner", "xMode": "edge", "yMode": "edge"}
    values |= {"x": f"{left:.3f}", "y": "0.01", "w": f"{0.99 - left:.3f}", "h": f"{height:.3f}"}
    inner = "".join(f'<c:{name} val="{x}"/>' for name, x in values.items())
    layout = f"<c:layout {nsdecls('c')}><c:manualLayout>{inner}</c:manualLayout></c:layout>"
    chart.element.chart.plotArea.insert(0, parse_xml(layout))


def _style_axes(chart: Any, whole: LiftChart) -> None:
    names, lifts = chart.category_axis, chart.value_axis
    names.reverse_order, names.major_tick_mark = True, XL_TICK_MARK.NONE
    names.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    names.format.line.color.rgb = _rgb(RULE)
    low, high = whole.ends
    room = _ROOM_FOR_FIGURES * (high - low)
    lifts.minimum_scale, lifts.maximum_scale = low - room * (low < 0), high + room
    lifts.has_major_gridlines, lifts.major_tick_mark = False, XL_TICK_MARK.NONE
    lifts.tick_label_position = XL_TICK_LABEL_POSITION.NONE
    lifts.format.line.fill.background()
    title = lifts.axis_title.text_frame.paragraphs[0].add_run()
    title.text = printable(whole.meaning)
    title.font.size, title.font.bold, title.font.color.rgb = Pt(13), False, _rgb(MUTED)


def _style_bar(point: Any, bar: LiftBar) -> None:
    colour, style = _rgb(SIDE_COLOURS[bar.value < 0]), point.format
    style.line.color.rgb, style.line.width = colour, Pt(1)
    if bar.is_solid:
        style.fill.solid()
        style.fill.fore_color.rgb = colour
    else:
        style.fill.background()


def _label(point: Any, bar: LiftBar, decimals: int, size: Pt) -> None:
    """The mark is part of a number format, so that the label follows the chart's data."""
    label = point.data_label
    label.position = XL_LABEL_POSITION.OUTSIDE_END
    label.font.size, label.font.bold = size, bar.is_solid
    label.font.color.rgb = _rgb(INK if bar.is_solid else MUTED)
    digits = f"0.{'0' * decimals}" + f'" {bar.mark}"' * bool(bar.mark)
    is_signed = bar.figure[0] in "+−"
    code = f'"+"{digits};"−"{digits}' if is_signed else f"{digits};{digits}"
    node = label._dLbl
    node.insert(1, node.makeelement(qn("c:numFmt"), formatCode=code, sourceLinked="0"))


def _workbook(data: Any) -> bytes:
    """python-pptx's own would take a name that starts with = for a formula."""
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.set_column(0, 0, 30)
        sheet.write_string(0, 1, data[0].name)
        for k, (name, value) in enumerate(zip(data.categories, data[0].values, strict=True), 1):
            sheet.write_string(k, 0, name.label)
            sheet.write_number(k, 1, value)
    return file.getvalue()


def _rgb(colour: str) -> Any:
    return RGBColor.from_string(colour[1:])
