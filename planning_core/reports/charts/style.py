"""Colours and layout that every chart shares. The palette is Okabe and Ito's, which colour-blind readers tell apart."""

import html
from typing import Any

import plotly.graph_objects as go

NEUTRAL = "#8A929B"
SELECTED = "#0072B2"
RELEASED, EDITED = "#D55E00", "#9467DD"
CURVE_PLANS = {"Cheapest": "#E69F00", "Suggested": "#009E73", "Steadiest": "#CC79A7"}
KEPT_PLANS = ("#56B4E9", "#B5A800", "#8C564B", "#44AA99")  # like EDITED, the last three widen the palette
FAMILY_COLOURS = ("#56B4E9", "#E69F00", "#5CC8A8", "#E3A6C8", "#F0E442", "#B3A3E6", "#F2A07B", "#A8CF6E")
CHANGEOVER, SETUP = "#333B44", "#B8BEC5"
MORE, LESS = "#0072B2", "#D55E00"


def plain(text: str) -> str:
    """Returns text that Plotly shows as it is. It would otherwise read it as HTML, as a template and as TeX."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def shortened(name: str, most: int = 28) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


def with_unit(label: str, unit: str) -> str:
    return plain(f"{label} ({unit})" if unit else label)


def figure(traces: list[Any], height: int, **layout: Any) -> go.Figure:
    shared = {
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.0, "x": 0},
        "dragmode": False,
        "hoverlabel": {"namelength": -1},  # Plotly would cut a name after escaping, in the middle of an entity
    }
    return go.Figure(traces, {**shared, **layout})
