"""A point's profile, as bars against the average."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ca_study.profiles.profile import LONGEST_SHORT_NAME, Bar, Line, Profile
from layouts.components import html
from layouts.components.blocks import lights

# In characters, of a name and its counts. More would leave the bar no room on a phone.
_LONGEST_LINE = 28


def profile_bars(
    profile: Profile, colours: Mapping[str, str], on_axis: Mapping[str, str]
) -> list[Any]:
    """Both are by point. `on_axis` has what the calibrated axis reads, where that is no share."""
    bars = [bar for line in profile.lines for bar in line.bars]
    ends = np.array([(bar.value, bar.average) for bar in bars])
    longest = float(np.nanmax(ends, initial=0)) or 1.0

    def along(value: float) -> str:
        return f"{max(value, 0) / longest:.1%}"

    def track(bar: Bar) -> Any:
        style = {"--value": along(np.nan_to_num(bar.value))}
        kind = "track below" if bar.value < bar.average else "track"
        if np.isfinite(bar.average):
            style["--average"], kind = along(bar.average), f"{kind} compared"
        return html.I(className=kind, style=style)

    def item(line: Line) -> Any:
        parts: list[Any] = [html.Span(line.name, className="name", title=line.name)]
        for k, bar in enumerate(line.bars):
            detail = bar.detail
            if k == len(line.bars) - 1 and line.key in on_axis:
                detail = " · ".join(filter(None, [detail, on_axis[line.key]]))
            if profile.steps:
                parts.append(html.Span(profile.steps[k], className="step", title=profile.steps[k]))
            parts += [track(bar), html.B(bar.figure), html.Span(detail, className="detail")]
        style = {"--across": colours[line.key]} if line.key in colours else {}
        return html.Li(parts, style=style, **lights([line.key]))

    items = list(map(item, profile.lines))
    if profile.unlisted:
        items.insert(profile.gap or len(items), html.Li(profile.unlisted, className="unlisted"))
    kind, name = "bars", max(len(line.name) for line in profile.lines)
    detail = max(len(bar.detail) for bar in bars) + max(map(len, on_axis.values()), default=0)
    if profile.steps:
        kind += " stepped"
    elif name > LONGEST_SHORT_NAME or name + detail > _LONGEST_LINE:
        kind += " stacked"
    return [
        html.P(profile.meaning, className="meaning"),
        html.Ul(items, className=kind),
        html.P(profile.average, className="average") if profile.average else None,
    ]
