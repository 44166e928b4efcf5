"""The look that all figures share, and how users' text is kept inert in them."""

import re
from typing import Any, TypeAlias

import orjson

Figure: TypeAlias = dict[str, Any]

FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif'
INK, MUTED, RULE, GRID = "#1b2733", "#566372", "#aab4bf", "#eef1f4"
AXIS = "#d5dbe1"  # of a map

# Blue against vermilion stays distinct under every common colour blindness.
SIDE_COLOURS = ("#0b62a4", "#bf4a0a")
SIDE_SYMBOLS = ("circle", "triangle-up")
MEAN_SYMBOL = "diamond"
# One for each grouping. They are the shapes that other points get last, if at all.
CENTROID_SYMBOLS = ("x", "star", "hourglass", "cross")
ACCENT = "#00795c"
CLUSTER_COLOURS = (
    *("#0b62a4", "#bf4a0a", "#00795c", "#a23b7e"),
    *("#8a6d00", "#332288", "#2b8aa8", "#5c3a1e"),
)
LEVEL_COLOURS = (*CLUSTER_COLOURS, "#d1345b", "#5a8f00", "#8a5cd6", INK)
# What the user is offered. Each is dark enough for a label on white.
PALETTE = dict(
    zip(
        (*CLUSTER_COLOURS, "#6b7785", INK),
        ("Blue", "Orange", "Green", "Magenta", "Ochre", "Indigo", "Teal", "Brown", "Grey", "Black"),
        strict=True,
    )
)
GROUP_COLOURS = CLUSTER_COLOURS[len(SIDE_COLOURS) :]
DIVERGING = [[0, "#d9772f"], [0.5, "#ffffff"], [1, "#3f8fcf"]]
SEQUENTIAL = [[0, "#ffffff"], [1, "#3f8fcf"]]
MOST_TINTED = 5  # the tints of more areas would mix to grey
FULL_SHADE_FROM = 0.98  # a quantile, so that one huge cell cannot leave all the others pale
LONGEST_IN_LEGEND = 40  # letters

_HAS_MARKUP = re.compile(r"[&<>%$]").search


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def inert(text: object) -> str:
    """Plotly reads a subset of HTML, templates and TeX in every string that it shows."""
    if not _HAS_MARKUP(plain := str(text)):
        return plain
    escaped = plain.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return escaped.replace("%{", "%&#123;").replace("$", "&#36;")


def all_inert(texts: list[str]) -> list[str]:
    """One search is far quicker than thousands, and most tables have no markup at all."""
    return [inert(text) for text in texts] if _HAS_MARKUP("".join(texts)) else texts


def shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 7]}…{text[-6:]}"


def short(text: object, longest: int = 26) -> str:
    return inert(shortened(str(text), longest))


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": inert(title), "font": {"size": 12, "color": INK}, "standoff": 8},
        "tickfont": {"size": 11, "color": MUTED},
        "gridcolor": GRID,
        "zerolinecolor": RULE,
        "automargin": True,
        "fixedrange": True,
        "exponentformat": "none",
    } | options


def labelled_ticks(labels: Any, longest: int = 26) -> dict[str, Any]:
    """Categories by position, since labels such as years or repeats would confuse an axis."""
    text = [short(label, longest) for label in labels]
    return {
        "tickvals": list(range(len(text))),
        "ticktext": text,
        "showgrid": False,
        "ticks": "",
        "ticklabelstandoff": 5,
        "zeroline": False,
    }


def figure(data: list[dict[str, Any]], **layout: Any) -> Figure:
    base = {
        "font": {"family": FONT, "size": 12, "color": INK},
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "margin": {"l": 12, "r": 12, "t": 12, "b": 12},
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": "#fff",
            "bordercolor": RULE,
            "font": {"color": INK},
            "align": "left",
        },
        "showlegend": False,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "bgcolor": "rgba(0,0,0,0)",
            "itemclick": False,
            "itemdoubleclick": False,
        },
    }
    return {"data": data, "layout": base | layout}


def as_json(drawn: Figure) -> str:
    return orjson.dumps(drawn, option=orjson.OPT_SERIALIZE_NUMPY).decode()
