"""Predictions and their bands, along whatever varies."""

from collections.abc import Sequence
from typing import Any

from yure.figures.style import (
    COLOURS,
    MOST_DRAWN,
    Figure,
    Trace,
    axis,
    band,
    figure,
    legend_below,
    line,
    markers,
    numbers,
    text,
)
from yure.figures.words import ground_class_name, listed, word
from yure.kinds.core.kind import StepView
from yure.language import N_, _

# What can vary: its axis, whether that is logarithmic, and its words in a legend.
_ALONG = {
    "period_s": (N_("Period (s)"), True, "{:g} s"),
    "frequency_hz": (N_("Frequency (Hz)"), False, "{:g} Hz"),
    "distance_km": (N_("Distance (km)"), True, "{:g} km"),
    "magnitude": (N_("Magnitude"), False, "M {:g}"),
}
_WORDS = {"model": "{}", "site": "{}", "ground_class": "{}"} | {name: x[2] for name, x in _ALONG.items()}


def figures(view: StepView) -> list[Figure]:
    ids = {(item.model, item.model_id) for item in view.items}
    namesakes = len({pair[0] for pair in ids}) < len(ids)
    by_measure: dict[tuple[str, str], list[Any]] = {}
    for item in view.items:
        if namesakes and item.model_id:
            item = item.model_copy(update={"model": f"{item.model} ({item.model_id[:10]})"})
        by_measure.setdefault((item.measure, item.direction), []).append(item)
    return [_figure(items) for items in list(by_measure.values())[:MOST_DRAWN]]


def _figure(items: Sequence[Any]) -> Figure:
    varying = [name for name in _WORDS if name != "site" and len({getattr(item, name) for item in items}) > 1]
    along = next((name for name in _ALONG if name in varying), None)
    if items[0].site and along != "distance_km":  # sites tell the curves apart, whatever their distances
        varying = [*(name for name in varying if name != "distance_km"), "site"]
    curves: dict[str, list[Any]] = {}
    for item in items:
        curves.setdefault(_words(item, [name for name in varying if name != along]) or item.model, []).append(
            item
        )
    first = items[0]
    measure = word(first.measure)[0].upper() + word(first.measure)[1:]
    shared = _words(first, [name for name in _WORDS if len({getattr(item, name) for item in items}) == 1])
    title = listed(measure, word(first.direction)) + f": {shared}" * bool(shared)
    if len({item.component for item in items}) > 1 and "model" in varying:
        unstated = _("component not stated")
        curves = {f"{name} ({word(own[0].component or '') or unstated})": own for name, own in curves.items()}
    y = axis(
        measure + (f" ({first.unit})" if first.unit else ""),
        log=first.measure not in ("group_delay", "jma_intensity"),
    )
    if along is None:
        x = axis("", type="category")
        return figure(
            title, [_points(curves)], x, axis(y["title"]["text"], rangemode="tozero"), legend=legend_below()
        )
    shown = list(curves.items())[:: -(-len(curves) // len(COLOURS))]
    traces: list[Trace] = []
    for (name, curve), colour in zip(shown, COLOURS, strict=False):
        curve = sorted(curve, key=lambda item: getattr(item, along))
        at = [getattr(item, along) for item in curve]
        if not traces and curve[0].lower is not None and not (first.site and along == "distance_km"):
            words = _("{share:.0%} band", share=first.probability) + f" ({name})" * (len(shown) > 1)
            traces.append(band(at, [item.lower for item in curve], [item.upper for item in curve], words))
        drawn = line(at, [item.median for item in curve], name, colour, 2)
        traces.append(drawn | {"mode": "markers"} if first.site and along == "distance_km" else drawn)
    words, log = _ALONG[along][:2]
    positive = all(getattr(item, along) for item in items)
    return figure(title, traces, axis(_(words), log=log and positive), y, legend=legend_below())


def _words(item: Any, names: Sequence[str]) -> str:
    values = vars(item) | {"ground_class": item.ground_class and ground_class_name(item.ground_class)}
    return listed(*(_WORDS[name].format(values[name]) for name in names if values[name] is not None))


def _points(curves: dict[str, list[Any]]) -> Trace:
    items = [curve[0] for curve in curves.values()]
    above = [0 if item.upper is None else item.upper - item.median for item in items]
    below = [0 if item.lower is None else item.median - item.lower for item in items]
    name = _("Median and {share:.0%} band", share=items[0].probability) if any(above) else _("Median")
    bars = {"type": "data", "array": numbers(above), "arrayminus": numbers(below)}
    return markers([], [item.median for item in items], name, size=10) | {
        "x": list(map(text, curves)),
        "error_y": bars,
    }
