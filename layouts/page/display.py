"""The controls of how maps look."""

from collections.abc import Mapping, Sequence
from typing import Any

from ca_core.two_way.ordination import Ordination
from ca_study.analysis import AnyAnalysis
from ca_study.settings.look import FONT_SIZES
from layouts.components.controls import (
    Entry,
    button,
    change,
    chip_field,
    entries,
    menu,
    reused,
    row,
    segmented,
    switch,
)
from layouts.page.logos import logo_controls

_CONTRIBUTION_FLOORS = (0, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1)
_ABOVE_AVERAGE = {
    "average": "above average on either axis",
    "average-x": "above average, left to right",
    "average-y": "above average, bottom to top",
}
_COUNTS_OFFERED = (10, 20, 30, 50, 100)
_MOST_CHIPS = 40
_COS2_FLOORS = (0, 0.1, 0.25, 0.5, 0.75, 0.9)


def display_controls(analysis: AnyAnalysis) -> list[Any]:
    settings, maps = analysis.settings, [chart for chart in analysis.maps if chart.axis_titles]
    if any(chart.matrix for chart in maps):
        return []  # the toolbar has its one switch
    sets = [points for chart in maps for points in chart.sets]
    fields: list[Any] = []

    if maps:
        fields.append(_label_size(settings.font_size))
        fields.append(switch("Black and white", "black_and_white", settings.black_and_white))
    if any(not points.is_cloud for points in sets):
        fields += logo_controls(settings)
    if any(not (chart.rim or chart.is_fixed or chart.unit) for chart in maps):
        fields.append(switch("Numbers on the axes", "axis_ticks", settings.axis_ticks))
    if mean := next((points.mean_score for points in sets if points.mean_score), ""):
        fields.append(switch(f"Show {mean}", "means_on_map", settings.means_on_map))
    if any(points.masses is not None and not points.is_cloud for points in sets):
        fields.append(switch("Size by mass", "size_by_mass", settings.size_by_mass))
    fields += _species_menu(analysis)
    if any(points.cos2 is not None for points in sets):
        fields.append(switch("Fade points shown badly", "fade", settings.fade))
        fields.append(_cos2_filter(settings.min_cos2))
    if any(points.contributions is not None for points in sets):
        fields.append(_contribution_filter(settings.min_contribution))
    mirrored = [chart for chart in maps if not (chart.areas or chart.is_fixed)]
    if mirrored:
        fields.append(switch("Flip left and right", "flip_x", settings.flip_x))
    if any(len(chart.axis_titles) == 2 for chart in mirrored):
        fields.append(switch("Flip up and down", "flip_y", settings.flip_y))
    if analysis.scalings and analysis.scaling not in ("principal", "sqrt"):
        fields.append(switch("Draw both sets at one size", "balance", settings.balance))
    if maps and "units" in analysis.method.opening_settings() and not _is_centred(analysis):
        fields.append(_units(settings.units))
    if any(settings.moved_labels.values()):
        fields.append(row(button("Put moved labels back", change(moved_labels={}))))
    if settings.colours or settings.emphasised:
        fields.append(row(button("Clear colours and emphasis", change(colours={}, emphasised=[]))))
    return [*fields, *_hidden_chips(analysis)]


@reused
def _label_size(now: int | None) -> Any:
    sizes = {None: "automatic"} | {size: f"{size} px" for size in FONT_SIZES}
    return menu("font size", "Label size", entries("font_size", now, sizes))


@reused
def _cos2_filter(now: float) -> Any:
    return menu("min_cos2", "Filter by cos²", _floors("min_cos2", now, _COS2_FLOORS, {}))


@reused
def _contribution_filter(now: float | str) -> Any:
    choices = _floors("min_contribution", now, _CONTRIBUTION_FLOORS, _ABOVE_AVERAGE)
    return menu("min_contribution", "Filter by contribution", choices)


@reused
def _units(now: str) -> Any:
    units = {"quotient": "Quotients", "percent": "Percentages"}
    return segmented("Ticks of a calibrated axis", entries("units", now, units))


def _floors(
    setting: str, now: float | str, values: Sequence[float], named: Mapping[Any, str]
) -> list[Entry]:
    numbers = sorted({*values, *([] if isinstance(now, str) else [now])})
    texts = {x: f"{100 * x:g}% or more" for x in numbers if x}
    return entries(setting, now, {0: "all points", **named, **texts})


def _species_menu(analysis: AnyAnalysis) -> list[Any]:
    """Nothing where the map has no species."""
    masks = (x.is_rare for chart in analysis.maps for x in chart.sets if x.is_rare is not None)
    if (rare := next(masks, None)) is None:
        return []
    total, drawn = len(rare), int((~rare).sum())
    counts = sorted(k for k in {*_COUNTS_OFFERED, drawn} if 0 < k < total)
    texts: dict[int | str, str] = {
        0: "none",
        **{k: f"the commonest {k:,} of {total:,}" for k in counts},
        "all": f"all {total:,}",
    }
    choices = entries("species_drawn", drawn if drawn < total else "all", texts)
    return [menu("species drawn", "Species drawn", choices)]


def _is_centred(analysis: AnyAnalysis) -> bool:
    """Then a calibrated axis reads neither quotients nor percentages."""
    return isinstance(analysis.result, Ordination) and analysis.result.geometry.centred


def _hidden_chips(analysis: AnyAnalysis) -> list[Any]:
    """Brings hidden points back one at a time."""
    keys = analysis.settings.hidden[:_MOST_CHIPS]
    labels = {x.key: x.display_label for chart in analysis.maps for x in chart.find(keys)}
    chips = [button(text, {"show": [key]}, "chip", title="Show") for key, text in labels.items()]
    return [chip_field("Hidden points", chips)] if chips else []
