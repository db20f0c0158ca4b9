"""The style of every figure, and the few shapes that figures are built of.

A figure is Plotly's own JSON, built as plain dictionaries: `plotly.graph_objects.Figure(figure)` shows it.
"""

import math
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Figure = dict[str, Any]
Trace = dict[str, Any]

# Okabe and Ito's colours, which stay apart under every common kind of colour blindness.
COLOURS = BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9",
)  # fmt: skip
INK, GREY, GRID, SHADE = "#1c2430", "#9aa3ad", "#e6e9ed", "rgba(0,114,178,0.14)"
MOST_DRAWN = 3  # items that get figures of their own; overlays may show more
_LONG_NAME = 26  # bytes, past which a legend at the side would squeeze the plot


def text(users_words: object) -> str:
    """Plotly reads some HTML in titles and names, so users' text goes through this."""
    return escape(str(users_words), quote=False)


def numbers(values: ArrayLike, digits: int = 5) -> list[float | None]:
    """Five significant digits are more than a screen shows. What is not finite leaves a gap."""
    plain = np.asarray(values, dtype=float).ravel().tolist()
    return [float(f"{x:.{digits}g}") if math.isfinite(x) else None for x in plain]


def thin(x: ArrayLike, y: ArrayLike, most: int = 1600) -> tuple[ArrayLike, ArrayLike]:
    """About `most` points, which include the lowest and the highest of each stretch, and both ends."""
    xs, ys = np.asarray(x), np.asarray(y)
    if ys.size <= most:
        return xs, ys
    width = -(-2 * ys.size // most)
    blocks = np.pad(ys, (0, -ys.size % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(blocks))
    kept = np.unique(np.r_[0, starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1), ys.size - 1])
    return xs[kept], ys[kept]


def line(
    x: ArrayLike,
    y: ArrayLike,
    name: str = "",
    colour: str = BLUE,
    width: float = 1.5,
    dash: str = "solid",
    x_digits: int = 6,
) -> Trace:
    """A curve; it is in the legend if it has a name."""
    style = {"color": colour, "width": width, "dash": dash}
    return {**_points(x, y, name, x_digits), "mode": "lines", "line": style}


def markers(
    x: ArrayLike, y: ArrayLike, name: str = "", colour: str = BLUE, size: float = 6, symbol: str = "circle"
) -> Trace:
    style = {"color": colour, "size": size, "symbol": symbol, "opacity": 0.8}
    return {**_points(x, y, name), "mode": "markers", "marker": style}


def band(x: ArrayLike, lower: ArrayLike, upper: ArrayLike, name: str = "", colour: str = SHADE) -> Trace:
    """The area between two curves."""
    xs = np.asarray(x)
    outline = _points(np.r_[xs, xs[::-1]], np.r_[np.asarray(upper), np.asarray(lower)[::-1]], name)
    return {**outline, "mode": "none", "fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}


def _points(x: ArrayLike, y: ArrayLike, name: str, x_digits: int = 5) -> Trace:
    return {
        "type": "scatter",
        "x": numbers(x, x_digits),
        "y": numbers(y),
        "name": text(name),
        "showlegend": bool(name),
    }


def axis(title: str, *, log: bool = False, **more: Any) -> dict[str, Any]:
    """An axis; give its unit in the title. `more` is any of Plotly's axis settings."""
    scale = {"type": "log", "dtick": 1, "exponentformat": "none", "minor": {"dtick": "D1", "showgrid": True}}
    frame = {"gridcolor": GRID, "linecolor": GREY, "showline": True, "zeroline": False, "automargin": True}
    return {
        "title": {"text": title, "standoff": 8},
        "ticks": "outside",
        **frame,
        **(scale if log else {}),
        **more,
    }


def axis_number(index: int) -> str:
    """As in `x`, `x2`, `x3`: Plotly's first axis has none."""
    return str(index + 1) if index else ""


def corner_note(words: str, x: str, y: str) -> dict[str, Any]:
    """An annotation at the top right of the panel on these axes."""
    place = {"xref": f"{x} domain", "yref": f"{y} domain", "x": 1, "y": 1}
    return place | {
        "text": words,
        "showarrow": False,
        "font": {"size": 11},
        "bgcolor": "rgba(255,255,255,0.7)",
    }


def legend_below() -> dict[str, Any]:
    return {"orientation": "h", "x": 0, "yref": "container", "y": 0, "yanchor": "bottom", "tracegroupgap": 0}


def figure(
    title: str, traces: Sequence[Trace], x: dict[str, Any], y: dict[str, Any], height: int = 420, **more: Any
) -> Figure:
    """One panel. `more` is any of Plotly's layout settings."""
    layout: dict[str, Any] = {
        "title": {"text": text(title), "x": 0.01, "xanchor": "left", "font": {"size": 15}},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 64, "r": 20, "t": 48, "b": 48},
        "height": height,
        "xaxis": x,
        "yaxis": y,
    }
    layout |= more
    names = [trace["name"] for trace in traces if trace.get("showlegend")]
    if "legend" not in more and max((len(name.encode()) for name in names), default=0) > _LONG_NAME:
        layout |= {"legend": legend_below(), "height": height + 20 * math.ceil(min(len(names), 30) / 2)}
    for key in [key for key in layout if key[1:5] == "axis"]:
        layout[key] = _with_readable_ticks(layout[key], key, traces)
    return {"data": list(traces), "layout": layout}


def with_distinct_titles(figures: list[Figure]) -> list[Figure]:
    """Numbers those that share one, as do the figures of a sweep's cases or of records with one name."""
    titles = [each["layout"]["title"] for each in figures]
    texts = [title["text"] for title in titles]
    for i, title in enumerate(titles):
        if (count := texts.count(texts[i])) > 1:
            title["text"] += f" ({texts[: i + 1].count(texts[i])}/{count})"
    return figures


def _with_readable_ticks(settings: dict[str, Any], key: str, traces: Sequence[Trace]) -> dict[str, Any]:
    """A logarithmic axis of few decades is labelled at 1, 2 and 5, and a very short one more closely."""
    if settings.get("type") != "log" or settings.get("dtick") != 1 or "tickvals" in settings:
        return settings
    side, name = key[0], key.replace("axis", "")
    values = [v for t in traces if t.get(f"{side}axis", side) == name for v in t.get(side, ()) if v and v > 0]
    low, high = settings.get("range") or np.log10([min(values, default=1), max(values, default=1)])
    if high - low > 2.5:
        return settings
    digits = (1, 2, 5) if high - low > 1.2 else (1, 1.5, 2, 3, 4, 5, 7)
    ticks = [
        f"{d * 10.0**power:g}" for power in range(math.floor(low) - 1, math.ceil(high) + 1) for d in digits
    ]
    return settings | {"tickmode": "array", "tickvals": [float(tick) for tick in ticks], "ticktext": ticks}


def stacked(
    title: str,
    panels: Sequence[tuple[dict[str, Any], Sequence[Trace]]],
    x: dict[str, Any],
    panel_height: int = 130,
) -> Figure:
    """Panels one above another on one x axis, each given as its y axis and its traces."""
    count = len(panels)
    gap = 0.16 / count
    traces: list[Trace] = []
    axes = {}
    for i, (y, drawn) in enumerate(panels):
        number = axis_number(i)
        axes[f"yaxis{number}"] = y | {"domain": [1 - (i + 1) / count + gap, 1 - i / count], "anchor": "x"}
        traces += [trace | {"yaxis": f"y{number}"} for trace in drawn]
    bottom = {"anchor": f"y{count}" if count > 1 else "y"}
    return figure(title, traces, x | bottom, axes.pop("yaxis"), 100 + panel_height * count, **axes)
